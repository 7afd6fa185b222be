import numpy as np
import pytest
from hypothesis import given

from lukas import parse
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import AtMost, Connective, Exactly, Iff, Implies, Leaf, Not, points_of
from lukas.logic.rewrite.normal_form import negation_normal
from lukas.logic.rewrite.readable import readable
from lukas.logic.rewrite.simplify import simplify
from support.strategies import case_leaves, case_table, examples, formulas

CASES = Evaluator(case_table(rows=500))
any_formula = formulas() | formulas(case_leaves())


def assert_equivalent(formula, rewritten):
    np.testing.assert_allclose(CASES.degrees(rewritten), CASES.degrees(formula), atol=1e-9)
    assert parse(str(rewritten)) == rewritten


def connectives(formula):
    if isinstance(formula, Connective):
        yield formula
        for operand in formula.operands:
            yield from connectives(operand)


@examples(200)
@given(any_formula)
def test_simplify_keeps_the_meaning_and_never_grows(formula):
    simple = simplify(formula)
    assert_equivalent(formula, simple)
    assert simple.size <= formula.size
    assert simplify(simple) == simple


@examples(100)
@given(any_formula)
def test_negation_normal_form(formula):
    normal = negation_normal(formula)
    assert_equivalent(formula, normal)
    assert normal.size == formula.size
    for node in connectives(normal):
        assert not isinstance(node, Implies | AtMost)
        assert (
            not isinstance(node, Not)
            or isinstance(node.operands[0], Leaf | Iff | Exactly)
            or points_of(node.operands[0])
        )


@examples(100)
@given(any_formula)
def test_readable_keeps_meaning_and_size(formula):
    for implications in (True, False):
        worded = readable(formula, implications)
        assert_equivalent(formula, worded)
        assert worded.size == formula.size
        assert implications or "->" not in str(worded)


@pytest.mark.parametrize(
    ("text", "simple"),
    [
        ("a and 1 or 0", "a"),
        ("a -> 0", "not a"),
        ("0 <-> a", "not a"),
        ("not not a", "a"),
        ("a and (b and (c and d))", "a and b and c and d"),
        ("min(a, min(b, a), 1)", "min(a, b)"),
        ("a or b or not a", "1"),
        ("a and b -> a", "1"),
        ("at least 2 of (a, b, c, 1)", "a or b or c"),
        ("at least 2 of (a, b, 0)", "a and b"),
        ("at least 2 of (a, b, not a)", "b"),
        ("at most 0 of (a, b)", "not (a or b)"),
        ("exactly 3 of (a, b)", "0"),
        ("c = a or x or c in {b, a}", "c in {a, b} or x"),
        ("c != a and c != b", "c not in {a, b}"),
        ("c = a and c = b", "0"),
        ("c != a or c != b", "1"),
        ("x > 1 and x > 1", "x > 1"),
        ("at least 2 of (c = a, x, c = b, y)", "at least 2 of (c in {a, b}, x, y)"),
        ("at least 3 of (c != a, x, c != b, y)", "at least 2 of (c not in {a, b}, x, y)"),
        ("at least 2 of (a, b, c) and at most 2 of (c, b, a)", "exactly 2 of (a, b, c)"),
        ("(a or b) and (not a or not b)", "exactly 1 of (a, b)"),
        ("(a and b) or (not a and not b)", "not exactly 1 of (not a, not b)"),
    ],
)
def test_simplifications(text, simple):
    assert simplify(parse(text)) == parse(simple)


@pytest.mark.parametrize(
    "text",
    [
        "a and a",
        "x > 1..2 or x > 1..2",
        "a <-> not a",
        "max(a, not a)",
        "a and b -> c",
        "age > 50 or age <= 50",
        'at least 2 of (c = 1, c = "1.0", x)',
        "at least 2 of (c = 1, c = True, x)",
        "at least 2 of (c = a, c in {a, b}, x)",
    ],
)
def test_what_must_stay(text):
    assert simplify(parse(text)) == parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "i1 and i3 -> i6",
        "(i4 -> i6) and (i6 -> i2)",
        "(i1 and i5 -> i2) and (i4 and i5 -> i6)",
        "(i1 and i3 -> i2) and ((i1 and i5 -> i2) or (i4 and i5 -> i6))",
        "(((i1 and i2) or (i2 and i3)) and ((i3 and i4) or (i4 and i5))) or (i5 and i6)",
    ],
)
def test_the_papers_formulas_come_back_as_written(text):
    formula = parse(text)
    assert readable(simplify(negation_normal(formula)), implications=True) == formula


@pytest.mark.parametrize(
    ("text", "implications", "worded"),
    [
        ("c or not b or not a", True, "a and b -> c"),
        ("b and a -> c", False, "not a or not b or c"),
        ("not a or not b", True, "not (a and b)"),
        ("c != a and d != b", False, "c != a and d != b"),
        ("at least 3 of (not a, not b, not c, d)", False, "at most 1 of (a, b, c, not d)"),
        ("exactly 1 of (a, not b)", True, "a <-> b"),
        ("exactly 1 of (not b, not a)", True, "exactly 1 of (a, b)"),
        ("(b or a) and i10 and not i2", False, "not i2 and i10 and (a or b)"),
        (
            "age < 9 and age > 3 and c in {b, 10, 9}",
            False,
            "age > 3 and age < 9 and c in {9, 10, b}",
        ),
    ],
)
def test_wordings(text, implications, worded):
    assert readable(parse(text), implications) == parse(worded)
