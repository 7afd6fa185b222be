"""What the learner asks of a family of rules, and what it hands to one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Front
from lukas.learner.objectives import Objective
from lukas.learner.problem import Problem
from lukas.runtime.clock import Clock
from lukas.settings import Settings


class Family(Protocol):
    """A form of rule and the way to fit it. To add one, write a file and list it in `FAMILIES`."""

    @property
    def name(self) -> str: ...

    @property
    def objective(self) -> Objective: ...

    @property
    def hidden_errors(self) -> float:
        """Each test hides about this many errors, times the fourth root of the training errors."""

    def is_asked_for(self, settings: Settings) -> bool: ...

    def cannot_honour(self, settings: Settings) -> str | None:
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
    shared: dict[type, Any] = field(default_factory=dict)


class Fold(NamedTuple):
    fronts: dict[str, Front]
    majority: Draft
    weight: float  # Of the rows held out.


@dataclass(frozen=True)
class LastRound:
    """The fit to all rows, which may build on what the folds found."""

    problem: Problem
    fitting: Fitting
    folds: Sequence[Fold]
    price: float  # Of a test, as the folds chose it for this family.
    work: float
    clock: Clock
    report: Callable[[float], None]
