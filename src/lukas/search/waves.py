"""Annealing a long formula in waves, on many rows.

A test deep in a long formula matters on a few rows in a hundred, and while other parts are missing,
it takes thousands of rows to show. But on so many rows a walk soon sticks in a wrong frame, which
it props up with ever more tests. So a wave first strips the formula to its frame, at a high price
on fewer rows, where that can be rearranged. Then it grows it again. Each stage draws new rows, so
that what was fitted to chance does not last, and favours those that earlier stages got wrong.
"""

import math
from typing import NamedTuple

from lukas.logic.formula import Formula
from lukas.search.annealer import schedule
from lukas.search.boosting import BoostedRows
from lukas.search.formula_walk import MOVES, FormulaWalk
from lukas.search.gate_odds import FOLLOWING, TO_ALL, TO_COUNTS, TO_LATTICE, Leaning
from lukas.search.graded_table import SAMPLE_ROWS
from lukas.search.kernels.moves import Move


class Stage(NamedTuple):
    """The heat and the price are for 1,024 rows. They grow as chance does, with the root."""

    rows: int
    heat: float
    price: float


STRIPPING = (Stage(4096, heat=1.0, price=2.4),)
# While the error stays above this share of what it was, one wave in so many strips deeper.
STUCK, DEEP_EVERY = 0.8, 3
DEEP_STRIPPING = (Stage(2048, heat=2.0, price=4.0), Stage(2048, heat=1.4, price=2.25))
# And some waves make other gates cheap. What they find is dropped unless it is a gain.
# Each is for the wave after so many stuck ones, and then they come round again.
STUCK_LEANINGS, LEANING_CYCLE = {2: TO_LATTICE, 4: TO_ALL, 7: TO_COUNTS}, 8
GROWING = (
    Stage(4096, heat=0.8, price=1.3),
    Stage(8192, heat=0.7, price=1.0),
    Stage(8192, heat=0.6, price=0.8),
)
LAST_STAGE = Stage(16_384, heat=0.5, price=0.7)
# The steps of a stage: so many for each test of the formula, within these bounds.
STEPS_PER_TEST, FEWEST_STEPS, MOST_STEPS = 350, 3000, 40_000
# In a long formula, most tests are right before their places are.
WAVE_MOVES = MOVES | {
    Move.REGRAFT: 36,
    Move.SWAP: 6,
    Move.FLIP: 6,
    Move.CHANGE_LEAF: 6,
    Move.SALVAGE: 16,
    Move.REJOIN: 6,
    Move.REMOVE_AND_REJOIN: 8,
}
# Below this share of wrong rows, the last stage is repeated while it leaves at most so much of it.
NEARLY_RIGHT, CLOSING_IN = 0.1, 0.85
# Waves end when one has gained nothing, and one more in a row for each so many tests.
TESTS_PER_IDLE_WAVE = 10
# A gain takes this share off the description of the table.
GAIN = 0.005
# Drafts are longer than what they become.
MAX_WAVE_SIZE = 256


def hunt_in_waves(walk: FormulaWalk, start: Formula) -> Formula | None:
    """An exact formula, if one turns up before the waves stop gaining."""
    formula, idle, patience, least = start, 0, 1, math.inf
    error, stuck = math.inf, 0
    rows = BoostedRows(walk.graded, walk.graded.inputs, walk.graded.goal)
    walk.check(walk.graded.table.variables[0])
    while idle < patience and not walk.clock.stopped:
        before, leaning = formula, STUCK_LEANINGS.get(stuck % LEANING_CYCLE, FOLLOWING)
        for stage in DEEP_STRIPPING if stuck % DEEP_EVERY == DEEP_EVERY - 1 else STRIPPING:
            formula, _ = go_through(walk, rows, formula, stage, leaning=leaning)
        if least == math.inf:
            walk.check(formula)
        formula = _grown(walk, rows, formula, leaning)
        if walk.is_exact(formula):
            return formula
        found, idle, stuck = walk.found[formula], idle + 1, stuck + 1
        if found.mean_abs_error < STUCK * error:
            error, stuck = found.mean_abs_error, 0
        # What grows only on noise loses to its frame or to a lone test, and earns no patience.
        if (best := walk.best()).nats < least * (1 - GAIN):
            idle, patience, least = 0, 1 + best.formula.size // TESTS_PER_IDLE_WAVE, best.nats
        elif leaning is not FOLLOWING:
            formula = before
    return None


def _grown(walk: FormulaWalk, rows: BoostedRows, formula: Formula, leaning: Leaning) -> Formula:
    wrong = 1.0
    for stage in GROWING:
        formula, wrong = go_through(walk, rows, formula, stage, leaning=leaning)
        if not wrong:
            return formula
    before = NEARLY_RIGHT
    while True:
        formula, wrong = go_through(walk, rows, formula, LAST_STAGE, leaning=leaning)
        if not 0 < wrong <= CLOSING_IN * before or walk.clock.stopped:
            return formula
        before = wrong


def go_through(
    walk: FormulaWalk,
    rows: BoostedRows,
    start: Formula,
    stage: Stage,
    steps: int | None = None,
    leaning: Leaning = FOLLOWING,
) -> tuple[Formula, float]:
    """The best formula of one stage, and the share of the rows that it gets wrong."""
    steps = steps or min(max(STEPS_PER_TEST * start.size, FEWEST_STEPS), MOST_STEPS)
    sample = rows.sample(stage.rows, walk.rng)
    scale = math.sqrt(min(len(sample), len(rows.inputs)) / SAMPLE_ROWS)
    heat, price = scale * stage.heat, scale * stage.price
    walk.start_from(start, WAVE_MOVES, leaning)
    stages = schedule(steps, (heat, heat), (price, price))
    formula = walk.formula(walk.run(sample, stages, price, source=rows))
    return formula, rows.learn_from(formula)
