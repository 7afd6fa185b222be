"""Annealing a long formula in waves, on many rows.

A test deep in a long formula matters on a few rows in a hundred, and while other parts are missing,
it takes thousands of rows to show. But on so many rows a walk soon sticks in a wrong frame, which
it props up with ever more tests. So a wave first strips the formula to its frame, at a high price
on fewer rows, where that can be rearranged. Then it grows it again. Each stage draws new rows, so
that what was fitted to chance does not last.
"""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Ints
from lukas.logic.formula import Formula
from lukas.logic.rewrite.pure import is_pure
from lukas.search.annealer import schedule
from lukas.search.formula_walk import LONG_SIZE, MOVES, FormulaWalk
from lukas.search.graded_table import SAMPLE_ROWS
from lukas.search.kernels.moves import Move


class Stage(NamedTuple):
    """The heat and the price are for 1,024 rows. They grow as chance does, with the root."""

    rows: int
    heat: float
    price: float


STRIPPING = (Stage(4096, heat=1.0, price=2.0),)
# While the error stays above this share of what it was, one wave in so many strips deeper.
STUCK, DEEP_EVERY = 0.8, 3
DEEP_STRIPPING = (Stage(2048, heat=2.0, price=4.0), Stage(2048, heat=1.4, price=2.25))
GROWING = (
    Stage(4096, heat=0.8, price=1.0),
    Stage(8192, heat=0.7, price=0.7),
    Stage(8192, heat=0.7, price=0.7),
)
# It sees the hard rows too.
LAST_STAGE = Stage(15_360, heat=0.62, price=0.6)
# The steps of a stage: so many for each test of the formula, within these bounds.
STEPS_PER_TEST, FEWEST_STEPS, MOST_STEPS = 350, 3000, 40_000
# In a long formula, most tests are right before their places are.
WAVE_MOVES = MOVES | {Move.REGRAFT: 36, Move.SWAP: 6, Move.FLIP: 6, Move.CHANGE_LEAF: 6}
# Below this mean error, the last stage is repeated while it leaves at most this share of it.
NEAR_ERROR, CLOSING_IN = 0.03, 0.85
# Waves end when one has gained nothing, and one more in a row for each so many tests.
TESTS_PER_IDLE_WAVE = 12
# A gain takes this share off the description of the table.
GAIN = 0.005
# Shortening ends after this many waves in a row without a shorter exact formula.
SHORTENING_WAVES = 3
# Drafts are longer than what they become.
MAX_WAVE_SIZE = 256


def hunt_in_waves(walk: FormulaWalk, start: Formula) -> Formula | None:
    """An exact formula, if one turns up before the waves stop gaining."""
    formula, idle, patience, least = start, 0, 1, math.inf
    error, stuck, pure = math.inf, 0, True
    walk.check(walk.graded.table.variables[0])
    while idle < patience and not walk.clock.stopped:
        deep = stuck % DEEP_EVERY == DEEP_EVERY - 1
        formula = _wave(walk, formula, deep, pure, checks_frame=least == math.inf)
        found, idle, stuck = walk.found[formula], idle + 1, stuck + 1
        if found.mean_abs_error == 0:
            return formula
        if found.mean_abs_error < STUCK * error:
            error, stuck = found.mean_abs_error, 0
        # What grows only on noise loses to its frame or to a lone test, and earns no patience.
        if (best := walk.best()).nats < least * (1 - GAIN):
            idle, patience, least = 0, 1 + best.formula.size // TESTS_PER_IDLE_WAVE, best.nats
        # Other gates can mimic a part that is still missing, and then block the way to it. So they
        # come in only for the last try, and stay while they gain.
        pure = idle < patience - 1 and (pure or idle > 0)
    return None


def shorten_in_waves(walk: FormulaWalk, exact: Formula) -> Formula:
    """This exact formula or a shorter one, while it is long."""
    formula, failures = exact, 0
    while exact.size >= LONG_SIZE and failures < SHORTENING_WAVES and not walk.clock.stopped:
        is_exact = walk.found[formula].mean_abs_error == 0
        pure = is_pure(exact) and not failures
        formula, failures = _wave(walk, formula, deep=is_exact, pure=pure), failures + 1
        if walk.found[formula].mean_abs_error == 0:
            # One that was propped up would hardly grow back to the very same size.
            if formula.size == exact.size:
                break
            if formula.size < exact.size:
                exact, failures = formula, 0
    return exact


def _wave(
    walk: FormulaWalk, start: Formula, deep: bool, pure: bool, checks_frame: bool = False
) -> Formula:
    walk.start_from(start, WAVE_MOVES, pure)
    steps = min(max(STEPS_PER_TEST * start.size, FEWEST_STEPS), MOST_STEPS)

    def go_through(stage: Stage, also: Ints) -> int:
        sample = np.concatenate([also, walk.graded.fair_sample(stage.rows, walk.rng)])
        scale = math.sqrt(len(sample) / SAMPLE_ROWS)
        heat, price = scale * stage.heat, scale * stage.price
        stages = schedule(steps, (heat, heat), (price, price))
        return walk.run(walk.rng.permutation(sample), stages, price)

    for stage in DEEP_STRIPPING if deep else STRIPPING:
        size = go_through(stage, also=walk.hard_rows[:0])
    if checks_frame:
        walk.check(walk.formula(size))
    for stage in GROWING:
        go_through(stage, also=walk.hard_rows[:0])
    before = NEAR_ERROR
    while not walk.is_exact(formula := walk.formula(go_through(LAST_STAGE, walk.hard_rows))):
        error = walk.found[formula].mean_abs_error
        if error > CLOSING_IN * before or walk.clock.stopped:
            break
        before = error
    return formula
