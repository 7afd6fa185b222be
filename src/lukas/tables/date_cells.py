"""Dates and times as people write them: 1.2.2024, 2/1/24 3:30 PM, Feb 2024, 3:30 PM."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

from lukas.logic.spelling import in_utc, read_date
from lukas.logic.times import YEAR_OF_PERIOD, read_duration, read_period

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
# As in POSIX, the year 69 is 1969 and 68 is 2068.
FIRST_SHORT_YEAR = 1969

_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(MONTHS, 1) for length in (3, 4, None)
}
_TIME = (
    r"(?:(?:T|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<part>\.\d+)?)?"
    r" ?(?P<half>[ap]m)?)?"
)
_YEAR, _DAY = r"(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_FORMS = [
    re.compile(form + _TIME, re.IGNORECASE | re.ASCII)
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        rf"(?P<day>\d\d?)(?P<either>[-/])(?P<month>\d\d?)(?P=either){_YEAR}",
        # With points the day comes first everywhere, and 1.2.10 is a version.
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
        r"(?P<day>\d\d)\.(?P<month>\d\d)\.(?P<year>\d\d)",
        rf"{_DAY}\.?[- /](?P<month>[a-z]{{3,9}})\.?,?[- /]{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})\.?[- ]{_DAY},?[- ]{_YEAR}",
    )
]
_PERIODS = [
    re.compile(form.replace("YEAR", f"(?P<year>{YEAR_OF_PERIOD})"), re.IGNORECASE | re.ASCII)
    for form in (
        r"YEAR[/m](?P<month>\d\d)",
        r"(?P<month>\d\d)[-/]YEAR",
        r"(?P<month>[a-z]{3,9})\.?[- /]YEAR",
        r"YEAR[- /](?P<month>[a-z]{3,9})",
        r"YEAR[- /]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[- /]YEAR",
    )
]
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


# Batch after batch holds the same few thousand days.
@lru_cache(maxsize=2**13)
def date_readings(text: str) -> tuple[datetime | None, datetime | None]:
    """The moment if the day comes first, and if the month does. Zoned ones are in UTC."""
    if iso := read_date(text):
        return in_utc(iso), in_utc(iso)
    for form in _FORMS:
        if match := form.fullmatch(text.replace("\u202f", " ")):
            parts = match.groupdict()
            moment = _moment(parts, parts["month"], parts["day"])
            if "either" in parts:
                return moment, _moment(parts, parts["day"], parts["month"])
            return moment, moment
    start = read_period(text) or _start_of_period(text)
    return start, start


def _start_of_period(text: str) -> datetime | None:
    if week := _WEEK.fullmatch(text):
        with suppress(ValueError):  # Not every year has a week 53.
            return datetime.fromisocalendar(int(week[1]), int(week[2]), 1)
    for form in _PERIODS:
        if match := form.fullmatch(text):
            parts = match.groupdict()
            month = 3 * int(match["quarter"]) - 2 if "quarter" in parts else _month(match["month"])
            return datetime(int(match["year"]), month, 1) if 1 <= month <= len(MONTHS) else None
    return None


def _month(text: str) -> int:
    return int(text) if text.isdigit() else _MONTH_NUMBERS.get(text.lower(), 0)


def _moment(parts: dict[str, str], month: str, day: str) -> datetime | None:
    year, hour = int(parts["year"]), int(parts["hour"] or 0)
    if len(parts["year"]) == 2:
        year = FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"].lower() == "pm" else 0)
    minute, second = int(parts["minute"] or 0), int(parts["second"] or 0)
    microsecond = int((parts["part"] or ".")[1:7].ljust(6, "0"))
    try:
        return datetime(year, _month(month), int(day), hour, minute, second, microsecond)
    except ValueError:
        return None
