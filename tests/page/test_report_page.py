"""What the page shows, against counts made row by row."""

import random
import re
from collections import Counter

import pytest

import lukas

ROWS = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
RULE = "a if x > 6\nb if x > 2 and y = red\notherwise c"


def rows_of(page, selector):
    return page.eval_on_selector_all(selector, ROWS)


def given(x, y):
    return "a" if x > 6 else "b" if x > 2 and y == "red" else "c"


def test_counts_are_those_of_a_plain_loop(write, write_table, open_report):
    chance = random.Random(1)
    # So many rows take several batches.
    rows = [
        (
            chance.randrange(10),
            chance.choice(["red", "blue"]),
            chance.choice([*"abcz", ""]),
            "." * 40,
        )
        for _ in range(120_000)
    ]
    table = write_table("t.csv", ["x", "y", "class", "filler"], rows)
    page = open_report(write("rule.txt", RULE), table, "--target", "class", "--show-rows")

    cases = [(x, y, label) for x, y, label, _ in rows if label]
    pairs = Counter((label, given(x, y)) for x, y, label in cases)
    matrix = [[f"{pairs[true, answer]:,}" for answer in "abc"] for true in "abcz"]
    assert [row[1:] for row in rows_of(page, "#matrix tbody tr")] == matrix
    right = sum(pairs[label, label] for label in "abc")
    assert f"{right / len(cases):.2%}" in page.inner_text("#file-accuracy")
    assert f"{len(rows) - len(cases):,} rows with no label" in page.inner_text("main")

    lines = [
        ("a", lambda x, y: x > 6),
        ("b", lambda x, y: 2 < x <= 6 and y == "red"),
        ("b", lambda x, y: 2 < x <= 6),
        ("b", lambda x, y: x <= 6 and y == "red"),
        ("c", lambda x, y: given(x, y) == "c"),
    ]
    for shown, (own, covers) in zip(rows_of(page, "#coverage tbody tr"), lines, strict=True):
        labels = [label for x, y, label in cases if covers(x, y)]
        assert shown[1:3] == [f"{len(labels):,}", f"{labels.count(own):,}"]

    wrong = rows_of(page, "#wrong tbody tr")
    assert len(wrong) == 20
    for number, label, answer, _, x, y, _ in wrong:
        assert rows[int(number) - 1][:3] == (int(x), y, label)
        assert label != answer == given(int(x), y)

    assert "Not known" in page.inner_text("#training-accuracy")
    assert page.locator("#front").count() == 0


def test_three_accuracies_and_the_front_are_the_learners(run, write_table, open_report):
    rows = [(x, "high" if (x > 50) != (x % 19 == 0) else "low") for x in range(100)]
    training = write_table("train.csv", ["x", "class"], rows)
    learned = run(
        "learn", training, "-o", "m.json", "--effort", "quick", "--jobs", 1, "--json"
    ).json
    held_out = write_table("new.csv", ["x", "class"], [(90, "high"), (10, "low"), (12, "high")])
    page = open_report("m.json", held_out)

    assert "66.67%" in page.inner_text("#file-accuracy")
    assert f"{learned['train_accuracy']:.2%}" in page.inner_text("#training-accuracy")
    assert f"{learned['estimated_accuracy']:.2%}" in page.inner_text("#estimate")
    assert page.locator("#front circle:not(.chosen)").count() == len(learned["front"])
    assert page.locator("#front circle.chosen").count() == 1
    assert rows_of(page, "#front .decides")[0][0] == f"{learned['size']} (this rule)"


def test_names_and_values_stay_text(write, write_table, open_report):
    name, value, label = "</script><u id=x>\u202e'", '"><u>{{ 7*7 }}\u2066', "</title><u>&lt;"
    quoted = value.replace('"', '""')
    text = f'"{label}" if `{name}` = "{quoted}"\notherwise "<!--"'
    page = open_report(
        write("<u>.txt", text),
        write_table("t.csv", [name, label], [[value, value]]),
        "--against",
        "<u>.txt",
    )

    assert page.locator("u").count() == 0
    assert page.title() == f"A rule for {label}"
    assert page.inner_text("label") == "</script><u id=x>\\u202e'"
    assert not re.search("[\u202e\u2066]", page.content())
    assert lukas.parse_rule(page.text_content("#rule-text")) == lukas.parse_rule(text)
    assert page.evaluate("document.getElementById('diagram').naturalWidth") > 0
    page.select_option("select", index=1)
    assert page.inner_text("#answer-class") == label
    assert "default-src 'none'" in page.get_attribute("meta[http-equiv]", "content")


def test_many_classes_fit_a_narrow_screen(write, write_table, open_report):
    branches = [f"class{n} if {'long_name_' * 9} = v{n} and x{n % 30} > 0" for n in range(40)]
    header = ["long_name_" * 9, *(f"x{n}" for n in range(30)), "class"]
    rows = [[f"v{n}", *[1] * 30, f"class{n // 2}"] for n in range(40)]
    model = write("rule.txt", "\n".join([*branches, "otherwise rest"]))
    page = open_report(model, write_table("t.csv", header, rows))
    page.set_viewport_size({"width": 400, "height": 800})

    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert page.locator("#matrix").count() == 0
    assert rows_of(page, "#mistakes tbody tr")[0] == ["class0", "class1", "1"]
    assert len(rows_of(page, "#classes tbody tr")) == 41


def test_a_rule_with_no_branch(write, open_report):
    page = open_report(write("rule.txt", "otherwise 1"), write("t.csv", "x,class\n5,1.0\n6,2\n"))
    assert page.inner_text("#answer-class") == "Class 1"
    assert "50.00%" in page.inner_text("#file-accuracy")


@pytest.mark.parametrize(
    ("table", "output", "complaint"),
    [
        ("x,y,class\n1,red,\n", "page.html", "'class' is empty in every row"),
        ("x,y,class\nold,red,a\n", "page.html", "row 1: 'old' is not a number"),
        ("x,y,class\n1,red,a\n", "t.csv", "it is an input"),
    ],
)
def test_bad_input_writes_no_page(table, output, complaint, run, write, tmp_path):
    result = run("report", write("rule.txt", RULE), write("t.csv", table), "-o", output)
    assert result.code == 2
    assert complaint in result.err
    assert not (tmp_path / "page.html").exists()


def test_standard_streams(run, write):
    result = run("report", write("rule.txt", RULE), "-", "-o", "-", stdin="x,y,class\n7,red,a\n")
    assert result.out.startswith("<!doctype html>")
    assert "accuracy 100.00%" in result.err
