"""Restarts that report on the process they run in. Workers import this module by its name."""

import os
import threading
import time

import numpy  # noqa: F401  It loads the BLAS that is asked about.
from threadpoolctl import threadpool_info, threadpool_limits


class Table:
    """Leaves a line in a file each time that a process unpacks it."""

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        vars(self).update(state)
        with self.log.open("a") as lines:
            print(os.getpid(), file=lines)


def process(table, index, clock):
    time.sleep(0.05)
    return os.getpid()


def widen_blas():
    # The thread that sets a limit has the say over it for as long as it lives.
    setter = threading.Thread(target=threadpool_limits, args=(2,))
    setter.start()
    setter.join()
    return blas_threads(0, None)


def blas_threads(index, clock):
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def until_stopped(folder, index, clock):
    """Restart 0 ends once restart 1 has begun, which waits for the clock and then says so."""
    give_up = time.monotonic() + 20
    (folder / f"began-{index}").touch()
    while not clock.stopped and time.monotonic() < give_up:
        if index == 0 and (folder / "began-1").exists():
            return "done"
        time.sleep(0.01)
    (folder / "released").touch()
    return "stopped" if clock.stopped else "gave up"


def failing(index, clock):
    raise ZeroDivisionError(index)
