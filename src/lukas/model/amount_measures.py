"""How near a sum comes to the true amounts. An error is the true amount less the prediction.

Rows are kept as the sums of products of a few columns. Those give each mean and its variance, and
by the delta method the variance of R². Errors have long tails, so the intervals of their sizes are
made on the scale of logarithms.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.model.influence import Influences, of_amounts
from lukas.model.intervals import Measure, student
from lukas.model.measure_words import NAMES, figure_text
from lukas.model.measures import Figures, Group, Scoring
from lukas.model.model import Model
from lukas.tables.readings import Kind, Reading

# The fourth power of a greater amount, which a variance needs, is beyond a float.
LARGEST_AMOUNT = 1e70
_NOTHING = LARGEST_AMOUNT**-2
# The columns whose products are summed. `OFFSET` is the true amount less that of the first row.
ONE, ERROR, SIZE, SQUARE, OFFSET, OFFSET_SQUARE = np.eye(6)


class AmountFigures(Figures):
    def __init__(self) -> None:
        self._products, self._first = np.zeros((len(ONE), len(ONE))), 0.0

    def add(self, true: Floats, errors: Floats) -> None:
        if not self.rows:
            self._first = true[0]
        offsets = true - self._first
        ones = np.ones(len(true))
        columns = np.array([ones, errors, np.abs(errors), errors**2, offsets, offsets**2])
        self._products += columns @ columns.T

    @property
    def rows(self) -> int:
        return int(self._products[0, 0])

    @cached_property
    def measures(self) -> dict[str, Measure | None]:
        bias, reach = self._mean(ERROR), self._reach(ERROR)
        return {
            "r2": self._r2(),
            "mae": self._size(SIZE),
            "rmse": Measure(*map(math.sqrt, self._size(SQUARE))),
            "mean_error": Measure(bias, bias - reach, bias + reach),
        }

    def why_unknown(self, key: str) -> str:
        return "the true amounts are all alike"

    def _r2(self) -> Measure | None:
        middle = self._mean(OFFSET)
        spread = OFFSET_SQUARE - 2 * middle * OFFSET + middle**2 * ONE
        left, whole = self._mean(SQUARE), self._mean(spread)
        if whole < _NOTHING:
            return None
        ratio = _times(left / whole, self._reach(SQUARE / max(left, _NOTHING) - spread / whole))
        return Measure(1 - ratio.value, 1 - ratio.high, 1 - ratio.low)

    def _size(self, column: Floats) -> Measure:
        mean = self._mean(column)
        return _times(mean, self._reach(column / max(mean, _NOTHING)))

    def _mean(self, column: Floats) -> float:
        return float(self._products[0] @ column / self.rows)

    def _reach(self, column: Floats) -> float:
        """Half the interval of a column's mean. It is NaN for one row."""
        if self.rows < 2:
            return math.nan
        variance = float(column @ self._products @ column) / self.rows - self._mean(column) ** 2
        return student(self.rows - 1) * math.sqrt(max(variance, 0) / (self.rows - 1))


def _times(value: float, reach: float) -> Measure:
    return Measure(value, value * math.exp(-reach), value * math.exp(reach))


class AmountScoring(Scoring):
    def __init__(self, model: Model, target: str, by: str | None = None) -> None:
        super().__init__(model, target, by)
        self._overall = AmountFigures()
        self._figures: dict[Group, AmountFigures] = {}

    @property
    def readings(self) -> list[Reading]:
        known = self._memory.get(self.model.rule.name, Reading(self.target))
        return self._readings_with(replace(known, kind=Kind.NUMBER, values=()))

    def add(self, rows: Evaluator) -> tuple[Floats, Floats]:
        """Count a batch. Give each row's true amount, or NaN for none, and its prediction."""
        true, predicted = rows.cells(self.target).numbers, self.model.rule.predict(rows)
        for what, amounts in ((f"column {self.target!r}", true), ("the prediction", predicted)):
            if len(wild := np.flatnonzero(np.abs(amounts) > LARGEST_AMOUNT)):
                row = self.rows + self.unlabelled + wild[0] + 1
                raise InputError(f"{what}, row {row}: {amounts[wild[0]]:g} is too large to measure")
        for group, places in self._parted(rows, ~np.isnan(true)):
            for figures in (self.overall, self._figures.setdefault(group, AmountFigures())):
                figures.add(true[places], true[places] - predicted[places])
        return true, predicted

    def _kept_values(self, rows: Evaluator) -> tuple[Any, ...]:
        return rows.cells(self.target).numbers, self.model.rule.predict(rows)

    def _influences(self, *columns: Any) -> Influences:
        return of_amounts(*columns)

    def figures_of(self, group: Group) -> AmountFigures:
        return self._figures[group]

    @property
    def overall(self) -> AmountFigures:
        return self._overall

    def headline(self) -> str:
        known = ((key, self.overall.measures[key]) for key in ("r2", "mae"))
        figures = (f"{NAMES[key]} {figure_text(key, each.value)}" for key, each in known if each)
        return f"{', '.join(figures)} in {self.overall.size_remark}"

    def estimates(self) -> dict[str, float]:
        misses = self.model.known and self.model.known.estimate
        return {"r2": misses.r2, "mae": misses.mae} if misses else {}
