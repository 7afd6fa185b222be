"""A table of degrees as bytes, and the samples of its rows that walks see."""

import math

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.degrees import DegreeTable
from lukas.search.kernels.graded import FINE_TOP, MAX_TOP
from lukas.search.rows import goal_of

# Enough rows to tell long formulas apart, and few enough that their values stay in the cache.
SAMPLE_ROWS = 1024
# At most this share of a sample gives way to wrong rows at one check.
REFRESHED_SHARE = 0.125
# Rows that are only just wrong come in several times, until their errors add up to this.
LEAST_INCOMING = 1.0
# Most rows of a long formula's table are 0 or 1 and say little. A telling sample has this many
# rows in between for each 0, and for each 1.
BETWEEN_ODDS = 2.0
# This share of a troubled sample is drawn for its errors. Beyond a plain miss they all count the
# same, or wild outliers would take every place.
TROUBLED_SHARE, PLAIN_MISS = 0.25, 0.3
# Off a grid, a miss of this many steps is more than rounding to them would give.
ROUNDING_STEPS = 8


class GradedTable:
    def __init__(self, table: DegreeTable) -> None:
        self.table, self.top = table, _top(table)
        self.inputs = np.rint(table.inputs * self.top).astype(np.uint8, order="C")
        self.goal = goal_of(np.rint(table.target * self.top).astype(np.uint8), 0, self.top)
        is_held = table.steps and self.top % table.steps == 0
        self.plain_miss = self.top // table.steps if table.steps and is_held else ROUNDING_STEPS
        kinds = np.digitize(table.target, [0.125, 0.875])
        self._appeal = np.where(kinds == 1, BETWEEN_ODDS, 1) / np.bincount(kinds)[kinds]

    def telling_sample(self, rng: np.random.Generator) -> Ints:
        """Rows that favour rare outputs. Under noise these would be the wrong ones."""
        return _draw(self._appeal, SAMPLE_ROWS, rng)

    def troubled_sample(self, errors: Floats, rng: np.random.Generator) -> Ints:
        """Fair rows, and some of those that are missed by more than slight noise would."""
        wrong = np.flatnonzero(errors)
        appeal = np.minimum(errors[wrong], PLAIN_MISS) ** 4
        worst = wrong[_draw(appeal, int(TROUBLED_SHARE * SAMPLE_ROWS), rng)]
        return np.concatenate([worst, self.fair_sample(SAMPLE_ROWS - len(worst), rng)])

    def fair_sample(self, count: int, rng: np.random.Generator) -> Ints:
        return rng.permutation(len(self.inputs))[:count]


def refreshed(sample: Ints, errors: Floats, rng: np.random.Generator) -> Ints:
    """The sample with some rows that were right traded for ones that were wrong.

    A row that is in it already comes in once more, so one that stays wrong weighs ever more.
    """
    wrong, right = np.flatnonzero(errors), np.flatnonzero(errors[sample] == 0)
    incoming = wrong[_draw(errors[wrong], int(REFRESHED_SHARE * SAMPLE_ROWS), rng)]
    if len(incoming):
        missed = errors[incoming].sum()
        repeats = min(
            math.ceil(LEAST_INCOMING / missed), int(REFRESHED_SHARE * SAMPLE_ROWS) // len(incoming)
        )
        incoming = np.repeat(incoming, repeats)
    # A small table has room for them all, and must lose none of its own.
    leaving = min(len(right), max(0, len(sample) + len(incoming) - SAMPLE_ROWS))
    kept = np.delete(sample, rng.choice(right, leaving, replace=False))
    return np.concatenate([kept, incoming])[:SAMPLE_ROWS]


def _top(table: DegreeTable) -> int:
    """The byte that stands for 1: one that holds the table's grid exactly, if any does."""
    for steps in (table.steps, table.input_steps):
        if steps and steps <= FINE_TOP:
            return max(1, MAX_TOP // steps) * steps
    return FINE_TOP


def _draw(appeal: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Distinct rows, each with a chance in proportion to its appeal."""
    if len(appeal) <= count:
        return np.arange(len(appeal))
    return np.argpartition(rng.exponential(size=len(appeal)) / appeal, count)[:count]
