"""Shortening a long exact formula that says some things twice.

Every gate distributes over `min` and `max`, and `and` and `or` can spell out any other. A walk
often lands on such a form. Two things lead from there to the plain one, and they take turns. A wave
in which other gates are cheap lets them take over from what spells them out. And a short part,
found anew from nothing with the rest of the formula held still, mostly comes out plain.
"""

import math

from lukas.logic.formula import Formula
from lukas.search.boosting import BoostedRows
from lukas.search.formula_walk import FormulaWalk
from lukas.search.gate_odds import (
    FOLLOWING,
    TO_ALL,
    TO_COUNTS,
    TO_LATTICE,
    TO_PLAIN,
    has_counts,
    unusual_gates,
)
from lukas.search.hunting import is_minimal
from lukas.search.part_search import PartSearch
from lukas.search.waves import Stage, go_through

# The prices are higher than those at which a formula grows, since it has all that it needs.
WAVE = (
    Stage(2048, heat=1.4, price=3.0),
    Stage(2048, heat=1.0, price=2.4),
    Stage(4096, heat=0.8, price=1.7),
    Stage(4096, heat=0.6, price=1.2),
    Stage(8192, heat=0.4, price=0.8),
)
# While nothing gives way, a wave from the exact formula begins with this stage.
HOT = Stage(1024, heat=2.5, price=4.0)
# A longer formula has fainter tests, so its waves get that many more rows for each so many tests.
TESTS_PER_SAMPLE = 48
# Rounds take turns with these leanings.
LEANINGS = (FOLLOWING, TO_ALL, TO_LATTICE, FOLLOWING, TO_COUNTS)
# Below this share of the tests, other gates than `and` and `or` are likely to be strays.
STRAY_SHARE, STRAY_LEANINGS = 0.05, (TO_PLAIN, TO_ALL, FOLLOWING)
# The steps of a stage, for each test of the formula.
STEPS_PER_TEST = 300
# Rounds end after so many in a row without a gain. `and` and `or` alone are seldom tangled.
FEWEST_IDLE_ROUNDS, MOST_IDLE_ROUNDS = 2, 8
# There is one more for each such share of the tests that other gates come to.
UNUSUAL_PER_ROUND = 0.025
# A short formula has few forms, and gets no more than one for each so many tests.
TESTS_PER_ROUND = 3
# From this size, a wave on `and` and `or` takes long and finds no more than the parts do. Up to
# this share of `min` and `max` arise among them by chance, as shorter forms of `a and (a -> b)`.
LONG_AND_PLAIN, CHANCE_SHARE = 48, 0.1
# A wave that ends on a near miss is followed up by this many more, before all goes back.
FOLLOW_UPS = 2


def untangled(walk: FormulaWalk, exact: Formula) -> Formula:
    """This exact formula or a shorter one."""
    rows = BoostedRows(walk.graded, walk.graded.inputs, walk.graded.goal)
    parts = PartSearch(walk)
    formula, turn, idle, astray = exact, 0, 0, 0
    while idle < _patience(exact) and not walk.clock.stopped:
        size = exact.size
        leanings = STRAY_LEANINGS if unusual_gates(exact) < STRAY_SHARE * size else LEANINGS
        leaning = leanings[turn % len(leanings)]
        if (shorter := parts.shortened(exact)).size < size:
            formula = exact = shorter
        if _is_long_and_plain(exact):
            idle = 0 if exact.size < size else idle + 1
            continue
        for stage in (HOT, *WAVE) if idle > 1 and not astray else WAVE:
            stage = stage._replace(rows=round(stage.rows * max(1, size / TESTS_PER_SAMPLE)))
            formula, _ = go_through(walk, rows, formula, stage, STEPS_PER_TEST * size, leaning)
        is_exact = walk.is_exact(formula)
        if is_exact and _bulk(formula) <= _bulk(exact):
            exact = formula
        astray = 0 if formula is exact else astray + 1
        if astray > FOLLOW_UPS:
            formula, astray = exact, 0
        turn, idle = turn + 1, 0 if exact.size < size else idle + 1
    return exact


def _patience(exact: Formula) -> int:
    if is_minimal(exact):
        return 0
    if _is_long_and_plain(exact):
        return FEWEST_IDLE_ROUNDS
    more = math.ceil(unusual_gates(exact) / exact.size / UNUSUAL_PER_ROUND)
    return min(FEWEST_IDLE_ROUNDS + more, MOST_IDLE_ROUNDS, exact.size // TESTS_PER_ROUND)


def _is_long_and_plain(formula: Formula) -> bool:
    is_plain = unusual_gates(formula) <= CHANCE_SHARE * formula.size and not has_counts(formula)
    return is_plain and formula.size >= LONG_AND_PLAIN


def _bulk(formula: Formula) -> tuple[int, int]:
    return formula.size, unusual_gates(formula)
