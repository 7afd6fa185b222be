"""A model that predicts a quantity."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lukas.logic.spelling import number_text
from lukas.model.amount_measures import AmountScoring
from lukas.model.file_fields import FORMAT, NUMBER, optional, rule_lines, stored_rule
from lukas.model.model import COVERED, Alternative, Misses, Model
from lukas.model.outcomes.outcome import EDITED, FittedOutcome
from lukas.settings import Task


class FittedAmounts(FittedOutcome):
    predicts = "a quantity"
    task = Task.REGRESS

    @property
    def subject(self) -> str:
        return self.model.rule.name

    def scoring(self, target: str, by: str | None, positive: Any) -> AmountScoring:
        if positive is not None:
            self.require_classes("positive class")
        return AmountScoring(self.model, target, by)

    def stored_entry(self, point: Alternative) -> dict[str, Any]:
        estimate = point.estimate and point.estimate._asdict()
        return {"train_r2": point.train_r2, "estimate": estimate, "rule": rule_lines(point.rule)}

    def restored(self, document: dict[str, Any]) -> Model:
        def entry(holder: Any) -> Alternative:
            rule = stored_rule(holder, like=self.model.rule)
            if (estimate := optional(holder, "estimate", dict)) is not None:
                estimate = Misses(*(FORMAT.field(estimate, key, NUMBER) for key in Misses._fields))
            r2 = FORMAT.field(holder, "train_r2", NUMBER)
            return Alternative(rule, train_r2=r2, estimate=estimate)

        return replace(self.model, front=tuple(map(entry, FORMAT.field(document, "front", list))))

    def document(self) -> dict[str, Any]:
        return self.entry(self.model.chosen)

    def entry(self, point: Alternative) -> dict[str, Any]:
        misses = point.estimate
        return {
            "text": str(point.rule),
            "size": point.size,
            "train_r2": point.train_r2,
            "estimated_r2": point.estimated_r2,
            "estimated_mae": misses and misses.mae,
            "error_range": misses and [misses.low, misses.high],
        }

    def estimated_fit(self) -> float | None:
        return self.model.chosen.estimated_r2

    def fit_remark(self, point: Alternative, rows: int | None) -> str:
        return f"R² {_r2(point.train_r2)} on the training rows"

    def reading_remarks(self) -> Iterator[str]:
        return self._ramp_remarks("amount")

    def estimate_remarks(self) -> Iterator[str]:
        if misses := self.model.known and self.model.known.estimate:
            yield (
                f"estimated on new rows: R² {_r2(misses.r2)}, mean absolute error "
                f"{_amount(misses.mae)} ({misses.folds}-fold cross-validation)"
            )
            yield (
                f"{COVERED:.0%} of their errors, the true amount less the prediction, "
                f"lie from {_amount(misses.low)} to {_amount(misses.high)}"
            )
        else:
            why = "was not cross-validated" if self.model.known else EDITED
            yield f"no estimate of the errors on new rows: this sum {why}"
        yield from self.promises()

    def choice_remarks(self) -> Iterator[str]:
        yield "the best sum at each size:"
        yield "  size  training R²  estimated R²"
        for point in self.model.front:
            figures = f"{point.size:>6}  {_r2(point.train_r2):>11}  {_r2(point.estimated_r2):>12}"
            yield figures + ("  <- this sum" if point.rule == self.model.rule else "")

    def promises(self) -> list[str]:
        return self.model.constraints.remarks("the prediction") if self.model.known else []

    def front_figures(self) -> tuple[str, str, list[float | None]]:
        if any(point.estimate for point in self.model.front):
            return "r2", "Estimated R²", [point.estimated_r2 for point in self.model.front]
        return "r2", "Training R²", [point.train_r2 for point in self.model.front]


def _r2(r2: float | None) -> str:
    return "-" if r2 is None else f"{r2:z.3f}"


def _amount(amount: float) -> str:
    """With three digits."""
    return number_text(float(f"{amount:.3g}") + 0.0)
