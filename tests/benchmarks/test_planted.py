"""The benchmarks' formulas and verdicts, against the plain evaluator and known cases."""

import numpy as np
import pandas as pd
import pytest

import lukas
from benchmarks.noise import Verdict, reworded, verdict
from benchmarks.planted import judged
from lukas.logic.formula import FALSE, TRUE, Connective
from problems.planted_formulas import FAMILIES, planted, sample


def without_each_leaf(formula, constant):
    if not isinstance(formula, Connective):
        yield constant
        return
    operands = formula.operands
    for place, operand in enumerate(operands):
        for changed in without_each_leaf(operand, constant):
            yield formula.over((*operands[:place], changed, *operands[place + 1 :]))


@pytest.mark.parametrize(("seed", "family"), list(enumerate(FAMILIES)))
def test_a_planted_formula_meets_its_definition(seed, family):
    formula = planted(24, 12, seed, family)
    assert (formula.size, len(formula.columns)) == (24, 12)
    inputs, target = sample(formula, 40_000, seed)
    assert 0.18 < target.mean() < 0.82  # Two halves with a mean of ½ give 0.2 or 0.8.
    # In a count, `x` and `not x` each matter, though together they add up to 1.
    for name in () if FAMILIES[family].counting else inputs:
        assert (formula.evaluate(inputs.assign(**{name: 1 - inputs[name]})) != target).any()
    for constant in (FALSE, TRUE):
        for shorter in without_each_leaf(formula, constant):
            # The faintest leaf allowed is expected on 40 rows.
            assert (shorter.evaluate(inputs) != target).sum() >= 20


def test_a_rewording_is_equivalent():
    formula = planted(24, 12, 0, "unbalanced")
    inputs, target = sample(formula, 5000, seed=0)
    np.testing.assert_allclose(reworded(formula).evaluate(inputs), target)


def test_a_run_is_judged_on_fresh_rows():
    source = lukas.parse("x -> y")
    assert judged(source, lukas.parse("not x or y"), seed=0) == (True, False)
    assert judged(source, lukas.parse("(x -> y) and (x -> x)"), seed=0) == (True, True)
    assert judged(source, lukas.parse("max(not x, y)"), seed=0) == (False, False)


def test_a_difference_that_the_sample_hides_is_told_apart():
    four, five = lukas.parse("x or x or x or x"), lukas.parse("x or x or x or x or x")
    assert verdict(four, five, pd.DataFrame({"x": [0.5]}), real=False) is Verdict.EQUIVALENT
    assert verdict(four, five, pd.DataFrame({"x": [0.5]}), real=True) is Verdict.UNTOLD
    assert verdict(four, five, pd.DataFrame({"x": [0.1]}), real=True) is Verdict.WRONG
