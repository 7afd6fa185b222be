"""What the user says of a file, and what a model remembers of a column."""

from dataclasses import dataclass
from enum import StrEnum

from lukas.logic.formula import Value


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"


class Kind(StrEnum):
    NUMBER = "number"
    DEGREE = "degree"
    DATE = "date"
    CATEGORY = "category"
    TEXT = "text"  # Categories that are taken exactly as written.


@dataclass(frozen=True)
class ReadOptions:
    """The flags of a command that reads a table. None leaves the matter to a guess."""

    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    skip: int | None = None
    sheet: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    missing: tuple[str, ...] = ()
    text: tuple[str, ...] = ()


GUESS = ReadOptions()


@dataclass(frozen=True)
class Reading:
    """How a column is read. It has no `kind` if it was ignored, or if a rule does not tell."""

    name: str
    kind: Kind | None = None
    # The spellings that other spellings are brought to.
    values: tuple[Value, ...] = ()
    # Words for a missing cell, beyond the usual ones.
    missing: tuple[str, ...] = ()
    decimal: DecimalMark | None = None
    # Whether 1.234 and 1,234 are likelier to be above a thousand than near one.
    thousands: bool | None = None
    dates: DateOrder | None = None
    percent: bool | None = None
