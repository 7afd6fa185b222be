"""The range that the form shows beside each field for a number."""

import numpy as np

from lukas.logic.evaluation import Evaluator
from lukas.model.measures import FEWEST_ROWS
from lukas.model.model import Model
from lukas.page.form import Seen
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import Kind
from lukas.tables.spans import rounded_out


class Ranges:
    """A model's own from training. The table's stand in where it remembers none."""

    def __init__(self, model: Model) -> None:
        readings = readings_for(model.rule.formulas, model.columns)
        names = [each.name for each in readings if each.kind is Kind.NUMBER]
        self._trained = {
            span.name: Seen(span.least, span.most, "in training")
            for span in model.spans
            if span.name in names and span.least is not None and span.most is not None
        }
        # The least and the greatest number so far, and how many there were.
        self._ends = {name: (np.inf, -np.inf, 0) for name in names if name not in self._trained}

    def add(self, rows: Evaluator) -> None:
        for name, (low, high, count) in self._ends.items():
            cells = rows.cells(name)
            numbers = cells.numbers[np.isfinite(cells.numbers)] if cells.is_numeric else np.empty(0)
            ends = float(numbers.min(initial=low)), float(numbers.max(initial=high))
            self._ends[name] = (*ends, count + len(numbers))

    def seen(self) -> dict[str, Seen]:
        """A few rows tell little of what is usual, and their ends would give them away."""
        return self._trained | {
            name: Seen(*rounded_out(low, high), "in this table")
            for name, (low, high, count) in self._ends.items()
            if count >= FEWEST_ROWS
        }
