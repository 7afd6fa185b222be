"""Formulas over the columns that are degrees already, one for each class."""

from functools import partial

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.bins import Bins
from lukas.learner.families.family import Family, LastRound, Turn
from lukas.learner.families.neurons import Neurons
from lukas.learner.families.per_class import as_wished, per_class_front, with_all_errors
from lukas.learner.front import Draft, Front
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.logic.formula import FALSE, Formula, Variable
from lukas.logic.rule import HOLDS_FROM
from lukas.search.degree_search import degree_formulas
from lukas.settings import Form

# A column of degrees lies in [0, 1], and comes this near to both ends.
REACH = 0.15
# Beside the degrees, a formula may use this many tests of categories.
MOST_CRISP_TESTS = 32
# The search over degrees takes this share of the steps that the search over crisp tests does.
DEGREE_WORK = 0.2


class Degrees(Family):
    name = "formulas of degrees"
    form = Form.LOGIC
    objective = ERRORS

    def suits(self, problem: Problem) -> bool:
        return problem.settings.method.searches and problem.settings.ramps

    def cannot_honour(self, problem: Problem) -> str | None:
        return None if problem.settings.start is None else "start"

    def on_fold(self, turn: Turn) -> Front | None:
        if not _leaves(turn.fitting.problem, turn.fitting.tests):
            return None

        def fit(tests: Ints | None) -> Front:
            neurons = Neurons(turn, has_ramps=False, tests=tests)
            leaves = _leaves(neurons.problem, turn.fitting.tests if tests is None else tests)
            return per_class_front(partial(_ladder, leaves, neurons), neurons)

        return as_wished(fit, turn.fitting)

    def on_all_rows(self, last: LastRound) -> Front | None:
        return with_all_errors(last.refitted(self.on_fold), last.fitting)


DEGREES = Degrees()


def _leaves(problem: Problem, offered: Ints) -> list[Formula]:
    """The degrees among these tests' columns and some crisp tests, if there are two degrees."""
    columns = np.unique(problem.conditions.column[offered])
    all_bins = [problem.conditions.columns[column] for column in columns]
    degrees = [Variable(bins.name) for bins in all_bins if _holds_degrees(bins, problem)]
    tests = [test.leaf for bins in all_bins if bins.cuts is None for test in bins.tests]
    return [*degrees, *tests[:MOST_CRISP_TESTS]] if len(degrees) > 1 else []


def _ladder(
    leaves: list[Formula], neurons: Neurons, own: Flags, weights: Floats, most: int
) -> list[Draft]:
    problem, turn = neurons.problem, neurons.turn
    steps = DEGREE_WORK * turn.work * problem.budget.work / (problem.cases.classes - 1)
    steps, most = (
        round(steps * most / problem.budget.terms),
        min(problem.budget.max_size, most + most // 2),
    )
    rungs = [Draft(FALSE, float(weights @ own), outputs=own & False)]
    if not leaves:
        return rungs
    degrees = np.column_stack([neurons.rows.degrees(leaf) * 1.0 for leaf in leaves])
    for formula in degree_formulas(
        leaves, degrees, own, weights, most, steps, problem.settings.pure, turn.rng, turn.clock
    ):
        fires = neurons.rows.degrees(formula) >= HOLDS_FROM
        rungs.append(Draft(formula, float(weights @ (fires != own)), outputs=fires))
    return rungs


def _holds_degrees(bins: Bins, problem: Problem) -> bool:
    if bins.has_given_cuts or bins.name in problem.conditions.special:
        return False
    if bins.centres is None or bins.centres[0] < 0 or not 1 - REACH <= bins.centres[-1] <= 1:
        return False
    numbers = problem.cases.evaluator.cells(bins.name).numbers
    return bool(0 <= np.nanmin(numbers) <= REACH and np.nanmax(numbers) <= 1)
