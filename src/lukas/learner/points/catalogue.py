"""What each column offers as a term, and what a term costs in nats beyond the price of a test.

The more terms of its kind a column has, the likelier that the best of them is lucky. And of two
that do as well, the one with rounder numbers should win.
"""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.bins import MOST_CODES, Bins
from lukas.data.round_numbers import digits_of
from lukas.logic.formula import Formula, Missing, OneOf, Threshold

# Times the log of the number of a column's tests, and of its knots for each inner end of a ramp.
TEST_LUCK, KNOT_LUCK = 0.6, 0.25
DIGIT_COST = 0.4
MOST_KNOTS = 12
# A ramp's slope must hold this share of the rows of its smaller flat side, or it is a threshold.
LEAST_SLOPE = 0.3


class Listing(NamedTuple):
    """Ramps run between knots: from knot i to any from `nearest[i]` on."""

    test_costs: Floats
    knots: Floats
    knot_costs: Floats
    nearest: Ints


def listing(bins: Bins, has_ramps: bool, bend_cost: float) -> Listing:
    """A threshold, or an inner end of a ramp, pays `bend_cost` times for its luck."""
    numbers = [_number(test.leaf) for test in bins.tests]
    digits: dict[float | None, float]
    digits = {number: max(digits_of(number), 1) for number in numbers if number is not None}
    fewest = min(digits.values(), default=1)
    choices, times = (bins.tests, 1) if bins.cuts is None else (bins.cuts, bend_cost)
    luck = times * TEST_LUCK * math.log(max(len(choices), 1))
    costs = [
        luck + DIGIT_COST * (digits.get(at, fewest) - fewest) + _surcharge(test.leaf, bins, luck)
        for test, at in zip(bins.tests, numbers, strict=True)
    ]
    ends = bins.ramp_ends if has_ramps else np.empty(0)
    if len(ends) < 2 or bins.centres is None:
        return Listing(np.array(costs), np.empty(0), np.empty(0), np.empty(0, dtype=np.int64))
    oddness = DIGIT_COST * (np.array([digits_of(end) for end in ends.tolist()]) - fewest).clip(0)
    stride, last = -(-len(ends) // MOST_KNOTS), len(ends) - 1
    inner = [at + oddness[at : min(at + stride, last)].argmin() for at in range(1, last, stride)]
    kept = np.array([0, *inner, last])
    knot_costs = oddness[kept]
    knot_costs[1:-1] += bend_cost * KNOT_LUCK * math.log(len(kept))
    rows = np.bincount(bins.codes, minlength=bins.count)[:-1]
    return Listing(
        np.array(costs), ends[kept], knot_costs, _nearest(ends[kept], bins.centres, rows)
    )


def _surcharge(test: Formula, bins: Bins, luck: float) -> float:
    # One value among many numbers means something only if it is a code, and codes are whole.
    is_among_many = bins.cuts is not None and len(bins.cuts) >= MOST_CODES
    if type(test) is OneOf and is_among_many and not isinstance(test.values[0], int):
        return math.inf
    return -luck if isinstance(test, Missing) else 0


def _number(test: Formula) -> float | None:
    return test.bound if isinstance(test, Threshold) and isinstance(test.bound, float) else None


def _nearest(knots: Floats, centres: Floats, rows: Ints) -> Ints:
    below, above = (centres <= knots[:, None]) @ rows, (centres >= knots[:, None]) @ rows
    between = rows.sum() - below[:, None] - above
    return (between < LEAST_SLOPE * np.maximum(np.minimum(below[:, None], above), 1)).sum(axis=1)
