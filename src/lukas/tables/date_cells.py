"""Dates as people write them: 2024-02-01, 1.2.2024, 2/1/24 3:30 PM, 1 Feb 2024."""

import re
from datetime import datetime

from lukas.logic.spelling import in_utc, read_date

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
    return None, None


def _moment(parts: dict[str, str], month: str, day: str) -> datetime | None:
    year, hour = int(parts["year"]), int(parts["hour"] or 0)
    if len(parts["year"]) == 2:
        year = FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"].lower() == "pm" else 0)
    minute, second = int(parts["minute"] or 0), int(parts["second"] or 0)
    microsecond = int((parts["part"] or ".")[1:7].ljust(6, "0"))
    number = int(month) if month.isdigit() else _MONTH_NUMBERS.get(month.lower(), 0)
    try:
        return datetime(year, number, int(day), hour, minute, second, microsecond)
    except ValueError:
        return None
