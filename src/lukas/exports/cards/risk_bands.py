"""A score's totals in a few bands of like risk."""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.logic.formula import AtLeast
from lukas.model.model import Model
from lukas.model.probabilities import Probabilities

MOST_BANDS = 12
# Risks are compared as p^x − (1 − p)^x. With x at 0 that would be the log odds, which spend most
# bands on the tails; at 1, a risk of 1% would share a band with one of 9%.
POWER = 0.35


class RiskBand(NamedTuple):
    """The totals from `low` to `high` have risks from `least` to `most`, and about `risk`."""

    low: int
    high: int
    risk: float
    least: float
    most: float
    is_flagged: bool


def risks_at(model: Model, gate: AtLeast, totals: Ints) -> Floats:
    """The risk of the gate's class, without class weights where they can be taken out."""
    rule, classes, known = model.rule, model.classes, model.probabilities
    assert known
    if isinstance(known, Probabilities):
        holding, failing = (
            shares[np.searchsorted([level.start for level in levels[1:]], strength, side="right")]
            for levels, shares, strength in zip(
                known.levels,
                known.shares(rule, classes),
                (totals - gate.k + 1, gate.k - 1 - totals),
                strict=True,
            )
        )
        both = np.where((totals >= gate.k)[:, None], holding, failing)
    else:
        both = known.table(rule, classes).take(totals - known.lowest, axis=0, mode="clip")
    both = model.unweighted(both) if model.knows_true_risks else both
    return both[:, classes.index(rule.labels[0])]


def risk_bands(totals: Ints, risks: Floats, cut_off: int) -> list[RiskBand]:
    """As narrow as `MOST_BANDS` allow. No band runs across the cut-off."""
    heights = np.maximum.accumulate(risks**POWER - (1 - risks) ** POWER) + 9 * (totals >= cut_off)

    def ends(step: float) -> list[int]:
        found = [0]
        while found[-1] < len(totals) and len(found) <= MOST_BANDS + 1:
            found.append(int(np.searchsorted(heights, heights[found[-1]] + step, side="right")))
        return found

    low, high = 0.0, 0.0 if len(ends(0)) <= MOST_BANDS + 1 else 2.0
    while high - low > 1e-6:
        step = (low + high) / 2
        low, high = (low, step) if len(ends(step)) <= MOST_BANDS + 1 else (step, high)
    bands = []
    for first, end in zip(ends(high), ends(high)[1:], strict=False):
        own = np.unique(risks[first:end]).tolist()
        middle = (own[len(own) // 2] + own[(len(own) - 1) // 2]) / 2
        span = int(totals[first]), int(totals[end - 1])
        bands.append(RiskBand(*span, round(middle, 15), own[0], own[-1], span[0] >= cut_off))
    return bands
