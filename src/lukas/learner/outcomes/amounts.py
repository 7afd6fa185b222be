"""The outcome that is a quantity."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.labels import read_amounts
from lukas.data.start import Start, start_terms
from lukas.data.weights import quantiles, row_weights
from lukas.errors import InputError
from lukas.learner.families.degrees import REACH
from lukas.learner.families.sums import SUMS
from lukas.learner.finding import Found
from lukas.learner.front import Draft
from lukas.learner.held_out import HeldOut
from lukas.learner.outcomes.outcome import Outcome
from lukas.learner.problem import Problem
from lukas.learner.refit.sums import KeptSum
from lukas.model.model import COVERED, Alternative, Misses, Model
from lukas.model.phrases import counted
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import Form, Method, Settings
from lukas.tables.read_frame import ReadFrame

# The rows are stratified by this many quantiles of the amount.
STRATA = 12
LARGEST_AMOUNT = 1e300


@dataclass(frozen=True)
class Amounts(Outcome):
    """Row i has the amount `responses[i]`."""

    responses: Floats

    families = (SUMS,)
    has_ordered_strata = True

    @classmethod
    def of(cls, column: pd.Series, sample_weight: Any = None) -> Self:
        name, given = str(column.name), row_weights(sample_weight, len(column))
        amounts = read_amounts(column)
        if len(seen := amounts[given > 0]) == 1:
            raise InputError("the table has only 1 sample to learn from; a sum needs more rows")
        if seen.min() == seen.max():
            raise InputError(f"the target {name!r} is {seen[0]:g} in every row: nothing to explain")
        if np.abs(amounts).max() > LARGEST_AMOUNT:
            row = int(np.abs(amounts).argmax()) + 1
            raise InputError(f"the target {name!r} is too large to add up in row {row}")
        return cls(name, given, _strata(amounts, given), None, amounts)

    def require_suitable(self, settings: Settings) -> None:
        for option, is_given in {
            "--class-weight": settings.class_weight is not None,
            "--positive": settings.positive is not None,
            "a cut-off": settings.operating_point,
            "--form logic": settings.form is Form.LOGIC,
            "--pure": settings.pure,
            f"--method {settings.method}": settings.method in (Method.SEARCH, Method.PAPER),
        }.items():
            if is_given:
                raise InputError(f"{option} is for a target of classes, and this one is a quantity")

    def start(self, features: pd.DataFrame, settings: Settings) -> Start:
        return Start(start_terms(str(settings.start), features))

    def find(self, problem: Problem, clock: Clock, report: Progress) -> Found:
        found, cases = super().find(problem, clock, report), problem.cases
        below = cases.copies[found.drafts[0].rule.predict(cases.evaluator) < 0].sum()
        if not below or self.responses[self.given > 0].min() < 0:
            return found
        remark = (
            f"the sum is below 0 on {counted(int(below), 'training row')}, and the target never "
            "is; read such a prediction as 0, or if the effects multiply, learn the logarithm"
        )
        return found._replace(notes=(*found.notes, remark))

    def finish(
        self, found: Found, problem: Problem, features: ReadFrame, start: Start
    ) -> tuple[Model, None]:
        def measured(draft: Draft, held_out: HeldOut | None) -> Alternative:
            quantity = replace(draft.rule, name=self.name)
            r2 = _r2(self.responses - quantity.predict(features), self.responses, self.weights)
            misses = held_out and _misses(held_out, problem)
            return Alternative(quantity, train_r2=r2, estimate=misses)

        chosen = measured(found.drafts[0], found.held_out)
        others = (measured(draft, found.of_size(draft.rule.size)) for draft in found.drafts[1:])
        front = tuple(sorted([chosen, *others], key=lambda point: point.size))
        return Model(chosen.rule, front=front, constraints=problem.settings.constraints), None

    def kept(self, rule: Any, keeps_points: bool) -> KeptSum:
        return KeptSum(rule, keeps_points)

    def no_rule_note(self, found: Found, settings: Settings) -> str:
        return "nothing beats always giving the mean"

    def guess_remarks(self) -> list[str]:
        taken = "regression: the target is no set of classes, so it is predicted as a quantity"
        are_degrees = bool(
            0 <= self.responses.min() <= REACH and 1 - REACH <= self.responses.max() <= 1
        )
        return [
            taken,
            *["if it is a degree of truth, `lukas recover` finds its formula"] * are_degrees,
        ]


def _strata(amounts: Floats, weights: Floats) -> Ints:
    edges = quantiles(amounts, weights, [at / STRATA for at in range(1, STRATA)])
    # The greatest amount stands apart from the least, however rare either is.
    edges = np.minimum(edges, np.nextafter(amounts[weights > 0].max(), -np.inf))
    return np.searchsorted(edges, amounts)


def _misses(held_out: HeldOut, problem: Problem) -> Misses:
    cases, predicted, weights = held_out.pooled
    amounts = np.asarray(problem.cases.responses)[cases]
    errors = amounts - predicted
    low, high = quantiles(errors, weights, ((1 - COVERED) / 2, (1 + COVERED) / 2)).tolist()
    mae = float(np.average(np.abs(errors), weights=weights))
    return Misses(_r2(errors, amounts, weights), mae, low, high, held_out.folds)


def _r2(errors: Floats, amounts: Floats, weights: Floats) -> float:
    deviations = amounts - np.average(amounts, weights=weights)
    # Squares of large amounts would overflow.
    scale = np.abs(deviations).max() or 1.0
    variance = weights @ (deviations / scale) ** 2
    return float(1 - weights @ (errors / scale) ** 2 / variance) if variance else 0.0
