import numpy as np
import pytest
from hypothesis import given

from lukas import parse, parse_rule
from lukas.logic.formula import OneOf
from lukas.logic.text.printer import LINE_WIDTH, name_text, number_text, value_text
from support.strategies import AWKWARD_TEXTS, awkward_leaves, examples, formulas, numbers, rules


@examples(70)
@given(formulas(awkward_leaves()))
def test_a_formula_parses_back(formula):
    assert parse(str(formula)) == formula


@examples(60)
@given(rules(max_depth=3))
def test_a_rule_parses_back(rule):
    assert parse_rule(str(rule)) == rule


@pytest.mark.parametrize("text", AWKWARD_TEXTS)
def test_any_text_is_a_name_and_a_value(text):
    assert parse(f"{name_text(text)} = {value_text(text)}") == OneOf(text, (text,))


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("a and b or c", "(a and b) or c"),
        ("a and b -> c or d", "(a and b) -> (c or d)"),
        ("a ⊗ ¬b ⇔ c", "(a and not b) <-> c"),
        ("not c = a", "c != a"),
        ("not c in {a,b}", "c not in {a, b}"),
        ("not age > 50.0", "not (age > 50)"),
        ("at most 1 of((a or b),(c))", "at most 1 of (a or b, c)"),
        ('`größe` = "capital-gain"', "größe = capital-gain"),
        ("t > 2021-03-01T00:00", "t > 2021-03-01"),
    ],
)
def test_printed_form(text, printed):
    assert str(parse(text)) == printed


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (50.0, "50"),
        (-0.0, "0"),
        (1e-5, "0.00001"),
        (1e9, "1000000000"),
        (0.1 + 0.2, "0.30000000000000004"),
        (-1.5e-12, "-1.5e-12"),
        (1e22, "1e22"),
        (np.float64(2.5), "2.5"),
        (np.int64(7), "7"),
    ],
)
def test_number_text(number, text):
    assert number_text(number) == text


@examples(100)
@given(numbers)
def test_number_text_loses_nothing(number):
    assert float(number_text(number)) == number


def test_a_long_rule_is_a_checklist():
    text = """\
refer if at least 2 of (
        temperature > 38,
        respiratory_rate >= 22,
        (
            systolic_blood_pressure <= 100
            and mental_state in {confused, drowsy, unresponsive}
        )
    )
    or (lactate > 2 and age > 65)
watch if temperature > 38
otherwise discharge"""
    assert str(parse_rule(" ".join(text.split()))) == text


def test_a_long_set_is_wrapped():
    towns = ", ".join(f"town{number}" for number in range(40))
    rule = parse_rule(f"near if home not in {{{towns}}} otherwise far")
    lines = str(rule).splitlines()
    assert max(map(len, lines)) <= LINE_WIDTH
    assert all(line.startswith(" ") for line in lines[1:-1])
    assert parse_rule(str(rule)) == rule
