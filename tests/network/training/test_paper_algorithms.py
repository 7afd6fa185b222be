import numpy as np
import pytest

import lukas
from lukas.logic.formula import Constant, Variable
from lukas.network.layer import Layer
from lukas.network.network import Network
from lukas.network.training import paper
from lukas.network.training.crystallization import smooth_crystallization
from lukas.network.training.examples import Examples
from lukas.network.training.paper import PAPER_TOLERANCE, ClippedSquares, paper_attempt, prune
from lukas.network.training.topologies import random_network
from problems.paper_formulas import PAPER_FORMULAS, SECOND_EXAMPLE


def table_of(text):
    table = lukas.truth_table(text)
    return table.drop(columns="value"), table["value"].to_numpy()


def attempt_on(X, y, attempt, seed=0, weights=None):
    return paper_attempt(X.to_numpy(), y, [Variable(name) for name in X], attempt, seed, weights)


@pytest.mark.parametrize("name", "123456")
def test_the_method_reaches_the_tolerance_on_the_timed_formulas(name):
    X, y = table_of(PAPER_FORMULAS[name])
    found = lukas.recover(X, y, method="paper", tolerance=PAPER_TOLERANCE, n_jobs=1)
    assert np.mean((found.formula.evaluate(X) - y) ** 2) < 0.002


@pytest.mark.parametrize(
    ("text", "tolerance"), [(PAPER_FORMULAS["four-valued"], 0.0), (SECOND_EXAMPLE, 0.0007)]
)
def test_the_method_does_as_well_as_the_paper_on_four_values(text, tolerance):
    table = lukas.truth_table(text, values=4)
    X, y = table.drop(columns="value"), table["value"]
    found = lukas.recover(X, y, method="paper", tolerance=tolerance, n_jobs=1)
    assert np.mean((found.formula.evaluate(X) - y) ** 2) <= tolerance + 1e-12
    assert found.formula.size <= 11


def test_a_step_is_marquardts_on_the_clipped_output_and_keeps_the_crystallized_weights(monkeypatch):
    random = np.random.default_rng(0)
    inputs = random.random((200, 2))
    target = np.clip(inputs.sum(axis=1) - 1, 0, 1)
    start = Network(("x", "y"), (Layer([[0.7, 0.8]], [-0.4]),))

    def errors(parameters):
        return start.with_parameters(parameters).evaluate(inputs) - target

    w = start.parameters
    jacobian = np.column_stack([(errors(w + h) - errors(w - h)) / 2e-7 for h in np.eye(3) * 1e-7])
    hessian = jacobian.T @ jacobian
    step = -np.linalg.inv(hessian + 0.01 * np.diag(np.diag(hessian))) @ jacobian.T @ errors(w)
    monkeypatch.setattr(paper, "MOST_STEPS", 1)
    fit = paper.smoothly_crystallized_fit(ClippedSquares(start, Examples.of(inputs, target)), start)
    assert fit.parameters == pytest.approx(smooth_crystallization(w + step), abs=1e-6)


def test_the_error_is_the_mean_squared_error_of_the_network():
    random = np.random.default_rng(1)
    inputs, target = random.random((50, 3)), random.integers(0, 5, 50) / 4
    shape = random_network(("a", "b", "c"), (3, 2), random)
    network = shape.with_parameters(shape.parameters * 3)
    point = ClippedSquares(network, Examples.of(inputs, target)).at(network.parameters)
    assert point.error == pytest.approx(np.mean((network.evaluate(inputs) - target) ** 2))


def test_pruning_removes_the_links_of_an_idle_neuron_and_no_others():
    X, y = table_of("x and y")
    network = Network(("x", "y"), (Layer([[1, 1], [1, -1]], [-1, 0]), Layer([[1, 0]], [0])))
    problem = ClippedSquares(network, Examples.of(X.to_numpy(), y))
    pruned = network.with_parameters(prune(problem, problem.at(network.parameters)).parameters)
    assert pruned.layers[0].weights.tolist() == [[1, 1], [0, 0]]
    assert pruned.evaluate(X.to_numpy()).tolist() == y.tolist()


def test_an_attempt_depends_on_its_arguments_alone():
    X, y = table_of(PAPER_FORMULAS["deep"])
    first, other, again = (attempt_on(X, y, 3, seed) for seed in (0, 1, 0))
    assert first == again != other


def test_rows_count_by_their_weights():
    X, y = table_of("x and y")
    weights = np.repeat([1.0, 1e-6], len(y))
    found = attempt_on(X.iloc[np.tile(X.index, 2)], np.append(y, 1 - y), 1, weights=weights)
    assert found.evaluate(X).tolist() == y.tolist()


def test_a_constant_target_gives_a_constant():
    X, y = table_of("x or y")
    assert attempt_on(X, np.ones_like(y), 0) == Constant(True)


def test_a_singular_matrix_is_a_failed_step(monkeypatch):
    solve, calls = np.linalg.solve, []

    def singular_at_first(matrix, vector):
        calls.append(matrix)
        return solve(matrix * (len(calls) > 1), vector)

    monkeypatch.setattr(np.linalg, "solve", singular_at_first)
    table = lukas.truth_table("x or y", values=4)
    found = lukas.recover(table[["x", "y"]], table["value"], method="paper", n_jobs=1)
    assert len(calls) > 1
    assert found.exact
