"""A rule together with what its learning left behind: the front, and how sure each rule is."""

from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, NamedTuple

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.logic.rule import Rule
from lukas.model.probabilities import Probabilities
from lukas.tables.readings import Reading


class Estimate(NamedTuple):
    """The cross-validated accuracy on new rows, weighted as the training rows were."""

    accuracy: float
    standard_error: float
    folds: int


@dataclass(frozen=True)
class Alternative:
    """A rule of the front: the best one that was found at its size.

    Only the rule that the learner chose has an `estimate`: its choosing was cross-validated.
    """

    rule: Rule
    train_accuracy: float
    probabilities: Probabilities = field(repr=False)
    estimate: Estimate | None = None

    @property
    def size(self) -> int:
        return self.rule.size


@dataclass(frozen=True)
class Model:
    """A rule and what is known of its learning. A text file of rules gives the rule alone."""

    rule: Rule
    target: str | None = None
    classes: tuple[Value, ...] = ()
    front: tuple[Alternative, ...] = ()
    # The columns of the training file in their order, if the rule was learned from a file.
    columns: tuple[Reading, ...] = ()

    @property
    def chosen(self) -> Alternative:
        """The point of the front that holds the rule."""
        for point in self.front:
            if point.rule == self.rule:
                return point
        raise InputError(
            "nothing is known of this rule's training rows; "
            "that takes a model file as `lukas learn -o MODEL` writes it"
        )

    def pick(self, size: int) -> "Model":
        """The model with the largest rule of the front that has at most `size` tests."""
        if not isinstance(size, Integral):
            raise InputError(f"the size must be a whole number, not {size!r}")
        fitting = [point for point in self.front if point.size <= size]
        if not fitting:
            sizes = ", ".join(str(point.size) for point in self.front)
            raise InputError(f"the front has no rule of size {size} or less; its sizes are {sizes}")
        return replace(self, rule=max(fitting, key=lambda point: point.size).rule)

    def predict_proba(self, table: Any) -> Floats:
        """Rows × `classes`."""
        return self.chosen.probabilities.of(self.rule, self.classes, Evaluator(table))
