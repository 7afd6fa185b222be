"""How durations, times of day and calendar periods are spelled, in formula text and in cells.

A time of day is the duration since midnight, since neither CSV nor Excel tells the two apart.
A month, a quarter or a week is its first day.
"""

import re
from datetime import datetime, timedelta

from lukas.logic.spelling import date_text, number_text, read_date

# More days than this could not be written in the six digits that are read.
LONGEST = timedelta(10**6)
CLOCK = r"[0-9]{1,7}:[0-5][0-9](?::[0-5][0-9](?:\.[0-9]+)?)?"
# In a formula. Before `if`, the word days is the class of the next branch.
DURATION_TEXT = (
    rf"(?:-?[0-9]{{1,6}} days?(?: -?{CLOCK})?|-?{CLOCK})"
    r"(?![\w:]|[-.]\w|(?<=[ys])(?:\s|#[^\r\n]*+)*+if(?!\w|[-.]\w))"
)
# As pandas, Python and databases print one. The days and the clock each have their own sign.
_DURATION = re.compile(rf"(?:([-+]?[0-9]{{1,6}}) days?(?:,? (?=.)|\Z))?(?:([-+]?)({CLOCK}))?")
# Other years would rather be codes, such as 4711-01.
YEAR_OF_PERIOD = "1[6-9][0-9]{2}|2[0-2][0-9]{2}"
_PERIOD = re.compile(rf"({YEAR_OF_PERIOD})(?:-(0[1-9]|1[0-2])|-?Q([1-4]))")


def read_duration(text: str) -> timedelta | None:
    """The duration or time of day that the text spells, if any: 14:30, 2 days 06:00:00.5."""
    found = _DURATION.fullmatch(text)
    if not (text and found):
        return None
    days, sign, clock = found.groups()
    whole, _, part = (clock or "0:0").partition(".")
    hours, minutes, seconds, *_ = map(int, [*whole.split(":"), "0"])
    rest = timedelta(0, 3600 * hours + 60 * minutes + seconds, int(part[:6].ljust(6, "0")))
    duration = timedelta(int(days or 0)) + (-rest if sign == "-" else rest)
    return duration if abs(duration) < LONGEST else None


def duration_text(duration: timedelta) -> str:
    """14:30:00, 2 days, 2 days 06:00:00. The seconds show that 01:30:00 is no 90 seconds."""
    sign, size = "-" * (duration < timedelta(0)), abs(duration)
    clock = sign + (datetime.min + size - timedelta(size.days)).time().isoformat()
    if size.microseconds:
        clock = clock.rstrip("0")
    if not size.days:
        return clock
    days = f"{sign}{size.days} day{'s' * (size.days > 1)}"
    return f"{days} {clock}" if size.seconds or size.microseconds else days


def bound_text(bound: float | datetime | timedelta) -> str:
    if isinstance(bound, timedelta):
        return duration_text(bound)
    return date_text(bound) if isinstance(bound, datetime) else number_text(bound)


def read_period(text: str) -> datetime | None:
    """The first day of 2010-02, 2010Q1 or 2010-02-01/2010-02-07, if the text is such a period."""
    if found := _PERIOD.fullmatch(text):
        year, month, quarter = found.groups()
        return datetime(int(year), int(month) if month else 3 * int(quarter) - 2, 1)
    first, _, last = text.partition("/")
    is_week = len(first) == len(last) == len("2010-02-01") and read_date(last)
    return read_date(first) if is_week else None
