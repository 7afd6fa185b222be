"""A quantity with what its learning left behind: the front, and how far each sum misses."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from lukas.logic.quantity import Quantity
from lukas.model.model import largest_up_to
from lukas.settings import UNCONSTRAINED, Constraints
from lukas.tables.readings import Reading

# The share of the errors on rows held out that lie between `Misses.low` and `Misses.high`.
COVERED = 0.9


class Misses(NamedTuple):
    """How a sum does on rows held out. An error is the true amount less the prediction."""

    r2: float
    mae: float
    low: float
    high: float
    folds: int


@dataclass(frozen=True)
class Sum:
    """A sum of the front: the best one that was found at its size."""

    rule: Quantity
    train_r2: float
    estimate: Misses | None = None

    @property
    def size(self) -> int:
        return self.rule.size

    @property
    def estimated_r2(self) -> float | None:
        return None if self.estimate is None else self.estimate.r2


@dataclass(frozen=True)
class QuantityModel:
    """A sum and what is known of its learning. A text file gives the sum alone."""

    rule: Quantity
    front: tuple[Sum, ...] = ()
    columns: tuple[Reading, ...] = ()
    constraints: Constraints = UNCONSTRAINED

    @property
    def target(self) -> str:
        return self.rule.name

    @property
    def chosen(self) -> Sum | None:
        """The point of the front that holds the sum, unless that was written by hand."""
        return next((point for point in self.front if point.rule == self.rule), None)

    def pick(self, size: int) -> "QuantityModel":
        """The model with the largest sum of the front that has at most `size` tests."""
        return replace(
            self, rule=self.front[largest_up_to(size, [p.size for p in self.front])].rule
        )
