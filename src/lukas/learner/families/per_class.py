"""Rules that give each class one formula.

Classes are taken from the easiest to the hardest. Each one's formula tells it from those that come
later, and the last needs none. Leaves then go, one step at a time, where they gain most.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.cases import sampled_weights
from lukas.learner.budget import NEURON_CONDITIONS
from lukas.learner.families.neurons import Neurons
from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Front
from lukas.learner.grafting import leading_tests
from lukas.learner.objectives import ERRORS
from lukas.logic.rule import Branch, Rule

# A formula this short shows how hard a class is to tell from the others.
PROBE_SIZE = 2
# With many classes the steps are many and small, so only those that add this share are kept.
SIZE_STEP = 1.06


# From the rows of a class, the rows' weights and the greatest size, to its formulas from size 0 up.
# The `outputs` of each say on which rows it fires.
Trainer = Callable[[Flags, Floats, int], list[Draft]]


def per_class_front(train: Trainer, rows: Neurons) -> Front:
    budget, rng, clock = rows.budget, rows.turn.rng, rows.turn.clock

    def ladder(label: int, weights: Floats, most: int) -> list[Draft]:
        own = rows.strata == label
        return train(own, sampled_weights(weights, own * 1, budget.class_rows, rng), most)

    totals = np.bincount(rows.strata, rows.weights)
    present = np.flatnonzero(totals)
    difficulty = totals[present]
    for place, label in enumerate(present.tolist()):
        if len(present) > 2 and not clock.stopped:
            difficulty[place] = ladder(label, rows.weights, PROBE_SIZE)[-1].loss
    order = present[np.argsort(difficulty, kind="stable")].tolist()

    ladders: list[list[Draft]] = []
    for place, label in enumerate(order[:-1]):
        if not (ladders and clock.stopped):
            remaining = ~np.isin(rows.strata, order[:place])
            ladders.append(ladder(label, rows.weights * remaining, budget.terms))
    picks = [each[0] for each in ladders]
    drafts = [_draft(order, picks, rows)]
    for place, rung in _steps(ladders):
        trial = [*picks[:place], rung, *picks[place + 1 :]]
        size = sum(pick.rule.size for pick in trial)
        if size <= budget.max_size:
            picks = trial
            if size >= SIZE_STEP * drafts[-1].rule.size:
                drafts.append(_draft(order, picks, rows))
    return Front.of([*drafts, _draft(order, picks, rows)])


def as_wished(fit: Callable[[Ints | None], Front], fitting: Fitting) -> Front:
    """The front that `fit` gives on all tests, or on those of as many columns as are allowed."""
    drafts = fit(None).drafts
    if fitting.are_too_wide(rules := [draft.rule for draft in drafts]):
        tests = fitting.tests_within(NEURON_CONDITIONS * fitting.problem.budget.conditions)
        drafts += fit(leading_tests(fitting.problem, rules, tests)).drafts
    return Front.of(fitting.admitted(drafts))


def with_all_errors(front: Front | None, fitting: Fitting) -> Front | None:
    """The front with its errors on all training rows, where it was fitted to a sample of them."""
    if front is None or len(fitting.problem.cases) <= fitting.problem.budget.neuron_rows:
        return front
    drafts = (each._replace(errors=fitting.measured(each.rule).errors) for each in front.drafts)
    return replace(front, drafts=tuple(drafts))


def _steps(ladders: Sequence[Sequence[Draft]]) -> Iterator[tuple[int, Draft]]:
    """Longer formulas with the place of their class, by falling gain for each new test."""

    def next_step(place: int, rung: int) -> Iterator[tuple[float, int, int]]:
        now, *longer = ladders[place][rung:]
        slopes = [
            (each.loss - now.loss) / max(1, each.rule.size - now.rule.size) for each in longer
        ]
        if min(slopes, default=0) < 0:
            yield min(slopes), place, rung + 1

    waiting = sorted(step for place in range(len(ladders)) for step in next_step(place, 0))
    while waiting:
        _, place, rung = heapq.heappop(waiting)
        yield place, ladders[place][rung]
        for step in next_step(place, rung):
            heapq.heappush(waiting, step)


def _draft(order: Sequence[int], picks: Sequence[Draft], rows: Neurons) -> Draft:
    branches, predicted = [], np.full(len(rows.strata), -1)
    for label, pick in zip(order, picks, strict=False):
        if pick.rule.size:
            branches.append(Branch(label, pick.rule))
            predicted[np.asarray(pick.outputs) & (predicted < 0)] = label
    undecided = predicted < 0
    left = np.bincount(rows.strata[undecided], rows.weights[undecided], minlength=1)
    otherwise = int(left.argmax()) if left.any() else order[-1]
    while branches and branches[-1].label == otherwise:
        branches.pop()
    wrong = ERRORS.losses(np.where(undecided, otherwise, predicted), rows.strata)
    return Draft(
        rule=Rule(tuple(branches), otherwise),
        loss=sum(pick.loss for pick in picks),
        errors=float(rows.weights @ wrong),
        held_out_errors=float(rows.held_out @ wrong),
    )
