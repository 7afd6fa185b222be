"""The time by which a score gives the risk of an event, and the column that it is measured in."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.spelling import EXACT_INTEGERS, read_number
from lukas.logic.times import LONGEST, bound_text, read_duration

DAY = timedelta(1)
DAYS_IN = {
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1,
    "week": 7,
    "month": 30.4375,
    "year": 365.25,
}
_WITH_UNIT = re.compile(rf"([0-9]{{1,9}}(?:\.[0-9]+)?) ?({'|'.join(DAYS_IN)})s?", re.IGNORECASE)


@dataclass(frozen=True)
class Horizon:
    """The column `time` says how long a row was followed. Risks are for the event by `length`."""

    time: str
    length: float | timedelta

    @classmethod
    def of(cls, time: str, given: Any) -> "Horizon":
        """From a number, a duration, or the text of either, such as `1826` or `5 years`."""
        length = _length(given)
        if length is None or not 0 < _days(length) < math.inf:
            raise InputError(
                "the horizon must be a number above 0 or a duration such as '90 days', "
                f"not {given!r}"
            )
        return cls(time, length)

    def __str__(self) -> str:
        """As in "the risk by days = 1826", or "by 90 days"."""
        return self.text if self.is_duration else f"{self.time} = {self.text}"

    @property
    def text(self) -> str:
        """The length, as `of` reads it."""
        return bound_text(self.length)

    @property
    def value(self) -> float | str:
        """The length, as a model file and a rule's text hold it."""
        if self.is_duration:
            return self.text
        return int(self.end) if self.end % 1 == 0 and self.end < EXACT_INTEGERS else self.end

    @property
    def is_duration(self) -> bool:
        return isinstance(self.length, timedelta)

    @property
    def end(self) -> float:
        """The length in the unit of `times`."""
        return _days(self.length)

    def suited_to(self, cells: Cells) -> "Horizon":
        """Beside durations, a bare number counts days."""
        if self.is_duration or cells.is_numeric or not cells.is_timed:
            return self
        return self.in_days()

    def in_days(self) -> "Horizon":
        return Horizon.of(self.time, f"{self.end:f} days")

    def times(self, cells: Cells, rows: Ints | None = None) -> Floats:
        """Durations are in days, and a gap is NaN. `rows` has each cell's place in its file."""
        if self.is_duration and cells.is_numeric and not cells.missing.all():
            raise InputError(
                f"the time {self.time!r} holds bare numbers, so the horizon must be one too, "
                f"in the same unit, and not {self.text!r}"
            )
        if not cells.is_numeric and cells.is_dated:
            raise InputError(
                f"the time {self.time!r} holds dates; it must say how long each row was followed, "
                "so subtract the date on which that began"
            )
        times = cells.durations / np.timedelta64(1, "D") if self.is_duration else cells.numbers
        if (faulty := (times < 0) | np.isinf(times)).any():
            place = int(faulty.argmax())
            raise InputError(
                f"the time {self.time!r} is {'negative' if times[place] < 0 else 'infinite'} in "
                f"row {1 + (place if rows is None else rows[place])}; "
                "it must say how long the row was followed"
            )
        return times + 0.0

    def document(self) -> dict[str, Any]:
        return {"time": self.time, "horizon": self.value}

    def time_text(self, time: float) -> str:
        """One of `times`, written as the length is."""
        return bound_text(timedelta(time) if self.is_duration else float(time))


def _length(given: Any) -> float | timedelta | None:
    if isinstance(given, np.timedelta64):
        given = given.astype("m8[us]").item()
    if isinstance(given, timedelta):
        return timedelta(given.days, given.seconds, given.microseconds)
    if isinstance(given, str):
        if found := _WITH_UNIT.fullmatch(given := given.strip()):
            days = float(found[1]) * DAYS_IN[found[2].lower()]
            return timedelta(days) if days < LONGEST.days else None
        given = read_duration(given) or read_number(given)
    if isinstance(given, Real) and not isinstance(given, bool):
        with suppress(OverflowError):
            return float(given)
    return given if isinstance(given, timedelta) else None


def _days(length: float | timedelta) -> float:
    return length / DAY if isinstance(length, timedelta) else length
