"""The lines after a rule, and points with decimals."""

import pandas as pd
import pytest

import lukas

SCORE = "sick if at least 3 points from (2 if age > 60, 1 if smoker = yes) otherwise well\n"
EVERY_LINE = """\
with risk 2.5% at 0 points, hazard doubling every 1.6, for totals 0 to 3
with horizon 1825 in `days seen`
with class weights 3.25 for sick, 0.5 for well
with positive class well
with target state
with gaps written as -7, "n/a", with
with gaps written as 999 in age
with other values A, None in with, smoker
with two-digit years from 1927 in born
with decimal commas in age
with numbers below 1000 in age
with the day first in born
with text as written in smoker"""
COUNTS = """\
with training rows of sick/well/"not sure"
    in branch 1: 40/2/0, from strength 1.5: 12.5/0/1
    otherwise: 3/55/4
    counted 2/0.5/1 times"""


@pytest.mark.parametrize(
    "lines", [EVERY_LINE, COUNTS, "with risks 0% at -1, 0.07% at 0, 100% at 2"]
)
def test_clauses_print_as_they_were_read(lines):
    rule = lukas.parse_rule(SCORE + "# a comment\n" + lines + "\n# another")
    assert str(rule) == f"{lukas.parse_rule(SCORE)}\n{lines}"
    assert rule == lukas.parse_rule(SCORE)


def test_with_is_still_a_name_a_value_and_a_class():
    rule = lukas.parse_rule("with if with = with\nwith if x otherwise with with gaps written as 9")
    assert (rule.labels, rule.columns) == (("with",) * 3, ("with", "x"))
    assert rule.clauses.gaps("x") == (9,)
    assert lukas.parse_rule("with = 5 with gaps written as 9").base == 5


def test_a_parsed_rule_takes_its_named_gaps_for_missing():
    rows = pd.DataFrame({"x": [-7, 3, 8, -7.0], "z": ["a", "Lost", "a", "b"]})
    gaps = "\nwith gaps written as -7, lost"
    rule = lukas.parse_rule("low if x < 5 and z is not missing otherwise high" + gaps)
    assert rule.predict(rows).tolist() == ["high"] * 4
    total = lukas.parse_rule("y = 1 plus (10 if x < 5, 100 if z is missing)" + gaps)
    assert total.predict(rows).tolist() == [1, 111, 1, 1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("with risk 50% at 3", "such a line reads 'with risk 50% at 10.1 points"),
        ("with risk 100% at 3 points, odds doubling every 2", "between 0% and 100%"),
        ("with risk 50% at 3 points, odds doubling every 0", "more than 0 points"),
        ("with risks 120% at 3", "120% does not"),
        ("with risks 5% at 0, 2% at 1", "never fall"),
        ("with risks 5% at 1e999", "too large"),
        ("with risks 5% at 0 with risks 6% at 0", "said this already"),
        ("with training rows of a/b otherwise: 3", "needs 2 numbers"),
        ("with training rows of a/b otherwise: 3/-1", "cannot be negative"),
        ("with two-digit years from soon", "years from 1927"),
        ("with love", "only lines such as"),
        ("with", "only lines such as"),
    ],
)
def test_a_faulty_line_is_named(line, message):
    with pytest.raises(lukas.InputError, match=f"line 2, column .*{message}"):
        lukas.parse_rule(SCORE + line)


def test_points_with_decimals_are_scaled_with_their_risks():
    typed = "a if at least 1.7 points from (0.2 if x, 1.5 if y, 1 if z) otherwise b"
    rule = lukas.parse_rule(f"{typed} with risks 1% at 0, 9% at 1.7")
    assert rule == lukas.parse_rule(
        "a if at least 17 points from (2 if x, 15 if y, 10 if z) otherwise b"
    )
    assert str(rule).endswith("with risks 1% at 0, 9% at 17")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a if x and at least 1 points from (0.5 if y) otherwise b", "one score may have decimals"),
        ("a if at least 1 points from (0.00005 if y) otherwise b", "4 decimals at most"),
    ],
)
def test_decimals_elsewhere_are_refused(text, message):
    with pytest.raises(lukas.InputError, match=message):
        lukas.parse_rule(text)


@pytest.mark.parametrize(
    ("typed", "whole"),
    [
        ("2.5 points from (3 if x > 0..1)", "3 points from (3 if x > 0..1)"),
        ("2.2 points from (3 if x > 0)", "3 points from (3 if x > 0)"),
        ("2.2 points from (3 if x > 0..1)", "22 points from (30 if x > 0..1)"),
    ],
)
def test_a_cut_off_with_decimals_scales_the_points_only_if_need_be(typed, whole):
    assert str(lukas.parse_rule(f"a if at least {typed} otherwise b").formulas[0]).endswith(whole)
