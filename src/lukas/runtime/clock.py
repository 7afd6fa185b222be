"""When work must stop. The clock never steers a run: it only stops one."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from lukas.runtime.interrupts import interrupted

Result = TypeVar("Result")


@dataclass
class Clock:
    """Says when work must stop: at a deadline, on Ctrl-C, or once it is no longer wanted."""

    deadline: float | None = None
    cancelled: bool = False

    @classmethod
    def start(cls, time_limit: float | None) -> "Clock":
        return cls(None if time_limit is None else time.time() + time_limit)

    def part(self, share: float) -> "Clock":
        """A clock for this share of the time that is left."""
        now = time.time()
        return Clock(self.deadline and now + share * (self.deadline - now))

    @property
    def timed_out(self) -> bool:
        return self.deadline is not None and time.time() >= self.deadline

    @property
    def stopped(self) -> bool:
        return self.cancelled or self.timed_out or interrupted()


Restart = Callable[[int, Clock], Result]
