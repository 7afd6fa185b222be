"""One restart on a Dask worker, which fetches what it lacks from the scheduler and keeps it."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from distributed import Event, get_client

import lukas
from lukas.errors import InputError
from lukas.runtime.blas import keep_one_blas_thread
from lukas.runtime.clock import Clock
from lukas.runtime.parcels import unpacked

# Seconds between a restart's questions to the scheduler, each of which takes a millisecond or so.
ASKING_INTERVAL = 0.1
# Enough for two runs that share a cluster, each with a table and the work of two rounds.
KEPT_PARCELS = 6

_kept: OrderedDict[str, Any] = OrderedDict()
_fetching = threading.Lock()


@dataclass(frozen=True)
class Round:
    """The names under which the scheduler holds what a set of restarts shares."""

    name: str  # Also of an event, which is set for as long as the restarts may go on.
    table_name: str  # The same in every round on one table.
    version: str

    @property
    def table_dataset(self) -> str:
        return f"{self.name}-table"


class RemoteClock(Clock):
    """Stops when the caller's clock has. It has no deadline, as machines disagree on the time."""

    def __init__(self, wanted: Event) -> None:
        super().__init__()
        self._wanted, self._asked = wanted, -math.inf

    @property
    def stopped(self) -> bool:
        if not self.cancelled and time.monotonic() >= self._asked + ASKING_INTERVAL:
            self.cancelled, self._asked = not self._wanted.is_set(), time.monotonic()
        return self.cancelled


def run_restart(shared: Round, index: int) -> list[Any]:
    """The restart's result, or nothing if its turn came too late."""
    if shared.version != lukas.__version__:
        raise InputError(f"a worker has lukas {lukas.__version__}, and needs {shared.version}")
    client = get_client()
    clock = RemoteClock(Event(shared.name, client))
    if index > 0 and clock.stopped:
        return []
    with _fetching:
        table = _once(shared.table_name, lambda: unpacked(client.get_dataset(shared.table_dataset)))
        restart = _once(shared.name, lambda: unpacked(client.get_dataset(shared.name), table))
    keep_one_blas_thread()
    return [restart(index, clock)]


def _once(name: str, fetch: Callable[[], Any]) -> Any:
    _kept[name] = _kept.pop(name) if name in _kept else fetch()
    if len(_kept) > KEPT_PARCELS:
        _kept.popitem(last=False)
    return _kept[name]
