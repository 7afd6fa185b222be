"""What a model remembers of a tested column, so that it can tell when new rows are unlike it."""

import math
from typing import NamedTuple

import numpy as np

from lukas.logic.cells import Cells

# The usual values leave out this share of the rows at either end.
TAIL = 0.01
# Beyond them by this share of their width, a value is far out.
MARGIN = 0.5
# New rows may have this many times the share of such values that the training rows had.
TOLERANCE = 5


class Span(NamedTuple):
    """Values from `low` to `high` are no surprise. `strays` training rows lay beyond, of `rows`."""

    name: str
    has_gaps: bool
    low: float | None = None
    high: float | None = None
    strays: int = 0
    rows: int = 0
    # The ends of the training values, which the report's form shows.
    least: float | None = None
    most: float | None = None

    @classmethod
    def of(cls, cells: Cells, has_amounts: bool) -> "Span":
        span = cls(cells.name, bool(cells.missing.any()))
        numbers = cells.numbers[np.isfinite(cells.numbers)] if has_amounts else np.empty(0)
        if not len(numbers):
            return span
        places = [max(math.ceil(share * len(numbers)) - 1, 0) for share in (0, TAIL, 1 - TAIL, 1)]
        lowest, low, high, highest = np.sort(numbers)[places].tolist()
        least, most = rounded_out(lowest, highest)
        span = span._replace(least=least, most=most)
        low, high = (low, high) if low < high else (lowest, highest)
        margin = MARGIN * high - MARGIN * low
        low, high = max(low - margin, low / 2) if low > 0 else low - margin, high + margin
        # Rounded, they read well and give away no row's own value.
        digits = 1 - int(np.floor(np.log10(margin))) if 0 < margin < np.inf else None
        if digits is None or not np.isfinite([low, high]).all():
            return span
        span = span._replace(low=round(low, digits), high=round(high, digits), rows=len(numbers))
        return span._replace(strays=span.count_strays(cells))

    def count_strays(self, cells: Cells) -> int:
        if self.low is None or self.high is None or not cells.is_numeric:
            return 0
        return int(np.count_nonzero((cells.numbers < self.low) | (cells.numbers > self.high)))

    def are_too_many(self, strays: int, rows: int) -> bool:
        expected = (self.strays + 0.5) / max(self.rows, 1) * rows
        return strays > min(TOLERANCE * expected + 2 * bool(self.strays), max(rows / 2, 2))


def rounded_out(low: float, high: float) -> tuple[float, float]:
    """Outwards, to two digits of the width, so that an end gives away no row's exact value."""
    tenth = high / 10 - low / 10 or abs(high) / 10
    if not 1e-300 < tenth < 1e300:
        return low, high
    digits = -int(np.floor(np.log10(tenth)))
    step, least, most = 10.0**-digits, round(low, digits), round(high, digits)
    return round(least - step * (least > low), digits), round(most + step * (most < high), digits)
