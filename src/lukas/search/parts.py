"""Parts of a formula, each with the goal that the rest of the formula sets it.

Under gates that do not fold, the whole formula's error on a row is, but for a constant,

    |min(max(v, floor), ceiling) − target|

of a part's degree v. So a part can be searched for like a whole formula, on just the rows where
floor < ceiling. An operand of a fold is simply asked to keep its degrees.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lukas.arrays import Bytes
from lukas.logic.formula import And, Connective, Formula, Max, Min, Not, Or
from lukas.logic.rewrite.normal_form import as_at_least
from lukas.search.kernels.graded import CEILING, FLOOR
from lukas.search.levels import LevelEvaluator
from lukas.search.rows import goal_of

# Of a chain with up to this many operands, any few are a part. Of a longer one, any two.
GROUPED_OPERANDS = 5


class Part(NamedTuple):
    formula: Formula
    # From the top down, the places of the operands that hold it. Only the last may name several.
    path: tuple[tuple[int, ...], ...] = ()


def parts_of(part: Part) -> Iterator[Part]:
    """This part and all inside it, down to those of two tests."""
    formula, path = part
    if not isinstance(formula, Connective) or formula.size < 2:
        return
    if not isinstance(formula, Not):
        yield part
    for place, operand in enumerate(formula.operands):
        yield from parts_of(Part(operand, (*path, (place,))))
    if isinstance(formula, And | Or | Min | Max):
        count = len(formula.operands)
        for width in range(2, count if count <= GROUPED_OPERANDS else 3):
            for places in combinations(range(count), width):
                yield Part(formula.over(formula.operands[at] for at in places), (*path, places))


def with_part(formula: Formula, part: Part) -> Formula:
    """The formula with `part.formula` at the end of that part's path."""
    if not part.path:
        return part.formula
    assert isinstance(formula, Connective)
    places = part.path[0]
    new = with_part(formula.operands[places[0]], part._replace(path=part.path[1:]))
    return formula.over([new, *_others(formula, places)])


def goal_for(part: Part, formula: Formula, evaluator: LevelEvaluator) -> Bytes:
    """What must stand in the part's place, for the formula to keep its degrees."""
    top = int(evaluator.top)
    goal = goal_of(evaluator.levels(formula), 0, top)
    for places in part.path:
        assert isinstance(formula, Connective)
        gate, formula = formula, formula.operands[places[0]]
        if isinstance(gate, Min | Max):
            beside = evaluator.gathered(gate, _others(gate, places))
            goal = (np.minimum if isinstance(gate, Min) else np.maximum)(goal, beside)
        elif count := as_at_least(gate):
            beside = evaluator.gathered(gate, _others(gate, places))
            # Operands of an `and` that go as one have taken their own share off the sum.
            k = count.k - (len(places) - 1) * isinstance(gate, And)
            goal = evaluator.clipped(goal - (beside - (k - 1) * top))
        else:
            goal = goal_of(evaluator.levels(formula), 0, top) * (goal[FLOOR] < goal[CEILING])
    return goal.astype(np.uint8)


def _others(gate: Connective, places: tuple[int, ...]) -> list[Formula]:
    return [operand for place, operand in enumerate(gate.operands) if place not in places]
