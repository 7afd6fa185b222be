"""Figures with 95% intervals. Each takes the rows for independent, and the rule for given.

A share gets Wilson's interval. The AUC and the Brier score also lie in [0, 1], so each gets that of
a share with the same variance, which stays in range and leans away from the nearer end.
"""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats

# The normal distribution holds 95% within this many standard deviations.
Z = 1.959963984540054
# A small sample often lacks the rare row that is far off, and would look too sure without it. So
# the spread counts one imagined row with this squared distance from the mean.
IMAGINED_SQUARE = 0.25


class Measure(NamedTuple):
    value: float
    low: float
    high: float

    @property
    def interval(self) -> tuple[float, float] | None:
        """One row shows no spread, and so may give none."""
        return None if math.isnan(self.low) else (self.low, self.high)


def student(freedom: int) -> float:
    """What stands for `Z` when the spread is estimated too: a series, within 1% from 3 on.

    SciPy's would take longer to import than a table takes to score.
    """
    terms = (
        (Z**3 + Z) / 4,
        (5 * Z**5 + 16 * Z**3 + 3 * Z) / 96,
        (3 * Z**7 + 19 * Z**5 + 17 * Z**3 - 15 * Z) / 384,
    )
    series = Z + sum(term / freedom**power for power, term in enumerate(terms, 1))
    return {1: 12.706, 2: 4.303}.get(freedom, series)


def student_tails(statistic: float, freedom: int | None) -> float:
    """The two-sided p-value. Without `freedom` it is the normal distribution's."""
    if freedom is None:
        return math.erfc(abs(statistic) / math.sqrt(2))
    from scipy.special import stdtr

    return float(2 * stdtr(freedom, -abs(statistic)))


def share(part: int, whole: int) -> Measure | None:
    return wilson(part / whole, whole) if whole else None


def mean_share(values: Floats, counts: Floats) -> Measure:
    """The mean of values in [0, 1], each of which so many rows have."""
    mean = float(np.average(values, weights=counts))
    return as_share(mean, _variance_of_mean(values, counts), counts.sum())


def auc(positives: Floats, negatives: Floats) -> Measure | None:
    """From the rows of each kind at each rank, lowest first, with DeLong's variance."""
    if not (positives.any() and negatives.any()):
        return None
    # For a row of each rank, the share of the other kind that it is rightly ordered against.
    beats = (negatives.cumsum() - negatives / 2) / negatives.sum()
    yields = 1 - (positives.cumsum() - positives / 2) / positives.sum()
    variance = _variance_of_mean(beats, positives) + _variance_of_mean(yields, negatives)
    fewer = min(positives.sum(), negatives.sum())
    return as_share(float(np.average(beats, weights=positives)), variance, fewer)


def _variance_of_mean(values: Floats, counts: Floats) -> float:
    squares = counts @ (values - np.average(values, weights=counts)) ** 2
    return float((squares + IMAGINED_SQUARE) / counts.sum() ** 2)


def as_share(value: float, variance: float, rows: float) -> Measure:
    """No mean of values in [0, 1] is less sure than a share of as many `rows`."""
    return wilson(value, max(value * (1 - value) / variance, float(rows)))


def wilson(value: float, rows: float) -> Measure:
    pull = Z**2 / rows
    middle = (value + pull / 2) / (1 + pull)
    half = math.sqrt(pull * max(value * (1 - value), 0) + pull**2 / 4) / (1 + pull)
    return Measure(value, min(max(middle - half, 0), value), max(min(middle + half, 1), value))
