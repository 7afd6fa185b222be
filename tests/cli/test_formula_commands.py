import pytest

from lukas import parse

GATE = "at least 2 of (not x1, x2, x3)"


def test_approximate(run):
    assert run("approximate", GATE, "--values", 5, "--json").json["lambda"] == pytest.approx(0.13)
    text = run("approximate", GATE).out
    assert "lambda 0.1300" in text
    assert run("similarity", GATE, text).out == "lambda 0.1300\n"


def test_on_data(run, cases):
    found = run("similarity", "colour = red", "0", "--data", cases, "--json").json
    assert found["lambda"] == pytest.approx(1 / 3)
    gate = "at least 2 of (colour = red, colour = green, age > 50)"
    assert run("approximate", gate, "--data", cases, "--json").json["lambda"] == 0


def test_simplify(run):
    assert run("simplify", "not not x and 1", "--json").json == {"formula": "x", "size": 1}
    text = run("simplify", GATE, "--pure").out
    assert parse(text).size == 5
    assert run("similarity", GATE, text, "--json").json["lambda"] == 0


def test_table_in_product_logic(run):
    assert "0.5,0.5,0.25" in run("table", "x and y", "--logic", "product").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("similarity", "age > 3", "x"), "--data"),
        (("similarity", "x", "y", "--values", 1), "truth values"),
        (("approximate", GATE, "--values", 0), "truth values"),
        (("approximate", GATE, "--values", 3, "--data", "cases.csv"), "not both"),
        (("approximate", GATE, "--data", "cases.csv"), "no column 'x1'"),
        (("simplify", " <-> ".join("abcdefghijklmnop"), "--pure"), "approximate"),
    ],
)
def test_refusals(run, cases, arguments, cause):
    result = run(*arguments)
    assert result.code == 2
    assert cause in result.err


def test_similarity_names_its_table_and_looks_between_the_rows(run):
    four, five = " or ".join("x" * 4), " or ".join("x" * 5)
    assert "on 5 truth values, but between them they differ" in run("similarity", four, five).out
    found = run("similarity", four, five, "--json").json
    assert (found["lambda"], found["exact"], found["values"]) == (0, False, 5)
    assert 0 < found["counterexample"]["x"] < 0.25
    asked = run("similarity", four, five, "--values", 3, "--json")
    assert asked.json["exact"]
    assert "3 truth values" in asked.err
    assert run("similarity", "x and y", "y and x", "--json").json["exact"]
