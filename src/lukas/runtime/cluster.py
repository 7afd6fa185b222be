"""Restarts on the Dask cluster that joblib's back end is connected to.

That back end cannot stop a task that has begun, and what it scatters dies with the workers that
hold it. So only its client is used. The scheduler holds the table, and a task is a few names and an
index, which any worker can take up, also one that has just replaced another.
"""

import math
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

from distributed import Client, Event, Future, KilledWorker, get_worker

from lukas import __version__
from lukas.runtime.clock import Clock, Restart, Result
from lukas.runtime.parcels import packed
from lukas.runtime.worker import Round, run_restart

# Seconds between looks at the clock and the cluster: too short for anyone to notice.
WATCHING_INTERVAL = 0.1
# Once the clock has stopped, running restarts get this many seconds to hand in what they have.
GRACE = 2.0

_table_names: dict[int, str] = {}


def is_on_worker() -> bool:
    try:
        get_worker()
    except ValueError:
        return False
    return True


@contextmanager
def cluster_restarts(
    backend: Any, restart: Restart[Result], table: object, count: int, jobs: int, clock: Clock
) -> Iterator[Iterator[Result]]:
    """As `restarts`. Leaving the block tells the workers to stop, and does not wait for them."""
    client: Client = backend.client
    shared = Round(f"lukas-{uuid4().hex}", _name_of(table), __version__)
    parcels = {shared.table_dataset: packed(table), shared.name: packed(restart, without=table)}
    patience = backend.wait_for_workers_timeout or math.inf
    tasks = _Tasks(client, shared, count, jobs if jobs > 0 else count, clock, patience)
    try:
        with _explaining_failures(client):
            for name, parcel in parcels.items():
                client.publish_dataset(parcel, name=name)
            tasks.wanted.set()
        yield tasks.results(restart)
    finally:
        if client.status == "running":
            with suppress(OSError):
                tasks.wanted.clear()
                client.cancel(tasks.futures)
                for name in parcels:
                    client.unpublish_dataset(name)


class _Tasks:
    def __init__(
        self, client: Client, shared: Round, count: int, at_once: int, clock: Clock, patience: float
    ) -> None:
        self.futures: list[Future] = []
        self.wanted = Event(shared.name, client)
        self._client, self._shared, self._clock = client, shared, clock
        self._count, self._at_once, self._patience = count, at_once, patience
        self._grace_ends = math.inf
        self._progressed = threading.Event()

    def results(self, restart: Restart[Result]) -> Iterator[Result]:
        for index in range(self._count):
            with _explaining_failures(self._client):
                handed_in = self._wait_for(index)
            if not handed_in:
                if index == 0:
                    # There must be a result, and with a stopped clock it takes no time.
                    yield restart(0, self._clock)
                return
            yield from handed_in

    def _wait_for(self, index: int) -> list[Any]:
        worker_seen = time.monotonic()
        while True:
            self._progressed.clear()
            _require_connection(self._client)
            if not self._clock.stopped:
                self._submit()
            elif self._grace_ends == math.inf:
                self.wanted.clear()
                self._grace_ends = time.monotonic() + GRACE
            if index >= len(self.futures):
                return []
            if self.futures[index].done():
                return self.futures[index].result()
            if time.monotonic() > self._grace_ends:
                return []
            if self._progressed.wait(WATCHING_INTERVAL) or self._client.nthreads():
                worker_seen = time.monotonic()
            elif time.monotonic() > worker_seen + self._patience:
                raise ConnectionError(
                    f"the cluster has had no worker for {self._patience:g} seconds; "
                    f"start one with: dask worker {self._client.scheduler.address}"
                )

    def _submit(self) -> None:
        room = self._at_once - sum(not future.done() for future in self.futures)
        for index in range(len(self.futures), self._count)[:room]:
            key = f"restart-{uuid4().hex}"
            future = self._client.submit(run_restart, self._shared, index, key=key, priority=-index)
            future.add_done_callback(lambda _: self._progressed.set())
            self.futures.append(future)


def _name_of(table: object) -> str:
    """A name that stays with this object, so that a worker knows it again in the next round."""
    if id(table) not in _table_names:
        _table_names[id(table)] = uuid4().hex
        if table is not None:
            weakref.finalize(table, _table_names.pop, id(table), None)
    return _table_names[id(table)]


def _require_connection(client: Client) -> None:
    if client.status != "running":
        raise ConnectionError("the connection to the Dask scheduler was lost") from None


@contextmanager
def _explaining_failures(client: Client) -> Iterator[None]:
    try:
        yield
    except KilledWorker:
        raise ConnectionError(
            "one restart was running on several workers as they died; they may need more memory"
        ) from None
    except Exception:
        # Dask reports a lost scheduler in many ways, which are no help to the user.
        _require_connection(client)
        raise
