"""A column of raw cells, held as its distinct texts so that each is read only once."""

import math
import re
from collections.abc import Collection
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.spelling import EXACT_INTEGERS, number_text, read_number
from lukas.logic.storage import DURATION, MOMENT
from lukas.tables.date_cells import FIRST_SHORT_YEAR, date_readings, duration_reading
from lukas.tables.number_cells import LIMIT_SIGNS, cell_readings, number_readings
from lukas.tables.readings import DecimalMark, Declared
from lukas.tables.structure import are_listed_codes, may_list_codes
from lukas.tables.words import MISSING, is_missing

# So many cells show at once that a column is not plain numbers, or which decimal mark it has.
GLANCE_CELLS = 64
# Inf and NaN are numbers to Arrow.
_WORD = re.compile(r"(?i)\s*(?!inf|nan)[a-z]")
_GAPS = pa.array([*MISSING, *map(str.upper, MISSING), "NaN"], pa.large_string())


class Plain(NamedTuple):
    """A column of nothing but bare numbers and gaps, with the decimal mark that it shows."""

    numbers: Floats
    mark: DecimalMark | None
    gaps: list[str]


class Readings(NamedTuple):
    """Each distinct text under two conventions: point or comma, day first or month first."""

    first: NDArray[Any]
    second: NDArray[Any]

    @property
    def readable(self) -> Flags:
        return ~(np.isnan(self.first) & np.isnan(self.second))

    @property
    def ambiguous(self) -> Flags:
        return ~np.isnan(self.first) & ~np.isnan(self.second) & (self.first != self.second)

    @property
    def shown(self) -> set[int]:
        """The conventions without which some text could not be read."""
        lacks = np.isnan(self.first), np.isnan(self.second)
        return {place for place in (0, 1) if (lacks[1 - place] & ~lacks[place]).any()}

    def preferring(self, place: int) -> NDArray[Any]:
        return np.where(np.isnan(self[place]), self[1 - place], self[place])


def with_gaps(readings: NDArray[Any], gaps: Flags) -> NDArray[Any]:
    return np.where(gaps, _gap(readings), readings)


def _gap(readings: NDArray[Any]) -> NDArray[Any]:
    """NaN, NaT or None, whichever the dtype has."""
    return np.array([None], dtype=readings.dtype)


class RawColumn:
    """`cells` holds text, or the native values of a typed format. Its index counts the rows."""

    def __init__(self, name: str, cells: pd.Series, declared: Declared | None = None) -> None:
        self.name, self.cells, self.declared = name, cells, declared

    @cached_property
    def _categories(self) -> tuple[Ints, tuple[str, ...], bool]:
        cells = Cells(self.name, self.cells)
        return *cells.categories, cells.have_odd_padding

    @property
    def has_odd_padding(self) -> bool:
        return self._categories[2]

    @property
    def texts(self) -> tuple[str, ...]:
        """The distinct cells, trimmed and sorted, without the empty one."""
        return self._categories[1]

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self._categories[0] + 1, minlength=len(self.texts) + 1)[1:]

    @property
    def written(self) -> NDArray[Any]:
        """Each row's trimmed text, or None."""
        return self.spread(np.array(self.texts, dtype=object))

    @property
    def is_exact(self) -> bool:
        """Whether each spelling is a value, as in a DataFrame: NA, and Red beside red."""
        return self.declared in (Declared.STRING, Declared.CATEGORY)

    @property
    def times(self) -> NDArray[Any] | None:
        """Each row's moment or duration, if the format holds the column as such."""
        if self.cells.dtype.kind not in "Mm":
            return None
        cells = Cells(self.name, self.cells)
        return cells.dates if self.cells.dtype.kind == "M" else cells.durations

    @property
    def has_codes(self) -> bool:
        """Whether cells that the format calls text spell one number in two ways: 250.1, 250.10."""
        is_text = self.is_exact or self.declared is Declared.CELLS
        if not is_text or self.cells.dtype.kind != "O" or self._are_typed.any():
            return False
        if self.plain:
            filled = ~np.isnan(self.plain.numbers)
            if len(pd.unique(self.plain.numbers[filled])) == self.cells[filled].nunique():
                return False
        numbers = [number for number in map(read_number, self.texts) if number is not None]
        return len(set(numbers)) < len(numbers)

    @cached_property
    def _are_typed(self) -> Flags:
        """Which distinct texts are our own spelling of a number, and so not to be guessed at."""
        if self.declared is Declared.CELLS and self.cells.dtype == object:
            numbers = (cell for cell in self.cells.dropna().unique() if isinstance(cell, float))
            return self.among(set(map(number_text, numbers)))
        are_all = self.declared is Declared.NUMBER or self.cells.dtype.kind in "iuf"
        return np.full(len(self.texts), are_all)

    @property
    def has_percent(self) -> bool:
        return any(text.endswith("%") for text in self.texts)

    @property
    def limits(self) -> Flags:
        """Which distinct texts say only that a number lies beyond a limit: >90, <0.01."""
        signed = np.array([text.startswith(LIMIT_SIGNS) for text in self.texts], dtype=np.bool_)
        return signed & self.numbers.readable if signed.any() else signed

    @property
    def lists_codes(self) -> bool:
        """Whether 2,5 means that the answers 2 and 5 were ticked."""
        if self.plain is not None:
            if self.plain.mark is not DecimalMark.COMMA:
                return False
            if not all(
                may_list_codes(str(c).strip()) for c in self.cells.iloc[:GLANCE_CELLS].dropna()
            ):
                return False
        return are_listed_codes(self.texts)

    def among(self, words: Collection[object]) -> Flags:
        return np.array([text in words for text in self.texts], dtype=np.bool_)

    def spread(self, readings: NDArray[Any]) -> NDArray[Any]:
        """From a reading of each distinct text to one of each row."""
        return np.concatenate([readings, _gap(readings)])[self._categories[0]]

    def spread_words(self, words: NDArray[Any]) -> pd.Categorical:
        """The same for texts and None, without an object for each row."""
        places, distinct = pd.factorize(words)
        codes = np.append(places, -1)[self._categories[0]]
        return pd.Categorical.from_codes(codes, pd.Index(distinct, dtype=object), validate=False)

    def first(self, marked: Flags) -> tuple[str, str]:
        """The place and the text of the first row whose text is marked."""
        codes = self._categories[0]
        row = int(np.append(marked, False)[codes].argmax())
        return f"column {self.name!r}, row {self.cells.index[row] + 1}", self.texts[codes[row]]

    def refuse(self, marked: Flags, complaint: str) -> None:
        if marked.any():
            place, text = self.first(marked)
            raise InputError(f"{place}: {text!r} {complaint}")

    @cached_property
    def numbers(self) -> Readings:
        pairs = np.array(list(map(cell_readings, self.texts)), dtype=np.float64).reshape(-1, 2)
        pairs[self._are_typed, 1] = pairs[self._are_typed, 0]
        return Readings(*pairs.T)

    @cached_property
    def durations(self) -> NDArray[np.timedelta64]:
        return np.array(list(map(duration_reading, self.texts)), dtype=DURATION)

    @cached_property
    def dates(self) -> Readings:
        return self.dates_from(FIRST_SHORT_YEAR)

    def dates_from(self, first_year: int) -> Readings:
        """With the years of two digits in the hundred from `first_year` on."""
        pairs = [date_readings(text, first_year) for text in self.texts]
        # Arrow converts Python's dates many times faster than NumPy does.
        moments = pa.array(list(chain.from_iterable(pairs)), pa.from_numpy_dtype(MOMENT))
        return Readings(*moments.to_numpy(zero_copy_only=False).reshape(-1, 2).T)

    @cached_property
    def plain(self) -> Plain | None:
        """The short way for most number columns, which never looks at a distinct text."""
        plain = None
        if self.cells.dtype.kind in "iuf":
            plain = Plain(Cells(self.name, self.cells).numbers, None, [])
        elif pd.api.types.infer_dtype(self.cells) == "string":
            plain = _plain_text(self.cells)
        return None if plain is None or (np.abs(plain.numbers) >= EXACT_INTEGERS).any() else plain


def _plain_text(cells: pd.Series) -> Plain | None:
    """Arrow does the work, without making a Python object of each cell."""
    # A failing cast is slow, so words should show in a short one. Most show in the first cell.
    first = cells.iloc[0]
    if isinstance(first, str) and _WORD.match(first) and not is_missing(first.strip()):
        return None
    if len(cells) > GLANCE_CELLS and _plain_text(cells.iloc[:GLANCE_CELLS]) is None:
        return None
    texts = pc.ascii_trim_whitespace(pa.array(cells, pa.large_string(), from_pandas=True))
    gaps, words = pc.is_in(texts, _GAPS), []
    if pc.any(gaps).as_py():
        words = list(filter(None, texts.filter(gaps).unique().to_pylist()))
        texts = pc.if_else(gaps, None, texts)
    mark = _shown_mark(texts[:GLANCE_CELLS].drop_null().to_pylist())
    if mark is not DecimalMark.POINT and pc.any(pc.match_substring(texts, ".")).as_py():
        return None
    if mark is DecimalMark.COMMA:
        texts = pc.replace_substring(texts, ",", ".")
    try:
        return Plain(texts.cast(pa.float64()).to_numpy(zero_copy_only=False), mark, words)
    except pa.ArrowInvalid:
        return None


def _shown_mark(texts: list[str]) -> DecimalMark | None:
    for text in texts:
        if "." in text or "," in text:
            point, comma = map(math.isnan, number_readings(text))
            if point != comma:
                return DecimalMark.COMMA if point else DecimalMark.POINT
    return None
