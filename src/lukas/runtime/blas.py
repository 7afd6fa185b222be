"""One BLAS thread: the matrices are tiny, and a split sum would depend on the number of threads."""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController


def one_blas_thread() -> AbstractContextManager[object]:
    return _blas_pools().limit(limits=1)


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
