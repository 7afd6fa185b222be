"""A model that gives the risk of an event by a horizon. Its two classes are the event, and none."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lukas.errors import InputError
from lukas.logic.spelling import value_text
from lukas.model.file_fields import FORMAT, NUMBER, given, optional
from lukas.model.horizon import Horizon
from lukas.model.model import Alternative, Model
from lukas.model.outcomes.classes import FittedClasses
from lukas.model.outcomes.outcome import EDITED
from lukas.model.phrases import percent
from lukas.model.time_measures import TimeScoring


class FittedTimes(FittedClasses):
    # An older lukas would take the censored rows for rows without the event.
    file_version = 3

    def __init__(self, model: Model, horizon: Horizon) -> None:
        super().__init__(model)
        self.horizon = horizon

    @property
    def subject(self) -> str:
        return f"{super().subject} by {self.horizon}"

    def scoring(self, target: str, by: str | None, positive: Any) -> TimeScoring:
        return TimeScoring(self.model, target, by, positive, self.horizon)

    def stored(self) -> dict[str, Any]:
        return super().stored() | self.horizon.document()

    def stored_entry(self, point: Alternative) -> dict[str, Any]:
        return given({"estimated_c_index": point.estimated_c_index}) | super().stored_entry(point)

    def restored(self, document: dict[str, Any]) -> Model:
        model = super().restored(document)
        front = (
            replace(point, estimated_c_index=optional(entry, "estimated_c_index", *NUMBER))
            for point, entry in zip(model.front, document["front"], strict=True)
        )
        return replace(model, front=tuple(front))

    def document(self) -> dict[str, Any]:
        return super().document() | self.horizon.document()

    def entry(self, point: Alternative) -> dict[str, Any]:
        return super().entry(point) | {"estimated_c_index": point.estimated_c_index}

    def fit_remark(self, point: Alternative, rows: int | None) -> str | None:
        if rows is None:
            return None
        return f"accuracy at the horizon {percent(point.train_accuracy)} in {rows:,} training rows"

    def estimate_remarks(self) -> Iterator[str]:
        model, chosen = self.model, self.model.known
        if chosen and chosen.estimate and chosen.estimated_c_index is not None:
            yield (
                f"estimated concordance on new rows {chosen.estimated_c_index:.3f} "
                f"({chosen.estimate.folds}-fold cross-validation)"
            )
            catch, auc = chosen.catch, chosen.estimated_auc
            if catch and auc is not None and model.positive is not None and chosen.size:
                precision = f" and precision {catch.precision:.0%}" * (catch.flagged > 0)
                yield (
                    f"estimated AUC at the horizon {auc:.3f}; "
                    f"for {value_text(model.positive)}, recall {catch.recall:.0%}{precision}"
                )
        else:
            why = "was not cross-validated" if chosen else EDITED
            yield f"no estimate of the concordance on new rows: this rule {why}"
        if chosen:
            yield from [model.operating_point_remark] if model.operating_point else []
            yield from self._constraint_remarks()

    def front_remarks(self) -> Iterator[str]:
        yield "  size  estimated concordance  estimated AUC"
        for point in self.model.front:
            both = point.estimated_c_index, point.estimated_auc
            c_index, auc = ("-" if each is None else f"{each:.3f}" for each in both)
            own = "  <- this rule" * (point.rule == self.model.rule)
            yield f"{point.size:>6}  {c_index:>21}  {auc:>13}{own}"

    def front_figures(self) -> tuple[str, str, list[float | None]]:
        figures = [point.estimated_c_index for point in self.model.front]
        return "c_index", "Estimated concordance", figures


def stored_horizon(document: dict[str, Any]) -> Horizon | None:
    if (length := optional(document, "horizon", *NUMBER, str)) is None:
        return None
    time = FORMAT.field(document, "time", str)
    try:
        return Horizon.of(time, length)
    except InputError:
        raise FORMAT.damaged("'horizon' is not a number or a duration above 0") from None
