"""Which of the formulas that were found is the answer."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import stdtr

from lukas.data.degrees import DegreeTable
from lukas.recovery.front import Fit, front_of
from lukas.search.candidates import folds, formula_nats
from lukas.search.least_squares import EXHAUSTIVE_SIZE

# A formula with more squared error than another of its size must describe the table in this many
# nats less, as the true one does when wild rows mislead the squares.
OFF_FRONT_NATS = 10.0
# A test and its gate use up about this many rows, as two parameters would in the corrected AIC.
ROWS_PER_TEST = 2
# `<->` or `exactly` must earn about as much as one more test.
FOLD_NATS = 4.0
# A table of this many rows is noise unless a formula follows the target as chance would only this
# seldom. Fewer rows can show less and get the benefit of the doubt, by the square of their number.
DOUBTED_ROWS, DOUBT = 50, 0.05
LEAST_DOUBT = 0.001


def chosen(
    nats: Mapping[Fit, float], start: Fit | None, table: DegreeTable, tolerance: float
) -> Fit:
    """`nats` has the length of the table's description by each formula, the constants included."""
    front = front_of(nats)
    if tolerance:
        return next((fit for fit in front if fit.mean_squared_error <= tolerance), front[-1])

    def length(fit: Fit) -> tuple[float, float]:
        doubts = OFF_FRONT_NATS * (fit not in front) + _overfitting_nats(fit, table)
        return nats[fit] + doubts, fit.mean_abs_error

    rivals = [fit for fit in nats if start is None or fit.is_no_worse_than(start)]
    briefest = min(rivals, key=length)
    if not briefest.size and (briefest.mean_abs_error == 0 or _is_noise(front, table)):
        return front[0]
    simplest = [fit for fit in front if fit.size <= 1][-1]
    rivals = [fit for fit in rivals if fit.size and fit.is_no_worse_than(simplest)]
    return min(rivals, key=length, default=front[0])


def _overfitting_nats(fit: Fit, table: DegreeTable) -> float:
    """What an inexact formula must earn beyond its length. On many rows it is next to nothing."""
    if fit.mean_abs_error == 0:
        return 0.0
    used = ROWS_PER_TEST * fit.size
    share = used / max(1, len(table.target) - used)
    return share * formula_nats(fit.size, table) + FOLD_NATS * folds(fit.formula)


def _is_noise(front: tuple[Fit, ...], table: DegreeTable) -> bool:
    """Whether chance would give each formula's correlation, among so many formulas of its size."""
    rows = len(table.target)
    doubt = max(LEAST_DOUBT, DOUBT * (DOUBTED_ROWS / rows) ** 2)
    if doubt >= 1:
        return False
    correlations = [(1, table.correlations.max(initial=0))]
    # Longer ones can learn a few rows by heart, and the t-test then makes far too much of them.
    for fit in (fit for fit in front[1:] if fit.size <= EXHAUSTIVE_SIZE):
        degrees = table.target + table.misses(fit.formula)
        if np.ptp(degrees) > 0 and np.ptp(table.target) > 0:
            correlations.append((fit.size, np.corrcoef(degrees, table.target)[0, 1]))
    for size, correlation in correlations:
        t = correlation * math.sqrt((rows - 2) / max(1 - correlation**2, 1e-12))
        # Longer formulas have less of the doubt, so that all sizes together add little to it.
        if stdtr(rows - 2, -t) < doubt * math.exp(-formula_nats(size, table)) / size**2:
            return False
    return True
