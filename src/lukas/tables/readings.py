"""What the user says of a file, and what a model remembers of a column."""

from dataclasses import dataclass
from enum import StrEnum

from lukas.logic.formula import Value

# A model remembers the values of a column that has at most so many, as many as get a test.
MOST_REMEMBERED = 250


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
    DURATION = "duration"
    CATEGORY = "category"
    TEXT = "text"  # Categories that are taken exactly as written.


# The kinds whose cells a rule compares or weighs, so that a word among them is a fault.
MEASURED = (Kind.NUMBER, Kind.DEGREE, Kind.DATE, Kind.DURATION)


class Declared(StrEnum):
    """What a typed format says of a column, where the type of its cells does not show it."""

    NUMBER = "number"  # Any text is in a program's spelling, with a decimal point.
    STRING = "string"  # Text that no spreadsheet has tidied, beside gaps that are marked as such.
    CATEGORY = "category"  # The same, and each text is a value even among numbers.
    CELLS = "cells"  # Each cell has a type of its own.
    NESTED = "nested"  # Lists or records, which are not handed over.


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
    header_rows: int | None = None
    footer: int | None = None
    first_year: int | None = None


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
    # Whether some training cells were in a form that only lukas reads, such as $1,234 or 1 Feb 24.
    respelled: bool | None = None
    # Two-digit years run from this one. Without it they run from 1969.
    first_year: int | None = None
