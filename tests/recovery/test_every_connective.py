"""Planted formulas with every gate, a choice of connectives, and functions of one variable."""

from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest

import lukas
from lukas.errors import InputError
from lukas.logic.rewrite.connectives import Connectives
from problems.planted_formulas import planted, sample

HAT = "min(at least 4 points from (8 if x), at least -1 points from (-5 if x))"


def recovered(text, **options):
    table = lukas.truth_table(text)
    return lukas.recover(table.drop(columns="value"), table["value"], **options)


@pytest.mark.parametrize("family", ["min-max", "gates", "mixed"])
def test_a_planted_formula_comes_back_at_its_size(family):
    source = planted(20, 12, 0, family)
    found = lukas.recover(*sample(source, 20_000, seed=0), n_jobs=1).formula
    inputs, target = sample(source, 20_000, seed=1)
    np.testing.assert_allclose(found.evaluate(inputs), target, atol=1e-9)
    assert found.size <= source.size


@pytest.mark.parametrize(
    ("names", "text", "size"),
    [
        ("min,max,not", "max(min(a, not b), min(b, c))", 4),
        ("min,max", "max(min(a, b), min(a, c))", 3),
        ("and,not", "a or (b and c)", 3),
        ("implies", "max(a, b)", 3),
        ("iff", "a <-> (b <-> not c)", 3),
        ("at least", "a and (b or c)", 3),
        ("and,or,not", "a <-> b", 4),
    ],
)
def test_the_result_and_its_proof_keep_to_the_connectives(names, text, size):
    found = recovered(text, connectives=names)
    assert (found.exact, found.shortest, found.formula.size) == (True, True, size)
    assert all(Connectives.of(names).admit(fit.formula) for fit in found.front)


@pytest.mark.parametrize("names", ["min,max,not", "min,max", "not", "exactly"])
def test_the_whole_front_keeps_to_the_connectives(names):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.random((30, 4)).round(2), columns=list("abcd"))
    y = (1 - X.a + X.b * X.c + rng.normal(0, 0.1, 30)).clip(0, 1).round(2)
    found = lukas.recover(X, y, connectives=names, effort="quick")
    assert not found.exact
    assert len(found.front) > 1
    assert all(Connectives.of(names).admit(fit.formula) for fit in (found, *found.front))


def test_the_front_of_min_and_max_is_that_of_trying_all():
    rng = np.random.default_rng(1)
    X, y = rng.random((20, 3)), rng.random(20)
    tests = [*X.T, *(1 - X.T)]
    joins = (np.minimum, np.maximum)
    triples = (f(a, g(b, c)) for f, g, a, b, c in product(joins, joins, tests, tests, tests))
    front = lukas.recover(X, y, connectives="min,max,not", max_size=3, effort="quick").front
    assert front[-1].mean_squared_error == pytest.approx(
        min(np.mean((t - y) ** 2) for t in triples)
    )


def test_each_term_of_a_max_is_measured():
    X = {"a": np.array([0.9, 0.1, 0.6, 0.2]), "b": np.array([0.3, 0.8, 0.7, 0.1])}
    found = lukas.recover(X, np.maximum(X["a"], X["b"]), connectives=["min", "max", "not"])
    figures = [(term.consistency, term.coverage, term.unique_coverage) for term in found.terms]
    assert [str(term.formula) for term in found.terms] == ["a", "b"]
    np.testing.assert_allclose(figures, [(1, 1.8 / 2.6, 0.7 / 2.6), (1, 1.9 / 2.6, 0.8 / 2.6)])


def test_what_cannot_keep_to_the_connectives_is_refused():
    with pytest.raises(InputError, match="start cannot be written with only not, min and max"):
        recovered("min(a, b)", connectives="min,max,not", start="a and b")
    with pytest.raises(InputError, match="network cannot be written with only min"):
        recovered("min(a, b)", connectives="min", method="network")


def test_a_start_with_points_need_not_suit_the_walk():
    start = "at least 1 points from (2 if a, 1 if b)"
    assert str(recovered("min(a, b)", connectives="min,points", start=start).formula) == "min(a, b)"


def test_a_hat_is_recovered_exactly():
    found = lukas.recover(lambda x: np.interp(x, [3 / 8, 5 / 13, 2 / 5], [0, 1 / 13, 0]))
    assert (str(found.formula), found.exact) == (HAT, True)


@pytest.mark.parametrize("seed", range(4))
def test_any_graph_of_whole_lines_is_recovered(seed):
    # Between neighbours in a Farey sequence, any heights with their denominators give whole lines.
    corners = sorted({Fraction(p, q) for q in range(1, 5 + seed) for p in range(q + 1)})
    rng = np.random.default_rng(seed)
    heights = [rng.integers(each.denominator + 1) / each.denominator for each in corners]
    corners = list(map(float, corners))
    found = lukas.recover(lambda x: np.interp(x, corners, heights))
    x = np.linspace(0, 1, 100_003)
    assert found.exact
    np.testing.assert_allclose(
        found.formula.evaluate({"x": x}), np.interp(x, corners, heights), atol=1e-9
    )


def test_a_hat_is_found_among_other_columns():
    X = pd.DataFrame(np.random.default_rng(0).random((3000, 3)), columns=list("wxy"))
    assert str(lukas.recover(X, lukas.parse(HAT).evaluate(X)).formula) == HAT
