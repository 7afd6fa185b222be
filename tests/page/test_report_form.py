"""The page's form against `lukas predict`, in a browser."""

import csv
import io
import random
from dataclasses import replace

import pytest

import lukas
from lukas.model.model_file import load_model
from lukas.page.checklist import checklist
from lukas.tables.readings import DateOrder, DecimalMark, Kind, Reading

TYPE_CASES = """cases => cases.map(texts => {
    const inputs = [...document.querySelectorAll("input")];
    inputs.forEach((input, place) => input.value = texts[place]);
    inputs[0].dispatchEvent(new Event("input", {bubbles: true}));
    return {
        answer: document.getElementById("answer-class").textContent,
        reason: document.getElementById("answer-reason").textContent,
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
    "__proto__": [None, "constructor", "x", "2", "2.0", "toString"],
    "seen": [None, "2024-01-31", "2024-02-01", "2024-02-01T00:00:01"],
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
        assert case["reason"].startswith("No branch" if place == 6 else f"Branch {place + 1} ")
    for place, line in enumerate(line for top in checklist(rule) for line in top.walk()):
        degrees = [float(case["degrees"][place]) for case in shown]
        assert degrees == pytest.approx(line.formula.evaluate(columns), abs=1e-3), line.number


def test_form_shows_what_each_term_earns(write, write_table, open_report):
    text = "ill if at least 5 points from (8 if age > 40..80, -2 if sex = f)\notherwise well"
    table = write_table("t.csv", ["age", "sex", "class"], [[73, "f", "ill"]])
    page = open_report(write("rule.txt", text), table)
    (shown,) = page.evaluate(TYPE_CASES, [["73", "f"]])
    assert shown["answer"] == "ill"
    assert "The total of points is 4.6." in shown["reason"]
    outcomes = page.locator("#why tbody td:last-child").all_text_contents()
    assert outcomes == ["total 4.6: holds and decides", "earns 6.6", "earns −2"]
    assert "−2 if sex = f" in page.inner_text("#coverage")


GAPS = ["", " ", "?", "NA", "Na", "nan", "Nan", "NULL", "-", "#DIV/0!", "none", "-99", "-99.0"]
NUMBERS = [
    *("1234", "1,234", "1.234", "1.234,5", "1,234.5", "1 234,5", "1'234", "1,5", "12,34,567"),
    *("$ (1,200)", "(5 €)", "(a)", "$ -", "Rs.5", "12 kr", "CAD 7", "CAD7", "5円"),
    *("−3", "(5)", "$5", "5 €", "50%", "1e3", ".5", "5.", "１２３４", "inf", "0x10", "1_0", "--3"),
    *("1/2", "3/2", "0/0"),
]
DATES = [
    *("2024-02-01", "2024/2/2", "1.2.2024", "01/02/2024", "13/02/2024", "02/13/24", "1 Feb 2024"),
    *("February 1st, 2024", "2024-02-01T01:00+01:00", "1.2.2024 12:30 AM", "2023-02-29", "1.2.10"),
    *("2024-02-01 00:00:00.000001", "01/02/69", "1 Sept 2024", "2024-02-01T25:00", "5"),
    *("2024-02", "2024-13", "2024Q1", "Q2 2024", "Feb 2024", "03/2024", "2024-02-01/2024-02-07"),
]
TIMES = [
    *(
        "14:30",
        "2:30 PM",
        "12:05 am",
        "14:30:00.5",
        "1 day, 0:00:00",
        "-1 days +23:00:00",
        "2 days",
    ),
    *("-0:05", "PT14H30M", "P1DT0.5S", "P", "14:61", "14", "13:00 PM", "-"),
]
BY_TIME = "a if x > 1 day\nb if x > 14:30\nc if x >= 14:30\nd if x < 0:00"
WORDS = ["yes", "Y", "TRUE", "t", "1", "no", "N", "f", "0", "1.0", " Dark  RED ", "STRASSE", "a"]
BY_NUMBER = "a if x > 1234\nb if x >= 1000\nc if x > 1.3\nd if x > 0.5\ne if x > 0\nf if x < 0"
BY_DATE = "a if x > 2024-02-01\nb if x >= 2024-02-01\nc if x > 2000-01-01\nd if x < 2000-01-01"
BY_WORD = 'a if x = "dark red"\nb if x = Straße\nc if x = A\nd if x = NA\ne if x = 1'
LONG = ["9007199254740993", "9007199254740992"]


@pytest.mark.parametrize(
    ("branches", "texts", "flags", "memory"),
    [
        (BY_NUMBER, NUMBERS + GAPS, [], None),
        (BY_NUMBER, NUMBERS + GAPS, ["--decimal", "comma", "--missing", "-99"], None),
        (BY_NUMBER, NUMBERS, [], Reading("x", Kind.NUMBER, decimal=DecimalMark.COMMA)),
        (BY_DATE, DATES + GAPS, [], None),
        (BY_DATE, DATES, ["--dates", "mdy"], None),
        (BY_DATE, DATES, [], Reading("x", Kind.DATE, dates=DateOrder.DAY_FIRST)),
        (BY_DATE, DATES, ["--first-year", "1900"], None),
        (BY_DATE, DATES, [], Reading("x", Kind.DATE, first_year=1920)),
        (BY_TIME, TIMES, [], None),
        ("a if x >= M in (S < M < L)", ["S", "m", "L", "XL"], [], None),
        (BY_WORD, WORDS + GAPS, [], None),
        (BY_WORD, WORDS + GAPS, ["--text", "x"], None),
        ("a if x = yes", WORDS, [], None),
        ("a if x = n", WORDS, [], Reading("x", Kind.CATEGORY, ("n", "y"))),
        ("a if x", [*WORDS, "0.5", "0,4", "60%", "2"], [], None),
        (f"a if x in {{1234, 5, {LONG[0]}}}", NUMBERS + GAPS + LONG, [], None),
    ],
)
def test_form_reads_a_cell_as_predict_does(
    branches, texts, flags, memory, run, write, write_table, open_report, monkeypatch
):
    text = f"{branches}\ngap if x is missing\notherwise rest"
    model = write("rule.txt", text)
    if memory:
        # As if the rule had been learned from a file whose column was read so.
        remembering = replace(load_model(model), columns=(memory, Reading("class")))
        monkeypatch.setattr("lukas.model.model_file.load_model", lambda _: remembering)
    page = open_report(model, write_table("t.csv", ["x", "class"], [["", "a"]]), *flags)
    shown = [case["answer"] for case in page.evaluate(TYPE_CASES, [[text] for text in texts])]

    expected = []
    for text in texts:
        table = write_table("one.csv", ["x", "class"], [[text, "a"]])
        result = run("predict", model, table, "--header", *flags)
        expected += predictions(result) if result.code == 0 else [""]
    assert dict(zip(texts, shown, strict=True)) == dict(zip(texts, expected, strict=True))
    assert len(set(expected)) > 1


def test_form_works_by_keyboard_alone(write, write_table, open_report):
    model = write("rule.txt", "sick if age > 1..2 and colour = red\notherwise well")
    rows = [["1,875", "red", "well"], ["1,5", "blue", "well"]]
    page = open_report(model, write_table("t.csv", ["age", "colour", "class"], rows), "--show-rows")
    keyboard, answer = page.keyboard, page.get_by_role("status")

    def tab_to(element):
        for _ in range(30):
            if element.evaluate("element => element === document.activeElement"):
                return
            keyboard.press("Tab")
        pytest.fail("Tab does not reach it")

    age = page.get_by_role("textbox", name="age")
    tab_to(age)
    keyboard.type("old")
    assert answer.inner_text().strip().startswith("No class")
    assert age.get_attribute("aria-invalid") == "true"
    for _ in "old":
        keyboard.press("Backspace")
    keyboard.type("1.6")
    keyboard.press("Tab")
    keyboard.type("Red")
    keyboard.press("Enter")
    assert answer.inner_text() == "sick Branch 1 decides, with degree 0.6."

    tab_to(page.get_by_role("button", name="Clear"))
    keyboard.press("Space")
    assert answer.inner_text().startswith("well")

    tab_to(page.get_by_role("button", name="Try row 1 in the form"))
    keyboard.press("Enter")
    assert answer.inner_text() == "sick Branch 1 decides, with degree 0.875."
    assert age.evaluate("element => element === document.activeElement")
