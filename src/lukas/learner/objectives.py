"""What a fit minimizes. An objective is a value that gives each row a loss."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.logic.rule import Rule


class Objective(Protocol):
    def losses(self, outputs: NDArray[Any], targets: NDArray[Any]) -> NDArray[Any]:
        """The loss of each row, before its weight."""

    def constant(self, targets: NDArray[Any], weights: Floats) -> float:
        """The output that does best without a look at any column."""


@dataclass(frozen=True)
class Errors:
    """1 for a row that gets the wrong class. Outputs and targets are the classes' numbers."""

    def losses(self, outputs: NDArray[Any], targets: NDArray[Any]) -> Flags:
        return outputs != targets

    def constant(self, targets: NDArray[Any], weights: Floats) -> int:
        return int(np.bincount(targets, weights, minlength=1).argmax())

    def of_rule(
        self, rule: Rule, rows: Evaluator, targets: Ints, classes: Sequence[Value] | None = None
    ) -> Flags:
        """The rows that the rule gets wrong. Without `classes`, its classes are numbers."""
        places = rule.labels if classes is None else [classes.index(each) for each in rule.labels]
        return self.losses(np.array(places)[rule.decide(rows)], targets)


@dataclass(frozen=True)
class SmoothErrors:
    """½(√(m² + 4) − m) of a margin m, which is above zero where a neuron is right."""

    def losses(self, outputs: NDArray[Any], targets: NDArray[Any]) -> Floats:
        return (np.sqrt(outputs * outputs + 4) - np.where(targets, outputs, -outputs)) / 2

    def constant(self, targets: NDArray[Any], weights: Floats) -> float:
        sides = np.bincount(targets, weights, minlength=2)
        odds = float(np.sqrt((sides[1] + 0.5) / (sides[0] + 0.5)))
        return odds - 1 / odds


ERRORS, SMOOTH_ERRORS = Errors(), SmoothErrors()
