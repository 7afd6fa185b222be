"""Choosing a family's size by cross-validation.

The folds' rules differ in size from the final ones, so what is chosen is the price of a test. At
each price, each fold has a cheapest rule, which does more or less well on the rows held out.
"""

from collections.abc import Sequence

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.learner.families.family import Family, Fold
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem

# The prices run on past the walks' highest, to where no test pays.
PRICES = 32
BEYOND_HIGHEST = 8
# A test must remove this share of the errors that are left, or else of those already removed,
# whichever is less. So a large table does not get a long rule for a gain that nobody would notice.
TEST_WORTH = 0.006
# It must remove this much of a row too, which settles ties for the shorter rule.
LEAST_TEST_WORTH = 0.05
# The least of many noisy figures is mostly lucky. So the held-out errors are blended with a steady
# forecast, which has this share: the training errors, plus those that each test hides.
FORECAST_SHARE = 0.4
# A test of any family hides this many errors, times the fourth root of the training errors.
HIDDEN_ERRORS = 1.5
# Prices within about this many steps give nearly the same rules, so a narrower dip is luck.
SMOOTHING = 2.0
# A smooth loss has a fair price of its own. The folds raise it only to gain this many nats.
CONVINCING = 16.0
HIGHEST_MULTIPLE = 1000


class Prices:
    """A family's drafts on the folds, and their figures, as folds × prices."""

    def __init__(self, problem: Problem, folds: Sequence[Fold], family: Family) -> None:
        highest, lowest = problem.prices
        self._problem, self._folds, self.is_smooth = problem, folds, family.objective != ERRORS
        ends = (1, HIGHEST_MULTIPLE) if self.is_smooth else (lowest, BEYOND_HIGHEST * highest)
        self.prices = np.geomspace(ends[0], ends[1], PRICES)
        self._fronts = [fold.fronts[family.name] for fold in folds]
        self.drafts = [front.at(self.prices) for front in self._fronts]
        figures = [
            [
                (each.held_out_errors, each.held_out_loss, each.rule.size, each.errors)
                for each in row
            ]
            for row in self.drafts
        ]
        table = np.array(figures, dtype=np.float64).reshape(len(folds), PRICES, 4)
        self.errors, self._losses, self.sizes, self._trained = table.transpose(2, 0, 1)

    def best(self, folds: Ints) -> int:
        """The place of the price that these folds would choose."""
        if not len(folds):
            return 0
        if self.is_smooth:
            costs = self._losses[folds].sum(axis=0)
            return int((costs + CONVINCING * (self.prices > 1)).argmin())
        errors = self.expected_errors(folds)
        base = sum(self._folds[fold].majority.held_out_errors for fold in folds)
        worth = worth_of_a_test(self._problem, base, errors.min())
        return int((errors + worth * self.sizes[folds].mean(axis=0)).argmin())

    def nats_gained(self) -> float:
        """In a smooth loss, by the best price over no rule at all, on the rows held out."""
        silent = sum(front.drafts[0].held_out_loss for front in self._fronts)
        return float(silent - self._losses.sum(axis=0).min()) if self.is_smooth else 0.0

    def errors_saved(self) -> float:
        """The same for the errors, in standard errors."""
        silent = sum(front.drafts[0].held_out_errors for front in self._fronts)
        least = self.smoothed_errors(np.arange(len(self._folds))).min()
        return float((silent - least) / np.sqrt(max(silent, 1e-9) * self._problem.cases.unit))

    def smoothed_errors(self, folds: Ints) -> Floats:
        places = np.arange(PRICES)
        bell = np.exp(-0.5 * ((places[:, None] - places) / SMOOTHING) ** 2)
        return bell @ self.errors[folds].sum(axis=0) / bell.sum(axis=1)

    def expected_errors(self, folds: Ints) -> Floats:
        """At each price, on as many new rows as these folds held out."""
        cases = self._problem.cases
        total, weights = cases.weights.sum(), np.array([self._folds[at].weight for at in folds])
        trained = total * (self._trained[folds] / (total - weights[:, None])).mean(axis=0)
        hidden = HIDDEN_ERRORS * ((trained / cases.unit + 1) / (cases.classes - 1)) ** 0.25
        forecast = (trained + cases.unit * hidden * self.sizes[folds].mean(axis=0)) / total
        held_out = self.smoothed_errors(folds)
        return (1 - FORECAST_SHARE) * held_out + FORECAST_SHARE * weights.sum() * forecast


def worth_of_a_test(problem: Problem, base: float, least: float) -> float:
    """What a test must remove to be worth reading, if rules get from `base` errors to `least`."""
    worth = TEST_WORTH * min(max(base - least, 0), least) / (problem.cases.classes - 1)
    return worth + LEAST_TEST_WORTH * min(problem.cases.unit, 2 * problem.prices[1])
