"""A column of raw cells, held as its distinct texts so that each is read only once."""

from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.data.date_cells import date_readings
from lukas.data.number_cells import number_readings
from lukas.data.reading import DecimalMark
from lukas.data.words import MISSING, NOT_MISSING
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.spelling import EXACT_INTEGERS
from lukas.logic.storage import MOMENT

# So many cells show at once that a column is not plain numbers, or which decimal mark it has.
GLANCE_CELLS = 64
_GAPS = sorted(
    {spelling for word in MISSING for spelling in (word, word.upper())} - NOT_MISSING | {"NaN"}
)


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


class RawColumn:
    """`cells` holds text, or the native values of a typed format. Its index counts the rows."""

    def __init__(self, name: str, cells: pd.Series, declared: str | None = None) -> None:
        self.name, self.cells, self.declared = name, cells, declared

    @cached_property
    def _categories(self) -> tuple[Ints, tuple[str, ...]]:
        return Cells(self.name, self.cells).categories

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

    def among(self, words: Collection[str]) -> Flags:
        return np.array([text in words for text in self.texts], dtype=np.bool_)

    def spread(self, readings: NDArray[Any]) -> NDArray[Any]:
        """From a reading of each distinct text to one of each row."""
        gap = np.array([None], dtype=readings.dtype)
        return np.concatenate([readings, gap])[self._categories[0]]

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
        pairs = np.array(list(map(number_readings, self.texts)), dtype=np.float64).reshape(-1, 2)
        if self.declared == "number" or self.cells.dtype.kind in "iuf":
            pairs[:, 1] = pairs[:, 0]
        elif pd.api.types.infer_dtype(self.cells) != "string":
            # A spreadsheet's own numbers have no decimal mark to be in doubt about.
            native = [cell for cell in self.cells.unique() if isinstance(cell, float)]
            places = self.among(set(Cells(self.name, native).categories.texts))
            pairs[places, 1] = pairs[places, 0]
        return Readings(*pairs.T)

    @cached_property
    def dates(self) -> Readings:
        pairs = np.array(list(map(date_readings, self.texts)), dtype=MOMENT).reshape(-1, 2)
        return Readings(*pairs.T)

    @cached_property
    def plain(self) -> Plain | None:
        """The short way for most number columns, which never looks at a distinct text."""
        if self.cells.dtype.kind in "iuf":
            plain: Plain | None = Plain(Cells(self.name, self.cells).numbers, None, [])
        else:
            plain = self._plain_text()
        return None if plain is None or (np.abs(plain.numbers) >= EXACT_INTEGERS).any() else plain

    def _plain_text(self) -> Plain | None:
        step = max(1, len(self.cells) // GLANCE_CELLS)
        glance = RawColumn(self.name, self.cells.iloc[::step], self.declared)
        if pd.api.types.infer_dtype(self.cells) != "string":
            return None
        shown = glance.numbers.shown
        if len(shown) > 1 or not (glance.numbers.readable | glance.among(_GAPS)).all():
            return None
        mark = list(DecimalMark)[shown.pop()] if shown else None
        gaps = self.cells.isin(_GAPS).to_numpy()
        cells = self.cells.mask(gaps) if gaps.any() else self.cells
        barred = {None: "_.", DecimalMark.POINT: "_", DecimalMark.COMMA: "_."}[mark]
        if any(cells.str.contains(sign, regex=False).any() for sign in barred):
            return None
        if mark is DecimalMark.COMMA:
            cells = cells.str.replace(",", ".", regex=False)
        with suppress(ValueError):
            words = [word for word in self.cells[gaps].unique() if word] if gaps.any() else []
            return Plain(_floats(cells), mark, words)
        return None


def _floats(cells: pd.Series) -> Floats:
    if getattr(cells.dtype, "storage", None) == "pyarrow":
        # Arrow parses without making a Python object of each cell.
        cells = cells.str.strip().astype("float64[pyarrow]")
    return cells.to_numpy(dtype=np.float64, na_value=np.nan)
