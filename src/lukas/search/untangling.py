"""Shortening a long exact formula that says some things twice.

Every gate distributes over `min` and `max`, and `and` and `or` can spell out any other. A walk
often lands on such a form. Two things lead from there to the plain one, and they take turns. A wave
in which other gates are cheap lets them take over from what spells them out. And a short part,
found anew from nothing with the rest of the formula held still, mostly comes out plain.
"""

import math
from collections import Counter
from collections.abc import Hashable

import numpy as np

from lukas.logic.formula import Connective, Formula
from lukas.logic.rewrite.normal_form import fingerprint
from lukas.search.boosting import BoostedRows
from lukas.search.formula_walk import FormulaWalk
from lukas.search.gate_odds import FOLLOWING, TO_ALL, TO_COUNTS, TO_LATTICE, TO_PLAIN, unusual_gates
from lukas.search.hunting import is_minimal
from lukas.search.kernels.graded import CEILING, FLOOR
from lukas.search.levels import LevelEvaluator
from lukas.search.parts import Part, goal_for, parts_of, with_part
from lukas.search.waves import Stage, go_through

# The prices are higher than those at which a formula grows, since it has all that it needs.
WAVE = (
    Stage(2048, heat=1.4, price=3.0),
    Stage(2048, heat=1.0, price=2.4),
    Stage(4096, heat=0.8, price=1.7),
    Stage(4096, heat=0.6, price=1.2),
    Stage(8192, heat=0.4, price=0.8),
)
HOT = Stage(1024, heat=2.5, price=4.0)
PART_WAVE = (
    Stage(1024, heat=1.4, price=3.0),
    Stage(1024, heat=1.0, price=2.0),
    Stage(2048, heat=0.8, price=1.5),
    Stage(4096, heat=0.6, price=1.0),
)
# So cold that idle tests fall off, and no others come.
QUENCH = Stage(4096, heat=0.1, price=0.3)
# A longer formula has fainter tests, so its waves get that many more rows for each so many tests.
TESTS_PER_SAMPLE = 48
# Rounds take turns with these leanings.
LEANINGS = (FOLLOWING, TO_ALL, TO_LATTICE, FOLLOWING, TO_COUNTS)
# Below this share of the tests, other gates than `and` and `or` are likely to be strays.
STRAY_SHARE, STRAY_LEANINGS = 0.05, (TO_PLAIN, TO_ALL, FOLLOWING)
# The tries on one part take turns with these.
PART_LEANINGS = (TO_LATTICE, TO_ALL, FOLLOWING, TO_ALL)
# The steps of a stage, for each test of the formula or part.
STEPS_PER_TEST, PART_STEPS_PER_TEST = 300, 200
# Rounds end after so many in a row without a gain. `and` and `or` alone are seldom tangled.
FEWEST_IDLE_ROUNDS, MOST_IDLE_ROUNDS = 2, 8
# There is one more for each such share of the tests that other gates come to.
UNUSUAL_PER_ROUND = 0.025
# A short formula has few forms, and gets no more than one for each so many tests.
TESTS_PER_ROUND = 3
# A wave that ends on a near miss is followed up by this many more, before all goes back.
FOLLOW_UPS = 2
# Parts are fitted on this many rows, on which a test that matters once in 1,000 shows well.
PART_ROWS = 32_768
# A longer part is seldom found again in so few steps.
LARGEST_PART = 20
# The parts that one round tries have this many tests, for each of the formula.
PARTS_PER_ROUND = 1.5


def untangled(walk: FormulaWalk, exact: Formula) -> Formula:
    """This exact formula or a shorter one."""
    rows = BoostedRows(walk.graded, walk.graded.inputs, walk.graded.goal)
    parts = _PartSearch(walk)
    formula, turn, idle, astray = exact, 0, 0, 0
    while idle < _patience(exact) and not walk.clock.stopped:
        size = exact.size
        leanings = STRAY_LEANINGS if unusual_gates(exact) < STRAY_SHARE * size else LEANINGS
        leaning = leanings[turn % len(leanings)]
        if (shorter := parts.shortened(exact)).size < size:
            formula = exact = shorter
        # While nothing gives way, a wave from the exact formula begins hotter.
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
    more = math.ceil(unusual_gates(exact) / exact.size / UNUSUAL_PER_ROUND)
    return min(FEWEST_IDLE_ROUNDS + more, MOST_IDLE_ROUNDS, exact.size // TESTS_PER_ROUND)


def _bulk(formula: Formula) -> tuple[int, int]:
    return formula.size, unusual_gates(formula)


class _PartSearch:
    """Tries the likeliest parts first, and each one less readily the more often it has failed."""

    def __init__(self, walk: FormulaWalk) -> None:
        self._walk, graded = walk, walk.graded
        self._inputs = graded.inputs[graded.fair_sample(PART_ROWS, walk.rng)]
        self._evaluator = LevelEvaluator(graded.table.variables, self._inputs, graded.top)
        self._tries: Counter[Hashable] = Counter()

    def shortened(self, exact: Formula) -> Formula:
        budget, parts = PARTS_PER_ROUND * exact.size, _suspects(exact)
        while parts and budget > 0 and not self._walk.clock.stopped:
            key = max(parts, key=lambda key: _appeal(parts[key].formula, self._tries[key]))
            part = parts.pop(key)
            new = self._found_again(part, exact, self._tries[key])
            self._tries[key] += 1
            if new.size < part.formula.size:
                shorter = with_part(exact, part._replace(formula=new))
                if self._walk.is_exact(shorter):
                    exact, parts = shorter, _suspects(shorter)
                    continue
            budget -= part.formula.size
        return exact

    def _found_again(self, part: Part, exact: Formula, tries: int) -> Formula:
        """Another formula that does as well in its place, or else its own."""
        walk, goal = self._walk, goal_for(part, exact, self._evaluator)
        matters = np.flatnonzero(goal[FLOOR] < goal[CEILING])
        if not len(matters):
            return walk.any_variable()
        rows = BoostedRows(walk.graded, self._inputs[matters], goal[:, matters])
        formula, steps = walk.any_variable(), PART_STEPS_PER_TEST * part.formula.size
        leaning = PART_LEANINGS[tries % len(PART_LEANINGS)]
        for stage in PART_WAVE:
            formula, wrong = go_through(walk, rows, formula, stage, steps, leaning)
            if not wrong:
                colder, wrong = go_through(walk, rows, formula, QUENCH, steps, leaning)
                return formula if wrong else colder
        return part.formula


def _suspects(formula: Formula) -> dict[Hashable, Part]:
    """The short parts whose operands have a variable in common."""
    parts = (part for part in parts_of(Part(formula)) if part.formula.size <= LARGEST_PART)
    return {fingerprint(part.formula): part for part in parts if _repeats(part.formula)}


def _appeal(formula: Formula, tries: int) -> float:
    return _repeats(formula) / (formula.size * (1 + tries)) ** 2


def _repeats(formula: Formula) -> int:
    """How many times a variable of one operand comes again in another."""
    operands = formula.operands if isinstance(formula, Connective) else (formula,)
    return sum(len(operand.columns) for operand in operands) - len(formula.columns)
