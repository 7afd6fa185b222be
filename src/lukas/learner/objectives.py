"""What a fit minimizes. An objective is a value that gives each row a loss."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.logic.rule import Rule

LARGEST_LOG_ODDS = 30
# Huber's loss is squared up to a residual of this many standard deviations, and linear beyond.
HUBER_DELTA = 2.0
# In float32, a residual variance below this share of the target's cannot be told from 0.
LEAST_VARIANCE = 1e-6

# Each row's loss, and its first and second derivative in the output.
Derivatives = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]


class Objective(Protocol):
    def losses(self, outputs: NDArray[Any], targets: NDArray[Any]) -> NDArray[Any]:
        """The loss of each row, before its weight."""

    def constant(self, targets: NDArray[Any], weights: NDArray[Any]) -> float:
        """The output that does best without a look at any column."""


class SmoothObjective(Objective, Protocol):
    """One that a neuron can be trained on."""

    @property
    def has_fixed_curvature(self) -> bool: ...

    @property
    def joining_cost(self) -> float:
        """In nats, of each further test in a term.

        It is higher for log odds, which already multiply risks and so need fewer interactions.
        """

    def derivatives(self, outputs: NDArray[Any], targets: NDArray[Any]) -> Derivatives: ...

    def nat(self, slopes: NDArray[Any], weights: NDArray[Any]) -> float:
        """The fall in loss that makes the rows e times as likely, under a fit with these slopes."""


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
class LogLoss:
    """Minus the log of the probability of the true class. Outputs are log odds, targets 0 or 1."""

    has_fixed_curvature = False
    joining_cost = 9.0

    def losses(self, outputs: NDArray[Any], targets: NDArray[Any]) -> NDArray[Any]:
        return self.derivatives(outputs, targets)[0]

    def constant(self, targets: NDArray[Any], weights: NDArray[Any]) -> float:
        # Half a row of each class keeps it finite.
        return math.log((weights @ targets + 0.5) / (weights @ (1 - targets) + 0.5))

    def derivatives(self, outputs: NDArray[Any], targets: NDArray[Any]) -> Derivatives:
        # Beyond these log odds the second derivative is lost in float32.
        bounded = np.minimum(np.maximum(outputs, -LARGEST_LOG_ODDS), LARGEST_LOG_ODDS)
        odds = np.exp(bounded)
        miss = 1 / (1 + odds)
        risk = odds * miss
        losses = np.maximum(outputs - bounded, 0) - np.log(miss) - targets * outputs
        return losses, risk - targets, risk * miss

    def nat(self, slopes: NDArray[Any], weights: NDArray[Any]) -> float:
        return 1.0


@dataclass(frozen=True)
class Huber:
    """Huber's loss. Outputs and targets are in standard deviations of the target."""

    has_fixed_curvature = True
    joining_cost = 6.0

    delta: float = HUBER_DELTA

    def losses(self, outputs: NDArray[Any], targets: NDArray[Any]) -> NDArray[Any]:
        return self.derivatives(outputs, targets)[0]

    def constant(self, targets: NDArray[Any], weights: NDArray[Any]) -> float:
        return float(np.average(targets.clip(-self.delta, self.delta), weights=weights))

    def derivatives(self, outputs: NDArray[Any], targets: NDArray[Any]) -> Derivatives:
        misses = outputs - targets
        slopes = misses.clip(-self.delta, self.delta)
        # The second derivative is taken as 1 for outliers too, so a term for one promises little.
        return slopes * (misses - slopes / 2), slopes, np.ones_like(misses)

    def nat(self, slopes: NDArray[Any], weights: NDArray[Any]) -> float:
        return max(float(weights @ slopes**2 / weights.sum()), LEAST_VARIANCE)


ERRORS, LOG_LOSS, HUBER = Errors(), LogLoss(), Huber()
