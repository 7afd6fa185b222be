"""One annealing walk, as Python sees it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.logic.rule import Rule
from lukas.runtime.clock import Clock
from lukas.search.kernels.tree import Tree
from lukas.search.kernels.walk import STEPS, Rows, Walker, walk
from lukas.search.packing import Vocabulary, empty_trees
from lukas.search.repertoire import Repertoire

# Steps times bytes of rows between looks at the clock: some hundredths of a second.
BYTES_PER_CALL = 4_000_000
# A schedule is a staircase of this many stages: fine enough to act as a slope.
STAGES = 32


def schedule(steps: float, temperature: tuple[float, float], price: tuple[float, float]) -> Floats:
    """Stages in which the temperature and the price of a test slide from first to last."""
    slide = np.linspace(0, 1, STAGES)
    slopes = [first * (last / first) ** slide for first, last in (temperature, price)]
    return np.column_stack([np.full(STAGES, max(1, steps // STAGES)), *slopes])


def _deck(odds: Mapping[Any, int]) -> Ints:
    return np.repeat(np.array(list(odds), dtype=np.int64), list(odds.values()))


def _decks(repertoire: Repertoire) -> dict[str, Any]:
    return {
        "deck": _deck(repertoire.moves),
        "joins": np.sort(_deck(repertoire.joins)),
        "surcharges": repertoire.surcharge_table(),
    }


def _calls(stages: Floats, most_steps: int) -> Iterator[Floats]:
    """The same stages, in parts of about this many steps."""
    pieces = np.ceil(stages[:, STEPS] / most_steps).astype(np.int64)
    stages = np.repeat(stages, pieces, axis=0)
    stages[:, STEPS] //= np.repeat(pieces, pieces)
    together = max(1, int(most_steps // stages[0, STEPS]))
    return (stages[first : first + together] for first in range(0, len(stages), together))


class Annealer:
    """Walks over formulas or rules, and remembers the best that it met at each size."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        repertoire: Repertoire,
        max_size: int,
        rng: np.random.Generator,
        classes: int = 2,
    ) -> None:
        self._vocabulary = vocabulary
        self.max_size = max_size
        self._walker = Walker(
            tree=empty_trees(max_size),
            saved=empty_trees(max_size),
            rng=rng.integers(2**63, size=1, dtype=np.uint64),
            **_decks(repertoire),
            classes=classes,
            losses=np.zeros(2 * len(vocabulary.conditions)),
            front_losses=np.full(max_size + 1, np.inf),
            front_trees=empty_trees(max_size, max_size + 1),
            stale=np.zeros(len(empty_trees(max_size)), dtype=np.int64),
            part_losses=np.zeros(0),
            scored=np.zeros(1, dtype=np.int64),
        )

    @property
    def nodes(self) -> int:
        """How many nodes the rows must have space for."""
        return len(self._walker.tree)

    @property
    def losses(self) -> Floats:
        """The least loss met at each size."""
        return self._walker.front_losses

    @property
    def scored(self) -> int:
        """How many formulas have been scored. A step scores one for each test tried in its hole."""
        return int(self._walker.scored[0])

    def use(self, repertoire: Repertoire) -> None:
        self._walker = self._walker._replace(**_decks(repertoire))

    def start_from(self, rule: Rule) -> None:
        self._move_to(self._vocabulary.pack(rule, self.max_size))

    def return_to(self, size: int) -> None:
        """Go on from the best that was met at this size."""
        self._move_to(self._walker.front_trees[size])

    def run(self, rows: Rows, stages: Floats, clock: Clock, max_size: int | None = None) -> None:
        """Walk through the stages. A lower `max_size` must admit the present tree."""
        sizes = (self.max_size if max_size is None else max_size) + 1
        walker = self._walker_on(rows, self.losses[:sizes])
        for some in _calls(stages, max(1, BYTES_PER_CALL * rows.parts // rows.values.shape[1])):
            walk(rows, walker, some)
            if clock.stopped:
                return

    def best_size(self, price: float) -> int:
        """The size on the front that is cheapest at this price of a test."""
        return int(np.argmin(self.losses + price * np.arange(len(self.losses))))

    def front_sizes(self) -> Ints:
        """The sizes at which the loss is less than at any smaller size."""
        before = np.minimum.accumulate(np.concatenate([[np.inf], self.losses[:-1]]))
        return np.flatnonzero(self.losses < before - 1e-4)

    def paying_sizes(self, lowest_price: float) -> Ints:
        """The sizes that are the cheapest at some price from this one up: the front's hull."""
        sizes = [self.best_size(lowest_price)]
        while np.isfinite(smaller := self.losses[: sizes[-1]]).any():
            slopes = (smaller - self.losses[sizes[-1]]) / np.arange(sizes[-1], 0, -1)
            sizes.append(int(slopes.argmin()))
        return np.array(sizes)

    def best_at(self, size: int) -> Rule:
        return self._vocabulary.unpack(self._walker.front_trees[size])

    def losses_on(self, rows: Rows, sizes: Ints) -> Floats:
        """The losses on other rows of the best at these sizes. It ends the walk."""
        losses = np.full_like(self.losses, np.inf)
        # A walk of no steps scores its tree and notes it, here over the very same tree.
        walker = self._walker_on(rows, losses)
        for size in sizes:
            self.return_to(size)
            walk(rows, walker, np.zeros((0, 3)))
        return losses[sizes]

    def forget_front(self) -> None:
        """Losses on other rows do not compare with the old ones."""
        self.losses[:] = np.inf

    def _walker_on(self, rows: Rows, front_losses: Floats) -> Walker:
        return self._walker._replace(front_losses=front_losses, part_losses=np.zeros(rows.parts))

    def _move_to(self, tree: Tree) -> None:
        self._walker.tree[:] = tree
