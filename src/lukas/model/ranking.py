"""Rows in the order of their risk or total, and what each cut-off would make of them."""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.model import intervals
from lukas.model.follow_up import sums
from lukas.model.intervals import Measure

# The risks from which one might act, for a decision curve.
THRESHOLDS = np.arange(1, 100) / 100
# A risk that was worked out as 1 − 0.7 must still reach the threshold 0.3.
SLACK = 1e-12


class Flagging(NamedTuple):
    """What comes of flagging the rows from one rank up. All but `rank` are shares."""

    rank: float
    flagged: float
    recall: float
    precision: float
    specificity: float


class Benefit(NamedTuple):
    """The net benefit of acting from a risk of `threshold` up, and of acting on `all` rows."""

    threshold: float
    benefit: float | None
    all: float


class Ranking(NamedTuple):
    """The positive and the other rows at each rank, lowest first."""

    ranks: Floats
    positives: Floats
    negatives: Floats

    @classmethod
    def of(cls, ranks: Floats, is_positive: Flags, weights: Floats) -> "Ranking":
        distinct, steps = np.unique(ranks, return_inverse=True)
        return cls(distinct, *(sums(steps, weights * kind) for kind in (is_positive, ~is_positive)))

    @property
    def has_both(self) -> bool:
        return bool(self.positives.any() and self.negatives.any())

    @property
    def rows(self) -> float:
        return float(self.positives.sum() + self.negatives.sum())

    def scaled(self, positive: float, negative: float) -> "Ranking":
        return Ranking(self.ranks, self.positives * positive, self.negatives * negative)

    def discrimination(self) -> dict[str, Measure | None]:
        """The AUC, the Gini coefficient and the Kolmogorov-Smirnov statistic."""
        if not (auc := intervals.auc(self.positives, self.negatives)):
            return {}
        return {"auc": auc, "gini": gini(auc), "ks": self._ks()}

    def flaggings(self) -> list[Flagging]:
        """One for each rank that some row has, lowest first. There must be rows of both kinds."""
        hits, alarms = (each[::-1].cumsum()[::-1] for each in (self.positives, self.negatives))
        return [
            Flagging(
                float(self.ranks[at]),
                float((hits[at] + alarms[at]) / self.rows),
                float(hits[at] / hits[0]),
                float(hits[at] / (hits[at] + alarms[at])),
                float(1 - alarms[at] / alarms[0]),
            )
            for at in np.flatnonzero(self.positives + self.negatives)
        ]

    @property
    def widest(self) -> Flagging:
        """The cut-off at which the two kinds of rows are flagged most differently."""
        return max(self.flaggings(), key=lambda each: abs(each.recall + each.specificity - 1))

    def _ks(self) -> Measure:
        """With Newcombe's interval for the difference of the two shares that are flagged."""
        at = self.widest
        less, more = sorted(
            intervals.wilson(share, float(rows.sum()))
            for share, rows in ((at.recall, self.positives), (1 - at.specificity, self.negatives))
        )
        gap = more.value - less.value
        down = math.hypot(more.value - more.low, less.high - less.value)
        up = math.hypot(more.high - more.value, less.value - less.low)
        return Measure(gap, max(gap - down, 0), min(gap + up, 1))


def gini(auc: Measure) -> Measure:
    return Measure(*(2 * each - 1 for each in auc))


def net_benefit(threshold: float, flagged: float, precision: float) -> float:
    """Hits less false alarms for each row, where an alarm counts as the odds of the threshold."""
    return flagged * (precision - (1 - precision) * threshold / (1 - threshold))
