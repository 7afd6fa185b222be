"""What the learner asks of a family of rules, and what it hands to one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Front
from lukas.learner.objectives import Objective
from lukas.learner.problem import FINAL, Problem
from lukas.logic.rule import Rule
from lukas.runtime.clock import Clock
from lukas.settings import Form


class Family(ABC):
    """A form of rule and the way to fit it. An outcome lists the families that can predict it."""

    name: str
    form: Form
    objective: Objective  # What its size is chosen by.
    # Whether it can find a rule without errors. It is then fitted to all rows even if it loses on
    # the folds, since a fold may lack the rows that give such a rule away.
    can_be_exact = False
    # Whether each rule has a table of risks, and so a cut-off that can be moved.
    gives_risks = False

    @abstractmethod
    def on_fold(self, turn: "Turn") -> Front | None:
        """The best rule at each size, or nothing if the table has no use for this family."""

    @abstractmethod
    def on_all_rows(self, last: "LastRound") -> Front | None:
        """The same on all rows, or nothing if the time ran out."""

    def suits(self, problem: Problem) -> bool:
        return True

    def cannot_honour(self, problem: Problem) -> str | None:
        """The option that rules this family out, which the user is then told."""
        return None

    def constant(self, problem: Problem) -> Draft:
        """The rule without tests, for a table that allows no other."""
        return Fitting(problem, None, problem.rng(FINAL)).majority

    def assistants(self, problem: Problem) -> Sequence["Family"]:
        """The families whose rules it draws on. They are fitted even if they do not compete."""
        return ()

    def starts(self, folds: Sequence["Fold"], price: float) -> list[Rule]:
        """The folds' rules that its search on all rows begins from."""
        return []

    def has_a_chance(self, turn: "Turn") -> bool:
        """Whether, after a first look with little work, more work might let it win."""
        return False

    def finds_faint_signal(self, problem: Problem) -> bool:
        """Whether a test of its own finds a signal that is too faint for the folds."""
        return False

    def needs_folds(self, front: Front) -> bool:
        """Whether this front, fitted without folds, leaves a doubt that only folds can settle."""
        return False


@dataclass(frozen=True)
class Turn:
    """One fit of each family to the same rows."""

    fitting: Fitting
    index: int
    work: float  # As a share of the budget.
    rng: np.random.Generator
    clock: Clock
    fronts: dict[str, Front] = field(default_factory=dict)  # Of the families that came before.
    is_first_look: bool = False  # With little work, and to be repeated if that may matter.


class Fold(NamedTuple):
    fronts: dict[str, Front]
    majority: Any  # Of classes, the `Draft` that always gives the commonest.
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
