"""One restart of the search for the rules behind a table of cases."""

from collections.abc import Sequence

import numpy as np

from lukas.logic.formula import Formula
from lukas.logic.rewrite.connectives import ALL, PURE
from lukas.logic.rule import Branch, Rule
from lukas.runtime.clock import Clock
from lukas.search.annealer import Annealer, schedule
from lukas.search.kernels.moves import Move
from lukas.search.packing import Vocabulary
from lukas.search.repertoire import Repertoire
from lukas.search.rows import Bitsets

MOVES = {
    Move.CHANGE_LEAF: 16,
    Move.ADD_LEAF: 20,
    Move.ADD_PAIR: 14,
    Move.REMOVE: 20,
    Move.REMOVE_AND_ADD: 8,
    Move.COLLAPSE: 4,
    Move.FLIP: 3,
    Move.RECOUNT: 5,
    Move.MERGE: 3,
    Move.EXACT_COUNT: 2,
    Move.REGRAFT: 12,
    Move.SWAP: 3,
    Move.NEGATE: 1,
}
# Two classes need only one branch, and more need these moves too.
LIST_MOVES = {Move.ADD_BRANCH: 5, Move.MOVE_BRANCH: 4, Move.RELABEL: 2}
# The temperature as a share of the price. Much above this, idle tests pile up.
WARMTH = 0.7
# The share of the steps that goes into pruning the best rule back through the smaller sizes.
PRUNING_SHARE = 0.3
# Pruning is done colder, so that each size is left without idle tests.
PRUNING_WARMTH = 0.2
# Reading a tree back is slow, so beyond this size only those that some price favours are read.
EVERY_SIZE = 24


class RuleSearch:
    """What all restarts on one set of rows share."""

    def __init__(
        self, leaves: Sequence[Formula], bitsets: Bitsets, max_size: int, pure: bool
    ) -> None:
        self._vocabulary = Vocabulary(leaves)
        self._bitsets = bitsets
        self._classes = len(bitsets.members)
        moves = MOVES | LIST_MOVES if self._classes > 2 else MOVES
        self._repertoire = Repertoire(moves).making_only(PURE if pure else ALL)
        self._max_size = max_size

    def restart(
        self,
        start: Rule | None,
        prices: tuple[float, float, float],
        steps: int,
        rng: np.random.Generator,
        clock: Clock,
        held_out: Bitsets | None = None,
        max_size: int | None = None,
    ) -> list[tuple[Rule, float, float]]:
        """The best rule at each size, with its errors on the rows and on those held out.

        The price of a test slides from the first of `prices` down to the second, so that the rule
        grows, and then up to the third, so that it is pruned.
        """
        max_size = max_size or self._max_size
        annealer = Annealer(self._vocabulary, self._repertoire, max_size, rng, self._classes)
        rows = self._bitsets.rows(annealer.nodes)
        if start is None or not 0 < start.size <= max_size:
            leaf = self._vocabulary.conditions[rng.integers(len(self._vocabulary.conditions))]
            start = Rule((Branch(1, leaf),), 0)
        annealer.start_from(start)
        for share, warmth, ends in (
            (1 - PRUNING_SHARE, WARMTH, prices[:2]),
            (PRUNING_SHARE, PRUNING_WARMTH, prices[1:]),
        ):
            temperatures = warmth * ends[0], warmth * ends[1]
            annealer.run(rows, schedule(share * steps, temperatures, ends), clock)
            annealer.return_to(annealer.best_size(prices[1]))
        sizes = annealer.front_sizes()
        shown = sizes[sizes <= EVERY_SIZE] if held_out is None else sizes[:0]
        sizes = np.union1d(shown, annealer.paying_sizes(prices[1]))
        unseen = np.zeros(len(sizes))
        if held_out is not None:
            unseen = annealer.losses_on(held_out.rows(annealer.nodes), sizes)
        # Rounding takes off the tie-break between gates.
        errors = annealer.losses[sizes].round(4), unseen.round(4)
        return list(zip(map(annealer.best_at, sizes), *errors, strict=True))
