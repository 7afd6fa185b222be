"""Which century a year of two digits is in."""

from datetime import date

import numpy as np

from lukas.arrays import Flags, Ints
from lukas.tables.date_cells import FIRST_SHORT_YEAR, date_readings
from lukas.tables.raw_column import RawColumn

# Due dates and expiry dates seldom lie further ahead than so many years.
PLANNING_YEARS = 15
EARLIEST_FIRST_YEAR = 1900


def latest_past_century() -> int:
    """The first of the hundred years that end with this one."""
    return date.today().year - 99


def future_short_years(column: RawColumn) -> Flags:
    """Which distinct texts have a year of two digits that is usually read as after the next."""
    return _are_short(column, _years(column) > date.today().year + 1)


def likeliest_first_year(column: RawColumn) -> int:
    """Of the usual hundred years and those without a future, the ones that bunch the dates most."""
    years = _years(column)
    years = np.unique(years[_are_short(column, column.dates.readable)])

    def spread(first: int) -> int:
        return int(np.ptp((years - first) % 100))

    past = min(range(latest_past_century(), EARLIEST_FIRST_YEAR - 1, -1), key=spread)
    is_far = years.max() > date.today().year + PLANNING_YEARS
    # Years that lie together either way, as 24 to 55 do, are those of plans if some are recent.
    is_old = is_far and years.min() > date.today().year
    is_closer = spread(past) < spread(FIRST_SHORT_YEAR)
    return past if is_closer or is_old else FIRST_SHORT_YEAR


def _years(column: RawColumn) -> Ints:
    return column.dates.preferring(0).astype("datetime64[Y]").astype(np.int64) + 1970


def _are_short(column: RawColumn, among: Flags) -> Flags:
    """A year has two digits if it moves with the century."""
    short = np.zeros(len(among), dtype=np.bool_)
    for place in np.flatnonzero(among):
        text = column.texts[place]
        short[place] = date_readings(text) != date_readings(text, FIRST_SHORT_YEAR - 400)
    return short
