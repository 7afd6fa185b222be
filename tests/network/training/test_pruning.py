import numpy as np
import pytest

from lukas import parse
from lukas.network.layer import Layer
from lukas.network.network import Network
from lukas.network.to_formula import to_formula
from lukas.network.training.examples import Examples
from lukas.network.training.least_squares import LeastSquares
from lukas.network.training.optimal_brain_surgeon import Surgery, optimal_brain_surgeon
from lukas.network.training.trimming import trim

NAMES = ("x", "y", "z")


def unsaturated_problem(network, inputs):
    return LeastSquares(network, Examples.of(inputs, network.evaluate(inputs)))


def test_surgery_on_a_linear_neuron_equals_a_new_least_squares_fit():
    network = Network(NAMES, (Layer([[0.2, 0.3, 0.1]], [0.1]),))
    inputs = np.random.default_rng(0).random((100, 3))
    inputs[:, 2] = (inputs[:, 0] + inputs[:, 2]) / 2
    problem = unsaturated_problem(network, inputs)
    surgery = Surgery(problem, network.parameters, np.ones(4, dtype=bool))
    saliency = surgery.saliencies(0.0)[2]
    surgery.fix(2, 0.0)
    others = np.column_stack([inputs[:, :2], np.ones(100)])
    best, squares, *_ = np.linalg.lstsq(others, problem.examples.target, rcond=None)
    assert surgery.parameters == pytest.approx(np.insert(best, 2, 0), abs=1e-3)
    assert saliency == pytest.approx(squares[0] / 100, rel=0.02)


def test_the_surgeon_removes_a_large_redundant_weight_and_keeps_a_small_needed_one():
    network = Network(NAMES, (Layer([[0.3, 0.4, 0.1]], [0.1]),))
    inputs = np.random.default_rng(0).random((100, 2))[:, [0, 0, 1]]
    pruned = optimal_brain_surgeon(unsaturated_problem(network, inputs), network.parameters, 1e-4)
    assert pruned == pytest.approx([0, 0.7, 0.1, 0.1], abs=5e-3)
    assert pruned[0] == 0


def test_trimming_cuts_the_links_that_do_not_help():
    inputs = np.indices((5, 5, 5)).reshape(3, -1).T / 4
    examples = Examples.of(inputs, np.maximum(inputs[:, 0] + inputs[:, 1] - 1, 0))
    padded = Network(NAMES, (Layer([[1, 1, 1], [0, 0, 1]], [-2, 0]), Layer([[1, 1]], [0])))
    assert to_formula(trim(padded, examples)) == parse("x and y")
