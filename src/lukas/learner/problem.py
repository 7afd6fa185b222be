"""What every fit to one table shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lukas.data.cases import Cases
from lukas.data.conditions import Conditions
from lukas.learner.budget import Budget
from lukas.logic.rule import Rule
from lukas.settings import Settings

# From this share of all rows, the price of a test falls to half of the lightest row.
HIGHEST_PRICE = 0.02
LOWEST_PRICE = 0.5
# A row that is lighter than this share of a usual one is not worth a test.
LIGHTEST_ROW = 0.001

# What random numbers are drawn for, so that no two rounds share them.
DEALING, FOLD, FINAL = range(3)


@dataclass(frozen=True)
class Problem:
    cases: Cases
    conditions: Conditions
    settings: Settings
    budget: Budget
    start: Rule | None  # With numbered classes, over crisp tests.

    @cached_property
    def prices(self) -> tuple[float, float]:
        """The highest and the lowest price of a test that are worth trying, in wrong rows."""
        weights = self.cases.weights
        lowest = LOWEST_PRICE * max(weights.min(), LIGHTEST_ROW * np.median(weights))
        return max(2 * lowest, HIGHEST_PRICE * weights.sum()), lowest

    @property
    def has_one_class(self) -> bool:
        """Whether the weights leave only one class."""
        return bool((self.cases.labels == self.cases.labels[0]).all())

    def rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, *purpose])
