"""Formulas over the columns that are degrees already, offered as checklists are."""

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.bins import Bins
from lukas.learner.problem import Problem
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Variable
from lukas.logic.rule import HOLDS_FROM
from lukas.network.training.checklist import Checklist, silent_checklist
from lukas.runtime.clock import Clock
from lukas.search.degree_search import degree_formulas

# A column of degrees lies in [0, 1], and comes this near to both ends.
REACH = 0.15
# Beside the degrees, a formula may use this many tests of categories.
MOST_CRISP_TESTS = 32


def degree_leaves(problem: Problem, columns: Ints) -> list[Formula]:
    """The degrees among these columns and some crisp tests, or nothing if there are not two."""
    all_bins = [problem.conditions.columns[column] for column in columns]
    degrees = [Variable(bins.name) for bins in all_bins if _holds_degrees(bins, problem)]
    tests = [test.leaf for bins in all_bins if bins.cuts is None for test in bins.tests]
    return [*degrees, *tests[:MOST_CRISP_TESTS]] if len(degrees) > 1 else []


def train_on_degrees(
    problem: Problem,
    leaves: list[Formula],
    rows: Evaluator,
    steps: int,
    rng: np.random.Generator,
    clock: Clock,
    positive: Flags,
    weights: Floats,
) -> list[Checklist]:
    silent = silent_checklist(positive, weights)
    found = [Checklist(silent.formula, float(weights @ positive), silent.margins)]
    degrees = np.column_stack([rows.degrees(leaf) for leaf in leaves])
    max_size = min(problem.budget.max_size, 2 * problem.budget.terms)
    for formula in degree_formulas(
        leaves, degrees, positive, weights, max_size, steps, problem.settings.pure, rng, clock
    ):
        margins = rows.degrees(formula) - HOLDS_FROM
        found.append(Checklist(formula, float(weights @ ((margins > 0) != positive)), margins))
    return found


def _holds_degrees(bins: Bins, problem: Problem) -> bool:
    if bins.centres is None or bins.centres[0] < 0 or not 1 - REACH <= bins.centres[-1] <= 1:
        return False
    numbers = Evaluator(problem.cases.features).cells(bins.name).numbers
    return bool(0 <= np.nanmin(numbers) <= REACH and np.nanmax(numbers) <= 1)
