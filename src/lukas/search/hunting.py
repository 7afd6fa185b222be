"""Hunting an exact formula on a sample that learns from its misses, and then a shorter one."""

import numpy as np

from lukas.logic.formula import Formula
from lukas.search.annealer import schedule
from lukas.search.formula_walk import COLD, PRICE, FormulaWalk
from lukas.search.gate_odds import OPEN_MINDED, TO_ALL, TO_LATTICE

# Cycles take turns to start from these temperatures: a cool one repairs, a hot one leaves a rut.
HEATS = (0.6, 0.6, 1.0, 0.6, 0.6, 1.8)
# They take turns with these too, so that every kind of gate gets its chance.
LEANINGS = (*[OPEN_MINDED] * 5, TO_LATTICE, OPEN_MINDED, TO_ALL)
# A short formula takes a short cycle, so they begin at the first length and grow to the second.
FIRST_CYCLE, LONGEST_CYCLE, CYCLE_GROWTH = 1500, 40_000, 1.6
# An exact formula is let go of, at these prices in turn, in the hope of a shorter one.
SHORTENING_PRICES = (0.8, 1.5, 0.5, 2.5)
# Steps of one such try, for the square of the formula's size.
SHORTENING_STEPS = 30
# Longer than this, a formula of one sample is a lookup table and no explanation.
MAX_SIZE = 128


def hunt(walk: FormulaWalk, start: Formula, steps: float) -> Formula | None:
    """An exact formula, if one turns up."""
    formula, cycle, turn = start, float(FIRST_CYCLE), 0
    while steps > 0 and (turn == 0 or not walk.clock.stopped):
        walk.start_from(formula, leaning=LEANINGS[turn % len(LEANINGS)])
        formula = _cycle(walk, cycle, HEATS[turn % len(HEATS)], PRICE, max(MAX_SIZE, start.size))
        if walk.is_exact(formula):
            return formula
        steps, cycle, turn = steps - cycle, min(cycle * CYCLE_GROWTH, LONGEST_CYCLE), turn + 1
    return None


def shorten_exact(walk: FormulaWalk, exact: Formula) -> Formula:
    """Look for a shorter exact formula until each price has failed in a row."""
    failures = turn = 0
    while failures < len(SHORTENING_PRICES) and not (is_minimal(exact) or walk.clock.stopped):
        price = SHORTENING_PRICES[turn % len(SHORTENING_PRICES)]
        steps = max(FIRST_CYCLE, SHORTENING_STEPS * exact.size**2)
        start, max_size = exact, max(MAX_SIZE, exact.size)
        # A shorter formula may lie far from this one, so every other try forbids this size.
        if turn % 2:
            smaller = np.flatnonzero(np.isfinite(walk.annealer.losses[: exact.size]))
            start = walk.formula(smaller[-1]) if len(smaller) else walk.any_variable()
            max_size = exact.size - 1
        walk.start_from(start, leaning=TO_LATTICE if failures == 2 else OPEN_MINDED)
        formula = _cycle(walk, steps, price, price, max_size)
        is_shorter = formula.size < exact.size and walk.is_exact(formula)
        exact, failures = (formula, 0) if is_shorter else (exact, failures + 1)
        turn += 1
    return exact


def is_minimal(formula: Formula) -> bool:
    """With one test for each variable, only a formula that needs fewer variables is shorter."""
    return formula.size == len(formula.columns)


def _cycle(walk: FormulaWalk, steps: float, heat: float, price: float, max_size: int) -> Formula:
    stages = schedule(steps, (heat, COLD), (price, PRICE))
    return walk.formula(walk.run(walk.hard_rows, stages, PRICE / 4, max_size))
