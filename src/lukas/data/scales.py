"""A column whose values have an order, as floats that a rule can cut.

Binning sees only a `Scale`, so this is the one place that knows the kinds of ordered column.
"""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from lukas.arrays import Floats
from lukas.data.round_numbers import Moments, roundest, roundest_moments
from lukas.logic.cells import Cells
from lukas.logic.formula import Comparison, Formula, Threshold
from lukas.logic.storage import MOMENT

# As a float, the calendar's very last moment would round up to a year that cannot be written.
LAST_SECOND = np.datetime64(datetime.max.replace(microsecond=0), "us")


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
        low, high = np.where(np.isinf(low), high, low), np.where(np.isinf(high), low, high)
        result = low.copy()
        finite = np.isfinite(low)
        result[finite] = self._roundest(low[finite], high[finite])
        return result

    def test(self, comparison: Comparison, bound: float) -> Formula:
        """The test that compares `values` with the bound, and fails on a missing cell."""
        return Threshold(self.name, comparison, float(bound))

    def _roundest(self, low: Floats, high: Floats) -> Floats:
        return roundest(low, high)


class _Dates(Scale):
    """Microseconds since 1970."""

    def test(self, comparison: Comparison, bound: float) -> Formula:
        return Threshold(self.name, comparison, np.datetime64(int(bound), "us").item())

    def _roundest(self, low: Floats, high: Floats) -> Floats:
        return roundest_moments(_moments(low), _moments(high)).astype(np.float64)


def scale_of(column: pd.Series, cells: Cells) -> Scale | None:
    """None for a column that has no order: categories and Booleans."""
    if isinstance(column.dtype, pd.CategoricalDtype) or _is_boolean(column):
        return None
    if cells.is_numeric:
        return Scale(cells.name, cells.numbers)
    if cells.is_dated:
        ticks = np.minimum(cells.dates, LAST_SECOND).astype(np.float64)
        return _Dates(cells.name, np.where(cells.missing, np.nan, ticks))
    return None


def _is_boolean(column: pd.Series) -> bool:
    return pd.api.types.infer_dtype(column, skipna=True) == "boolean"


def _moments(ticks: Floats) -> Moments:
    return ticks.astype(np.int64).view(MOMENT)
