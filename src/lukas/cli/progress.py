"""What standard error shows while long work goes on."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lukas.cli.output import tell
from lukas.logic.escapes import visible
from lukas.runtime.interrupts import stopping_on_interrupt

if TYPE_CHECKING:
    from lukas.runtime.progress import Progress

# Work that ends sooner than this many seconds would only make a bar flicker.
BAR_DELAY = 0.3


@contextmanager
def reporting_progress() -> Iterator[Progress | None]:
    """Watch over long work. Gives a callback that draws a bar, if there is a terminal."""
    from lukas.runtime.compiling import on_compile

    with (
        stopping_on_interrupt(lambda: tell("stopping; a second Ctrl-C gives up the result")),
        on_compile(_tell_of_compiling),
    ):
        if sys.stderr.isatty():
            with _bar() as progress:
                yield progress
        else:
            yield None


def _tell_of_compiling() -> None:
    from lukas.runtime.compiling import keeps_compiled_code

    if keeps_compiled_code():
        tell("compiling this kind of search; this happens only once")
    else:
        tell(
            "compiling this kind of search, as every run must while there is no folder to keep it"
            " in; set NUMBA_CACHE_DIR to one that you may write to"
        )


@contextmanager
def _bar() -> Iterator[Progress]:
    from rich import progress as bars
    from rich.console import Console

    display = bars.Progress(
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True, markup=False, highlight=False),
        transient=True,
        redirect_stdout=False,
    )
    task = display.add_task("", total=1)
    due = time.monotonic() + BAR_DELAY

    def advance(fraction: float, status: str) -> None:
        display.update(task, completed=fraction, description=visible(status))
        if not display.live.is_started and time.monotonic() >= due:
            display.start()

    try:
        yield advance
    finally:
        if display.live.is_started:
            display.stop()
