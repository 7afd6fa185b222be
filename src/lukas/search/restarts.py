"""Independent restarts on all cores, with results that do not depend on how many there are.

Each restart has its own seed and a fixed budget of steps, and results are read in the order of
the restarts. The clock never steers a run: it only stops one.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile
from typing import TypeVar

from joblib import Parallel, delayed
from threadpoolctl import ThreadpoolController

from lukas.interrupts import interrupted

Result = TypeVar("Result")


@dataclass
class Clock:
    """Says when work must stop: at a deadline, on Ctrl-C, or once it is no longer wanted."""

    deadline: float | None = None
    cancelled: bool = False

    @classmethod
    def start(cls, time_limit: float | None) -> "Clock":
        return cls(None if time_limit is None else time.time() + time_limit)

    def part(self, share: float) -> "Clock":
        """A clock for this share of the time that is left."""
        now = time.time()
        return Clock(self.deadline and now + share * (self.deadline - now))

    @property
    def timed_out(self) -> bool:
        return self.deadline is not None and time.time() >= self.deadline

    @property
    def stopped(self) -> bool:
        return self.cancelled or self.timed_out or interrupted()


@contextmanager
def restarts(
    restart: Callable[[int, Clock], Result], count: int, jobs: int | None, clock: Clock
) -> Iterator[Iterator[Result]]:
    """The results of `restart(0)`, `restart(1)`, …. Leaving the block cancels the rest."""
    own_clock = replace(clock)
    # The first restart always runs, so that there is a result however short the time is.
    wanted = takewhile(lambda index: index == 0 or not own_clock.stopped, range(count))
    parallel = Parallel(jobs or -1, prefer="threads", return_as="generator", batch_size=1)
    # The matrices are tiny, and a sum split over threads would depend on their number.
    with _thread_pools().limit(limits=1, user_api="blas"):
        results = parallel(delayed(restart)(index, own_clock) for index in wanted)
        try:
            yield results
        finally:
            own_clock.cancelled = True
            for _ in results:
                pass


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding them takes as long as a quick fit, so it is done once."""
    return ThreadpoolController()
