"""One restart of the search for the formula behind a table of degrees.

A restart first hunts for an exact formula. It anneals in cycles on a sample, checks each cycle's
result on all rows, and trades the wrong ones into the sample. An exact formula is then shortened.
Without one, the table may be noisy, and the hunt has been chasing the noise. So the restart settles
on ever larger fair samples, at a price for a test that noise cannot pay.
"""

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.degrees import DegreeTable
from lukas.logic.formula import Formula
from lukas.logic.rule import Branch, Rule
from lukas.runtime.clock import Clock
from lukas.search.annealer import Annealer, allowed, schedule
from lukas.search.candidates import Candidate
from lukas.search.graded_table import SAMPLE_ROWS, GradedTable, refreshed
from lukas.search.kernels.moves import Move
from lukas.search.packing import Vocabulary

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
# Temperatures and prices are in whole degrees of error on the sample. Cycles take turns to start
# from these temperatures: a cool one repairs, and a hot one leaves a rut.
HEATS = (0.6, 0.6, 1.0, 0.6, 0.6, 1.8)
COLD = 0.25
PRICE = 0.4
# A short formula takes a short cycle, so they begin at the first length and grow to the second.
FIRST_CYCLE, LONGEST_CYCLE, CYCLE_GROWTH = 1500, 40_000, 1.6
# An exact formula is let go of, at these prices in turn, in the hope of a shorter one.
SHORTENING_PRICES = (0.8, 1.5, 0.5, 2.5)
# Steps of one such try, for the square of the formula's size.
SHORTENING_STEPS = 30
# After a hunt, settling takes this share of its steps on the first sample, fewer on larger ones.
SETTLING_SHARE = 0.3
SETTLING_ROWS = (SAMPLE_ROWS, 4 * SAMPLE_ROWS, 32 * SAMPLE_ROWS)
# Noise pays for a test that costs less than about this many mean errors.
NOISE_PRICE = 4.0
# Longer than this, a formula is a lookup table and no explanation.
MAX_SIZE = 128


class FormulaSearch:
    """What all restarts on one table share."""

    def __init__(
        self, table: DegreeTable, pure: bool, tolerance: float = 0.0, max_size: int | None = None
    ) -> None:
        self.table, self.tolerance = table, tolerance
        self.max_size = MAX_SIZE if max_size is None else min(max_size, MAX_SIZE)
        self.moves = allowed(MOVES, pure)
        self.vocabulary = Vocabulary(table.variables)
        self.graded = GradedTable(table)

    def restart(
        self,
        start: Formula | None,
        steps: int,
        rng: np.random.Generator,
        clock: Clock,
        settles: bool = True,
    ) -> list[Candidate]:
        walk = _Restart(self, rng, clock)
        if start is None or not 0 < start.size <= self.max_size:
            start = walk.any_variable()
        hunts = not (self.table.is_off_grid or self.table.is_denoised)
        exact = walk.hunt(start, steps) if hunts else None
        if exact is not None:
            walk.shorten(exact)
        if settles and (exact is None or self.tolerance) and not clock.stopped:
            walk.settle(start, steps * (SETTLING_SHARE if hunts else 1))
        return list(walk.found.values())


def is_minimal(formula: Formula) -> bool:
    """With one test for each variable, only a formula that needs fewer variables is shorter."""
    return formula.size == len(formula.columns)


class _Restart:
    def __init__(self, search: FormulaSearch, rng: np.random.Generator, clock: Clock) -> None:
        self._search, self._rng, self._clock = search, rng, clock
        self._annealer = Annealer(search.vocabulary, search.moves, search.max_size, rng)
        self._sample = search.graded.telling_sample(rng)
        self.found: dict[Formula, Candidate] = {}

    def any_variable(self) -> Formula:
        variables = self._search.table.variables
        return variables[self._rng.integers(len(variables))]

    def hunt(self, start: Formula, steps: float) -> Formula | None:
        """An exact formula, if one turns up."""
        self._annealer.start_from(_lone(start))
        cycle, turn = float(FIRST_CYCLE), 0
        while steps > 0 and (turn == 0 or not self._clock.stopped):
            formula = self._cycle(cycle, HEATS[turn % len(HEATS)], PRICE)
            if self._is_exact(formula):
                return formula
            steps, cycle, turn = steps - cycle, min(cycle * CYCLE_GROWTH, LONGEST_CYCLE), turn + 1
        return None

    def shorten(self, exact: Formula) -> None:
        """Look for a shorter exact formula until each price has failed in a row."""
        failures = turn = 0
        while failures < len(SHORTENING_PRICES) and not (is_minimal(exact) or self._clock.stopped):
            price, steps = SHORTENING_PRICES[turn % len(SHORTENING_PRICES)], exact.size**2
            steps = max(FIRST_CYCLE, SHORTENING_STEPS * steps)
            # A shorter formula may lie far from this one, so every other try forbids this size.
            if turn % 2:
                smaller = np.flatnonzero(np.isfinite(self._annealer.losses[: exact.size]))
                start = self._formula(smaller[-1]) if len(smaller) else self.any_variable()
            self._annealer.start_from(_lone(start if turn % 2 else exact))
            formula = self._cycle(steps, price, price, exact.size - 1 if turn % 2 else MAX_SIZE)
            is_shorter = formula.size < exact.size and self._is_exact(formula)
            exact, failures = (formula, 0) if is_shorter else (exact, failures + 1)
            turn += 1

    def settle(self, start: Formula, steps: float) -> None:
        annealer, table = self._annealer, self._search.table
        annealer.start_from(_lone(start))
        price = PRICE
        for count in SETTLING_ROWS:
            sample = self._search.graded.fair_sample(count, self._rng)
            share = np.sqrt(SAMPLE_ROWS / max(len(sample), SAMPLE_ROWS))
            for heat in (2, 1):
                self._run(sample, schedule(share * steps / 2, (heat * price, COLD), (price, price)))
                size = annealer.best_size(price)
                annealer.return_to(size)
                price = max(PRICE, NOISE_PRICE * annealer.losses[size] / len(sample))
            if len(sample) == len(table.target):
                break
        # Raising the price prunes the result through every smaller size, and then all compete.
        dearest = max(2 * price, len(sample) / 20)
        pruning = schedule(share * steps / 4, (COLD, COLD), (price, dearest))
        self._run(sample, pruning)
        for size in annealer.paying_sizes(price / 2):
            self._check(self._formula(size))

    def _cycle(self, steps: float, heat: float, price: float, max_size: int = MAX_SIZE) -> Formula:
        """Cool once, and go back to the best that was met."""
        self._run(self._sample, schedule(steps, (heat, COLD), (price, PRICE)), max_size)
        size = self._annealer.best_size(PRICE / 4)
        self._annealer.return_to(size)
        return self._formula(size)

    def _run(self, sample: Ints, stages: Floats, max_size: int = MAX_SIZE) -> None:
        self._annealer.forget_front()
        rows = self._search.graded.rows(sample, self._annealer.nodes)
        self._annealer.run(rows, stages, self._clock, max_size)

    def _is_exact(self, formula: Formula) -> bool:
        """Check on all rows, and let the sample learn from those that are wrong."""
        errors = self._check(formula)
        self._sample = refreshed(self._sample, errors, self._rng)
        return not errors.any()

    def _check(self, formula: Formula) -> Floats:
        misses = self._search.table.misses(formula)
        self.found[formula] = Candidate.of(formula, self._search.table, misses)
        return np.abs(misses)

    def _formula(self, size: int) -> Formula:
        return self._annealer.best_at(size).formulas[0]


def _lone(formula: Formula) -> Rule:
    return Rule((Branch(0, formula),), 0)
