"""A sheet's column in which only some dates are typed as such.

A spreadsheet that expects the month first takes 01/02/2024 for January, and leaves 13/02/2024 as
text. So the typed dates may be the wrong ones, and only the user can tell.
"""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from lukas.tables.date_cells import date_readings

# A number is a date that has lost its format if it lies within so many days of the typed ones.
_NEAR_DAYS = 20 * 365
_LAST_SERIAL = 2_900_000


class HalfTypedDates:
    """`warnings` has a text for each such column, by its place."""

    def __init__(self, counts_from_1904: bool) -> None:
        self._day_zero = datetime(1904, 1, 1) if counts_from_1904 else datetime(1899, 12, 30)
        self.warnings: dict[int, str] = {}

    def mended(self, place: int, cells: Sequence[Any]) -> Sequence[Any]:
        """The cells, with dates for serial numbers if all of those can be."""
        typed = [cell for cell in cells if isinstance(cell, date)]
        texts = (cell.strip() for cell in cells if isinstance(cell, str))
        if text := next((text for text in texts if any(date_readings(text))), None):
            may_be_swapped = all(day.day <= 12 for day in typed)
            doubt = ", and a spreadsheet may have swapped their day and month" * may_be_swapped
            self.warnings.setdefault(
                place,
                f"has typed dates such as {date.isoformat(typed[0])} among text such as {text!r}"
                f"{doubt}; check them, and give the whole column one type",
            )
        numbers = [cell for cell in cells if type(cell) in (int, float)]
        if not numbers:
            return cells
        serials = [day.toordinal() - self._day_zero.toordinal() for day in typed]
        low, high = max(1, min(serials) - _NEAR_DAYS), min(max(serials) + _NEAR_DAYS, _LAST_SERIAL)
        are_serials = all(low <= number <= high for number in numbers)
        taken = ", which are read as the sheet's numbers of days" * are_serials
        self.warnings.setdefault(
            place,
            f"has typed dates such as {date.isoformat(typed[0])} among numbers such as "
            f"{numbers[0]:g}{taken}; check them, and give the whole column one type",
        )
        return [self._moment(cell) for cell in cells] if are_serials else cells

    def _moment(self, cell: Any) -> Any:
        if type(cell) not in (int, float):
            return cell
        return self._day_zero + timedelta(seconds=round(cell * 86_400))
