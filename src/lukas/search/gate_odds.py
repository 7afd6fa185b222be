"""A repertoire that follows the gates of the formula so far.

Gates that a table's formula lacks do harm: they mimic a part that is still missing, and then block
the way to it. So a kind of gate is tried as often as the present formula uses it, and costs the
logarithm of how rare it is there. A kind that earns its price grows cheaper, and others die out.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lukas.logic.formula import And, AtLeast, Connective, Exactly, Formula, Iff, Max, Min, Or
from lukas.search.kernels.moves import Move
from lukas.search.kernels.tree import AND, AT_LEAST, EXACTLY, MAX, MIN, NOT_EXACTLY, OR
from lukas.search.repertoire import Repertoire

# Gates are counted in four groups: `and` and `or`, `min` and `max`, `at least`, and folds.
# Each figure below has an entry for each.
_GROUPS = {And: 0, Or: 0, Min: 1, Max: 1, AtLeast: 2, Exactly: 3, Iff: 3}
_KINDS = ((AND, OR), (MIN, MAX), (AT_LEAST,), (EXACTLY, NOT_EXACTLY))
_RECASTING = ((), (Move.MIN_MAX,), (Move.RECOUNT, Move.MERGE), (Move.EXACT_COUNT,))


class Leaning(NamedTuple):
    """What a walk expects before it sees the formula."""

    shares: tuple[float, ...]  # Gates that are counted beside the formula's, for each of its tests.
    # What a gate costs at the least, in tests. Idle ones are easy to add, and would pile up.
    surcharges: tuple[float, ...]
    # What it costs more for each factor e by which it is rarer than the commonest chain.
    rarity_price: float = 0.5


# The formula alone decides.
FOLLOWING = Leaning((0, 0, 0, 0), (0, 0.6, 0.5, 0.8))
# A short formula has too few gates to show which are rare.
OPEN_MINDED = Leaning((0, 0, 0, 0), (0, 0.4, 0.25, 1), rarity_price=0.1)
# These two make other gates so dear that those which only prop up a wrong frame give way.
TO_PLAIN = Leaning((1, 0, 0, 0), (0, 3, 6, 6))
TO_LATTICE = Leaning((1, 2, 0, 0), (0, 0.4, 3, 6))
# These two make gates cheap, so that they take over from what spells them out.
TO_COUNTS = Leaning((1, 0, 0.7, 0.7), (0, 0.6, 0, 0))
TO_ALL = Leaning((1, 1, 0.7, 0.7), (0, 0.4, 0, 0.2))
# A leaning weighs as if the formula had at least this many tests.
FEWEST_LEANED = 8
# The gates that are counted in any case, so that no kind is ever ruled out.
PRIOR = np.array([2, 0.5, 0.3, 0.3])
# Odds grow with this power of the count, so that stray gates draw few steps.
SHARPNESS = 1.5
# The odds of all joins together. Each kind gets 1 at least.
JOIN_ODDS = 64
# The odds of a move that recasts a gate: so much of its group's share, up to the most.
RECASTING_ODDS, MOST_RECASTING_ODDS = np.array([0, 16, 30, 40]), 8


def repertoire_after(formula: Formula, moves: Mapping[Move, int], leaning: Leaning) -> Repertoire:
    counts = PRIOR + np.bincount(np.fromiter(_groups(formula), np.int64), minlength=len(_KINDS))
    counts += np.multiply(leaning.shares, max(formula.size, FEWEST_LEANED))
    shares = counts**SHARPNESS / (counts**SHARPNESS).sum()
    rarities = np.log(counts[:2].max() / counts).clip(min=0)
    prices = leaning.surcharges + leaning.rarity_price * rarities
    recasting = np.rint(RECASTING_ODDS * shares).clip(1, MOST_RECASTING_ODDS)
    joins: dict[int, int] = {}
    surcharges: dict[int, float] = {}
    moves = dict(moves)
    for group, kinds in enumerate(_KINDS):
        joins |= dict.fromkeys(kinds, max(1, round(JOIN_ODDS * shares[group] / len(kinds))))
        surcharges |= dict.fromkeys(kinds, prices[group] if group else 0.0)
        moves |= dict.fromkeys(_RECASTING[group], int(recasting[group]))
    return Repertoire(moves, joins, surcharges)


def unusual_gates(formula: Formula) -> int:
    """How many of its gates are neither `and` nor `or`."""
    return sum(map(bool, _groups(formula)))


def has_counts(formula: Formula) -> bool:
    """Whether it has an `at least`, or a fold."""
    return any(group >= _GROUPS[AtLeast] for group in _groups(formula))


def _groups(formula: Formula) -> Iterator[int]:
    """The group of each gate. A chain of n operands counts as n − 1 gates."""
    if isinstance(formula, Connective):
        if (group := _GROUPS.get(type(formula))) is not None:
            yield from [group] * (len(formula.operands) - 1 if group < 2 else 1)
        for operand in formula.operands:
            yield from _groups(operand)
