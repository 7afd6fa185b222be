"""Finding a part of an exact formula anew from nothing, in the hope of a shorter one.

Only a part that says something twice is worth a try. It is cut into pieces, as far down as it takes
to lay its twins bare. A walk then takes each distinct piece for a variable, so that even a long
part is a short problem.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from lukas.data.degrees import DegreeTable
from lukas.logic.formula import Connective, Formula, Not, negation
from lukas.logic.rewrite.normal_form import negation_normal
from lukas.search.boosting import BoostedRows
from lukas.search.formula_walk import FormulaWalk
from lukas.search.gate_odds import FOLLOWING, TO_ALL, TO_LATTICE
from lukas.search.graded_table import GradedTable
from lukas.search.kernels.graded import CEILING, FLOOR, TARGET
from lukas.search.levels import LevelEvaluator
from lukas.search.parts import Part, goal_for, parts_of, with_part
from lukas.search.waves import Stage, go_through

WAVE = (
    Stage(1024, heat=1.4, price=3.0),
    Stage(1024, heat=1.0, price=2.0),
    Stage(2048, heat=0.8, price=1.5),
    Stage(2048, heat=0.8, price=1.5),
    Stage(4096, heat=0.6, price=1.0),
)
# So cold that idle tests fall off, and no others come.
QUENCH = Stage(4096, heat=0.1, price=0.3)
# The tries on one part take turns with these.
LEANINGS = (TO_LATTICE, TO_ALL, FOLLOWING, TO_ALL, TO_LATTICE)
# The steps of a stage, for each piece.
STEPS_PER_PIECE = 300
# Parts are fitted on this many rows, on which a test that matters once in 1,000 shows well.
PART_ROWS = 32_768
# Subformulas that agree on this many rows are taken for twins.
TWIN_ROWS = 1024
# A formula of more pieces is seldom found in so few steps.
MOST_PIECES = 20
# The parts that one round tries have this many pieces, for each test of the formula.
PIECES_PER_ROUND = 1.5
# Coming back at the very same size counts as this many tries that came to nothing.
CONFIRMING_TRIES = 3


class PartSearch:
    """Tries the likeliest parts first, and each one less readily the more often it has failed."""

    def __init__(self, walk: FormulaWalk) -> None:
        self._walk, graded = walk, walk.graded
        inputs = graded.inputs[graded.fair_sample(PART_ROWS, walk.rng)]
        self._evaluator = LevelEvaluator(graded.table.variables, inputs, graded.top)
        self._glance = LevelEvaluator(graded.table.variables, inputs[:TWIN_ROWS], graded.top)
        self._keys: dict[Formula, bytes] = {}
        self._tries: Counter[tuple[bytes, int]] = Counter()

    def shortened(self, exact: Formula) -> Formula:
        """This exact formula or a shorter one, after one round."""
        budget, parts = PIECES_PER_ROUND * exact.size, self._suspects(exact)
        while parts and budget > 0 and not self._walk.clock.stopped:
            part = parts.pop()
            mark = self._key(part.formula), part.formula.size
            pieces = self._pieces(part.formula, wholly=self._tries[mark] % 2 == 1)
            new = self._found_again(part, exact, pieces, self._tries[mark])
            self._tries[mark] += CONFIRMING_TRIES if new and new.size == mark[1] else 1
            budget -= len(pieces)
            if new and new.size < part.formula.size:
                shorter = negation_normal(with_part(exact, part._replace(formula=new)))
                if self._walk.is_exact(shorter):
                    exact, parts, budget = shorter, self._suspects(shorter), budget + len(pieces)
        return exact

    def _key(self, formula: Formula) -> bytes:
        """The same for twins: formulas that are equal, or each other's negation."""
        if formula not in self._keys:
            levels = self._glance.levels(formula)
            self._keys[formula] = min(levels.tobytes(), (self._glance.top - levels).tobytes())
        return self._keys[formula]

    def _suspects(self, formula: Formula) -> list[Part]:
        """The parts with twins in different operands. The likeliest comes last."""
        appeals = {}
        for part in parts_of(Part(formula)):
            size = part.formula.size
            # In a long part, single tests come twice by chance.
            least = 1 if size <= MOST_PIECES else 2
            keys = [
                {self._key(each) for each in _subformulas(operand) if each.size >= least}
                for operand in _operands(part.formula)
            ]
            if twins := sum(map(len, keys)) - len(set().union(*keys)):
                tries = self._tries[self._key(part.formula), size]
                appeals[part] = twins / min(size, MOST_PIECES) / (1 + tries) ** 2
        return sorted(appeals, key=appeals.__getitem__)

    def _pieces(self, formula: Formula, wholly: bool) -> list[Formula]:
        """Cut first where the longest twins lie, and no further unless `wholly`."""
        times = Counter(map(self._key, _subformulas(formula)))

        @cache
        def urgency(piece: Formula) -> float:
            twins = [each for each in _subformulas(piece) if times[self._key(each)] > 1]
            if twins and twins[0] != piece:
                return max(twin.size for twin in twins)
            return 0.5 if wholly and piece.size > 1 else 0

        pieces = list(_operands(formula))
        while urgency(piece := max(pieces, key=urgency)):
            if len(pieces) + len(_operands(piece)) > MOST_PIECES + 1:
                break
            pieces.remove(piece)
            pieces += _operands(piece)
        return pieces

    def _found_again(
        self, part: Part, exact: Formula, pieces: list[Formula], tries: int
    ) -> Formula | None:
        """A formula of these pieces that does as well in the part's place, if one turns up."""
        longest_first = sorted(pieces, key=lambda piece: -piece.size)
        distinct = list({self._key(piece): piece for piece in longest_first}.values())
        goal, top = goal_for(part, exact, self._evaluator), self._walk.graded.top
        if not len(matters := np.flatnonzero(goal[FLOOR] < goal[CEILING])):
            return distinct[-1]
        goal = goal[:, matters]
        degrees = np.array([self._evaluator.levels(piece)[matters] for piece in distinct]).T / top
        names = tuple(map(str, range(len(distinct))))
        graded = GradedTable(DegreeTable(names, degrees, goal[TARGET] / top, top, top, 0.0))
        outer = self._walk
        walk = FormulaWalk(graded, outer.connectives, 3 * len(pieces), outer.rng, outer.clock)
        rows = BoostedRows(graded, graded.inputs, goal)
        formula, steps = walk.any_variable(), STEPS_PER_PIECE * len(pieces)
        leaning = LEANINGS[tries % len(LEANINGS)]
        for stage in WAVE:
            formula, wrong = go_through(walk, rows, formula, stage, steps, leaning)
            if not wrong:
                colder, wrong = go_through(walk, rows, formula, QUENCH, steps, leaning)
                meanings = dict(zip(graded.table.variables, distinct, strict=True))
                return _filled_in(formula if wrong else colder, meanings)
        return None


def _operands(formula: Formula) -> tuple[Formula, ...]:
    """Those of its gate, which a `not` may stand before."""
    gate = negation(formula) if isinstance(formula, Not) else formula
    return gate.operands if isinstance(gate, Connective) else ()


def _subformulas(formula: Formula) -> Iterator[Formula]:
    yield formula
    for operand in _operands(formula):
        yield from _subformulas(operand)


def _filled_in(formula: Formula, meanings: Mapping[Any, Formula]) -> Formula:
    if not isinstance(formula, Connective):
        return meanings[formula]
    operands = [_filled_in(operand, meanings) for operand in formula.operands]
    return negation(operands[0]) if isinstance(formula, Not) else formula.over(operands)
