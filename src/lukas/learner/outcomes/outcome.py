"""What the learner asks of an outcome."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Self

import pandas as pd

from lukas.arrays import Ints
from lukas.data.start import Start
from lukas.data.target import Target
from lukas.learner.families.family import Family
from lukas.learner.finding import Found, find_rules
from lukas.learner.problem import Problem
from lukas.learner.refit.kept import Kept
from lukas.model.model import Alternative, Model
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import Settings
from lukas.tables.read_frame import ReadFrame


class Outcome(Target, ABC):
    """A target's arrays, the families that can predict it, and the figures that judge them."""

    families: ClassVar[tuple[Family, ...]]

    @abstractmethod
    def require_suitable(self, settings: Settings) -> None:
        """Refuse the options that are for another outcome."""

    @abstractmethod
    def start(self, features: pd.DataFrame, settings: Settings) -> Start:
        """What the text of `settings.start` says."""

    def drawn(self, counts: Ints) -> Self:
        """Of a sample that has each row so many times."""
        return replace(self, given=self.given * counts)

    def find(self, problem: Problem, clock: Clock, report: Progress) -> Found:
        return find_rules(problem, self.families, clock, report)

    @abstractmethod
    def finish(
        self, found: Found, problem: Problem, features: ReadFrame, start: Start
    ) -> tuple[Model, Alternative | None]:
        """The model of the drafts, and the user's start if it is a rule that can be measured."""

    @abstractmethod
    def kept(self, rule: Any, keeps_points: bool) -> Kept:
        """For `refit`: the family of this one rule of the user's."""

    def finish_kept(self, found: Found, problem: Problem, features: ReadFrame) -> Model:
        """The model of that family's draft, in the user's own words."""
        return self.finish(found, problem, features, Start())[0]

    @abstractmethod
    def no_rule_note(self, found: Found, settings: Settings) -> str:
        """What to tell the user when the chosen rule has no test."""

    @abstractmethod
    def guess_remarks(self) -> list[str]:
        """What the target was taken for, if a user who did not say may wonder."""
