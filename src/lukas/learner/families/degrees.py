"""Formulas over the columns that are degrees already, offered as checklists are."""

from functools import partial

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.bins import Bins
from lukas.learner.families.family import LastRound, Turn
from lukas.learner.families.per_class import PerClass, refitted
from lukas.learner.front import Front
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Variable
from lukas.logic.rule import HOLDS_FROM
from lukas.network.training.checklist import Checklist, silent_checklist
from lukas.runtime.clock import Clock
from lukas.search.degree_search import degree_formulas
from lukas.settings import Settings

# A column of degrees lies in [0, 1], and comes this near to both ends.
REACH = 0.15
# Beside the degrees, a formula may use this many tests of categories.
MOST_CRISP_TESTS = 32
# The search over degrees takes this share of the steps that the search over crisp tests does.
DEGREE_WORK = 0.2


class Degrees:
    name = "formulas of degrees"
    objective = ERRORS
    hidden_errors = 1.4

    def is_asked_for(self, settings: Settings) -> bool:
        return settings.method.searches

    def cannot_honour(self, settings: Settings) -> str | None:
        return None if settings.start is None else "start"

    def on_fold(self, turn: Turn) -> Front | None:
        problem, per_class = turn.fitting.problem, PerClass.of(turn)
        if not (leaves := degree_leaves(problem, turn.fitting.columns)):
            return None
        cells = Evaluator(problem.cases.features.iloc[per_class.kept])
        steps = round(DEGREE_WORK * turn.work * problem.budget.work / (problem.cases.classes - 1))
        return per_class.front(
            partial(train_on_degrees, problem, leaves, cells, steps, turn.rng, turn.clock)
        )

    def on_all_rows(self, last: LastRound) -> Front | None:
        return refitted(self.on_fold, last)


DEGREES = Degrees()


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
