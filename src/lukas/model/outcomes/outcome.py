"""What the commands, the estimators, the report and the model file ask of a fitted model."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import pandas as pd

from lukas.errors import InputError
from lukas.logic.formula import AtLeast, Ramp, Value, leaves
from lukas.logic.quantity import Quantity
from lukas.logic.spelling import number_text
from lukas.model.file_fields import rule_lines
from lukas.model.measures import Scoring
from lukas.model.model import Alternative, Model
from lukas.settings import Task

EDITED = "was edited since it was learned"


class FittedOutcome(ABC):
    """The part of a `model` that depends on what it predicts. Get one from `Model.outcome`."""

    predicts: ClassVar[str]  # As in "this model predicts …".
    task: ClassVar[Task]  # How its target is read.
    file_version: ClassVar[int] = 2  # The first version of the model file that can hold it.

    def __init__(self, model: Model) -> None:
        self.model = model

    def require_classes(self, what: str) -> None:
        raise InputError(f"this model predicts {self.predicts}, so it has no {what}")

    @property
    def first_class(self) -> Value | None:
        """The class that the rule names first."""
        return None

    @property
    def gate(self) -> AtLeast | None:
        """What holds the total against a cut-off. A rule that adds nothing up is refused."""
        return None

    @property
    def total(self) -> Quantity:
        """What a score or a sum adds up."""
        return self.model.rule

    @property
    def has_card(self) -> bool:
        """Whether the report and the workbook show it as a card."""
        return True

    @property
    def finest_answer(self) -> str:
        """What tells most about a row: its prediction, its total or its branch."""
        return "prediction"

    @property
    def unspoken_target(self) -> str | None:
        """The target, if the text of the rule would not lead a reader to it."""
        return None

    def typed_target(self, cells: pd.Series, respelled: dict[str, str]) -> pd.Series:
        """A target that was read for `scoring`, as the rule spells it."""
        return cells

    @property
    @abstractmethod
    def subject(self) -> str:
        """What a card is for: the class of a score, or the name of a sum."""

    @abstractmethod
    def scoring(self, target: str, by: str | None, positive: Any) -> Scoring:
        """What measures the model on labelled rows."""

    # What it stores.

    def stored(self) -> dict[str, Any]:
        """The rule and the outcome's own keys of the model file."""
        return {"rule": rule_lines(self.model.rule)}

    @abstractmethod
    def stored_entry(self, point: Alternative) -> dict[str, Any]:
        """One rule of the front, with its figures."""

    @abstractmethod
    def restored(self, document: dict[str, Any]) -> Model:
        """The model with its front and its own keys, read from a model file."""

    # What it shows.

    @abstractmethod
    def document(self) -> dict[str, Any]:
        """The JSON of `learn`."""

    @abstractmethod
    def entry(self, point: Alternative) -> dict[str, Any]:
        """The JSON of one rule of the front."""

    @abstractmethod
    def estimated_fit(self) -> float | None:
        """The accuracy or the R² of the chosen rule, as cross-validation has it."""

    @abstractmethod
    def fit_remark(self, point: Alternative, rows: int | None) -> str | None:
        """How a rule does on the training `rows`, if that can be said without their number."""

    @abstractmethod
    def reading_remarks(self) -> Iterator[str]:
        """How to read the rule."""

    @abstractmethod
    def estimate_remarks(self) -> Iterator[str]:
        """How well the rule should do on new rows, and what it was made to honour."""

    @abstractmethod
    def choice_remarks(self) -> Iterator[str]:
        """What else `pick` could take."""

    @abstractmethod
    def promises(self) -> list[str]:
        """For the report: what a rule that was not edited honours."""

    @abstractmethod
    def front_figures(self) -> tuple[str, str, list[float | None]]:
        """For the report: the key and title of a measure, and that of each rule of the front."""

    def _ramp_remarks(self, earned: str) -> Iterator[str]:
        """How to read a ramp, by the first that the rule has."""
        for leaf in (leaf for formula in self.model.rule.formulas for leaf in leaves(formula)):
            if isinstance(leaf, Ramp):
                none, whole = map(number_text, (leaf.low, leaf.high)[:: 1 if leaf.rising else -1])
                yield (
                    f"{leaf} earns none of its {earned} at {none}, all at {whole}, "
                    "and a share in between"
                )
                return
