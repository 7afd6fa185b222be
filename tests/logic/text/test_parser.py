import copy
import pickle
from datetime import UTC, datetime

import pytest

from lukas import InputError, parse, parse_rule
from lukas.logic.formula import Implies, Missing, Not, OneOf, Ramp, Threshold, Variable
from lukas.logic.rewrite.readable import readable
from lukas.logic.rewrite.simplify import simplify
from lukas.logic.text.parser import MAX_DEPTH


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("a <-> b -> c or d and not e", "a <-> (b -> (c or (d and (not e))))"),
        ("not a and b or c -> d <-> e", "((((not a) and b) or c) -> d) <-> e"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a <-> b <-> c", "(a <-> b) <-> c"),
        ("not age > 50", "not (age > 50)"),
        ("¬a ⊗ b ⊕ c ⇒ d → e ⇔ f ↔ g", "not a and b or c -> d -> e <-> f <-> g"),
        ("¬a ∧ b ∧ c ∨ d and e", "max(min(not a, b, c), d) and e"),
        ("∧(a, b) ∨ ∨(c, d)", "max(min(a, b), max(c, d))"),
        ("a ≤ 1 or a ≥ 2 or a ≠ 3", "a <= 1 or a >= 2 or a != 3"),
        ("c != a", "not (c = a)"),
        ("c not in {a, b}", "not (c in {a, b})"),
        ("c is not missing", "not (c is missing)"),
        ("x<->y", "x <-> y"),
        ("x>1->y", "(x > 1) -> y"),
        ("a # why\n  or b", "a or b"),
    ],
)
def test_two_spellings_are_one_formula(text, bracketed):
    assert parse(text) == parse(bracketed)


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("x->y", Implies((Variable("x"), Variable("y")))),
        *((name, Variable(name)) for name in ("capital-gain", "cap.shape", "_1", "größe", "नाम")),
        *((name, Variable(name)) for name in ("android", "not-a", "in.2", "And")),
        ("`price ``($)`", Variable("price `($)")),
        ('c = "say ""no"" # now"', OneOf("c", ('say "no" # now',))),
        ('c in {a, 1, "1", -2.5}', OneOf("c", ("a", 1, "1", -2.5))),
        ("id = 9007199254740993", OneOf("id", (9007199254740993,))),
        ("x<-1", Threshold("x", "<", -1)),
        ("x >= +1.5E-3", Threshold("x", ">=", 0.0015)),
        ("x>1..2", Ramp("x", True, 1, 2)),
        ("x < -3.5..-1", Ramp("x", False, -3.5, -1)),
        ("x > .5..1e1", Ramp("x", True, 0.5, 10)),
        ("t >= 2021-03-01", Threshold("t", ">=", datetime(2021, 3, 1))),
        ("t < 2021-03-01T12:30:00", Threshold("t", "<", datetime(2021, 3, 1, 12, 30))),
        (
            "t < 2021-03-01T12:30+01:00",
            Threshold("t", "<", datetime(2021, 3, 1, 11, 30, 0, 0, UTC)),
        ),
        ("not age is missing", Not((Missing("age"),))),
    ],
)
def test_tokens(text, formula):
    assert parse(text) == formula


@pytest.mark.parametrize(
    ("text", "size"),
    [("1", 0), ("a and a", 2), ("c not in {a, b, c} -> x > 1..2", 4), ("exactly 1 of (a, 0)", 1)],
)
def test_size_counts_leaves_and_values(text, size):
    assert parse(text).size == size


def test_rule_with_comments_and_continued_lines():
    rule = parse_rule(
        "\ufeff# Mushrooms\r\n"
        "poisonous if odor not in {almond, anise, none}  # most of them\r\n"
        "    or spore_print_color = green\r\n\r\n"
        '-1 if x > 3\n"not sure" if y\notherwise edible\n'
    )
    assert rule.labels == ("poisonous", -1, "not sure", "edible")
    assert rule.size == 6


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("", (1, 1), "empty"),
        ("a and", (1, 6), "expected a formula after 'and'"),
        ("a and\n  or b", (2, 3), "expected a formula, but found 'or'"),
        ("a b", (1, 3), "expected a connective"),
        ("a AND b", (1, 3), "keywords are lower case"),
        ("a & b", (1, 3), "write 'and'"),
        ("a or (b and c", (1, 6), "never closed"),
        ("c in {a, b", (1, 6), "never closed"),
        ('c = "a', (1, 5), "never closed"),
        ("a)", (1, 2), "closes no bracket"),
        ("1st", (1, 1), "backticks"),
        ("c = 10-19", (1, 5), "double quotes"),
        ("c = missing", (1, 5), "double quotes"),
        ("c in {}", (1, 7), "expected a value"),
        ("x > y", (1, 5), "a number"),
        ("x or 0.5", (1, 6), "constants are 0 and 1"),
        ("x > 2..2", (1, 5), "2 is not below 2"),
        ("x > 0..1e999", (1, 5), "finite"),
        ("x >= 1..2", (1, 3), "a ramp takes"),
        ("t > 2021-02-30", (1, 5), "not a date"),
        ("at least 1.5 of (a, b)", (1, 10), "whole number"),
        ("at least 1 (a, b)", (1, 12), "expected 'of'"),
    ],
)
def test_formula_errors_name_cause_and_place(text, place, cause):
    with pytest.raises(InputError, match=f"line {place[0]}, column {place[1]}: .*{cause}"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("# nothing", (1, 1), "empty"),
        ("a if x", (1, 7), "otherwise CLASS"),
        ("x and y", (1, 3), "CLASS if FORMULA"),
        ("a if x y\notherwise b", (1, 8), "expected a connective"),
        ("a if (x\nb if y\notherwise c", (1, 6), "never closed"),
        ("a if x and\notherwise b", (1, 11), "expected a formula after 'and'"),
        ("otherwise a\nb if x", (2, 1), "expected the end"),
    ],
)
def test_rule_errors_name_cause_and_place(text, place, cause):
    with pytest.raises(InputError, match=f"line {place[0]}, column {place[1]}: .*{cause}"):
        parse_rule(text)


def test_a_caret_stands_under_the_fault():
    with pytest.raises(InputError) as caught:
        parse("a\n  or 体重 ? c\n  or d")
    assert str(caught.value).splitlines()[1:] == ["      or 体重 ? c", "              ^"]


@pytest.mark.parametrize(
    "text",
    ["not " * 3000 + "a", "a -> " * 3000 + "a", "a <-> " * 3000 + "a", "not " * 101 + "a"],
    ids=["not", "implies", "iff", "just over"],
)
def test_absurd_nesting_is_refused(text):
    with pytest.raises(InputError, match="more than 100 levels"):
        parse(text)


def test_redundant_brackets_and_long_chains_are_not_nesting():
    assert parse("(" * 2000 + "a" + ")" * 2000) == Variable("a")
    assert parse(" or ".join(["a"] * 2000)).size == 2000


def test_the_deepest_formula_can_be_used():
    text = "a -> (b and (" * (MAX_DEPTH // 2) + "c" + ")" * MAX_DEPTH
    formula = parse(text)
    assert parse(str(formula)) == copy.deepcopy(formula) == pickle.loads(pickle.dumps(formula))
    assert hash(formula) == hash(parse(text))
    assert formula.evaluate({"a": 1, "b": 1, "c": 0.5}) == 0.5
    assert readable(simplify(formula), implications=True).size == MAX_DEPTH + 1
    assert parse_rule(str(parse_rule(f"y if {text} otherwise n"))).branches[0].formula == formula
