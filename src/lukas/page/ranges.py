"""The range that the form shows beside each field for a number."""

import numpy as np

from lukas.logic.evaluation import Evaluator
from lukas.model.measures import FEWEST_ROWS
from lukas.model.model import Model
from lukas.page.form import Seen
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import Kind


class Ranges:
    """Those of the table that the page is about."""

    def __init__(self, model: Model) -> None:
        readings = readings_for(model.rule.formulas, model.columns)
        names = [each.name for each in readings if each.kind is Kind.NUMBER]
        # The least and the greatest number so far, and how many there were.
        self._ends = dict.fromkeys(names, (np.inf, -np.inf, 0))

    def add(self, rows: Evaluator) -> None:
        for name, (low, high, count) in self._ends.items():
            cells = rows.cells(name)
            numbers = cells.numbers[np.isfinite(cells.numbers)] if cells.is_numeric else np.empty(0)
            ends = float(numbers.min(initial=low)), float(numbers.max(initial=high))
            self._ends[name] = (*ends, count + len(numbers))

    def seen(self) -> dict[str, Seen]:
        """A few rows tell little of what is usual, and their ends would give them away."""
        return {
            name: Seen(*rounded_out(low, high), "in this table")
            for name, (low, high, count) in self._ends.items()
            if count >= FEWEST_ROWS
        }


def rounded_out(low: float, high: float) -> tuple[float, float]:
    """Outwards, to two digits of the width, so that an end gives away no row's exact value."""
    tenth = high / 10 - low / 10 or abs(high) / 10
    if not 1e-300 < tenth < 1e300:
        return low, high
    digits = -int(np.floor(np.log10(tenth)))
    step, least, most = 10.0**-digits, round(low, digits), round(high, digits)
    return round(least - step * (least > low), digits), round(most + step * (most < high), digits)
