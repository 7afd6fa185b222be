"""The points gate as text, and its degree."""

import pytest

import lukas
from lukas.logic.evaluation import Evaluator
from lukas.logic.text.parser import rule_keywords

STROKE = """\
stroke if at least 12 points from (
        8 if age > 40..70,
        5 if glucose > 120,
        3 if smoker = yes and pressure > 140,
        -2 if sex = female
    )
otherwise healthy"""


def test_a_score_prints_a_term_to_a_line_and_is_applied_as_by_hand():
    rule = lukas.parse_rule(STROKE)
    assert (str(rule), rule.size) == (STROKE, 5)
    table = {"age": [71.0, 64.375, 64, None], "glucose": 130, "smoker": "no", "pressure": 150}
    table["sex"] = ["female", "male", "male", None]
    assert Evaluator(table).total(rule.formulas[0]).tolist() == [11, 11.5, 11.4, 5]
    assert rule.predict(table).tolist() == ["healthy", "stroke", "healthy", "healthy"]


def test_large_points_do_not_overflow():
    formula = lukas.parse("at least 200 points from (100 if a > 0, 100 if b > 0, -300 if c > 0)")
    assert formula.evaluate({"a": [1, 1, 1], "b": [1, 0, 1], "c": [0, 0, 1]}).tolist() == [1, 0, 0]


def test_the_new_words_stay_good_names():
    text = "points if at least -1 points from (1 if points > 2, 1 if from = plus) otherwise from"
    rule = lukas.parse_rule(text)
    assert (rule.labels, rule.columns) == (("points", "from"), ("points", "from"))
    assert lukas.parse_rule(str(rule)) == rule
    assert rule_keywords("at least 3 points from (2 if a, 1 if b)") == set()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("at least 2 points (1 if a)", "expected 'from'"),
        ("at least 2 point from (1 if a)", "expected 'of' or 'points from'"),
        ("at least 2 points from (a, b)", "POINTS if FORMULA"),
        ("at least 2 points from (2 a)", "POINTS if FORMULA"),
        ("at least 2 points from (1.5 if a)", "whole number"),
        ("at least 2.5 points from (1 if a)", "whole number"),
        ("at least 2 points from (1000001 if a)", "1,000,000"),
        ("at least 2 points from (1 if a", "never closed"),
    ],
)
def test_a_faulty_score_is_explained(text, message):
    with pytest.raises(lukas.InputError, match=message):
        lukas.parse(text)
