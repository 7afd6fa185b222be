"""Every small formula, built from the tests up as its degrees on a few rows.

A bank holds formulas of one size, or lists of operands with their sums, which counting gates are
made from. Joining two banks gives larger ones. With both signs of every variable at the bottom,
these gates reach the whole language: the rest is the same by De Morgan's laws, `a <-> b` is
`exactly 1 of (a, not b)`, and a constant operand only shifts a gate's k. A choice of
connectives keeps the gates that it can say, and negated variables only if it can say `not`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Ints
from lukas.logic.formula import (
    And,
    AtLeast,
    Connective,
    Exactly,
    Formula,
    Iff,
    Max,
    Min,
    Not,
    Or,
    gate,
    negation,
)
from lukas.logic.rewrite.connectives import Connectives

# Floats up to 1, or whole numbers up to the one that stands for 1.
Degrees = NDArray[Any]
Operands = tuple[Formula, ...]


class Gate(NamedTuple):
    """What becomes of a list of operands. `Not` is `not exactly`, and None leaves the list open."""

    kind: type[Connective] | None
    k: int = 0

    def degrees(self, left: Degrees, right: Degrees, top: int) -> Degrees:
        if self.kind in (Min, Max):
            return (np.minimum if self.kind is Min else np.maximum)(left, right)
        if self.kind is None:
            return left + right
        if self.kind is AtLeast:
            return (left + (right - (self.k - 1) * top)).clip(0, top)
        miss = np.abs(left + (right - self.k * top)).clip(0, top)
        return miss if self.kind is Not else top - miss

    def over(self, operands: Operands) -> Operands:
        if self.kind is None:
            return operands
        if self.kind in (Min, Max):
            return (self.kind(operands),)
        if self.kind is AtLeast:
            return (gate(self.k, operands),)
        count = Exactly(operands, self.k)
        return (negation(count) if self.kind is Not else count,)


OPEN = Gate(None)


class Bank(NamedTuple):
    degrees: Degrees  # rows × entries
    operands: Callable[[int], Operands]  # Of the entry at a place. A formula is a list of one.

    @classmethod
    def of_literals(
        cls, variables: Sequence[Formula], degrees: Degrees, top: int, signed: bool
    ) -> "Bank":
        literals = [*variables, *map(negation, variables)]
        both = np.hstack([degrees, top - degrees])
        return cls(both if signed else degrees, lambda place: (literals[place],))

    @classmethod
    def of_joins(cls, joins: Sequence["Join"], top: int) -> "Bank":
        """What these joins give, with one entry for all that agree on the rows."""
        starts = np.cumsum([0, *(join.entries for join in joins)])

        def operands(place: int) -> Operands:
            which = int(np.searchsorted(starts, place, side="right")) - 1
            return joins[which].operands(place - starts[which])

        degrees = np.hstack([join.degrees(slice(None), top) for join in joins])
        return cls(degrees, operands).part(_distinct(degrees))

    @property
    def entries(self) -> int:
        return int(self.degrees.shape[1])

    def part(self, places: Ints) -> "Bank":
        operands = self.operands
        return Bank(self.degrees.take(places, axis=1), lambda place: operands(places[place]))


class Shelf(NamedTuple):
    """What the entries of a bank have in common."""

    size: int
    operands: int = 1
    marks: int = 0  # A bit for each marked variable that they hold.


class Join(NamedTuple):
    """A gate over each entry of one bank and each of another. The left place changes fastest."""

    shelf: Shelf
    gate: Gate
    left: Bank
    right: Bank

    @property
    def entries(self) -> int:
        return self.left.entries * self.right.entries

    def degrees(self, rows: slice, top: int) -> Degrees:
        left, right = self.left.degrees[rows, None, :], self.right.degrees[rows, :, None]
        return self.gate.degrees(left, right, top).reshape(len(left), -1)

    def degrees_at(self, rows: slice | int, places: Ints, top: int) -> Degrees:
        right, left = np.divmod(places, self.left.entries)
        operands = self.left.degrees[rows][..., left], self.right.degrees[rows][..., right]
        return self.gate.degrees(*operands, top)

    def operands(self, place: int) -> Operands:
        right, left = divmod(int(place), self.left.entries)
        return self.gate.over(self.left.operands(left) + self.right.operands(right))


def joins(banks: Mapping[Shelf, Bank], size: int, connectives: Connectives) -> Iterator[Join]:
    """All ways to make this size from smaller banks. The last operand is always a smallest one."""
    for last, right in banks.items():
        for rest, left in banks.items():
            count = rest.operands + 1
            if last.operands > 1 or rest.size + last.size != size or count * last.size > size:
                continue
            if count == 2 and rest < last:
                continue
            marks = rest.marks | last.marks
            for each in _gates(count, connectives):
                yield Join(Shelf(size, count if each is OPEN else 1, marks), each, left, right)


def _gates(operands: int, connectives: Connectives) -> list[Gate]:
    """Plainest first. An `and`, `or`, `min` or `max` of more than two is a chain of them."""
    gates: list[tuple[Gate, type[Connective]]]
    if operands == 2:
        gates = [
            (Gate(AtLeast, 2), And),
            (Gate(AtLeast, 1), Or),
            (Gate(Min), Min),
            (Gate(Max), Max),
        ]
    else:
        gates = [(Gate(AtLeast, k), AtLeast) for k in range(2, operands)]
    fold = Iff if operands == 2 else Exactly
    gates += [(Gate(kind, k), fold) for kind in (Exactly, Not) for k in range(1, operands)]
    allowed = [each for each, connective in gates if connective in connectives.gates]
    return [*allowed, OPEN] if connectives.gates & {AtLeast, Exactly} else allowed


def _distinct(degrees: Degrees) -> Ints:
    """The first place of each distinct column."""
    columns = np.ascontiguousarray(degrees.T)
    whole = columns.view(np.dtype((np.void, columns[0].nbytes))).ravel()
    return np.sort(np.unique(whole, return_index=True)[1])
