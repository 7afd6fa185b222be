import threading

import pytest
from joblib import parallel_config

from lukas.runtime.clock import Clock
from lukas.runtime.restarts import restarts


def threads_used(jobs, together):
    """Each restart waits for so many others, so that no thread can do the work of two."""
    barrier = threading.Barrier(together, timeout=30)

    def restart(*_):
        barrier.wait()
        return threading.get_ident()

    with restarts(restart, 4 * together, jobs, Clock()) as results:
        return set(results)


@pytest.mark.parametrize("backend", [{}, {"backend": "threading"}])
def test_joblibs_number_of_jobs_holds_unless_one_is_given(backend):
    with parallel_config(n_jobs=1, **backend):
        assert threads_used(None, 1) == {threading.get_ident()}
        assert len(threads_used(3, 3)) == 3
    with parallel_config(n_jobs=5, **backend):
        assert len(threads_used(None, 5)) == 5
