"""Rules that give each class one formula, most often a checklist.

Classes are taken from the easiest to the hardest. Each one's checklist tells it from those that
come later, and the last needs none. Leaves then go, one step at a time, where they gain most.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.cases import sampled_weights
from lukas.learner.budget import Budget
from lukas.learner.families.family import LastRound, Turn
from lukas.learner.front import Draft, Front
from lukas.learner.objectives import ERRORS, SMOOTH_ERRORS
from lukas.learner.problem import FINAL
from lukas.logic.formula import Formula
from lukas.logic.rule import Branch, Rule
from lukas.network.training.checklist import Checklist, ChecklistTrainer
from lukas.runtime.clock import Clock

# A checklist this short shows how hard a class is to tell from the others.
PROBE_SIZE = 2
# With many classes the steps are many and small, so only those that add this share are kept.
SIZE_STEP = 1.06

# From the rows of a class and the rows' weights, to its checklists from size 0 up.
Trainer = Callable[[Flags, Floats], list[Checklist]]


class Rows(NamedTuple):
    labels: Ints
    weights: Floats
    held_out: Floats


class _Rung(NamedTuple):
    formula: Formula
    loss: float
    held_out_loss: float
    fires: Flags


class PerClass:
    """The sample of rows and the order of classes that such families share in one turn."""

    def __init__(self, turn: Turn) -> None:
        fitting, self._turn = turn.fitting, turn
        problem, labels = fitting.problem, fitting.problem.cases.labels
        self.budget = problem.budget if fitting.held_out.any() else problem.budget.for_all_rows()
        weights = sampled_weights(fitting.weights, labels, self.budget.neuron_rows, turn.rng)
        self.kept = kept = np.flatnonzero(weights + fitting.held_out)
        self.rows = Rows(labels[kept], weights[kept], fitting.held_out[kept])
        self.checklists = ChecklistTrainer(problem.conditions, fitting.columns, kept)

    @classmethod
    def of(cls, turn: Turn) -> "PerClass":
        if cls not in turn.shared:
            turn.shared[cls] = cls(turn)
        return turn.shared[cls]

    def front(self, train: Trainer) -> Front:
        turn = self._turn
        return checklist_front(train, self._order, self.rows, self.budget, turn.rng, turn.clock)

    @cached_property
    def _order(self) -> list[int]:
        turn = self._turn
        return class_order(self.checklists, self.rows, self.budget, turn.rng, turn.clock)


def refitted(fit: Callable[[Turn], Front | None], last: LastRound) -> Front | None:
    """A family's front on all rows, for one that fits them as it fits a fold."""
    front = fit(Turn(last.fitting, 0, last.work, last.problem.rng(FINAL, 0), last.clock))
    if front is None or last.clock.stopped:
        return None
    if not last.fitting.is_sampled:
        return front
    measured = last.fitting.measured
    return Front(tuple(each._replace(errors=measured(each.rule).errors) for each in front.drafts))


def class_order(
    trainer: ChecklistTrainer, rows: Rows, budget: Budget, rng: np.random.Generator, clock: Clock
) -> list[int]:
    totals = np.bincount(rows.labels, rows.weights)
    present = np.flatnonzero(totals)
    difficulty = totals[present]
    for place, label in enumerate(present):
        if len(present) > 2 and not clock.stopped:
            own = rows.labels == label
            weights = sampled_weights(rows.weights, own.astype(np.int64), budget.class_rows, rng)
            difficulty[place] = trainer.train(own, weights, PROBE_SIZE, math.inf)[-1].loss
    return present[np.argsort(difficulty, kind="stable")].tolist()


def checklist_front(
    train: Trainer,
    order: Sequence[int],
    rows: Rows,
    budget: Budget,
    rng: np.random.Generator,
    clock: Clock,
) -> Front:
    ladders: list[list[_Rung]] = []
    remaining = np.ones(len(rows.labels), dtype=bool)
    for label in order[:-1]:
        if ladders and clock.stopped:
            break
        own, unseen = rows.labels == label, np.flatnonzero(rows.held_out * remaining)
        weights = rows.weights * remaining
        weights = sampled_weights(weights, own.astype(np.int64), budget.class_rows, rng)
        ladders.append([])
        for formula, loss, margins in train(own, weights):
            held_out_loss = float(
                rows.held_out[unseen] @ SMOOTH_ERRORS.losses(margins[unseen], own[unseen])
            )
            ladders[-1].append(_Rung(formula, loss, held_out_loss, margins > 0))
        remaining &= ~own
    picks = [ladder[0] for ladder in ladders]
    drafts = [_draft(order, picks, rows)]
    for place, rung in _steps(ladders):
        trial = [*picks[:place], rung, *picks[place + 1 :]]
        size = sum(pick.formula.size for pick in trial)
        if size <= budget.max_size:
            picks = trial
            if size >= SIZE_STEP * drafts[-1].rule.size:
                drafts.append(_draft(order, picks, rows))
    front = Front.of([*drafts, _draft(order, picks, rows)])
    return replace(front, silent_loss=drafts[0].held_out_loss)


def _steps(ladders: Sequence[Sequence[_Rung]]) -> Iterator[tuple[int, _Rung]]:
    """Longer checklists with the place of their class, by falling gain for each new test."""

    def next_step(place: int, rung: int) -> Iterator[tuple[float, int, int]]:
        now, *longer = ladders[place][rung:]
        slopes = [
            (each.loss - now.loss) / max(1, each.formula.size - now.formula.size) for each in longer
        ]
        if min(slopes, default=0) < 0:
            yield min(slopes), place, rung + 1

    waiting = sorted(step for place in range(len(ladders)) for step in next_step(place, 0))
    while waiting:
        _, place, rung = heapq.heappop(waiting)
        yield place, ladders[place][rung]
        for step in next_step(place, rung):
            heapq.heappush(waiting, step)


def _draft(order: Sequence[int], picks: Sequence[_Rung], rows: Rows) -> Draft:
    branches, predicted = [], np.full(len(rows.labels), -1)
    for label, pick in zip(order, picks, strict=False):
        if pick.formula.size:
            branches.append(Branch(label, pick.formula))
            predicted[pick.fires & (predicted < 0)] = label
    undecided = predicted < 0
    left = np.bincount(rows.labels[undecided], rows.weights[undecided], minlength=1)
    otherwise = int(left.argmax()) if left.any() else order[-1]
    while branches and branches[-1].label == otherwise:
        branches.pop()
    wrong = ERRORS.losses(np.where(undecided, otherwise, predicted), rows.labels)
    return Draft(
        rule=Rule(tuple(branches), otherwise),
        loss=sum(pick.loss for pick in picks),
        errors=float(rows.weights @ wrong),
        held_out_errors=float(rows.held_out @ wrong),
        held_out_loss=sum(pick.held_out_loss for pick in picks),
    )
