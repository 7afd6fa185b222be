"""What the learner asks of a family of rules, and what it hands to one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from lukas.arrays import Floats
from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Front
from lukas.learner.objectives import Objective
from lukas.learner.problem import FINAL, Problem
from lukas.runtime.clock import Clock
from lukas.settings import Form


class Family(Protocol):
    """A form of rule and the way to fit it. To add one, write a file and list it in `FAMILIES`."""

    @property
    def name(self) -> str: ...

    @property
    def form(self) -> Form: ...

    @property
    def objective(self) -> Objective:
        """What its size is chosen by."""

    def suits(self, problem: Problem) -> bool: ...

    def cannot_honour(self, problem: Problem) -> str | None:
        """The option that rules this family out, which the user is then told."""

    def on_fold(self, turn: "Turn") -> Front | None:
        """The best rule at each size, or nothing if the table has no use for this family."""

    def on_all_rows(self, last: "LastRound") -> Front | None:
        """The same on all rows, or nothing if the time ran out."""


@dataclass(frozen=True)
class Turn:
    """One fit of each family to the same rows."""

    fitting: Fitting
    index: int
    work: float  # As a share of the budget.
    rng: np.random.Generator
    clock: Clock
    fronts: dict[str, Front] = field(default_factory=dict)  # Of the families that came before.


class Fold(NamedTuple):
    fronts: dict[str, Front]
    majority: Draft
    training: Floats  # The weight of each case in training, and among the rows held out.
    held_out: Floats

    @property
    def weight(self) -> float:
        return float(self.held_out.sum())


@dataclass(frozen=True)
class LastRound:
    """The fit to all rows, which may build on what the folds found."""

    problem: Problem
    fitting: Fitting
    folds: Sequence[Fold]
    price: float  # Of a test, as the folds chose it for this family.
    work: float  # 0 for a family that has lost, and is asked only for what it has at hand.
    clock: Clock
    report: Callable[[float], None]

    def refitted(self, fit: Callable[[Turn], Front | None]) -> Front | None:
        """The front of a family that fits all rows as it fits a fold."""
        front = fit(Turn(self.fitting, 0, self.work, self.problem.rng(FINAL, 0), self.clock))
        return None if self.folds and self.clock.stopped else front
