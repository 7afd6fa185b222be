"""Dates and times as people write them: 1.2.2024, 2/1/24 3:30 PM, Feb 2024, 3:30 PM.

A date is read in two steps, its clock and then its day, so that any clock goes with any day.
Lenient parsers are no help here: they take nearly any text with a digit for a date.
"""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

from lukas.logic.spelling import in_utc, read_date
from lukas.logic.times import YEAR_OF_PERIOD, read_duration, read_period
from lukas.tables.clock_cells import Clocked, without_clock

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
# As in POSIX, the year 69 is 1969 and 68 is 2068.
FIRST_SHORT_YEAR = 1969

_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(MONTHS, 1) for length in (3, 4, None)
}
_YEAR, _DAY = r"'?(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
# Beside a month's name any sign may part the fields, or none.
_NAME, _GAP = r"(?P<month>[a-z]{3,9})", r"[-/., ]{0,2}"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|s?day|nesday|rsday|urday)?\b)"
_DAYS = [
    re.compile(rf"(?:{_WEEKDAY}[., ]+)?{form}(?:,? \(?{_WEEKDAY}\)?)?", re.IGNORECASE | re.ASCII)
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/]|\. ?)(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)\.?",
        rf"(?P<day>\d\d?)(?P<either>[-/])(?P<month>\d\d?)(?P=either){_YEAR}",
        # With points the day comes first everywhere, and 1.2.10 is a version.
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})\.?",
        r"(?P<day>\d\d)\.(?P<month>\d\d)\.(?P<year>\d\d)",
        rf"{_DAY}(?: of)?{_GAP}{_NAME}\.?{_GAP}{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]{{1,2}}{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}",
        r"(?P<year>\d{4}) ?[年년] ?(?P<month>\d\d?) ?[月월] ?(?P<day>\d\d?) ?[日일]",
    )
]
_PERIODS = [
    re.compile(form.replace("YEAR", f"(?P<year>{YEAR_OF_PERIOD})"), re.IGNORECASE | re.ASCII)
    for form in (
        r"YEAR(?:/(?=\d\d)|-?m|年)(?P<month>\d\d?)月?",
        r"(?P<month>\d\d?)[-/]YEAR",
        rf"{_NAME}{_GAP}YEAR",
        # After a bare space, two digits are rather a day.
        rf"{_NAME}(?:[-/]| ?'|)(?P<year>\d\d)",
        rf"YEAR{_GAP}{_NAME}",
        r"YEAR[- /]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[- /]YEAR",
        r"(?P<quarter>[1-4]) ?q ?YEAR",
    )
]
_COMPACT_ISO = re.compile(r"\d{8}T\d{4,6}(?:\.\d+)?(?:Z|[-+]\d{4})?", re.ASCII)
# No date is longer, even with the names of its weekday and its zone.
_LONGEST_DATE = 100
_WEEK = re.compile(rf"({YEAR_OF_PERIOD})-?W([0-9]{{2}})")
_HALF_DAY = re.compile(r"(0?[1-9]|1[0-2])(:[0-9:.]+)\s?([ap])m", re.IGNORECASE)
_ISO_DURATION = re.compile(
    r"(-?)P(?=.)(?:(\d{1,5})D)?(?:T(?=.)(?:(\d{1,6})H)?(?:(\d{1,7})M)?(?:(\d{1,9}(?:\.\d+)?)S)?)?",
    re.ASCII,
)


def duration_reading(text: str) -> timedelta | None:
    """The duration or time of day, also from 2:30 PM and from ISO 8601's PT1H30M."""
    if found := _HALF_DAY.fullmatch(text):
        text = f"{int(found[1]) % 12 + 12 * (found[3] in 'pP')}{found[2]}"
    elif found := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        return (-1 if found[1] else 1) * timedelta(days, seconds, hours=hours, minutes=minutes)
    return read_duration(text)


def date_readings(
    text: str, first_year: int = FIRST_SHORT_YEAR
) -> tuple[datetime | None, datetime | None]:
    """The moment if the day comes first, and if the month does. Zoned ones are in UTC.

    A year of two digits is one of the hundred from `first_year` on.
    """
    if iso := read_date(text):
        return in_utc(iso), in_utc(iso)
    if len(text) > _LONGEST_DATE:
        return None, None
    clocked = without_clock(" ".join(text.split()))
    if clocked is None:
        return None, None
    one, other = _days(clocked.day, first_year)
    if clocked.day == text:
        return one, other
    moment = _at(one, clocked)
    return moment, moment if other == one else _at(other, clocked)


def _at(day: datetime | None, clocked: Clocked) -> datetime | None:
    try:
        return day and in_utc(datetime(day.year, day.month, day.day, *clocked.clock, clocked.zone))
    except (ValueError, OverflowError):
        return None


# Batch after batch holds the same few thousand days.
@lru_cache(maxsize=2**13)
def _days(text: str, first_year: int) -> tuple[datetime | None, datetime | None]:
    for form in _DAYS:
        if found := form.fullmatch(text):
            year = _year(found["year"], first_year)
            day = _day(year, _month(found["month"]), int(found["day"]))
            if "either" in form.groupindex:
                return day, _day(year, int(found["day"]), int(found["month"]))
            return day, day
    start = read_period(text) or _start_of_period(text, first_year)
    return start, start


def _start_of_period(text: str, first_year: int) -> datetime | None:
    with suppress(ValueError, OverflowError):  # Not every year has a week 53.
        if week := _WEEK.fullmatch(text):
            return datetime.fromisocalendar(int(week[1]), int(week[2]), 1)
        if _COMPACT_ISO.fullmatch(text):
            return in_utc(datetime.fromisoformat(text))
    for form in _PERIODS:
        if found := form.fullmatch(text):
            is_quarter = "quarter" in form.groupindex
            month = 3 * int(found["quarter"]) - 2 if is_quarter else _month(found["month"])
            return _day(_year(found["year"], first_year), month, 1)
    return None


def _year(text: str, first_year: int) -> int:
    return first_year + (int(text) - first_year) % 100 if len(text) == 2 else int(text)


def _month(text: str) -> int:
    return int(text) if text.isdigit() else _MONTH_NUMBERS.get(text.lower(), 0)


def _day(year: int, month: int, day: int) -> datetime | None:
    try:
        return datetime(year, month, day)
    except (ValueError, OverflowError):
        return None
