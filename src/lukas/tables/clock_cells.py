"""The time and the zone that follow a date: 3:30 PM, 15:30:00.5 +0100, 10.30.00 GMT+1."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

# Hours east of Greenwich. The American ones are those of e-mail's dates (RFC 5322). Names that
# mean other zones in other countries, such as IST and BST, are left unread.
_ZONE_HOURS = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet"), 0),
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11},
}
_CLOCK = re.compile(
    r"(?:(?<=\d)[T:_-]|,? (?:at |- )?)(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<part>\d+))?)?"
    # Oracle and Db2 part a clock with points. Only a whole date before it shows that it is one.
    r"|\.(?P<pointed>\d\d\.\d\d)(?:\.(?P<pointed_part>\d+))?(?![.\d])|(?= ?[ap]\.?m\b))"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?)?(?P<rest>.*)",
    re.IGNORECASE | re.ASCII,
)
# C and Java print the year after the zone, and JavaScript and Java add the zone's long name.
_REST = re.compile(
    r" ?(?P<name>[a-z][a-z_/]*)? ?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?"
    r"(?: [a-z]{3,4}| ?[(\[][^()\[\]]*[)\]])?(?P<year> \d{4})?",
    re.IGNORECASE | re.ASCII,
)


class Clocked(NamedTuple):
    """The text of a day, with the hour, minute, second and microsecond, and the zone if any."""

    day: str
    clock: tuple[int, int, int, int] = (0, 0, 0, 0)
    zone: tzinfo | None = None


def without_clock(text: str) -> Clocked | None:
    """None if there is a time, but what follows it is no zone."""
    # The shortest date has six signs. Starting there keeps 1. 2.10.24 from being a clock.
    found = _CLOCK.search(text, len("1/2/24")) if len(text) > len("2024-12-31") else None
    if found is None:
        return Clocked(text)
    hour, minute, second, part, pointed, pointed_part, half, rest = found.groups()
    if pointed:
        (minute, second), part = pointed.split("."), pointed_part
    hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
    clock = hours, int(minute or 0), int(second or 0), int(part[:6].ljust(6, "0")) if part else 0
    after = _zone_and_year(rest)
    return after and Clocked(text[: found.start()] + after[1], clock, after[0])


@lru_cache(maxsize=2**8)
def _zone_and_year(text: str) -> tuple[tzinfo | None, str] | None:
    if not (found := _REST.fullmatch(text)):
        return None
    name, year = found["name"], found["year"] or ""
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        if offset.days or (name and _ZONE_HOURS.get(name.lower()) != 0):
            return None
        return timezone(-offset if found["sign"] == "-" else offset), year
    if not name:
        return (None, year) if text == year else None
    if (hours := _ZONE_HOURS.get(name.lower())) is not None:
        return timezone(timedelta(hours=hours)) if hours else UTC, year
    try:
        return (ZoneInfo(name), year) if "/" in name else None
    except (LookupError, ValueError, OSError):
        return None
