"""Fitting and scoring. Seconds are processor time on one core, which other work barely moves."""

import multiprocessing
import resource
import signal
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from statistics import fmean
from typing import NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.peers_learners import LEARNERS, OURS, Fitted, NoResult
from benchmarks.peers_tables import Table

PEER_SECONDS = 30  # Longer than any time target of ours, so no peer is held to a stricter one.


class Score(NamedTuple):
    """Means over folds and seeds, and the longest of those fits."""

    accuracy: float
    size: float | None
    seconds: float
    longest_seconds: float


class Footprint(NamedTuple):
    seconds: float
    megabytes: float


class ShuffledFit(NamedTuple):
    size: int | None
    majority_percent: float


# By learner, then by table. A learner that gave no result on a table has no entry for it.
Scores = dict[str, dict[str, Score]]


def warm_up(learner: str) -> None:
    """Pay for imports and compilation before any clock starts."""
    random = np.random.default_rng(0)
    features = pd.DataFrame({"x": random.random(100), "kind": random.choice(list("abc"), 100)})
    labels = np.where(features["x"] + random.random(100) > 1, "high", "low")
    # The second fit has no numbers, since crisp and graded rows have kernels of their own.
    for columns in (features, features[["kind"]]):
        _timed_fit(learner, columns, labels, seed=0)


def cross_validate(learner: str, table: Table, seeds: Sequence[int]) -> Score:
    """Raises NoResult at the first fit that is refused or, for a peer, takes too long."""
    accuracies, sizes, times = [], [], []
    for seed in seeds:
        for train, test in table.folds(seed):
            features, labels = table.features.iloc[train], table.labels[train]
            with nullcontext() if learner in OURS else _deadline(PEER_SECONDS):
                fitted, seconds = _timed_fit(learner, features, labels, seed)
            with _quiet_on_one_core():
                predicted = fitted.predict(table.features.iloc[test])
            accuracies.append(100 * np.mean(predicted == table.labels[test]))
            times.append(seconds)
            if fitted.size is not None:
                sizes.append(fitted.size)
    return Score(fmean(accuracies), fmean(sizes) if sizes else None, fmean(times), max(times))


def fit_shuffled(table: Table, seed: int) -> ShuffledFit:
    """What lukas makes of labels that have nothing to do with their rows."""
    train, test = table.folds(seed)[0]
    labels = np.random.default_rng(seed).permutation(table.labels[train])
    fitted, _ = _timed_fit("auto", table.features.iloc[train], labels, seed)
    # Where classes tie for the majority, any of them will do.
    classes, counts = np.unique(labels, return_counts=True)
    predicted = fitted.predict(table.features.iloc[test])
    share = max(np.mean(predicted == label) for label in classes[counts == counts.max()])
    return ShuffledFit(fitted.size, 100 * float(share))


def footprint(table: Table, seed: int) -> Footprint:
    """The time and peak memory of lukas on all the rows, in a process that does nothing else."""
    # A child that this process starts itself would inherit its peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
        return process.submit(_own_footprint, table, seed).result()


def _own_footprint(table: Table, seed: int) -> Footprint:
    _, seconds = _timed_fit("auto", table.features, table.labels, seed)
    unit = 1 if sys.platform == "darwin" else 1024
    return Footprint(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)


def _timed_fit(
    learner: str, features: pd.DataFrame, labels: np.ndarray, seed: int
) -> tuple[Fitted, float]:
    with _quiet_on_one_core():
        start = time.process_time()
        fitted = LEARNERS[learner](features, labels, seed)
        return fitted, time.process_time() - start


@contextmanager
def _quiet_on_one_core() -> Iterator[None]:
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        yield


class _Overdue(BaseException):
    """No Exception, which a grid search would take for one failed candidate and go on."""


@contextmanager
def _deadline(seconds: float) -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise _Overdue

    previous = signal.signal(signal.SIGPROF, interrupt)
    # It rings again each second, in case a bare `except` swallows it.
    signal.setitimer(signal.ITIMER_PROF, seconds, 1)
    try:
        yield
    except _Overdue:
        raise NoResult(f"a fit passed {seconds} s") from None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
