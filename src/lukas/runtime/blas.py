"""One BLAS thread: the matrices are tiny, and a split sum would depend on the number of threads."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_holders = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit belongs to the process, so of overlapping fits only the last to end lifts it."""
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_blas_pools().limit(limits=1))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


def keep_one_blas_thread() -> None:
    """For a worker, where the first restart to end would lift the limit from under the others."""
    # Found afresh, because a worker lives long and other tasks load libraries too.
    pools = ThreadpoolController().select(user_api="blas")
    if any(pool["num_threads"] != 1 for pool in pools.info()):
        pools.limit(limits=1)


@cache
def _blas_pools() -> ThreadpoolController:
    """Finding them takes as long as a quick fit, so it is done once."""
    return ThreadpoolController().select(user_api="blas")
