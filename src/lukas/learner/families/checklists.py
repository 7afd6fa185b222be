"""One gate for each class, fitted to a smooth loss: over crisp tests, ramps, or slanted ramps."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from lukas.arrays import Flags, Floats
from lukas.learner.families.family import LastRound, Turn
from lukas.learner.families.per_class import PerClass, Trainer, refitted
from lukas.learner.fitting import Fitting
from lukas.learner.front import Front
from lukas.learner.objectives import SMOOTH_ERRORS, Objective
from lukas.network.training.checklist import Checklist, ChecklistTrainer
from lukas.network.training.slanted import SlantTrainer
from lukas.settings import Method, Settings

# A ramp is harder to read than a threshold, so it must lower the loss by this many rows more.
RAMP_PRICE = 1.0


@dataclass(frozen=True)
class Neurons:
    name: str
    hidden_errors: float
    trainer: Callable[[Fitting, PerClass, int], Trainer | None]
    objective: Objective = SMOOTH_ERRORS

    def is_asked_for(self, settings: Settings) -> bool:
        return settings.method is not Method.SEARCH

    def cannot_honour(self, settings: Settings) -> str | None:
        return "start" if settings.start is not None else "pure" if settings.pure else None

    def on_fold(self, turn: Turn) -> Front | None:
        budget, per_class = turn.fitting.problem.budget, PerClass.of(turn)
        train = self.trainer(turn.fitting, per_class, min(budget.terms, budget.max_size))
        return None if train is None else per_class.front(train)

    def on_all_rows(self, last: LastRound) -> Front | None:
        return refitted(self.on_fold, last)


def _crisp(fitting: Fitting, per_class: PerClass, terms: int) -> Trainer:
    return partial(per_class.checklists.train, max_size=terms, ramp_price=math.inf)


def _ramps(fitting: Fitting, per_class: PerClass, terms: int) -> Trainer | None:
    price = RAMP_PRICE * fitting.problem.cases.unit
    train = partial(per_class.checklists.train, max_size=terms, ramp_price=price)
    return train if per_class.checklists.has_ramps else None


def _slants(fitting: Fitting, per_class: PerClass, terms: int) -> Trainer | None:
    slants = SlantTrainer(fitting.problem.conditions, fitting.columns, per_class.kept)
    train = partial(_slanted_if_need_be, per_class.checklists, slants, terms)
    return train if slants.has_slants else None


def _slanted_if_need_be(
    checklists: ChecklistTrainer, slants: SlantTrainer, terms: int, positive: Flags, weights: Floats
) -> list[Checklist]:
    """A class that one test tells apart needs no ramps, however much the others do."""
    single = checklists.train(positive, weights, 1, math.inf)
    if not weights[(single[-1].margins > 0) != positive].any():
        return single
    return single + slants.train(positive, weights, terms)[1:]


CHECKLISTS = Neurons("checklists", 0.6, _crisp)
RAMPS = Neurons("ramps", 0.6, _ramps)
SLANTS = Neurons("slants", 0.2, _slants)
