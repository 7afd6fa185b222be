"""Ctrl-C as a request to stop and keep the best result so far.

Only the command asks for this. A Python caller gets the usual `KeyboardInterrupt`.
Other signals end the process as ever, but a file that is being written is tidied away first.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_requested = threading.Event()
# What `kill`, a scheduler's time limit and a closed terminal send. Windows lacks the second.
_ENDING_SIGNALS = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]
_tidy_ups: list[Callable[[], object]] = []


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


@contextmanager
def tidying_up_on_termination(tidy_up: Callable[[], object]) -> Iterator[None]:
    """Inside the block, `tidy_up` runs before such a signal ends the process.

    A program that handles or ignores the signal is left to do that.
    """
    is_main = threading.current_thread() is threading.main_thread()
    caught = [s for s in _ENDING_SIGNALS if is_main and signal.getsignal(s) == signal.SIG_DFL]
    _tidy_ups.append(tidy_up)
    try:
        for each in caught:
            signal.signal(each, _end)
        yield
    finally:
        for each in caught:
            signal.signal(each, signal.SIG_DFL)
        _tidy_ups.remove(tidy_up)


def _end(number: int, _: object) -> None:
    """It raises nothing, since a library might swallow that and go on."""
    for tidy_up in _tidy_ups:
        with suppress(OSError):
            tidy_up()
    with suppress(OSError):
        name = signal.Signals(number).name
        os.write(2, f"lukas: error: ended by {name}, so the output was not written\n".encode())
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
