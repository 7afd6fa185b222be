"""What a walk may do: its moves, the gates that they make, and what each gate costs."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.logic.formula import And, AtLeast, Exactly, Iff, Max, Min, Or
from lukas.logic.rewrite.connectives import Connectives
from lukas.search.kernels.moves import Move
from lukas.search.kernels.tree import AND, AT_LEAST, EXACTLY, MAX, MIN, NOT_EXACTLY, OR

# The connective that says each kind of gate of two operands, and that for a wider one.
CONNECTIVES = {
    AND: (And, And),
    OR: (Or, Or),
    MIN: (Min, Min),
    MAX: (Max, Max),
    AT_LEAST: (AtLeast, AtLeast),
    EXACTLY: (Iff, Exactly),
    NOT_EXACTLY: (Iff, Exactly),
}
# The moves that turn a gate into another kind, with the kinds that they give.
RECASTING = {
    Move.FLIP: {AND, OR},
    Move.MIN_MAX: {MIN, MAX},
    Move.RECOUNT: {AT_LEAST, EXACTLY},
    Move.MERGE: {AT_LEAST, EXACTLY},
    Move.EXACT_COUNT: {EXACTLY},
}
PLAIN_JOINS = {AND: 1, OR: 1}
# What a gate costs over `and` and `or`, in tests. `exactly` is the hardest to read.
SURCHARGES = {AT_LEAST: 0.25, MIN: 0.5, MAX: 0.5, EXACTLY: 1.25, NOT_EXACTLY: 1.25}


class Repertoire(NamedTuple):
    moves: Mapping[Move, int]  # The odds of each.
    joins: Mapping[int, int] = PLAIN_JOINS  # The odds of each kind, for a gate that a move adds.
    surcharges: Mapping[int, float] = SURCHARGES
    barred: frozenset[tuple[int, int]] = frozenset()  # Kinds, with 1 for over two operands, or 0.

    def making_only(self, connectives: Connectives) -> "Repertoire":
        """Without the moves and joins that make other gates. Those that a tree has may stay."""
        kinds = {kind for kind, (pair, _) in CONNECTIVES.items() if pair in connectives.gates}
        moves = {
            move: odds
            for move, odds in self.moves.items()
            if RECASTING.get(move, {0}) & {0, *kinds}
        }
        joins = {kind: odds for kind, odds in self.joins.items() if kind in kinds and odds}
        return self._replace(moves=moves, joins=joins or dict.fromkeys(kinds, 1) or PLAIN_JOINS)

    def within(self, connectives: Connectives) -> "Repertoire":
        """With every other gate ruled out."""
        barred = frozenset(
            (kind, wide)
            for kind, widths in CONNECTIVES.items()
            for wide, connective in enumerate(widths)
            if connective not in connectives.gates
        )
        return self.making_only(connectives)._replace(barred=barred)

    def surcharge_table(self) -> Floats:
        table = np.zeros((max(CONNECTIVES) + 1, 2))
        for kind, surcharge in self.surcharges.items():
            table[kind] = surcharge
        for place in self.barred:
            table[place] = math.inf
        return table
