"""How names, values, numbers and dates are spelled, in formula text and in cells."""

import math
import re
from datetime import UTC, datetime, time
from decimal import Decimal
from numbers import Integral

from lukas.logic.escapes import ESCAPE, UNSAFE, unescaped, visible
from lukas.logic.formula import Value

KEYWORDS = frozenset(
    {"not", "and", "or", "at", "least", "most", "exactly", "of", "in", "is", "missing"}
    | {"min", "max", "if", "otherwise"}
)

# Accents and vowel signs belong to the letter before them, but `\w` leaves them out.
_MARKS = (
    r"\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0670\u0900-\u109f\u1780-\u17dd\u200c\u200d"
    r"\u3099\u309a"
)
WORD = rf"[^\W\d](?:[\w{_MARKS}]|[-.](?=[^\W_]))*"
DATE = (
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
    r"(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?(?:Z|[-+][0-9]{2}(?::?[0-9]{2})?)?)?"
)

# Outside these powers of ten, zeros are harder to count than an exponent is to read.
PLAIN_EXPONENTS = range(-9, 16)
# Infinity has no keyword. This number overflows to it, here as in JSON and SQLite.
INFINITY_TEXT = "1e999"
# Up to here a float holds every whole number.
EXACT_INTEGERS = 2**53
# A gap turns a column of Booleans into one of 1.0 and 0.0, on which `f = True` must still hold.
BOOLEAN_NUMBERS = {"False": 0, "True": 1}

_FRACTION = re.compile(r"(0|[1-9][0-9]{0,2})/([1-9][0-9]{0,2})")
_WORD = re.compile(WORD)
_DATE = re.compile(DATE)
_UNSAFE_RUN = re.compile(f"{UNSAFE}+")


def name_text(column: str) -> str:
    """A column's name: bare if it can be, else in backticks."""
    return column if _is_bare(column) else _enclosed(column, "`")


def value_text(value: Value) -> str:
    """A category or a class: a number, a bare word, or text in double quotes."""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, str):
        return str(value) if _is_bare(value) else _enclosed(value, '"')
    return number_text(value)


def enclosed_pattern(quote: str) -> str:
    """Matches a name or a value in these quotes."""
    part = f"{quote}(?:[^{quote}]++|{quote}{quote})*+{quote}"
    return f"{part}(?:(?:{ESCAPE})++{part})*+"


def read_enclosed(text: str) -> str:
    """The name or value that a match of `enclosed_pattern` spells."""
    quote = text[0]
    breaks = f"{quote}((?:{ESCAPE})*){quote}"
    return re.sub(breaks, lambda found: unescaped(found[1]) or quote, text[1:-1])


def number_text(number: float) -> str:
    """The shortest digits that read back as this number: 50, 0.00001, 1e-12."""
    if isinstance(number, Integral) or number == 0:
        return str(int(number))
    if math.isinf(number):
        return INFINITY_TEXT if number > 0 else f"-{INFINITY_TEXT}"
    shortest = repr(float(number))
    digits, _, exponent = shortest.partition("e")
    if not exponent:
        return digits.removesuffix(".0")
    if int(exponent) in PLAIN_EXPONENTS:
        return format(Decimal(shortest), "f")
    return f"{digits}e{int(exponent)}"


def date_text(moment: datetime) -> str:
    """ISO 8601, without the time if that is midnight."""
    if moment.tzinfo is None and moment.time() == time():
        return moment.date().isoformat()
    return moment.isoformat()


def read_number(text: str) -> int | float | None:
    """The number that the text spells, if any. Long whole numbers keep every digit."""
    try:
        number = float(text)
    except ValueError:
        return None
    if math.isnan(number) or "_" in text or not text.isascii():
        return None
    if EXACT_INTEGERS <= abs(number) < math.inf and text.lstrip("+-").isdigit():
        return int(Decimal(text))
    return number


def read_fraction(text: str) -> float | None:
    """The degree that text such as 1/2 spells, if any. 120/80 and 01/02 are something else."""
    found = _FRACTION.fullmatch(text)
    return int(found[1]) / int(found[2]) if found and int(found[1]) <= int(found[2]) else None


def read_date(text: str) -> datetime | None:
    """The moment that the text spells in ISO 8601, if any."""
    if not _DATE.fullmatch(text):
        return None
    try:
        moment = datetime.fromisoformat(text)
        in_utc(moment)  # A zone can push a moment off the calendar.
    except (ValueError, OverflowError):
        return None
    return moment


def in_utc(moment: datetime) -> datetime:
    """The moment without a time zone: moved to UTC if it had one."""
    return moment if moment.tzinfo is None else moment.astimezone(UTC).replace(tzinfo=None)


def natural_key(text: str) -> tuple[tuple[str | Decimal, ...], str]:
    """A sort key that puts i2 before i10."""
    parts = re.split(r"([0-9]+)", text.casefold())
    return tuple(Decimal(part) if place % 2 else part for place, part in enumerate(parts)), text


def _is_bare(text: str) -> bool:
    # The parser also takes marks and signs such as ². Other readers of our text may not.
    return (
        text not in KEYWORDS
        and _WORD.fullmatch(text) is not None
        and all(sign.isalpha() or sign.isdecimal() or sign in "_-." for sign in text)
    )


def _enclosed(text: str, quote: str) -> str:
    # Escapes stand between quoted parts, so that a backslash inside quotes is only a backslash.
    doubled = text.replace(quote, quote * 2)
    return quote + _UNSAFE_RUN.sub(lambda run: quote + visible(run[0]) + quote, doubled) + quote
