"""One column, read as numbers, degrees, dates, durations or categories.

Learning and evaluation both read through `Cells`, so they cannot disagree about a cell.
"""

import math
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.errors import InputError
from lukas.logic.formula import Value
from lukas.logic.spelling import (
    BOOLEAN_NUMBERS,
    EXACT_INTEGERS,
    date_text,
    in_utc,
    number_text,
    read_date,
    read_fraction,
    read_number,
)
from lukas.logic.storage import DURATION, MOMENT, Coded, coded, compacted, stored
from lukas.logic.times import read_duration, read_period

# A degree that was computed may miss [0, 1] by rounding. This much is forgiven.
DEGREE_SLACK = 1e-9
TRUTH_WORDS = {"false": 0.0, "true": 1.0}
# Long whole numbers are an amount, such as a time in nanoseconds, if there are more than this.
MOST_LONG_CODES = 250

# A cell with its library's wrapping taken off. None is a gap.
Cell = str | bool | int | float | datetime | timedelta | None


class Categories(NamedTuple):
    """Row i has the text `texts[codes[i]]`, or is missing if its code is -1. Texts are sorted."""

    codes: Ints
    texts: tuple[str, ...]


class Cells:
    """A named column: a list, a NumPy array, or a pandas or Polars Series.

    Each view is computed on first use and then shared: do not write to it.
    None, NaN, NA, NaT and blank text are missing.
    """

    def __init__(self, name: str, raw: Any) -> None:
        self.name = name
        if getattr(raw, "ndim", 1) != 1:
            raise InputError(f"column {name!r} must have one dimension, not shape {raw.shape}")
        try:
            self._stored = stored(raw)
        except TypeError as error:
            raise InputError(f"column {name!r} must hold one value in each row: {error}") from None

    def __len__(self) -> int:
        return len(self._stored.codes if isinstance(self._stored, Coded) else self._stored)

    def taken(self, rows: Ints | slice) -> "Cells":
        """The cells of some rows, without reading them again."""
        part = object.__new__(Cells)
        part.name = self.name
        if isinstance(self._stored, Coded):
            part._stored = compacted(self._stored.codes[rows], self._stored.distinct)
        else:
            part._stored = self._stored[rows]
        return part

    @cached_property
    def missing(self) -> Flags:
        """Where the cell is missing."""
        if isinstance(self._stored, Coded):
            return self._spread([cell is None for cell in self._distinct], True, np.bool_)
        return np.isnan(self._stored)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether `numbers` can read every cell."""
        if isinstance(self._stored, Coded):
            return all(cell is None or _number(cell) is not None for cell in self._distinct)
        return self._stored.dtype.kind not in "Mm" or bool(self.missing.all())

    @cached_property
    def is_dated(self) -> bool:
        """Whether `dates` can read every cell."""
        if isinstance(self._stored, Coded):
            return all(cell is None or _date(cell) is not None for cell in self._distinct)
        return self._stored.dtype == MOMENT or bool(self.missing.all())

    @cached_property
    def is_timed(self) -> bool:
        """Whether `durations` can read every cell."""
        if isinstance(self._stored, Coded):
            return all(cell is None or _duration(cell) is not None for cell in self._distinct)
        return self._stored.dtype == DURATION or bool(self.missing.all())

    @cached_property
    def are_codes(self) -> bool:
        """Whether `numbers` would blur the cells: "250.1" and "250.10", or long digits."""
        if not isinstance(self._stored, Coded) and not (
            self._stored.dtype.kind in "iu" and _are_long(self._stored)
        ):
            return False
        numbers = self.numbers[~self.missing]
        are_long = (np.abs(numbers) >= EXACT_INTEGERS).any() and any(
            isinstance(number, int) for number in self._distinct_numbers
        )
        count = len(self.categories.texts)
        return len(np.unique(numbers)) < count or bool(are_long and count <= MOST_LONG_CODES)

    @cached_property
    def numbers(self) -> Floats:
        """The cells as numbers, NaN where missing. A Boolean is 0 or 1."""
        if not isinstance(self._stored, Coded) and self._stored.dtype.kind not in "Mm":
            return self._stored.astype(np.float64, copy=False)
        numbers = self._spread(self._distinct_numbers, np.nan, np.float64)
        self._refuse(np.isnan(numbers), "is not a number")
        return numbers

    @cached_property
    def degrees(self) -> Floats:
        """The cells as degrees in [0, 1], 0 where missing. Also reads true, false and 1/2."""
        if isinstance(self._stored, Coded):
            numbers = self._spread(list(map(_degree, self._distinct)), np.nan, np.float64)
        else:
            numbers = self.numbers
        inside = (numbers >= -DEGREE_SLACK) & (numbers <= 1 + DEGREE_SLACK)
        self._refuse(~inside, "is not a degree in [0, 1]")
        return np.where(inside, numbers, 0.0).clip(0.0, 1.0)

    @cached_property
    def dates(self) -> NDArray[np.datetime64]:
        """The cells as moments to the microsecond, NaT where missing. Zoned ones are in UTC."""
        if not isinstance(self._stored, Coded) and self._stored.dtype == MOMENT:
            return self._stored
        dates = self._spread(list(map(_date, self._distinct)), None, MOMENT)
        self._refuse(np.isnat(dates), "is not a date such as 2021-03-01")
        return dates

    @cached_property
    def durations(self) -> NDArray[np.timedelta64]:
        """The cells as durations to the microsecond, NaT where missing."""
        if not isinstance(self._stored, Coded) and self._stored.dtype == DURATION:
            return self._stored
        durations = self._spread(list(map(_duration, self._distinct)), None, DURATION)
        self._refuse(np.isnat(durations), "is not a duration or time such as 14:30:00")
        return durations

    @cached_property
    def categories(self) -> Categories:
        """The cells by their trimmed text."""
        texts = sorted({text for text in self._distinct_texts if text is not None})
        places: dict[str | None, int] = {text: place for place, text in enumerate(texts)}
        codes = [places.get(text, -1) for text in self._distinct_texts]
        return Categories(self._spread(codes, -1, np.int64), tuple(texts))

    @property
    def texts(self) -> set[str | None]:
        """The trimmed texts that occur, which are known without a pass over the rows."""
        return set(self._distinct_texts) - {None}

    @property
    def gaps(self) -> int:
        """How many cells are missing."""
        if isinstance(self._stored, Coded):
            is_full = None not in self._distinct and self._stored.codes.min(initial=0) >= 0
        else:
            is_full = self._stored.dtype.kind in "biu"
        return 0 if is_full else int(np.count_nonzero(self.missing))

    @cached_property
    def states(self) -> Ints:
        """A code from 0 up for each distinct cell. Missing is a state like any other."""
        if isinstance(self._stored, Coded):
            return self.categories.codes + bool(self.missing.any())
        return self._coded.codes

    @property
    def have_odd_padding(self) -> bool:
        """Whether some text is padded with more than plain spaces, which is all that SQL trims."""
        texts = (cell for cell in self._coded.distinct if isinstance(cell, str))
        return any(text.strip() != text.strip(" ") for text in texts)

    def matches(self, values: Iterable[Value]) -> Flags:
        """Where the cell is one of the values: a number by its value, a string by its text."""
        values = list(values)
        is_plain = not isinstance(self._stored, Coded) and self._stored.dtype.kind in "iuf"
        if is_plain and all(not isinstance(v, str) and abs(v) < EXACT_INTEGERS for v in values):
            wanted = np.array(values, dtype=np.float64)
            return self.numbers == wanted[0] if len(wanted) == 1 else np.isin(self.numbers, wanted)
        hits = np.zeros(len(self._distinct) + 1, dtype=np.bool_)
        for value in values:
            places = self._places_of_texts if isinstance(value, str) else self._places_of_numbers
            hits[places.get(value, [])] = True
            if isinstance(value, str) and value in BOOLEAN_NUMBERS:
                hits[:-1] |= np.array([c == BOOLEAN_NUMBERS[value] for c in self._distinct], bool)
        return hits.take(self._coded.codes)

    @cached_property
    def _coded(self) -> Coded:
        return coded(self._stored)

    @cached_property
    def _distinct(self) -> list[Cell]:
        return list(map(_plain, self._coded.distinct))

    @cached_property
    def _distinct_texts(self) -> list[str | None]:
        return list(map(_text, self._distinct))

    @cached_property
    def _distinct_numbers(self) -> list[float | None]:
        return list(map(_number, self._distinct))

    @cached_property
    def _places_of_texts(self) -> dict[Any, list[int]]:
        return _places(self._distinct_texts)

    @cached_property
    def _places_of_numbers(self) -> dict[Any, list[int]]:
        return _places(self._distinct_numbers)

    def _spread(self, readings: Sequence[Any], gap: Any, dtype: DTypeLike) -> NDArray[Any]:
        """From a reading of each distinct value to one of each row. Code -1 finds `gap`."""
        return np.array([*readings, gap], dtype=dtype).take(self._coded.codes)

    def _refuse(self, unread: Flags, complaint: str) -> None:
        """Raise for the first row that is unread though it is not missing."""
        faulty = unread & ~self.missing
        if faulty.any():
            row = int(faulty.argmax())
            cell = self._distinct[self._coded.codes[row]]
            is_word = isinstance(cell, str) and _number(cell) is None
            shown = repr(cell) if is_word else _text(cell)
            raise InputError(f"column {self.name!r}, row {row + 1}: {shown} {complaint}")


def _are_long(integers: NDArray[Any]) -> bool:
    return max(-int(integers.min(initial=0)), int(integers.max(initial=0))) >= EXACT_INTEGERS


def _plain(cell: Any) -> Cell:
    if isinstance(cell, str):
        return cell.strip() or None
    if isinstance(cell, float):
        return None if math.isnan(cell) else float(cell)
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, np.timedelta64):
        return _plain(cell.astype("timedelta64[us]").item())
    if isinstance(cell, int | Integral):
        return int(cell)
    if isinstance(cell, np.floating | Decimal):
        return _plain(float(str(cell)))
    if isinstance(cell, Real):
        return _plain(float(cell))
    if isinstance(cell, np.datetime64):
        return _plain(cell.astype(MOMENT).item())
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, date):
        return in_utc(cell) if isinstance(cell, datetime) else datetime.combine(cell, time())
    return _plain(cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell))


def _text(cell: Cell) -> str | None:
    if cell is None or isinstance(cell, str):
        return cell
    if isinstance(cell, timedelta):
        return str(cell)
    if isinstance(cell, datetime):
        return date_text(cell)
    return str(cell) if isinstance(cell, int) or math.isinf(cell) else number_text(cell)


def _number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        return read_number(cell)
    return None if isinstance(cell, datetime | timedelta) else cell


def _degree(cell: Cell) -> float | None:
    number = _number(cell)
    if number is None and isinstance(cell, str):
        return TRUTH_WORDS.get(cell.lower(), read_fraction(cell))
    return number


def _date(cell: Cell) -> datetime | None:
    moment = (read_date(cell) or read_period(cell)) if isinstance(cell, str) else cell
    return in_utc(moment) if isinstance(moment, datetime) else None


def _duration(cell: Cell) -> timedelta | None:
    span = read_duration(cell) if isinstance(cell, str) else cell
    return span if isinstance(span, timedelta) else None


def _places(readings: Sequence[Any]) -> dict[Any, list[int]]:
    places: dict[Any, list[int]] = {}
    for place, reading in enumerate(readings):
        if reading is not None:
            places.setdefault(reading, []).append(place)
    return places
