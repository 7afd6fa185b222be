"""One restart of the search for the rules behind a table of cases."""

from collections.abc import Sequence

import numpy as np

from lukas.logic.formula import Formula
from lukas.search.annealer import Annealer, allowed, schedule
from lukas.search.kernels.moves import Move
from lukas.search.packing import Branches, Vocabulary
from lukas.search.restarts import Clock
from lukas.search.rows import Bitsets

MOVES = {
    Move.CHANGE_LEAF: 16,
    Move.ADD_LEAF: 20,
    Move.ADD_PAIR: 6,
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
# The price of a leaf falls from this share of all rows to half a row, and rises again, so that
# the walk passes through every size twice: once growing, and once pruning.
HIGHEST_PRICE = 0.02
LOWEST_PRICE = 0.5
# The temperature as a share of the price. Much above this, idle leaves pile up.
WARMTH = 0.8
# Longer than this, a rule cannot be checked by eye.
MAX_SIZE = 64


class RuleSearch:
    """What all restarts on one table share."""

    def __init__(
        self, leaves: Sequence[Formula], bitsets: Bitsets, max_size: int | None, pure: bool
    ) -> None:
        self._moves = allowed(MOVES, pure)
        self._vocabulary = Vocabulary(leaves)
        self._bitsets = bitsets
        self.max_size = MAX_SIZE if max_size is None else max_size

    def restart(
        self, start: Formula | None, steps: int, rng: np.random.Generator, clock: Clock
    ) -> list[tuple[float, Branches, int]]:
        """The loss, branches and `otherwise` of the best rule at each size."""
        annealer = Annealer(self._vocabulary, self._moves, self.max_size, rng)
        rows = self._bitsets.rows(annealer.nodes)
        highest = max(LOWEST_PRICE, HIGHEST_PRICE * rows.total * rows.unit)
        if start is None or not 0 < start.size <= self.max_size:
            start = self._vocabulary.conditions[rng.integers(len(self._vocabulary.conditions))]
        else:
            highest = np.sqrt(highest * LOWEST_PRICE)
        annealer.start_from([(1, start)], otherwise=0)
        for prices in ((highest, LOWEST_PRICE), (LOWEST_PRICE, highest)):
            temperatures = WARMTH * prices[0], WARMTH * prices[1]
            annealer.run(rows, schedule(steps / 2, temperatures, prices), clock)
            annealer.return_to(annealer.best_size(LOWEST_PRICE))
        return [(annealer.losses[size], *annealer.best_at(size)) for size in annealer.front_sizes()]
