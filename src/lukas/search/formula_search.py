"""One restart of the search for the formula behind a table of degrees.

The walk sees a sample of the rows. What it finds is checked on all of them, and the rows that it
gets wrong enter the sample.
"""

from dataclasses import dataclass

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.degrees import DegreeTable
from lukas.logic.formula import Formula
from lukas.logic.rule import Branch, Rule
from lukas.search.annealer import Annealer, allowed, schedule
from lukas.search.kernels.graded import MAX_TOP, GradedRows
from lukas.search.kernels.moves import Move
from lukas.search.packing import Vocabulary
from lukas.search.restarts import Clock
from lukas.search.rows import graded_rows

MOVES = {
    Move.CHANGE_LEAF: 10,
    Move.ADD_LEAF: 24,
    Move.ADD_PAIR: 6,
    Move.REMOVE: 16,
    Move.REMOVE_AND_ADD: 8,
    Move.COLLAPSE: 4,
    Move.FLIP: 4,
    Move.RECOUNT: 2,
    Move.MERGE: 1,
    Move.MIN_MAX: 1,
    Move.EXACT_COUNT: 1,
    Move.REGRAFT: 18,
    Move.SWAP: 5,
    Move.NEGATE: 1,
}
# Enough rows to tell long formulas apart, and few enough that their values stay in the cache.
SAMPLE_ROWS = 1024
# At most this share of the sample gives way to wrong rows at one check.
REFRESHED_SHARE = 0.125
# Temperatures and prices are in whole degrees of error on the sample.
HOT, COLD = 2.0, 0.2
PRICE = 0.3
# A loss under this is no error, only the tie-break between gates.
EXACT = 1e-4
# Longer than this, a formula is a lookup table and no explanation.
MAX_SIZE = 96


@dataclass(frozen=True)
class Candidate:
    """A formula with its error on every row of the table."""

    formula: Formula
    mean_abs_error: float
    mean_squared_error: float

    @classmethod
    def of(cls, formula: Formula, errors: Floats) -> "Candidate":
        return cls(formula, float(errors.mean()), float(np.square(errors).mean()))


class FormulaSearch:
    """What all restarts on one table share."""

    def __init__(self, table: DegreeTable, pure: bool) -> None:
        self.table = table
        self._moves = allowed(MOVES, pure)
        self._vocabulary = Vocabulary(table.variables)
        self._top = _top(table)
        self._inputs = np.rint(table.inputs * self._top).astype(np.uint8, order="C")
        self._target = np.rint(table.target * self._top).astype(np.uint8)
        # Most rows of a long formula's table are 0 or 1, and say little.
        kinds = np.digitize(table.target, [0.125, 0.875])
        self._appeal = 1 / np.bincount(kinds)[kinds]

    def restart(
        self, start: Formula | None, steps: int, rng: np.random.Generator, clock: Clock
    ) -> list[Candidate]:
        annealer = Annealer(self._vocabulary, self._moves, MAX_SIZE, rng)
        if start is None or not 0 < start.size <= MAX_SIZE:
            start = self._any_variable(rng)
        annealer.start_from(_lone(start))
        sample = _draw(self._appeal, SAMPLE_ROWS, rng)
        found: dict[Formula, Candidate] = {}

        def check(size: int) -> Floats:
            formula = annealer.best_at(size).formulas[0]
            errors = self.table.errors(formula)
            found[formula] = Candidate.of(formula, errors)
            return errors

        for hot in (COLD, HOT, HOT / 2, HOT / 2, HOT / 4):
            annealer.forget_front()
            rows = self._rows(sample, annealer.nodes)
            annealer.run(rows, schedule(steps / 5, (hot, COLD), (PRICE, PRICE)), clock)
            size = annealer.best_size(PRICE / 8)
            sample = _refreshed(sample, check(size), rng)
            annealer.return_to(size)
            if clock.stopped:
                break
            if size > 1 and annealer.losses[size] < EXACT:
                # A shorter formula may lie far from this one, so forbid this size and look again.
                annealer.start_from(_lone(self._any_variable(rng)))
                stages = schedule(steps / 5, (HOT, COLD), (PRICE, PRICE))
                annealer.run(rows, stages, clock, max_size=size - 1)
                size = annealer.best_size(PRICE / 8)
                annealer.return_to(size)
                if not check(size).any():
                    return list(found.values())
        for size in annealer.front_sizes():
            check(size)
        return list(found.values())

    def _any_variable(self, rng: np.random.Generator) -> Formula:
        return self.table.variables[rng.integers(len(self.table.names))]

    def _rows(self, sample: Ints, nodes: int) -> GradedRows:
        return graded_rows(self._inputs[sample], self._target[sample], self._top, nodes)


def _lone(formula: Formula) -> Rule:
    return Rule((Branch(0, formula),), 0)


def _top(table: DegreeTable) -> int:
    """The byte that stands for 1: one that holds the table's grid exactly, if any does."""
    for steps in (table.steps, table.input_steps):
        if steps and steps <= MAX_TOP:
            return MAX_TOP // steps * steps
    return MAX_TOP


def _draw(appeal: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Distinct rows, each with a chance in proportion to its appeal."""
    if len(appeal) <= count:
        return np.arange(len(appeal))
    return np.argpartition(rng.exponential(size=len(appeal)) / appeal, count)[:count]


def _refreshed(sample: Ints, errors: Floats, rng: np.random.Generator) -> Ints:
    """The sample with some rows that were right traded for new ones that were wrong."""
    wrong = np.setdiff1d(np.flatnonzero(errors), sample, assume_unique=True)
    right = np.flatnonzero(errors[sample] == 0)
    count = min(len(wrong), len(right), int(REFRESHED_SHARE * len(sample)))
    refreshed = sample.copy()
    refreshed[rng.choice(right, count, replace=False)] = wrong[_draw(errors[wrong], count, rng)]
    return refreshed
