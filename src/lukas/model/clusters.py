"""Intervals for rows that come in groups, such as several visits of each patient.

The design effect of a measure is its cluster-robust variance over that of independent rows. The
rows are then worth so many times fewer, and the interval is widened to suit. It never narrows.
"""

import math

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.model import intervals
from lukas.model.calibration import ratio
from lukas.model.follow_up import sums
from lukas.model.influence import Influences
from lukas.model.intervals import Measure, Z, student
from lukas.model.measure_words import UNBOUNDED
from lukas.model.ranking import gini

SIZES = ("mae", "rmse")


def variance(of_rows: Floats, clusters: Ints) -> float:
    """`clusters` numbers the rows' groups from 0 up, and there are at least two."""
    totals = sums(clusters, of_rows)
    return float(totals @ totals) * len(totals) / (len(totals) - 1)


def widened(
    measures: dict[str, Measure | None], influences: Influences, clusters: Ints
) -> dict[str, Measure | None]:
    sizes, found = np.bincount(clusters), dict(measures)
    for key, measure in measures.items():
        if not (measure and measure.interval and key in influences):
            continue
        own = influences[key].of_rows
        # Only groups that bear on a measure tell of its spread: for recall, those with a case.
        plain = float(own @ own)
        count = np.count_nonzero(sums(clusters, own != 0)) if plain else len(sizes)
        if count < 2:
            found[key] = Measure(measure.value, math.nan, math.nan)
            continue
        # Where no row differs from the rest, each group may be as good as a single row.
        effect = variance(own, clusters) / plain if plain else sizes @ sizes / sizes.sum()
        found[key] = _wider(key, measure, max(effect * (student(int(count) - 1) / Z) ** 2, 1))
    if auc := found.get("auc"):
        found["gini"] = gini(auc)
    if (observed := found.get("observed")) and (expected := found.get("expected")):
        found["observed_to_expected"] = ratio(observed, expected.value)
    return found


def _wider(key: str, measure: Measure, effect: float) -> Measure:
    """On the scale on which the interval was made."""
    value, *ends = measure
    stretch = math.sqrt(effect)
    if measure.low == measure.high:
        return measure
    if key in UNBOUNDED:
        return Measure(value, *(value + stretch * (end - value) for end in ends))
    if key in SIZES:
        return Measure(value, *(value * (end / value) ** stretch for end in ends))
    if key == "r2":
        left = 1 - value
        return Measure(value, *(1 - left * ((1 - end) / left) ** stretch for end in ends))
    # The rows that a share with this interval has, by Wilson's equation at the inner end.
    end = min((end for end in ends if end != value), key=lambda end: abs(end - 0.5))
    if not 0 < end < 1:
        return measure
    _, low, high = intervals.wilson(value, Z**2 * end * (1 - end) / (end - value) ** 2 / effect)
    return Measure(value, min(low, measure.low), max(high, measure.high))
