"""One restart of the search for the formula behind a table of degrees.

A restart first hunts for an exact formula on a small sample. A long formula does not show in so few
rows, so on a large table the hunt goes on in waves. An exact formula is then shortened and
untangled. Without one, the hunt may have been chasing noise, and the restart settles for less.
"""

import numpy as np

from lukas.data.degrees import DegreeTable
from lukas.logic.formula import Formula
from lukas.logic.rewrite.connectives import ALL, Connectives
from lukas.runtime.clock import Clock
from lukas.search.candidates import Candidate
from lukas.search.formula_walk import LONG_SIZE, FormulaWalk
from lukas.search.graded_table import SAMPLE_ROWS, GradedTable
from lukas.search.hunting import MAX_SIZE, hunt, shorten_exact
from lukas.search.settling import mend, settle
from lukas.search.untangling import untangled
from lukas.search.waves import MAX_WAVE_SIZE, hunt_in_waves

# With fewer rows than this, waves would see little that the first hunt did not.
LARGE_ROWS = 2 * SAMPLE_ROWS
# Up to the first size a formula is too short to be tangled. Up to the second, shortening inside one
# restart needs no second opinion.
TOO_SHORT_TO_TANGLE, SURELY_SHORTEST = 6, 12
# Where waves follow, the first hunt gets this share of the steps.
FIRST_HUNT_SHARE = 1 / 3
# The steps of settling, which needs fewer where the hunt has seen the same rows.
SETTLING_STEPS, SETTLING_STEPS_AFTER_HUNT = 150_000, 60_000


class FormulaSearch:
    """What all restarts on one table share."""

    def __init__(
        self,
        table: DegreeTable,
        connectives: Connectives,
        tolerance: float = 0.0,
        max_size: int | None = None,
    ) -> None:
        self.table, self.connectives, self.tolerance = table, connectives, tolerance
        self.may_be_exact = not (table.is_off_grid or table.is_denoised)
        self.is_large = len(table.target) >= LARGE_ROWS
        most = MAX_WAVE_SIZE if self.is_large else MAX_SIZE
        self.max_size = most if max_size is None else min(max_size, most)
        self.graded = GradedTable(table)

    def takes_waves(self, formula: Formula) -> bool:
        """Whether waves do better with so long a formula, and the table has the rows for them."""
        return self.is_large and formula.size >= LONG_SIZE

    def scout(
        self, start: Formula | None, steps: int, rng: np.random.Generator, clock: Clock
    ) -> list[Candidate]:
        """Only the first hunt, which is all that most short formulas take."""
        walk, start = self._begin(start, rng, clock)
        if self.may_be_exact and (exact := hunt(walk, start, steps)):
            self._shorten(walk, exact)
        return list(walk.found.values())

    def restart(
        self, start: Formula | None, steps: int, rng: np.random.Generator, clock: Clock
    ) -> list[Candidate]:
        """With no `steps` for the first hunt, a large table goes straight to the waves."""
        walk, start = self._begin(start, rng, clock)
        exact = None
        if steps and self.may_be_exact and not self.takes_waves(start):
            exact = hunt(walk, start, steps * (FIRST_HUNT_SHARE if self.is_large else 1))
        if exact is None and self.is_large:
            exact = hunt_in_waves(walk, start)
        if exact is not None:
            self._shorten(walk, exact)
        if (exact is None or self.tolerance) and not clock.stopped:
            if self.is_large:
                mend(walk)
            else:
                settle(
                    walk, start, SETTLING_STEPS_AFTER_HUNT if self.may_be_exact else SETTLING_STEPS
                )
        return list(walk.found.values())

    def _begin(
        self, start: Formula | None, rng: np.random.Generator, clock: Clock
    ) -> tuple[FormulaWalk, Formula]:
        walk = FormulaWalk(self.graded, self.connectives, self.max_size, rng, clock)
        if start and self.connectives != ALL:
            start = self.connectives.but_points().spelled(start)
        if start is None or not 0 < start.size <= self.max_size:
            start = walk.any_variable()
        return walk, start

    def _shorten(self, walk: FormulaWalk, exact: Formula) -> None:
        if not self.takes_waves(exact):
            exact = shorten_exact(walk, exact)
        if exact.size > TOO_SHORT_TO_TANGLE:
            shorter = untangled(walk, exact)
            if shorter.size < exact.size and not self.takes_waves(shorter):
                shorten_exact(walk, shorter)
