"""Independent restarts on all cores, with results that do not depend on how many there are.

Each restart has its own seed and a fixed budget of steps, and results are read in the order of
the restarts. The clock never steers a run: it only stops one.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed
from joblib.parallel import get_active_backend

from lukas.arrays import Bytes
from lukas.interrupts import interrupted
from lukas.search.blas import one_blas_thread
from lukas.search.parcels import packed, unpacked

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


Restart = Callable[[int, Clock], Result]


@contextmanager
def restarts(
    restart: Restart[Result], count: int, jobs: int | None, clock: Clock, table: object = None
) -> Iterator[Iterator[Result]]:
    """The results of `restart(0)`, `restart(1)`, …. Leaving the block cancels the rest.

    They run on threads, unless the caller has chosen another of joblib's back ends. `table` is the
    part of `restart` that later calls share too, and that a cluster's workers therefore keep.
    """
    with one_blas_thread(), _on_back_end(restart, count, jobs, clock, table) as results:
        yield results


def _on_back_end(
    restart: Restart[Result], count: int, jobs: int | None, clock: Clock, table: object
) -> AbstractContextManager[Iterator[Result]]:
    backend, _ = get_active_backend(prefer="threads")
    # Known by name, because importing the class would import Dask.
    if type(backend).__name__ == "DaskDistributedBackend":
        from lukas.search.cluster import cluster_restarts, is_on_worker

        if is_on_worker():
            # An outer loop has the cluster, and tasks that wait for tasks could block all of it.
            return _on_threads(restart, count, jobs or 1, clock)
        return cluster_restarts(backend, restart, table, count, jobs or -1, clock)
    if getattr(backend, "supports_sharedmem", False) or not backend.supports_return_generator:
        return _on_threads(restart, count, jobs or -1, clock)
    return _on_processes(restart, count, jobs or -1, clock)


@contextmanager
def _on_threads(
    restart: Restart[Result], count: int, jobs: int, clock: Clock
) -> Iterator[Iterator[Result]]:
    own_clock = replace(clock)
    parallel = Parallel(
        jobs, prefer="threads", require="sharedmem", return_as="generator", batch_size=1
    )
    results = parallel(delayed(restart)(index, own_clock) for index in _wanted(count, own_clock))
    try:
        yield results
    finally:
        own_clock.cancelled = True
        for _ in results:
            pass


@contextmanager
def _on_processes(
    restart: Restart[Result], count: int, jobs: int, clock: Clock
) -> Iterator[Iterator[Result]]:
    # joblib writes a large array to shared memory once, however many tasks take it.
    parcel = np.frombuffer(packed(restart), dtype=np.uint8)
    parallel = Parallel(jobs, return_as="generator", batch_size=1)
    results = parallel(delayed(_run_packed)(parcel, at, clock) for at in _wanted(count, clock))
    try:
        yield results
    finally:
        # This ends the processes that are still at work, and joblib warns of their lost results.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            results.close()


def _run_packed(parcel: Bytes, index: int, clock: Clock) -> Any:
    restart = unpacked(parcel.tobytes())
    with one_blas_thread():
        return restart(index, clock)


def _wanted(count: int, clock: Clock) -> Iterator[int]:
    """The first restart always runs, so that there is a result however short the time is."""
    return takewhile(lambda index: index == 0 or not clock.stopped, range(count))
