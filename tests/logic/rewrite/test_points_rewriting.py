"""What each rewriting makes of a points gate."""

import numpy as np
import pytest
from hypothesis import given

import lukas
from lukas.logic.formula import Connective, Variable, points_of
from lukas.logic.rewrite.pure import without_points
from lukas.logic.rule import Branch, Rule
from lukas.search.packing import Vocabulary
from support.strategies import case_leaves, case_table, examples, formulas

TABLE = case_table()


@pytest.mark.parametrize(
    ("text", "simplest"),
    [
        ("2 points from (3 if z, 0 if y, -2 if x, 1 if 1)", "1 points from (3 if z, -2 if x)"),
        ("2 points from (2 if x, 1 if y, -1 if not x)", "3 points from (3 if x, 1 if y)"),
        ("2 points from (1 if x, 1 if y, 1 if z)", "2 of (x, y, z)"),
        ("3 points from (2 if x, 2 if y, 2 if z)", "3 points from (2 if x, 2 if y, 2 if z)"),
        ("3 points from (2 if x > 1, 2 if y > 1, 2 if z > 1)", "2 of (x > 1, y > 1, z > 1)"),
        ("3 of (x, y, x, z)", "3 points from (2 if x, 1 if y, 1 if z)"),
    ],
)
def test_simplify(text, simplest):
    assert str(lukas.simplify(f"at least {text}")) == f"at least {simplest}"


def has_points(formula):
    operands = formula.operands if isinstance(formula, Connective) else ()
    return bool(points_of(formula)) or any(map(has_points, operands))


@examples(100)
@given(formulas(case_leaves(), max_depth=2))
def test_points_are_spelled_out_exactly(formula):
    plain = without_points(formula)
    assert not has_points(plain)
    np.testing.assert_allclose(plain.evaluate(TABLE), formula.evaluate(TABLE), atol=1e-9)


def test_pure_takes_large_points_of_crisp_tests_and_refuses_those_of_degrees():
    card = lukas.parse("at least 900 points from (800 if age > 45, 501 if x > 0.4, -99 if y > 0.4)")
    assert lukas.pure(card).size <= 4
    assert lukas.pure(card).evaluate(TABLE).tolist() == card.evaluate(TABLE).tolist()
    with pytest.raises(lukas.InputError, match="limit is 5,000"):
        lukas.pure(lukas.parse("at least 900 points from (800 if x, 501 if y)"))


def test_a_neuron_with_whole_weights_is_a_points_gate():
    text = "at least 2 points from (3 if x, -2 if y, 1 if z)"
    network = lukas.inject(text)
    assert network.layers[0].weights.tolist() == [[3, -2, 1]]
    assert str(lukas.extract(network).formula) == text


def test_rule_r_takes_a_term_once_for_each_point():
    found = lukas.approximate("at least 2 points from (2 if x, -1 if y, 1 if z)")
    assert found == lukas.approximate("at least 3 of (x, x, not y, z)")


def test_other_logics_refuse_points():
    with pytest.raises(lukas.InputError, match="adds degrees"):
        lukas.parse("at least 1 points from (2 if x)").evaluate({"x": [1]}, logic="godel")


def test_the_annealer_is_given_points_as_repeats_or_not_at_all():
    vocabulary = Vocabulary([Variable("x"), Variable("y")])
    rule = Rule((Branch(1, lukas.parse("at least 2 points from (3 if x, -2 if y)")),), 0)
    (packed,) = vocabulary.unpack(vocabulary.pack(rule, 5)).formulas
    assert lukas.prove(packed, equals=rule.formulas[0])
    with pytest.raises(lukas.InputError, match="smaller points"):
        vocabulary.pack(rule, 4)
