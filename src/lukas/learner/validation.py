"""Choosing a family and a size by cross-validation.

The folds' rules differ in size from the final ones, so what is chosen is the price of a leaf. At
each price, each fold has a cheapest rule, which makes some errors on the rows held out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.learner.families.family import Family, Fold
from lukas.learner.front import Draft
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.model.model import Estimate

# The prices run on past the walks' highest, to where no test pays.
PRICES = 32
BEYOND_HIGHEST = 8
# A test must remove this share of the errors that are left, or else of those already removed,
# whichever is less. So a large table does not get a long rule for a gain that nobody would notice.
TEST_WORTH = 0.008
# It must remove this much of a row too, which settles ties for the shorter rule.
LEAST_TEST_WORTH = 0.05
# A rule fitted to its errors varies more from sample to sample than one fitted to a smooth loss.
# It must win by this many standard errors.
LOGIC_HANDICAP = 0.4
# The least of many noisy figures is mostly lucky. So the held-out errors are blended with a steady
# forecast, which has this share: the training errors, plus those that each test hides.
FORECAST_SHARE = 0.4
# Prices within about this many steps give nearly the same rules, so a narrower dip is luck.
SMOOTHING = 2.0
# To show that the columns say anything at all, a smooth loss must fall by this many rows on the
# rows held out, or the errors by this many standard errors.
EVIDENT_LOSS = 7.0
EVIDENT_ERRORS = 3.0


class Choice(NamedTuple):
    family: Family
    price: float


class CrossValidation:
    def __init__(self, problem: Problem, folds: Sequence[Fold], families: Sequence[Family]) -> None:
        highest, lowest = problem.prices
        self._problem, self._folds = problem, folds
        self._prices = np.geomspace(lowest, BEYOND_HIGHEST * highest, PRICES)
        total = problem.cases.weights.sum()
        families = [each for each in families if all(each.name in fold.fronts for fold in folds)]
        self._curves = {
            family: _Curves.of(family, folds, self._prices, total) for family in families
        }

    def choice(self, among: Sequence[Family] = ()) -> Choice:
        family, at = self._best(np.arange(len(self._folds)), among)
        return Choice(family, float(self._prices[at]))

    def estimate(self, is_majority: bool) -> Estimate | None:
        """The accuracy on each fold of what the other folds would choose."""
        count = len(self._folds)
        if count < 2:
            return None
        errors = 0.0
        for place, fold in enumerate(self._folds):
            family, at = self._best(np.delete(np.arange(count), place), ())
            chosen = self._curves[family].errors[place, at]
            errors += fold.majority.held_out_errors if is_majority else chosen
        weight = sum(fold.weight for fold in self._folds)
        accuracy = float(np.clip(1 - errors / weight, 0, 1))
        # One imagined error and one success keep the spread above zero at 100%.
        rows = weight / self._problem.cases.unit
        share = (accuracy * rows + 1) / (rows + 2)
        return Estimate(accuracy, math.sqrt(share * (1 - share) / rows), count)

    def finds_signal(self) -> bool:
        """Whether some rule does better on the rows held out than chance would explain."""
        unit = self._problem.cases.unit
        base = sum(fold.majority.held_out_errors for fold in self._folds)
        for family, curves in self._curves.items():
            least = _smoothed(curves.errors.sum(axis=0)).min()
            if least < base - EVIDENT_ERRORS * math.sqrt(base * unit):
                return True
            silent = sum(fold.fronts[family.name].silent_loss for fold in self._folds)
            if (
                family.objective != ERRORS
                and curves.losses.sum(axis=0).min() < silent - EVIDENT_LOSS * unit
            ):
                return True
        return False

    def _best(self, folds: np.ndarray, among: Sequence[Family]) -> tuple[Family, int]:
        unit, classes = self._problem.cases.unit, self._problem.cases.classes
        errors = {
            family: self._expected_errors(family, folds)
            for family in self._curves
            if family in among or not among
        }
        least = min(each.min() for each in errors.values())
        removed = sum(self._folds[fold].majority.held_out_errors for fold in folds) - least
        worth = TEST_WORTH * np.clip(removed, 0, least) / (classes - 1)
        worth += LEAST_TEST_WORTH * min(unit, 2 * self._prices[0])
        handicap = LOGIC_HANDICAP * math.sqrt((least + unit) * unit)
        costs = {
            family: errors[family]
            + worth * self._curves[family].sizes[folds].mean(axis=0)
            + (handicap if family.objective == ERRORS else 0)
            for family in errors
        }
        family = min(reversed(costs), key=lambda family: costs[family].min())
        return family, int(costs[family].argmin())

    def _expected_errors(self, family: Family, folds: np.ndarray) -> Floats:
        """At each price, on as many new rows as these folds held out."""
        cases, curves = self._problem.cases, self._curves[family]
        total, weight = cases.weights.sum(), sum(self._folds[fold].weight for fold in folds)
        trained = total * curves.training_rates[folds].mean(axis=0)
        hidden = family.hidden_errors * ((trained / cases.unit + 1) / (cases.classes - 1)) ** 0.25
        forecast = (trained + cases.unit * hidden * curves.sizes[folds].mean(axis=0)) / total
        held_out = _smoothed(curves.errors[folds].sum(axis=0))
        return (1 - FORECAST_SHARE) * held_out + FORECAST_SHARE * weight * forecast


@dataclass(frozen=True)
class _Curves:
    """Folds × prices."""

    errors: Floats
    losses: Floats
    sizes: Floats
    training_rates: Floats  # Errors for each unit of weight.

    @classmethod
    def of(cls, family: Family, folds: Sequence[Fold], prices: Floats, total: float) -> "_Curves":
        def figures(draft: Draft, fold: Fold) -> tuple[float, ...]:
            rate = draft.errors / (total - fold.weight)
            return draft.held_out_errors, draft.held_out_loss, draft.rule.size, rate

        table = [
            [figures(each, fold) for each in fold.fronts[family.name].at(prices)] for fold in folds
        ]
        return cls(*np.array(table, dtype=np.float64).transpose(2, 0, 1))


def _smoothed(errors: Floats) -> Floats:
    places = np.arange(len(errors))
    bell = np.exp(-0.5 * ((places[:, None] - places) / SMOOTHING) ** 2)
    return bell @ errors / bell.sum(axis=1)
