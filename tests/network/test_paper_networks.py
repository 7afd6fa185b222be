"""The networks printed in Leandro's paper, with recomputed figures."""

import numpy as np
import pytest

from lukas import Network, extract, inject, parse, truth_table

SIX = [f"x{number}" for number in range(1, 7)]
COPY = ([[1]], [0])


def gaps(network, formula, values):
    table = truth_table(formula, values)
    assert extract(network).formula.evaluate(table) == pytest.approx(network.evaluate(table))
    return np.abs(network.evaluate(table) - table["value"].to_numpy())


def test_the_first_example_prints_in_psi_notation():
    first = ([[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, -1, 1]], [-1, 0, 1])
    network = Network(list("xyzw"), [first, ([[-1, 1, 0], [0, 0, 1]], [1, 0]), ([[1, 1]], [0])])
    formula = "(x and y -> z) or (z -> w)"
    assert str(network) == "ψ_0(ψ_1(-ψ_-1(x, y), ψ_0(z)), ψ_0(ψ_1(-z, w)))"
    assert gaps(network, formula, 5).max() == 0
    assert [layer.width for layer in inject(formula).layers] == [3, 2, 1]


def test_the_four_valued_example_is_exact():
    weights = [[0, 0, 0, -1, 0, 1], [0, 0, 0, 1, 1, -1], [1, 1, -1, 0, 0, 0], [-1, 1, 0, 0, -1, 0]]
    network = Network(SIX, [(weights, [0, -1, -1, 2]), ([[-1, -1, -1, 1]], [0]), COPY])
    formula = "(x4 and x5 -> x6) and (x1 and x5 -> x2) and (x1 and x2 -> x3) and (x6 -> x4)"
    assert gaps(network, formula, 4).max() < 1e-12
    assert extract(network).formula.size == 11


def test_the_second_example_is_close_on_four_values_and_exact_on_two():
    weights = [[0, 0, 0, 1, 0, -1], [1, -1, 0, 1, 1, -1], [1, 1, -1, 0, 0, 0]]
    network = Network(SIX, [(weights, [1, -2, -1]), ([[1, -1, -1]], [0]), COPY])
    formula = "((x4 and x5 -> x6) or (x1 and x5 -> x2)) and (x1 and x2 -> x3) and (x6 -> x4)"
    assert gaps(network, formula, 4).mean() == pytest.approx(0.00195, abs=5e-6)
    assert (gaps(network, formula, 4) ** 2).mean() == pytest.approx(0.00065, abs=5e-6)
    assert gaps(network, formula, 2).max() == 0


@pytest.mark.parametrize(
    ("text", "is_min"),
    [
        ("not (not not (x -> y) -> not x)", True),
        ("not (x -> not (x -> y))", True),
        ("not (not (y -> x) -> x)", False),
        ("not ((x -> y) -> not x)", True),
        ("not (y -> not (y -> x))", True),
        ("(y -> x) and y", True),
        ("not (not (y -> x) -> not y)", False),
        ("not ((y -> x) -> not y)", True),
    ],
)
def test_six_of_the_eight_formulas_for_min_are_min(text, is_min):
    assert (gaps(inject(parse(text)), "min(x, y)", 5).max() == 0) == is_min


@pytest.mark.parametrize(
    ("inputs", "hidden", "output"),
    [
        ("yx", ([[-1, 1], [0, 1]], [0, 0]), ([[-1, 1]], [0])),
        ("xy", ([[-1, 1], [0, 1]], [0, 0]), ([[-1, 1]], [0])),
        ("yx", ([[1, -1], [0, -1]], [1, 1]), ([[1, -1]], [0])),
        ("xy", ([[1, -1], [0, -1]], [1, 1]), ([[1, -1]], [0])),
    ],
    ids=["second", "fifth", "fourth", "eighth"],
)
def test_networks_drawn_for_min(inputs, hidden, output):
    assert gaps(Network(list(inputs), [hidden, output]), "min(x, y)", 5).max() == 0
