"""No input passes a limit, and a proved value is attained: checked in exact arithmetic.

LUKAS_SEEDS=500 runs more cases than the usual few.
"""

import os

import numpy as np
import pytest
import z3

import lukas
from lukas.logic.rule import HOLDS_FROM
from lukas.network.bounds import search
from support.exact_bounds import (
    can_hold,
    ends_by_pieces,
    exact,
    random_formula,
    random_network,
    term,
)

SEEDS = range(int(os.environ.get("LUKAS_SEEDS", "12")))
VARIABLES = ["x0", "x1", "x2"]
TESTS = [*VARIABLES, "x0 > 0.25", "x1 <= 0.5", "x2 >= 0.75", "x0 < 0.25..0.75", "x2 in {0, 0.75}"]
PIECEWISE = ["relu", "relu", "leaky_relu", "clip", "linear"]


@pytest.fixture(autouse=True)
def plain_and_compiled(request, monkeypatch):
    """Odd seeds run the compiled kernels from the start."""
    if request.node.callspec.params.get("seed", 0) % 2:
        monkeypatch.setattr(search, "PLAIN_WORK", 0)


def check(one, other, ranges, premises=(), conditions=()):
    difference = term(one) - term(other)
    try:
        found = lukas.bound(one, other, ranges, premises)
    except lukas.InputError as error:
        if "no input within" not in str(error):
            raise
        assert not can_hold(z3.And(*conditions), ranges)
        return
    passes = z3.Or(difference < exact(found.least.limit), difference > exact(found.greatest.limit))
    assert not can_hold(z3.And(passes, *conditions), ranges)
    if not found.proved:
        # Only a rule's region is open, and may be empty though its edge is not.
        assert isinstance(premises[0], tuple)
        pytest.skip("the limits hold, but lie on the edge of a rule's region")
    for end in (found.least, found.greatest):
        assert all(low <= end.at[name] <= high for name, (low, high) in ranges.items())
        assert one.evaluate(end.at) - other.evaluate(end.at) == pytest.approx(end.value, abs=1e-9)
        assert abs(end.limit - end.value) <= found.tolerance
        for premise in premises:
            if isinstance(premise, tuple):
                assert premise[0].predict(end.at) == premise[1]
            else:
                assert premise.evaluate(end.at) >= 1 - 1e-9


def unit_ranges(*parts):
    return {name: (0, 1) for part in parts for name in part.columns}


@pytest.mark.parametrize("seed", SEEDS)
def test_formulas_under_premises(seed):
    random = np.random.default_rng(seed)
    tests = TESTS if seed % 3 else VARIABLES
    one, other, *premises = (lukas.parse(random_formula(random, tests, d)) for d in (3, 2, 2, 1))
    premises = premises[: random.integers(3)]
    ranges = unit_ranges(one, other, *premises)
    check(one, other, ranges, premises, [term(premise) == 1 for premise in premises])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_network_less_a_formula_in_a_rules_region(seed):
    random = np.random.default_rng(seed)
    activations = [*random.choice(PIECEWISE, 2), random.choice(["linear", "relu"])]
    network = random_network(random, (3, 4, 3, 1), activations, whole=seed % 4 < 2)
    formula, *tests = (lukas.parse(random_formula(random, TESTS, 1)) for _ in range(3))
    labels = "aba" if seed % 3 else "abc"
    rule = lukas.parse_rule(f"a if {tests[0]}\nb if {tests[1]}\notherwise {labels[2]}")
    label = labels[random.integers(3)]
    first, second = (term(test) >= exact(HOLDS_FROM) for test in tests)
    branches = first, z3.And(z3.Not(first), second), z3.Not(z3.Or(first, second))
    region = z3.Or([each for each, own in zip(branches, labels, strict=True) if own == label])
    check(network, formula, dict.fromkeys(VARIABLES, (0, 1)), [(rule, label)], [region])


@pytest.mark.parametrize("seed", SEEDS)
def test_ranges_of_any_size_and_place(seed):
    random = np.random.default_rng(seed)
    one, other = (random_network(random, (3, 4, 1), ["relu", "linear"]) for _ in range(2))
    widths = 10.0 ** random.integers(-6, 7, 3) * (random.random(3) < 0.9)
    lows = (widths + 1e-3) * random.choice([-0.5, -0.5, 0, 1000], 3)
    check(one, other, dict(zip(VARIABLES, zip(lows, lows + widths, strict=True), strict=True)))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
def test_the_ends_are_those_of_the_linear_pieces(seed):
    random = np.random.default_rng(seed)
    network = random_network(random, (3, 4, 3, 1), ["relu", "leaky_relu", "linear"])
    ranges = [(-1, 2), (0, 1), (-3, 0.5)]
    found = lukas.bound(network, ranges=dict(zip(VARIABLES, ranges, strict=True)))
    assert found.proved
    values = found.least.value, found.greatest.value
    assert values == pytest.approx(ends_by_pieces(network, ranges), abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_point_of_a_fine_grid_passes_the_limits_of_a_deep_or_smooth_network(seed):
    random = np.random.default_rng(seed)
    last, outputs = [("softmax", 3), ("sigmoid", 1), ("linear", 2)][seed % 3]
    network = random_network(random, (2, 16, 8, 6, outputs), [*["relu"] * 3, last])
    formula = lukas.parse(random_formula(random, ["x0", "x1"], 2) if seed % 4 else "0")
    found = lukas.bound(network, formula if seed % 4 else None, output=outputs - 1)
    grid = np.mgrid[0:1:300j, 0:1:300j].reshape(2, -1)
    columns = dict(zip(VARIABLES, grid, strict=False))
    values = network.outputs_of(grid.T)[:, -1] - formula.evaluate(columns)
    assert found.proved
    assert found.least.limit - 1e-12 <= values.min() <= values.max() <= found.greatest.limit + 1e-12


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_limits_hold_when_the_search_is_cut_short(seed):
    network = random_network(
        np.random.default_rng(seed), (6, 24, 12, 1), ["relu", "relu", "linear"]
    )
    early, whole = lukas.bound(network, time_limit=1e-6), lukas.bound(network)
    assert whole.proved
    assert not early.proved
    assert early.least.limit <= whole.least.value <= early.least.value + 1e-7
    assert early.greatest.limit >= whole.greatest.value >= early.greatest.value - 1e-7
