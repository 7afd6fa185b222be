"""What is worked out on bins and by Newton's model, against slow and obvious ways."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import huber

import lukas
from lukas.learner.objectives import HUBER, LOG_LOSS
from lukas.learner.outcomes.labels import Labels
from lukas.learner.points.candidates import Candidates, Design
from lukas.learner.points.crystal import crystallize
from lukas.learner.points.neuron import Neuron, Sample
from lukas.learner.points.rows import TermRows
from lukas.learner.problem import Problem
from lukas.logic.formula import Ramp
from lukas.settings import Settings

ROWS = 600


def problem_of(seed, gaps):
    """Columns of so few values that a bin's centre is the cell itself."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.integers(0, 25, (ROWS, 3)) * 1.0 + 100, columns=list("abc"))
    table["kind"] = rng.choice(list("xyz"), ROWS)
    signal = table["a"] - 0.7 * table["b"] + (table["c"] - 112) * (table["kind"] == "x")
    labels = pd.Series(signal + rng.normal(0, 6, ROWS) > signal.median(), name="y")
    for name in "ac" if gaps else "":
        table.loc[rng.random(ROWS) < 0.1, name] = np.nan
    return Problem.of(table, Labels.of(labels), Settings())


def neuron_on(problem, *texts, objective=LOG_LOSS, outliers=0):
    cases, conditions = problem.cases, problem.conditions
    listings = {at: problem.listing(at, True, 1) for at in range(len(conditions.columns))}
    design = Design(conditions, np.arange(len(conditions.leaves)), listings, may_subtract=True)
    rows = np.arange(len(cases))
    candidates = Candidates(design, TermRows(cases.evaluator, rows), rows, least_rows=0)
    targets = cases.labels + outliers * (rows % 10 == 0)
    sample = Sample(objective, targets.astype("f4"), cases.weights.astype("f4"))
    terms = tuple(candidates.term_of(lukas.parse(text), 0) for text in texts)
    return candidates, Neuron.constant(sample).on(terms)


@pytest.fixture(autouse=True)
def _trusting_newton(monkeypatch):
    """The kernel is held against Newton's model, which it tempers only for long steps."""
    monkeypatch.setattr("lukas.learner.points.neuron.TRUSTED_STEP", np.inf)


def newtons_fit(neuron, inputs):
    """The least of the neuron's quadratic loss on other inputs, and its weights."""
    root = np.sqrt(neuron.hessians.astype(float))
    ridge = np.sqrt(neuron.ridge) * np.eye(len(inputs))[1:]
    aim = np.append(root * neuron.outputs + neuron.gradients / root, np.zeros(len(ridge)))
    weights, squares, *_ = np.linalg.lstsq(np.vstack([(inputs * root).T, ridge]), aim, rcond=None)
    return squares[0] / 2, weights


def terms_of(problem, column):
    """Each test and ramp of the column that the kernel should try, with its cost."""
    bins, listed = problem.conditions.columns[column], problem.listing(column, True, 1)
    yield from zip((test.leaf for test in bins.tests), listed.test_costs, strict=True)
    for (low, high), rising in product(combinations(range(len(listed.knots)), 2), (True, False)):
        if high >= listed.nearest[low] and (rising or not bins.complete):
            ramp = Ramp(bins.name, rising, listed.knots[low], listed.knots[high])
            yield ramp, listed.knot_costs[low] + listed.knot_costs[high]


def test_conditions_hold_where_their_leaves_do():
    rng = np.random.default_rng(0)
    table = problem_of(0, gaps=True).cases.features.head(500).copy()
    table["wide"] = np.append(rng.lognormal(0, 4, 498), [np.inf, -np.inf])
    table["coded"] = np.where(rng.random(500) < 0.1, -8, rng.normal(size=500))
    table["day"] = pd.date_range("2020-01-01", periods=500, freq="31h")
    problem = Problem.of(table, Labels.of((table["wide"] > 2000).rename("y")), Settings())
    conditions, cases = problem.conditions, problem.cases
    holds = conditions.holds(np.arange(len(conditions.leaves)), np.arange(len(cases)))
    for leaf, row in zip(conditions.leaves, holds, strict=True):
        assert (leaf.evaluate(cases.features) == row).all(), leaf


def test_hubers_loss_and_slope_are_scipys_on_both_sides_of_the_bend():
    outputs, targets = np.linspace(-9, 9, 37) + 0.1, np.full(37, 0.5)
    losses, slopes, _ = HUBER.derivatives(outputs, targets)
    assert losses == pytest.approx(huber(2, outputs - targets))
    assert slopes == pytest.approx((huber(2, outputs - targets + 1e-6) - losses) / 1e-6, abs=1e-5)


@pytest.mark.parametrize(("objective", "outliers"), [(LOG_LOSS, 0), (HUBER, 0), (HUBER, 30)])
def test_the_weights_are_those_that_a_solver_finds(objective, outliers):
    terms = "a > 100..124", "b > 110", "kind = x"
    _, neuron = neuron_on(problem_of(0, gaps=True), *terms, objective=objective, outliers=outliers)
    targets, inputs = neuron.sample.targets.astype(float), neuron.inputs.astype(float)

    def loss(weights):
        outputs = weights @ inputs
        losses = np.logaddexp(0, outputs) - targets * outputs
        losses = huber(2, outputs - targets) if objective is HUBER else losses
        return neuron.sample.weights @ losses + neuron.ridge * weights[1:] @ weights[1:] / 2

    assert neuron.weights == pytest.approx(minimize(loss, np.zeros(4)).x, abs=0.02)


@pytest.mark.parametrize("gaps", [False, True])
def test_the_kernel_finds_the_best_addition_and_replacement(gaps):
    problem = problem_of(1, gaps)
    candidates, neuron = neuron_on(problem, "a > 118", "b > 104")
    features, now = problem.cases.features, newtons_fit(neuron, neuron.inputs)[0]

    def gain(formula, cost, replaces):
        kept = np.delete(neuron.inputs, [] if replaces is None else [replaces + 1], axis=0)
        inputs = np.vstack([kept, formula.evaluate(features)])
        loss, weights = newtons_fit(neuron, inputs)
        # On a column with gaps, a falling test has to take a positive weight.
        is_allowed = weights[-1] * candidates.design.sign(formula) >= 0
        return now - loss - cost if is_allowed else -np.inf

    best = candidates.best(neuron, 1.0)
    assert {candidate.replaces for candidate in best} == {None, 0, 1}
    for candidate in best:
        columns = [candidate.key[0]] if candidate.replaces is None else range(4)
        tried = [
            gain(*term, candidate.replaces) for at in columns for term in terms_of(problem, at)
        ]
        assert candidate.value == pytest.approx(max(tried), rel=0.01, abs=0.02)
        assert gain(*candidates.design.test(candidate), candidate.replaces) == pytest.approx(
            max(tried), abs=0.1
        )


@pytest.mark.parametrize("parent", ["kind = x", "b > 104", "c > 100..124"])
def test_a_joined_term_gains_what_the_kernel_says(parent):
    problem = problem_of(2, gaps=True)
    candidates, neuron = neuron_on(problem, "a > 100..124", "b > 104", "c > 100..124")
    parent, now = candidates.term_of(lukas.parse(parent), 0), newtons_fit(neuron, neuron.inputs)[0]
    additions = [
        candidate
        for candidate in candidates.best(neuron, 0.0, parent)
        if candidate.replaces is None
    ]
    assert len(additions) >= 3
    for candidate in additions:
        joined = lukas.parse(f"{parent.formula} and {candidates.term(candidate).formula}")
        degrees = joined.evaluate(problem.cases.features)
        gain = now - newtons_fit(neuron, np.vstack([neuron.inputs, degrees]))[0]
        assert candidate.value == pytest.approx(gain, rel=0.01, abs=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_points_are_nearly_the_best_of_all(seed):
    _, neuron = neuron_on(problem_of(seed, gaps=False), "a > 112", "b > 110", "kind = x")

    def loss(points):
        total = np.array(points) @ neuron.inputs[1:] / np.linalg.norm(points)
        return newtons_fit(neuron, np.vstack([neuron.inputs[0], total]))[0]

    best = min(map(loss, product(range(1, 10), range(-9, 0), range(-9, 10, 1))))
    assert loss(crystallize(neuron).points) < best + 0.6
