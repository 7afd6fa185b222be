"""Nested gates over crisp tests, found by annealing on the count of errors."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from lukas.arrays import Floats
from lukas.learner.exact_pairs import exact_pairs
from lukas.learner.families.family import Family, Fold, LastRound, Turn
from lukas.learner.families.gates import checklists
from lukas.learner.fitting import Fitting
from lukas.learner.front import PLAIN_SIZE, SHORT, Draft, Front
from lukas.learner.objectives import ERRORS
from lukas.learner.parities import parities
from lukas.learner.problem import FINAL, Problem
from lukas.learner.thresholds import with_finer_thresholds
from lukas.learner.validation import EVIDENT_NATS
from lukas.learner.wording import joined_share
from lukas.logic.rule import Rule
from lukas.runtime.clock import Clock
from lukas.runtime.restarts import restarts
from lukas.settings import Form, Method

# Tables differ in the price from which a walk does best, so walks take turns: each number is a
# place between the lowest price, 0, and the highest, 1.
FIRST_PRICES = (0.55, 0.75, 0.35, 0.65, 0.45)
# On a fold, the rules at these places get finer thresholds.
SHARPENED_PRICES = (0.5, 0.7, 0.9)
# A score leaves room for logic if it errs on less than this share of the rows that a constant does,
# if this share of its tests are joined, or if a short walk has only this share of its errors.
NOISY, JOINED, CLEARLY_FEWER = 0.4, 0.4, 0.8


class Logic(Family):
    name = "logic"
    form = Form.LOGIC
    objective = ERRORS
    can_be_exact = True

    def on_fold(self, turn: Turn) -> Front:
        fitting, problem = turn.fitting, turn.fitting.problem
        settings, drafts = problem.settings, _at_hand(fitting)
        if not settings.method.searches:
            return Front.of(drafts + fitting.networks(range(problem.budget.walks // 2), turn.clock))
        price, start = _first_price(problem, turn.index), problem.start
        # A checklist for each of many classes is a long way ahead. For two, it may be a rut.
        has_checklists = settings.method is Method.AUTO and not (settings.pure or start)
        if has_checklists and (
            problem.cases.classes > 2 or (turn.index % 2 and not turn.is_first_look)
        ):
            start = checklists(turn).at_price(price).rule
        front = Front.of([*drafts, *fitting.walk(start, price, turn.work, turn.rng, turn.clock)])
        # Where logic explains most, coarse thresholds would make it lose to a score's ramps.
        highest, lowest = problem.prices
        likely = front.at(lowest * (highest / lowest) ** np.array(SHARPENED_PRICES))
        likely = [each for each in likely if 0 < each.errors < fitting.majority.errors / 2]
        return Front.of([*front.drafts, *_sharpened(fitting, likely, fitting.weights, turn.clock)])

    def on_all_rows(self, last: LastRound) -> Front:
        problem, fitting, price = last.problem, last.fitting, last.price
        drafts = list(map(fitting.measured, self.starts(last.folds, price)))
        # The folds' rules take their turns from the best down, and the best twice.
        ranked = sorted(drafts, key=lambda draft: draft.errors + price * draft.rule.size)
        starts = [draft.rule for draft in (ranked[0], *ranked)]
        fronts = [fold.fronts[self.name] for fold in last.folds]
        known = (
            each for front in fronts for each in (front.up_to(PLAIN_SIZE), front.at_price(price))
        )
        rules = [rule for rule in dict.fromkeys(each.rule for each in known) if rule not in starts]
        drafts = [*_at_hand(fitting), *drafts, *map(fitting.measured, rules)]
        if not last.work:
            short = Front.of(each for each in drafts if each.rule.size <= PLAIN_SIZE)
            return Front.of(
                [*drafts, *_sharpened(fitting, short.drafts, fitting.training, last.clock)]
            )
        count = problem.budget.walks
        task = partial(_last_walk, fitting, starts, price, last.work / count)
        with restarts(task, count, problem.settings.jobs, last.clock, problem) as results:
            for done, walked in enumerate(results, start=1):
                drafts += walked
                last.report(done / count)
        if fitting.is_sampled:
            best = (draft.rule for draft in Front.of(drafts).drafts)
            drafts = list(map(fitting.measured, dict.fromkeys([*starts, *rules, *best])))
        wanted = _shorter(Front.of(drafts), price)
        return Front.of([*drafts, *_sharpened(fitting, wanted, fitting.training, last.clock)])

    def has_a_chance(self, turn: Turn) -> bool:
        """It has none where a score adds up plain signs, leaves much noise, and is about as good.

        Only training rows are asked, so that the rows held out stay fair judges.
        """
        rivals = [front for front in turn.fronts.values() if front.drafts[-1].risks]
        if not rivals or rivals[0].evidence < EVIDENT_NATS:
            return True
        score, silent = rivals[0].at_price(1), turn.fitting.majority.errors
        if not score.risks or joined_share(score.rule) > JOINED or score.errors < NOISY * silent:
            return True
        own = turn.fronts[self.name].up_to(score.rule.size)
        return bool(own.errors < CLEARLY_FEWER * score.errors)

    def starts(self, folds: Sequence[Fold], price: float) -> list[Rule]:
        drafts = (fold.fronts[self.name].at_price(price) for fold in folds)
        return [draft.coarse or draft.rule for draft in drafts]


LOGIC = Logic()


def _at_hand(fitting: Fitting) -> list[Draft]:
    """The constant, and the exact rules that take no search."""
    has_two = fitting.problem.cases.classes == 2
    rules = [*exact_pairs(fitting), *parities(fitting)] if has_two else []
    return fitting.admitted([fitting.majority, *map(fitting.measured, rules)])


def _last_walk(
    fitting: Fitting, starts: list[Rule], price: float, work: float, index: int, clock: Clock
) -> list[Draft]:
    problem, turn = fitting.problem, index + 1
    rng, method = problem.rng(FINAL, turn), problem.settings.method
    if not method.searches:
        return fitting.networks(range(2 * index, 2 * index + 2), clock)
    drafts, start = [], starts[index % len(starts)]
    price = min(problem.prices[0], 2 * max(price, _first_price(problem, 2)))
    # A shorter rule as good may lie far from the best one, so a third of the walks forbid its size.
    if turn % 3 == 2 and problem.cases.classes == 2 and starts[0].size > 1 and not problem.start:
        price, shorter = _first_price(problem, turn // 3), starts[0].size - 1
        return list(fitting.walk(None, price, work, rng, clock, max_size=shorter))
    # Another third set out from a deeper network, which may be the user's start refined.
    if turn % 3 == 0 and (problem.cases.classes == 2 or problem.start):
        drafts = fitting.networks([turn // 3] if method is Method.AUTO else [], clock)
        start, price = drafts[0].rule if drafts else start, _first_price(problem, turn // 3)
    return drafts + list(fitting.walk(start, price, work, rng, clock))


def _shorter(front: Front, price: float) -> list[Draft]:
    """The draft at this price and the short ones. It may have leaves only to patch a threshold."""
    chosen = front.at_price(price)
    most = min(chosen.rule.size - 1, SHORT)
    return [*(draft for draft in front.drafts if draft.rule.size <= most), chosen]


def _sharpened(
    fitting: Fitting, drafts: Iterable[Draft], weights: Floats, clock: Clock
) -> Iterator[Draft]:
    """The drafts that gain by finer thresholds on the rows with these weights."""
    for rule in dict.fromkeys(draft.rule for draft in drafts):
        if rule.size and not clock.stopped:
            finer = with_finer_thresholds(rule, fitting.problem, weights)
            if finer is not rule:
                # With the other thresholds in place, each may see its own more clearly.
                finer = with_finer_thresholds(finer, fitting.problem, weights)
                yield from (
                    d._replace(coarse=rule) for d in fitting.admitted([fitting.measured(finer)])
                )


def _first_price(problem: Problem, turn: int) -> float:
    highest, lowest = problem.prices
    return lowest * math.pow(highest / lowest, FIRST_PRICES[turn % len(FIRST_PRICES)])
