"""Branch and bound: the greatest value of a circuit's last unit.

The region with the highest limit is divided in two, at an input or at a unit's kink, until no limit
is above the best value that has been attained. Regions are examined in rounds, whose sizes depend
on counted work and never on the clock or the threads, so the result does not either.
"""

import heapq
import math
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.network.bounds.compiled import compiled_examine
from lukas.network.bounds.regions import CUT, LIMIT, UNIT, VALUE, WORK, examine
from lukas.network.bounds.simplex import Program, empty_program
from lukas.network.bounds.units import LINEAR, STEP
from lukas.network.bounds.walls import ABOVE_CUT, BELOW_CUT, WALLS
from lukas.network.bounds.wiring import Scratch, Wiring, empty_scratch
from lukas.runtime.clock import Clock

# The multiplications in a round: some hundredths of a second, so that the clock is seen in time.
ROUND_WORK = 200_000_000
MOST_IN_ROUND = 512
# A round is handed out in this many parts for each thread, since regions differ in cost.
PARTS_PER_THREAD = 4
# Plain Python does this much work in less time than it takes to load the compiled kernels.
PLAIN_WORK = 100_000
# When the open regions take more memory, those with low limits go first, as they close soonest.
MOST_OPEN_BYTES = 2**28
# The tableau of a circuit with more units would take gigabytes.
MOST_UNITS = 4_000


class Region(NamedTuple):
    """Ordered by the highest limit first, and among equal limits by the latest."""

    negated_limit: float
    negated_serial: int
    ranges: Floats
    imposed: Flags
    walls: Floats


class Witness(NamedTuple):
    """A point that meets the premises, and the objective's value there."""

    value: float
    point: Floats | None


class Search:
    """`confirm` takes points, and gives the best that the plain evaluator vouches for.

    `good_enough` gives the limit with which a value counts as the greatest.
    """

    def __init__(
        self,
        wiring: Wiring,
        ranges: Floats,
        imposed: Flags,
        confirm: Callable[[Floats], Witness],
        good_enough: Callable[[float], float],
    ) -> None:
        self.best = Witness(-math.inf, None)
        self.regions = 0
        self._wiring, self._confirm, self._good_enough = wiring, confirm, good_enough
        self._serials = count(0, -1)
        self._ceiling = float(ranges[1, -1])
        walls = np.zeros((WALLS, wiring.inputs + 1))
        self._open = [Region(-self._ceiling, 0, ranges, imposed, walls)]
        # Python's own objects take some 600 bytes.
        self._most_open = MOST_OPEN_BYTES // (ranges.nbytes + walls.nbytes + 600)
        self._closed_limit = -math.inf
        self._in_round, self._work = 1, 0.0
        self._rooms = threading.local()

    @property
    def limit(self) -> float:
        """No point that meets the premises has a greater value."""
        highest = -self._open[0].negated_limit if self._open else -math.inf
        return float(max(min(max(highest, self._closed_limit), self._ceiling), self.best.value))

    @property
    def is_done(self) -> bool:
        if not self._open or len(self._wiring.kinds) > MOST_UNITS:
            return True
        return -self._open[0].negated_limit <= self._good_enough(self.best.value)

    def offer(self, points: Floats) -> None:
        self.best = max(self.best, self._confirm(points), key=lambda witness: witness.value)

    def advance(self, spread: Callable[..., Iterable[None]], threads: int) -> None:
        """One round."""
        regions = self._next_regions()
        negated_limits, _, *parts = zip(*regions, strict=True)
        ranges, imposed, walls = map(np.array, parts)
        floor = self._good_enough(self.best.value)
        figures, points = self._examined(ranges, imposed, walls, floor, spread, threads)
        if (better := figures[:, VALUE] > self.best.value).any():
            self.offer(points[better][np.argsort(-figures[better, VALUE], kind="stable")])
        limits = np.minimum(figures[:, LIMIT], np.negative(negated_limits))
        stays = (limits > self._good_enough(self.best.value)) & (figures[:, UNIT] >= 0)
        # Walls leave out what reaches the floor at most.
        self._closed_limit = max(self._closed_limit, floor, limits[~stays].max(initial=-np.inf))
        self._divide(ranges[stays], imposed[stays], walls[stays], limits[stays], figures[stays])
        work = float(figures[:, WORK].sum()) + 1
        self._work += work
        self.regions += len(regions)
        fitting = int(ROUND_WORK * len(regions) / work)
        self._in_round = max(2, min(fitting, MOST_IN_ROUND, 2 + self.regions // 8))

    def _next_regions(self) -> list[Region]:
        floor = self._good_enough(self.best.value)
        regions: list[Region] = []
        if len(self._open) > self._most_open:
            # Low limits lie at the end of a heap, which stays one without them.
            return [self._open.pop() for _ in range(min(self._in_round, len(self._open)))]
        while self._open and len(regions) < self._in_round and -self._open[0][0] > floor:
            regions.append(heapq.heappop(self._open))
        return regions

    def _examined(
        self,
        ranges: Floats,
        imposed: Flags,
        walls: Floats,
        floor: float,
        spread: Callable[..., Iterable[None]],
        threads: int,
    ) -> tuple[Floats, Floats]:
        wiring, units = self._wiring, len(self._wiring.kinds)
        figures, points = np.zeros((len(ranges), WORK + 1)), np.zeros((len(ranges), wiring.inputs))
        is_small = self._work + len(ranges) * units**3 < PLAIN_WORK
        kernel = examine if is_small else compiled_examine()

        def examine_part(part: slice) -> None:
            if not hasattr(self._rooms, "room"):
                self._rooms.room = _empty_room(wiring)
            given = ranges[part], imposed[part], walls[part], floor, figures[part], points[part]
            with np.errstate(all="ignore"):
                kernel(wiring, *given, *self._rooms.room)

        if is_small or threads == 1:
            examine_part(slice(None))
        else:
            size = math.ceil(len(ranges) / (threads * PARTS_PER_THREAD))
            list(spread(examine_part, (slice(at, at + size) for at in range(0, len(ranges), size))))
        return figures, points

    def _divide(
        self, ranges: Floats, imposed: Flags, walls: Floats, limits: Floats, figures: Floats
    ) -> None:
        wiring, each = self._wiring, np.arange(len(ranges))
        units, cuts = figures[:, UNIT].astype(np.int64), figures[:, CUT]
        # A step is decided by dividing its input, between two neighbouring floats.
        is_step = wiring.kinds[units] == STEP
        units[is_step] = wiring.sources[wiring.starts[units[is_step]]]
        imposed[each, units] = True
        lower, upper = (ranges, walls), (ranges.copy(), walls.copy())
        below = np.where(is_step, np.nextafter(cuts, -np.inf), cuts)
        lower[0][each, 1, units] = np.minimum(ranges[each, 1, units], below)
        upper[0][each, 0, units] = np.maximum(ranges[each, 0, units], cuts)
        lower[1][:, ABOVE_CUT] = upper[1][:, BELOW_CUT] = 0
        for own_ranges, own_walls in (lower, upper):
            for at, limit in enumerate(limits.tolist()):
                half = own_ranges[at].copy(), imposed[at].copy(), own_walls[at].copy()
                heapq.heappush(self._open, Region(-limit, next(self._serials), *half))


def _empty_room(wiring: Wiring) -> tuple[Scratch, Program, Program]:
    units, linear = len(wiring.kinds), int((wiring.kinds[wiring.inputs :] == LINEAR).sum())
    variables = units - linear
    lp = empty_program(variables, 3 * (units - wiring.inputs))
    return empty_scratch(units, variables), lp, empty_program(wiring.inputs, WALLS + linear)


def run(searches: list[Search], clock: Clock, is_settled: Callable[[], bool]) -> None:
    """Advance the searches in turn, on all cores. Each gets one round however short the time is."""
    threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with ThreadPoolExecutor(threads) as pool:
        while not is_settled() and (active := [each for each in searches if not each.is_done]):
            for search in active:
                if not (search.regions and clock.stopped):
                    search.advance(pool.map, threads or 1)
            if clock.stopped:
                break
