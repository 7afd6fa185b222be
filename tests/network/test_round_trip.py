import numpy as np
import pytest
from hypothesis import given

from lukas import InputError, Network, extract, inject, parse, pure
from lukas.logic.truth_table import grid
from support.strategies import case_leaves, case_table, examples, formulas

CASES = case_table()
DEGREES = dict(
    zip("xyz", np.vstack([grid(3, 5), np.random.default_rng(0).random((100, 3))]).T, strict=True)
)


def assert_round_trip(formula, table):
    expected = pytest.approx(formula.evaluate(table), abs=1e-9)
    network = inject(formula)
    found = extract(network)
    assert network.evaluate(table) == expected
    assert parse(str(found.formula)).evaluate(table) == expected
    assert found.lambda_ == 0


@examples(200)
@given(formulas())
def test_extract_undoes_inject(formula):
    assert_round_trip(formula, DEGREES)


@examples(100)
@given(formulas(case_leaves()))
def test_extract_undoes_inject_with_tests_of_columns_and_gaps(formula):
    assert_round_trip(formula, CASES)


@examples(60)
@given(formulas(max_depth=2))
def test_so_does_the_pure_formula(formula):
    back = pure(extract(inject(formula)).formula)
    assert back.evaluate(DEGREES) == pytest.approx(formula.evaluate(DEGREES), abs=1e-9)


def test_lambda_is_the_mean_absolute_difference_on_the_table_or_the_data():
    network = Network(["x", "y"], [([[1, 0.9]], [-1])])
    assert extract(network, values=2).lambda_ == pytest.approx(0.1 / 4)
    assert extract(network, data={"x": [1, 0], "y": [1, 1]}).lambda_ == pytest.approx(0.1 / 2)


def test_crystallizing_recovers_what_rounding_would_lose():
    # Every weight of the first layer rounds to 0.
    found = extract(Network(["x", "y"], [([[0.4, 0.4]], [-0.4]), ([[2.5]], [0])]))
    assert (found.formula, found.lambda_) == (parse("x and y"), 0)
    # Two copies of a neuron share a weight of 1, and rounding would double it.
    twins = Network(["x", "y"], [([[1, 1], [1, 1]], [-1, -1]), ([[0.55, 0.55]], [0])])
    assert extract(twins).formula == parse("x and y")


def test_rounding_is_kept_where_it_is_best():
    assert extract(Network(["x"], [([[2.99]], [0])])).formula == parse(
        "at least 1 points from (3 if x)"
    )


def test_a_large_table_is_sampled():
    weights = [[0.9] + [0] * 11]
    found = extract(Network([f"x{i}" for i in range(12)], [(weights, [0])]))
    assert found.sampled
    assert found.lambda_ == pytest.approx(0.05, abs=0.001)


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ([([[1e9, 1]], [0])], "limit of 1,000,000 points"),
        ([([[1e300, 0.5]], [0])], "beyond"),
        ([([[1, 1], [1, -1]], [0, 0])] * 60 + [([[1, 1]], [0])], "more than 10,000 tests"),
        ([([[1, 1], [0, 1]], [0, 0])] * 1500 + [([[1, 1]], [0])], "100 levels deep"),
    ],
)
def test_a_formula_that_blows_up_is_refused_but_the_network_prints(layers, message):
    network = Network(["x", "y"], layers)
    with pytest.raises(InputError, match=message):
        extract(network)
    assert len(str(network)) < 100 * len(layers)


def test_a_large_weight_is_harmless_in_a_dead_or_constant_neuron():
    hidden = ([[1e9, 0], [0, 1], [1e9, 0]], [0, 0, 1])
    assert extract(Network(["x", "y"], [hidden, ([[0, 1, 1]], [-1])])).formula == parse("y")
