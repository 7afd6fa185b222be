"""A formula that predicts a degree, measured as an amount and as a sufficient condition.

Consistency is Σ min(formula, target) / Σ formula, and coverage is the same over Σ target. Each is a
ratio of two means, whose interval comes from the delta method.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.data.degrees import EQUAL
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Max
from lukas.model.amount_measures import AmountFigures, AmountScoring
from lukas.model.intervals import Measure, student
from lukas.model.measure_words import NAMES, figure_text, measure_text
from lukas.model.model import Model
from lukas.model.outcomes.amounts import FittedAmounts
from lukas.tables.readings import Kind, Reading

SHARED, CLAIMED, WANTED = np.eye(3)


class FittedDegrees(FittedAmounts):
    predicts = "a degree"

    def scoring(self, target: str, by: str | None, positive: Any) -> "DegreeScoring":
        if positive is not None:
            self.require_classes("positive class")
        return DegreeScoring(self.model, target, by)


class DegreeFigures(AmountFigures):
    def __init__(self) -> None:
        super().__init__()
        self._sums, self._squares = np.zeros(3), np.zeros((3, 3))

    def add(self, true: Floats, errors: Floats) -> None:
        errors = np.where(np.abs(errors) > EQUAL, errors, 0.0)
        super().add(true, errors)
        columns = np.array([true - errors.clip(min=0), true - errors, true])
        self._sums += columns.sum(axis=1)
        self._squares += columns @ columns.T

    @cached_property
    def measures(self) -> dict[str, Measure | None]:
        shares = {"consistency": self._share_of(CLAIMED), "coverage": self._share_of(WANTED)}
        return super().measures | shares

    def why_unknown(self, key: str) -> str:
        reasons = {"consistency": "the formula is always 0", "coverage": "the target is always 0"}
        return reasons.get(key, "the true degrees are all alike")

    def document(self) -> dict[str, Any]:
        """With the errors under the keys of `recover` too."""
        own = super().document()
        return own | {"mean_abs_error": own["mae"], "mean_squared_error": own["rmse"] ** 2}

    def _share_of(self, whole: Floats) -> Measure | None:
        if (total := float(self._sums @ whole)) <= EQUAL * self.rows:
            return None
        share = float(self._sums @ SHARED) / total
        if self.rows < 2:
            return Measure(share, math.nan, math.nan)
        residual = SHARED - share * whole
        variance = (
            max(0.0, float(residual @ self._squares @ residual)) * self.rows / (self.rows - 1)
        )
        reach = student(self.rows - 1) * math.sqrt(variance) / total
        return Measure(share, max(0, share - reach), min(1, share + reach))


class DegreeScoring(AmountScoring):
    """Each term of a `max` is measured too: alone, and by what the others reach without it."""

    def __init__(self, model: Model, target: str, by: str | None = None) -> None:
        super().__init__(model, target, by)
        self._overall, formula = DegreeFigures(), model.rule.formula
        self._terms: tuple[Formula, ...] = formula.operands if isinstance(formula, Max) else ()
        self._term_figures = [(DegreeFigures(), DegreeFigures()) for _ in self._terms]

    @property
    def readings(self) -> list[Reading]:
        known = self._memory.get(self.target, Reading(self.target))
        return self._readings_with(replace(known, kind=Kind.DEGREE, values=()))

    def add(self, rows: Evaluator) -> tuple[Floats, Floats]:
        cells, predicted = rows.cells(self.target), self.model.rule.predict(rows)
        true, terms = cells.degrees, np.array([rows.degrees(term) for term in self._terms])
        for group, places in self._parted(rows, ~cells.missing):
            known = true[places]
            for figures in (self.overall, self._figures.setdefault(group, DegreeFigures())):
                figures.add(known, known - predicted[places])
            for place, (alone, without) in enumerate(self._term_figures):
                others = np.delete(terms[:, places], place, axis=0).max(axis=0, initial=0)
                alone.add(known, known - terms[place, places])
                without.add(known, known - others)
        return np.where(cells.missing, np.nan, true), predicted

    def headline(self) -> str:
        known = ((key, self.overall.measures[key]) for key in ("mae", "consistency", "coverage"))
        figures = (f"{NAMES[key]} {figure_text(key, each.value)}" for key, each in known if each)
        return f"{', '.join(figures)} in {self.overall.size_remark}"

    def tables(self) -> list[list[list[str]]]:
        head = ["term", "consistency", "coverage", "unique coverage"]
        lines = [
            [" ".join(str(term).split("\n")), *map(measure_text, shares, shares.values())]
            for term, shares in self._term_shares()
        ]
        return [[head, *lines]] if lines else []

    def document(self) -> dict[str, Any]:
        terms = [
            {"formula": str(term), **{key: each and each.value for key, each in shares.items()}}
            for term, shares in self._term_shares()
        ]
        return super().document() | {"terms": terms}

    def _term_shares(self) -> list[tuple[Formula, dict[str, Measure | None]]]:
        found, whole = [], self.overall.measures["coverage"]
        for term, (alone, without) in zip(self._terms, self._term_figures, strict=True):
            shares = {key: alone.measures[key] for key in ("consistency", "coverage")}
            rest = without.measures["coverage"]
            unique = (
                whole and rest and Measure(max(0, whole.value - rest.value), math.nan, math.nan)
            )
            found.append((term, shares | {"unique_coverage": unique}))
        return found
