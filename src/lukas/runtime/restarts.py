"""Independent restarts on all cores, with results that do not depend on how many there are.

Each restart has its own seed and a fixed budget of steps, and results are read in the order of
the restarts.
"""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from joblib.parallel import get_active_backend

from lukas.arrays import Bytes
from lukas.runtime.blas import one_blas_thread
from lukas.runtime.clock import Clock, Restart, Result
from lukas.runtime.parcels import packed, unpacked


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
    # Asked with a preference, joblib answers with one job, whatever `parallel_config` says.
    given, jobs = jobs, jobs or get_active_backend()[1]
    # Known by name, because importing the class would import Dask.
    if type(backend).__name__ == "DaskDistributedBackend":
        from lukas.runtime.cluster import cluster_restarts, is_on_worker

        if is_on_worker():
            # An outer loop has the cluster, and tasks that wait for tasks could block all of it.
            return _on_threads(restart, count, given or 1, clock)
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
