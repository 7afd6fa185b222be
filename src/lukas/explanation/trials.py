"""Many variants of one row at once, each a place in the choices of every column."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.explanation.choices import Choices
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import (
    And,
    AtLeast,
    AtMost,
    Connective,
    Exactly,
    Formula,
    Iff,
    Implies,
    Leaf,
    Max,
    Min,
    Not,
    Or,
    Ramp,
    Value,
    Variable,
    points_of,
)
from lukas.logic.rewrite.points import total_range
from lukas.logic.rule import Rule


class Trials(Evaluator):
    """The evaluator on variants × columns, with each test's degrees looked up."""

    def __init__(self, columns: Sequence[Choices], variants: Ints) -> None:
        super().__init__({})
        self.rows = len(variants)
        self._columns = {
            c.column: (c, places) for c, places in zip(columns, variants.T, strict=True)
        }

    def compact_degrees(self, formula: Formula) -> NDArray[Any]:
        if not isinstance(formula, Leaf):
            return super().compact_degrees(formula)
        choices, places = self._columns[formula.column]
        return choices.degrees[formula][places]

    def gives(self, rule: Rule, label: Value) -> Flags:
        """Where the rule gives this class."""
        return np.array([own == label for own in rule.labels])[rule.decide(self)]

    def distance_from_leaving(self, rule: Rule, label: Value) -> Floats:
        """About how many tests must turn for the rule to give another class than this."""
        nearest, in_the_way = np.full(self.rows, np.inf), np.zeros(self.rows)
        for own, formula in rule.branches:
            to_false, to_true = self._turns(formula)
            if own == label:
                in_the_way = in_the_way + to_false
            else:
                nearest = np.minimum(nearest, in_the_way + to_true)
        return nearest if rule.otherwise == label else np.minimum(nearest, in_the_way)

    def _turns(self, formula: Formula) -> Floats:
        """2 × variants: the turns that make it false and true, as if no tests shared a column."""
        if not isinstance(formula, Connective):
            degrees = self.degrees(formula)
            return np.array([degrees, 1 - degrees])
        parts = np.array([self._turns(operand) for operand in formula.operands])
        match formula:
            case And() | Min():
                return _turns_of_gate(parts, len(parts))
            case Or() | Max():
                return _turns_of_gate(parts, 1)
            case AtLeast(_, k, points) if points:
                return _turns_of_score(parts, k, points)
            case AtLeast(_, k):
                return _turns_of_gate(parts, k)
            case AtMost(_, k):
                return _turns_of_gate(parts, k + 1)[::-1]
            case Exactly(_, k):
                both = [_turns_of_gate(parts, k), _turns_of_gate(parts, k + 1)[::-1]]
                return _turns_of_gate(np.array(both), 2)
            case Implies():
                return _turns_of_gate(np.array([parts[0, ::-1], parts[1]]), 1)
            case Iff():
                unlike, alike = parts[0] + parts[1, ::-1], parts[0] + parts[1]
                return np.array([unlike.min(axis=0), alike.min(axis=0)])
        return parts[0, ::-1]


def _turns_of_gate(parts: Floats, k: int) -> Floats:
    easiest = np.sort(parts, axis=0)
    return np.array([easiest[: max(len(parts) - k + 1, 0), 0].sum(0), easiest[:k, 1].sum(0)])


def _turns_of_score(parts: Floats, k: int, points: Sequence[int]) -> Floats:
    """The cheapest points are taken first, and a share of a term costs that share of its turns."""
    lowest, highest = total_range(points)
    signed = np.array(points)
    parts = np.where((signed < 0)[:, None, None], parts[:, ::-1], parts)[signed != 0]
    worth = np.abs(signed[signed != 0])
    prices = parts / worth[:, None, None]
    order = np.argsort(prices, axis=0, kind="stable")
    offered = worth[order]
    needed = np.array([[highest - k + 1], [k - lowest]])
    taken = np.clip(needed - (offered.cumsum(axis=0) - offered), 0, offered)
    return np.asarray((taken * np.take_along_axis(prices, order, axis=0)).sum(axis=0))


def two_way_columns(rule: Rule, label: Value) -> set[str]:
    """The columns whose ramps push both towards this class and away from it.

    In any other, what holds at two neighbouring bounds holds all the way between them.
    """
    pushes = ramp_pushes(rule, label)
    return {column for column, towards in pushes if (column, not towards) in pushes}


def ramp_pushes(rule: Rule, label: Value) -> set[tuple[str, bool]]:
    """For each ramp, its column and whether a higher cell pushes towards this class."""
    return {
        push for own, formula in rule.branches for push in _pushes(formula, towards=own == label)
    }


def _pushes(formula: Formula, *, towards: bool) -> Iterator[tuple[str, bool]]:
    match formula:
        case Variable(column):
            yield column, towards
        case Ramp(column, rising):
            yield column, towards == rising
        case Connective(operands):
            points = points_of(formula) or (1,) * len(operands)
            for place, operand in enumerate(operands):
                is_premise = isinstance(formula, Implies) and place == 0
                turned = is_premise or points[place] < 0 or isinstance(formula, Not | AtMost)
                for column, way in _pushes(operand, towards=towards != turned):
                    yield column, way
                    if isinstance(formula, Iff | Exactly):
                        yield column, not way
