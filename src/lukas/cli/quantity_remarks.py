"""What `learn` and `pick` say of a sum."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from lukas.cli.model_remarks import EDITED, ramp_remarks

if TYPE_CHECKING:
    from lukas.model.quantity_model import QuantityModel, Sum


def sum_remarks(model: QuantityModel, target: Iterable[str] = ()) -> Iterator[str]:
    """How to read it, how well it should do on new rows, and what it honours."""
    from lukas.model.quantity_model import COVERED

    yield from ramp_remarks(model.rule.formulas, "amount")
    yield from target
    if chosen := model.chosen:
        yield f"size {chosen.size}, R² {_r2(chosen.train_r2)} on the training rows"
    if misses := chosen and chosen.estimate:
        yield (
            f"estimated on new rows: R² {_r2(misses.r2)}, mean absolute error "
            f"{_amount(misses.mae)} ({misses.folds}-fold cross-validation)"
        )
        yield (
            f"{COVERED:.0%} of their errors, the true amount less the prediction, "
            f"lie from {_amount(misses.low)} to {_amount(misses.high)}"
        )
    else:
        why = "was not cross-validated" if chosen else EDITED
        yield f"no estimate of the errors on new rows: this sum {why}"
    if chosen:
        yield from model.constraints.remarks("the prediction")


def sum_front_remarks(model: QuantityModel) -> Iterator[str]:
    yield "the best sum at each size:"
    yield "  size  training R²  estimated R²"
    for point in model.front:
        figures = f"{point.size:>6}  {_r2(point.train_r2):>11}  {_r2(point.estimated_r2):>12}"
        yield figures + ("  <- this sum" if point.rule == model.rule else "")


def sum_document(point: Sum) -> dict[str, Any]:
    misses = point.estimate
    return {
        "text": str(point.rule),
        "size": point.size,
        "train_r2": point.train_r2,
        "estimated_r2": point.estimated_r2,
        "estimated_mae": misses and misses.mae,
        "error_range": misses and [misses.low, misses.high],
    }


def _r2(r2: float | None) -> str:
    return "-" if r2 is None else f"{r2:z.3f}"


def _amount(amount: float) -> str:
    """With three digits."""
    from lukas.logic.spelling import number_text

    return number_text(float(f"{amount:.3g}") + 0.0)
