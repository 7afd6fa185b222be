import numpy as np
import pytest

from lukas.network.layer import Layer
from lukas.network.network import Network
from lukas.network.training.crystallization import (
    crisp_crystallization,
    crystallize,
    representation_error,
    smooth_crystallization,
)
from lukas.network.training.examples import Examples
from lukas.network.training.least_squares import LeastSquares


def test_smooth_crystallization_has_the_known_values():
    weights = np.array([0.1, 0.25, 0.5, 0.75, 0.9, 1.25])
    known = np.array([0.02447, 0.14645, 0.5, 0.85355, 0.97553, 1.14645])
    assert smooth_crystallization(weights) == pytest.approx(known, abs=1e-5)
    assert smooth_crystallization(-weights) == pytest.approx(-known, abs=1e-5)


@pytest.mark.parametrize("n", [1, 2, 5])
def test_integers_are_fixed_points(n):
    integers = np.arange(-3.0, 4.0)
    assert smooth_crystallization(integers, n) == pytest.approx(integers)


def test_smooth_crystallization_tends_to_the_crisp_one():
    weights = start = np.random.default_rng(0).uniform(-3, 3, 100)
    for _ in range(40):
        before, weights = weights, smooth_crystallization(weights)
        assert representation_error(weights) <= representation_error(before)
    assert weights == pytest.approx(crisp_crystallization(start))


def test_the_representation_error_measures_to_the_nearest_integer():
    assert representation_error(np.array([0.9, -1.2, 2.0])) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("hidden", "output", "integers"),
    [
        (Layer([[0.4, 0.4]], [-0.4]), Layer([[2.5]], [0]), [1, 1, -1, 1, 0]),
        (Layer([[0.4, 0.4]], [0.6]), Layer([[2.5]], [-1.5]), [1, 1, 0, 1, 0]),
        (Layer([[0.8, 0.4]], [-0.8]), Layer([[2.5]], [0]), [2, 1, -2, 1, 0]),
    ],
)
def test_stepwise_crystallization_undoes_a_scale_that_defeats_rounding(hidden, output, integers):
    network = Network(("x", "y"), (hidden, output))
    inputs = np.random.default_rng(0).random((200, 2))
    problem = LeastSquares(network, Examples.of(inputs, network.evaluate(inputs)))
    assert problem.at(crisp_crystallization(network.parameters)).error > 0.01
    assert crystallize(problem, network.parameters).tolist() == integers
