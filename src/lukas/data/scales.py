"""A column whose values have an order, as floats that a rule can cut.

Binning sees only a `Scale`, so this is the one place that knows the kinds of ordered column.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from lukas.arrays import Floats
from lukas.data.round_numbers import Moments, roundest, roundest_moments
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.formula import FALSE, Comparison, Formula, Rank, Threshold, Value
from lukas.logic.storage import MOMENT
from lukas.logic.times import LONGEST

# As a float, the calendar's very last moment would round up to a year that cannot be written.
LAST_SECOND = np.datetime64(datetime.max.replace(microsecond=0), "us")
FIRST_SECOND = np.datetime64(datetime.min, "us")
LONGEST_TICKS = (LONGEST - timedelta(1)) / timedelta(microseconds=1)
# What a clock shows, in seconds, from the least round to the roundest.
CLOCK_STEPS = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 6 * 3600, 12 * 3600)
# A shorter column of text is read again as fast as it is coded.
LONG_COLUMN = 3000
SECOND, DAY = 1e6, 86_400e6


@dataclass(frozen=True)
class Scale:
    """Numbers. `values` rises with the order and is NaN where missing: do not write to it."""

    name: str
    values: Floats

    @property
    def is_number(self) -> bool:
        """Whether the values are the cells themselves, so that ramps and `=` can test them."""
        return type(self) is Scale

    def roundest(self, low: Floats, high: Floats) -> Floats:
        """The roundest bound in each closed range, of which one end may be infinite."""
        if np.isfinite(low).all() and np.isfinite(high).all():
            return self._roundest(low, high)
        low, high = np.where(np.isinf(low), high, low), np.where(np.isinf(high), low, high)
        result = low.copy()
        finite = np.isfinite(low)
        result[finite] = self._roundest(low[finite], high[finite])
        return result

    def test(self, comparison: Comparison, bound: float) -> Formula:
        """The test that compares `values` with the bound, and fails on a missing cell."""
        return Threshold(self.name, comparison, float(bound))

    def places(self, bounds: Sequence[Any]) -> Floats:
        """Where a user's cuts lie among the `values`."""
        scales = [_own_scale(Cells(self.name, [bound])) for bound in bounds]
        for bound, scale in zip(bounds, scales, strict=True):
            if type(scale) is not type(self):
                raise InputError(f"the cut {bound!r} is not like the cells of column {self.name!r}")
        return np.array([scale.values[0] for scale in scales if scale])

    def _roundest(self, low: Floats, high: Floats) -> Floats:
        return roundest(low, high)


class _Dates(Scale):
    """Microseconds since 1970."""

    def test(self, comparison: Comparison, bound: float) -> Formula:
        return Threshold(self.name, comparison, np.datetime64(int(bound), "us").item())

    def _roundest(self, low: Floats, high: Floats) -> Floats:
        return roundest_moments(_moments(low), _moments(high)).astype(np.float64)


class _Durations(Scale):
    """Microseconds. A time of day is the duration since midnight."""

    def test(self, comparison: Comparison, bound: float) -> Formula:
        return Threshold(self.name, comparison, timedelta(microseconds=bound))

    def _roundest(self, low: Floats, high: Floats) -> Floats:
        result, middle = roundest(low, high), (low + high) / 2
        on_clock = [np.rint(middle / step / SECOND) * step * SECOND for step in CLOCK_STEPS]
        for rounder in (*on_clock, np.rint(roundest(low / DAY, high / DAY)) * DAY):
            result = np.where((low <= rounder) & (rounder <= high), rounder, result)
        return result


@dataclass(frozen=True)
class _Levels(Scale):
    """The place of each cell in the declared order of its categories."""

    order: tuple[Value, ...]

    def test(self, comparison: Comparison, bound: float) -> Formula:
        """It names the first or last level that passes, so the reader need not look for it."""
        below, above = math.floor(bound), math.ceil(bound)
        place = {">": below + 1, ">=": above, "<": above - 1, "<=": below}[comparison]
        if not 0 <= place < len(self.order):
            return FALSE
        return Rank(self.name, ">=" if ">" in comparison else "<=", self.order[place], self.order)

    def places(self, bounds: Sequence[Any]) -> Floats:
        levels = Cells(self.name, list(self.order))
        matches = [levels.matches([bound]) for bound in bounds]
        for bound, match in zip(bounds, matches, strict=True):
            if not match.any():
                raise InputError(f"the cut {bound!r} is no level of column {self.name!r}")
        # A cut lies just below its level, so that no test names a neighbour as its first level.
        return np.array([max(float(match.argmax()), 1) - 0.5 for match in matches])

    def _roundest(self, low: Floats, high: Floats) -> Floats:
        return np.ceil((low + high) / 2)


def scale_of(column: pd.Series, cells: Cells) -> Scale | None:
    """None for a column that has no order: plain categories, codes and Booleans."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _scale_of_levels(column, cells) if column.dtype.ordered else None
    return None if _is_boolean(column) else _own_scale(cells)


def with_coded_words(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each text column that has no order as a category, which is faster to read."""
    coded = {}
    for name, column in table.items():
        if isinstance(column.dtype, pd.StringDtype) and len(column) > LONG_COLUMN:
            codes, words = column.array.factorize()
            if _own_scale(Cells(str(name), words.tolist())) is None:
                coded[name] = pd.Categorical.from_codes(codes, words, validate=False)
    columns = (
        {name: coded.get(name, column.array) for name, column in table.items()} if coded else None
    )
    return pd.DataFrame(columns, table.index, copy=False) if columns else table


def _own_scale(cells: Cells) -> Scale | None:
    if cells.is_numeric:
        return None if cells.are_codes else Scale(cells.name, cells.numbers)
    if cells.is_dated:
        ticks = cells.dates.clip(FIRST_SECOND, LAST_SECOND).astype(np.float64)
        return _Dates(cells.name, np.where(cells.missing, np.nan, ticks))
    if cells.is_timed:
        ticks = cells.durations.astype(np.float64).clip(-LONGEST_TICKS, LONGEST_TICKS)
        return _Durations(cells.name, np.where(cells.missing, np.nan, ticks))
    return None


def _scale_of_levels(column: pd.Series, cells: Cells) -> Scale | None:
    levels = Cells(cells.name, column.cat.categories)
    codes, texts = levels.categories
    order = [texts[code] for code in dict.fromkeys(codes.tolist()) if code >= 0]
    # Two levels are told apart as well by `=`.
    if len(order) <= 2:
        return None
    # Levels that are rising numbers or dates need no order spelled out.
    if (own := _own_scale(levels)) and (np.diff(own.values) > 0).all():
        return _own_scale(cells)
    places = {text: place for place, text in enumerate(order)}
    codes, texts = cells.categories
    values = np.array([*map(places.__getitem__, texts), np.nan])[codes]
    return _Levels(cells.name, values, tuple(order))


def _is_boolean(column: pd.Series) -> bool:
    return column.dtype.kind in "bO" and pd.api.types.infer_dtype(column, skipna=True) == "boolean"


def _moments(ticks: Floats) -> Moments:
    return ticks.astype(np.int64).view(MOMENT)
