import numpy as np
import pytest

from lukas.network.layer import Layer
from lukas.network.network import Network
from lukas.network.training.examples import Examples
from lukas.network.training.least_squares import LeastSquares
from lukas.network.training.levenberg_marquardt import Stop, Training, levenberg_marquardt
from lukas.network.training.topologies import random_network

NAMES = ("x", "y", "z")
PLANTED = Network(NAMES, (Layer([[1.3, -0.8, 0]], [0.2]),))
START = np.array([0.1, 0.1, 0.1, 0.3])


@pytest.fixture
def problem():
    inputs = np.random.default_rng(0).random((200, 3))
    return LeastSquares(PLANTED, Examples.of(inputs, PLANTED.evaluate(inputs)))


@pytest.mark.parametrize("hidden", [(), (4,), (4, 3)])
def test_the_jacobian_matches_finite_differences(hidden):
    random = np.random.default_rng(1)
    network = random_network(NAMES, hidden, random)
    examples = Examples.of(
        random.random((60, 3)), random.choice([0, 0.5, 1], 60), random.random(60)
    )
    problem = LeastSquares(network, examples)
    parameters = network.parameters + random.normal(0, 0.3, len(network.parameters))
    differences = [
        (problem.at(parameters + step).residuals - problem.at(parameters - step).residuals) / 2e-7
        for step in 1e-7 * np.eye(len(parameters))
    ]
    jacobian = problem.jacobian(problem.at(parameters), np.arange(len(parameters)))
    assert jacobian.any()
    assert jacobian == pytest.approx(np.transpose(differences), abs=1e-7)


@pytest.mark.parametrize("bias", [0.3, 5, -5])
def test_a_planted_neuron_is_found_even_from_a_saturated_start(problem, bias):
    fit = levenberg_marquardt(problem, np.array([0.1, 0.1, 0.1, bias]), Training())
    assert fit.stop is Stop.EXACT
    assert fit.parameters == pytest.approx(PLANTED.parameters, abs=0.01)


def test_fixed_parameters_stay(problem):
    free = np.array([True, False, True, True])
    fit = levenberg_marquardt(problem, START, Training(penalty=1e-3), free)
    assert fit.parameters[1] == START[1]
    assert fit.error < problem.at(START).error


def test_the_penalty_gives_the_known_lasso_solution():
    # On uncorrelated inputs of variance ¼, each weight shrinks by 4λ, or else to 0.
    inputs = np.indices((2, 2, 2)).reshape(3, -1).T.astype(float)
    problem = LeastSquares(PLANTED, Examples.of(inputs, inputs @ [0.4, -0.2, 0.01] + 0.3))
    fit = levenberg_marquardt(problem, START, Training(penalty=0.01, tolerance=1e-9))
    assert fit.parameters[:2] == pytest.approx([0.36, -0.16], abs=1e-4)
    assert fit.parameters[2] == 0


def test_weights_keep_within_the_bound(problem):
    fit = levenberg_marquardt(problem, START, Training(bound=1))
    assert fit.parameters[0] == 1
    assert fit.stop in (Stop.CONVERGED, Stop.STUCK)


def test_the_fit_says_when_the_steps_ran_out(problem):
    fit = levenberg_marquardt(problem, START, Training(steps=1))
    assert (fit.stop, fit.steps) == (Stop.OUT_OF_STEPS, 1)
