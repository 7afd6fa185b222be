"""Ctrl-C as a request to stop and keep the best result so far.

Only the command asks for this. A Python caller gets the usual `KeyboardInterrupt`.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_requested = threading.Event()


def interrupted() -> bool:
    return _requested.is_set()


def forget_interrupt() -> None:
    _requested.clear()


@contextmanager
def stopping_on_interrupt(acknowledge: Callable[[], None]) -> Iterator[None]:
    """Inside the block, the first Ctrl-C stops every search, and a second one raises as usual."""
    before = signal.getsignal(signal.SIGINT)
    # A job in the background ignores Ctrl-C, and only the main thread may handle it.
    if before is not signal.default_int_handler or (
        threading.current_thread() is not threading.main_thread()
    ):
        yield
        return

    def request(*_: object) -> None:
        signal.signal(signal.SIGINT, before)
        _requested.set()
        acknowledge()

    signal.signal(signal.SIGINT, request)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
