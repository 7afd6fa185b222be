"""The page's form against `lukas predict`, in a browser."""

import csv
import io
import random
import re

import pytest

import lukas
from lukas.page.checklist import checklist
from support.patients import FEATURES, new_patients, patients, saved

TYPE_CASES = """cases => cases.map(texts => {
    const inputs = [...document.querySelectorAll("input, select")];
    inputs.forEach((input, place) => {
        input.value = texts[place];
        if (input.selectedIndex < 0) input.selectedIndex = input.length - 1;
    });
    inputs[0].dispatchEvent(new Event("input", {bubbles: true}));
    return {
        answer: document.getElementById("answer-class").textContent.replace(/^Class /, ""),
        reason: document.getElementById("answer-reason").textContent,
        decides: document.querySelector("#why .decides")?.id,
        degrees: [...document.querySelectorAll("#why tbody tr")].map(r => r.cells[1].textContent),
    };
})"""

EVERY_CONNECTIVE = """
"</script><b>" if exactly 2 of (age > 40..60, p, `</script>` = "a""b", `גיל` < 1..3) and p
b if (age < 30..70 <-> p) and not (`גיל` >= 2) and `__proto__` != constructor
3 if min(p, max(age > 50..80, `</script>` in {"<!--", "{{ 7*7 }}"})) and (p -> age is missing)
b if at most 1 of (p, age <= 45, `__proto__` in {2, x}, not (p or `גיל` > 0..9), 0)
"it's" if at least 3 of (p, not p, age < 50, `גיל` is missing, seen > 2024-02-01) and 1
c if at least 4 points from (8 if age > 40..70, -3 if not p, 2 if p or `גיל` > 1, 0 if 1)
otherwise "&amp;"
"""
CELLS = {
    "age": [None, 20, 40, 45, 47.5, 50, 53, 60, 65, 90],
    "p": [None, 0, 0.1, 0.3, 0.5, 0.7, 0.9, 1],
    "</script>": [None, 'a"b', "<!--", "{{ 7*7 }}", "other"],
    "גיל": [None, 0, 1.5, 2, 2.2, 7],
    "__proto__": [None, "constructor", "x", "2", "toString"],
    "seen": [None, "2024-01-31", "2024-02-01", "2024-02-02"],
}


def predictions(result):
    assert result.code == 0, result.err
    return [row["prediction"] for row in csv.DictReader(io.StringIO(result.out))]


def test_form_agrees_with_predict_on_every_connective(run, write, write_table, open_report):
    rule, chance = lukas.parse_rule(EVERY_CONNECTIVE), random.Random(0)
    columns = {name: chance.choices(CELLS[name], k=600) for name in rule.columns}
    rows = [
        ["" if cell is None else str(cell) for cell in row]
        for row in zip(*columns.values(), strict=True)
    ]
    table = write_table("t.csv", [*columns, "class"], [[*row, "b"] for row in rows])
    model = write("rule.txt", EVERY_CONNECTIVE)

    shown = open_report(model, table).evaluate(TYPE_CASES, rows)

    assert [case["answer"] for case in shown] == predictions(run("predict", model, table))
    deciding = rule.decide(columns)
    assert set(deciding) == set(range(7))
    for case, place in zip(shown, deciding, strict=True):
        assert case.get("decides") == (None if place == 6 else f"why-{place + 1}")
    for place, line in enumerate(line for top in checklist(rule) for line in top.walk()):
        degrees = [float(case["degrees"][place]) for case in shown]
        assert degrees == pytest.approx(line.formula.evaluate(columns), abs=1e-3), line.number


def test_form_shows_what_each_term_earns(write, write_table, open_report):
    text = "ill if at least 5 points from (8 if age > 40..80, -2 if sex = f)\notherwise well"
    table = write_table("t.csv", ["age", "sex", "class"], [[73, "f", "ill"]])
    page = open_report(write("rule.txt", text), table)
    (shown,) = page.evaluate(TYPE_CASES, [["73", "f"]])
    assert shown["answer"] == "ill"
    assert "the total reaches 5: it is 4.6, rounded to 5 (7 on the card)." in shown["reason"]
    outcomes = page.locator("#why tbody td:last-child").all_text_contents()
    assert outcomes == ["total 4.6, rounded to 5: holds and decides", "earns 6.6", "earns −2"]
    assert "−2 if sex = f" in page.inner_text("#coverage")


NUMBERS = [
    *("1234", "1,234", "1.234", "1.234,5", "1,234.5", "1 234,5", "1'234", "1,5", "", " ", "-99.0"),
    *("−3", "50%", "1e3", ".5", "5.", "１２３４", "0x10", "1_0", "--3", "old", "1,2,3"),
]
TIMES = ["14:30", "14:30:00.5", "1 day, 0:00:00", "-1 days +23:00:00", "2 days", "-0:05", "14:61"]
MOMENTS = ["2024-02-01T08:00", "2024-02-01T08:00:01", "2024-02-01T07:59", "1959-12-31T23:00", ""]
BY_TIME = "a if x > 1 day\nb if x > 14:30\nc if x >= 14:30\nd if x < 0:00"
BY_NUMBER = "a if x > 1234\nb if x >= 1000\nc if x > 1.3\nd if x > 0.5\ne if x > 0\nf if x < 0"
BY_MOMENT = "a if x > 2024-02-01T08:00\nb if x >= 2024-02-01T08:00\nc if x < 1960-01-01"
LONG = ["9007199254740993", "9007199254740992"]


@pytest.mark.parametrize(
    ("branches", "texts", "flags"),
    [
        (BY_NUMBER, NUMBERS, []),
        (
            BY_NUMBER,
            ["1,234", "1.234", "1.234,5", "-99", "0,7"],
            ["--decimal=comma", "--missing=-99"],
        ),
        (BY_MOMENT, MOMENTS, []),
        (BY_TIME, TIMES, []),
        ("a if x >= M in (S < M < L)", ["S", "M", "L", "XL", ""], []),
        ("a if x", ["yes", "Y", "TRUE", "no", "0", "0.5", "0,4", "60%", "2", "a"], []),
        (f"a if x in {{1234, 5, {LONG[0]}}}", ["5", "6", *LONG], []),
    ],
)
def test_form_reads_a_cell_as_predict_does(
    branches, texts, flags, run, write, write_table, open_report
):
    model = write("rule.txt", f"{branches}\ngap if x is missing\notherwise rest")
    page = open_report(model, write_table("t.csv", ["x", "class"], [["", "a"]]), *flags)
    shown = [case["answer"] for case in page.evaluate(TYPE_CASES, [[text] for text in texts])]

    expected = []
    for text in texts:
        table = write_table("one.csv", ["x", "class"], [[text, "a"]])
        result = run("predict", model, table, "--header", *flags)
        expected += predictions(result) if result.code == 0 else [""]
    assert dict(zip(texts, shown, strict=True)) == dict(zip(texts, expected, strict=True))
    assert len(set(expected)) > 1


def test_fields_do_not_change_each_other(write, write_table, open_report):
    model = write("rule.txt", "rich if income > 100 and rooms > 3 otherwise poor")
    page = open_report(model, write_table("t.csv", ["income", "rooms", "y"], [[1, 1, "poor"]]))
    page.get_by_label("income").fill("1,500")
    page.get_by_label("rooms").fill("4,0")
    assert page.inner_text("#answer").strip() == "rich, because income > 100 and rooms > 3."
    assert page.inner_text("#field-0-note").startswith("Read as 1500")


def test_a_value_beyond_the_known_range_gets_a_remark(tmp_path, run, open_report):
    new_patients(tmp_path).assign(age=50).to_csv("new.csv", index=False)
    saved(form="points")
    page = open_report("model.json", "new.csv")
    age, ages = page.get_by_label("age", exact=True), patients().age
    note = page.locator(f"#{age.get_attribute('aria-describedby')}")
    assert note.inner_text() == f"{ages.min()} to {ages.max()} in training"
    assert page.get_by_label("smoker").inner_text().split("\n")[1:3] in (
        ["no", "yes"],
        ["yes", "no"],
    )
    for typed, is_odd in (("-50", True), (str(ages.max()), False)):
        age.fill(typed)
        assert ("Outside" in note.inner_text()) == is_odd
        assert ("may not apply: age" in page.inner_text("#answer")) == is_odd


def test_numbered_classes_have_their_reason_and_probability(tmp_path, run, open_report):
    table = new_patients(tmp_path)
    grades = 1 + (table.cost > 2500) + (table.cost > 4500)
    text = "3 if at least 2 of (age > 55..80, smoker = yes, sex = f)\n"
    text += "2 if age >= 50 or smoker = yes\notherwise 1"
    model = lukas.refit(text, table[FEATURES], grades.rename("grade"))
    model.save("model.json")
    table.assign(grade=grades).to_csv("new.csv", index=False)
    page, cases = open_report("model.json", "new.csv"), table[:150]

    shown = page.evaluate(TYPE_CASES, cases[list(model.rule_.columns)].astype(str).values.tolist())
    given = model.predict(cases[FEATURES])
    due = model.predict_proba(cases[FEATURES])[range(len(cases)), given - 1]
    told = [float(re.search(r"is ([\d.]+)%", case["reason"])[1]) / 100 for case in shown]
    assert told == pytest.approx(due, abs=0.0051)
    assert len(set(told)) > 4
    page.evaluate(TYPE_CASES, [["52", "no", "m"]])
    assert page.inner_text("#answer").startswith("Class 2, because age >= 50. The probability")
    assert "Class 3 if" in page.inner_text("#rule")


def test_form_works_by_keyboard_alone(write, write_table, open_report):
    model = write("rule.txt", "sick if age > 1..2 and colour = red\notherwise well")
    rows = [["1,875", "red", "well"], ["1,5", "blue", "well"]]
    page = open_report(model, write_table("t.csv", ["age", "colour", "class"], rows), "--show-rows")
    keyboard, answer = page.keyboard, page.get_by_role("status")
    because = "sick, because age > 1..2 (to degree {}) and colour = red."

    def tab_to(element):
        for _ in range(30):
            if element.evaluate("element => element === document.activeElement"):
                return
            keyboard.press("Tab")
        pytest.fail("Tab does not reach it")

    assert answer.inner_text().startswith("No answer yet")
    age = page.get_by_role("textbox", name="age")
    tab_to(age)
    keyboard.type("old")
    assert answer.inner_text().startswith("No answer: a field")
    assert age.get_attribute("aria-invalid") == "true"
    for _ in "old":
        keyboard.press("Backspace")
    keyboard.type("1.6")
    keyboard.press("Enter")
    keyboard.press("Tab")
    keyboard.type("r")
    assert answer.inner_text().strip() == because.format(0.6)

    tab_to(page.get_by_role("button", name="Clear"))
    keyboard.press("Space")
    assert answer.inner_text().startswith("No answer yet")

    tab_to(page.get_by_role("button", name="Try row 1 in the form"))
    keyboard.press("Enter")
    assert answer.inner_text().strip() == because.format(0.875)
    assert age.evaluate("element => element === document.activeElement")
