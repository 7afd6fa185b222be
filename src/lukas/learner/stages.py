"""The rounds of learning: fit on each fold, choose, and fit on all rows from there."""

import math
from collections.abc import Iterator
from functools import partial

from lukas.arrays import Floats
from lukas.learner.by_the_paper import by_the_paper
from lukas.learner.choice import Choice, CrossValidation
from lukas.learner.conclusion import SHORT, Found, concluded
from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Family, Fold, Front
from lukas.learner.problem import DEALING, FINAL, FOLD, Problem
from lukas.learner.thresholds import with_finer_thresholds
from lukas.logic.rule import Rule
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.runtime.restarts import restarts
from lukas.settings import Method

# The share of the work, and of a time limit, that the folds get. The last round builds on it.
FOLD_SHARE = 0.6
# Tables differ in the price from which a walk does best, so walks take turns: each number is a
# place between the lowest price, 0, and the highest, 1.
FIRST_PRICES = (0.55, 0.75, 0.35, 0.65, 0.45)


def find_rules(problem: Problem, clock: Clock, progress: Progress | None) -> Found:
    report = progress or (lambda fraction, status: None)
    if not problem.conditions.leaves or problem.budget.max_size == 0 or problem.has_one_class:
        return Found(Fitting(problem, 0.0, problem.rng(FINAL)).majority.rule, [], None, False)
    if problem.settings.method is Method.PAPER:
        return by_the_paper(problem, clock, report)
    fold_clock = clock.part(FOLD_SHARE)
    folds = _fit_folds(problem, fold_clock, report)
    timed_out = fold_clock.timed_out
    validation = CrossValidation(problem, folds)
    choice = validation.choice()
    fronts = _fit_all(problem, folds, choice, validation.choice([Family.LOGIC]), clock, report)
    return concluded(problem, validation, choice, fronts, timed_out or clock.timed_out)


def _fit_folds(problem: Problem, clock: Clock, report: Progress) -> list[Fold]:
    shares = problem.cases.held_out_shares(problem.budget.folds, problem.rng(DEALING))
    shares = shares[shares.any(axis=1)]
    folds: list[Fold] = []
    task = partial(_fit_fold, problem, shares)
    with restarts(task, len(shares), problem.settings.jobs, clock, problem) as results:
        for fold in results:
            folds.append(fold)
            report(FOLD_SHARE * len(folds) / len(shares), f"fold {len(folds)} of {len(shares)}")
    return folds


def _fit_fold(problem: Problem, shares: Floats, index: int, clock: Clock) -> Fold:
    rng = problem.rng(FOLD, index)
    fitting = Fitting(problem, shares[index], rng, [problem.start] if problem.start else [])
    fronts = fitting.neurons(tuple(Family), FOLD_SHARE / len(shares), rng, clock)
    drafts = [fitting.majority]
    if problem.settings.method.searches:
        price, start = _first_price(problem, index), problem.start
        # A checklist for each of many classes is a long way ahead. For two, it may be a rut.
        if Family.CHECKLISTS in fronts and (problem.cases.classes > 2 or index % 2):
            start = fronts[Family.CHECKLISTS].at_price(price).rule
        drafts += fitting.walk(start, price, FOLD_SHARE / len(shares), rng, clock)
    else:
        drafts += fitting.networks(range(problem.budget.walks // 2), clock)
    weight = float(shares[index] @ problem.cases.weights)
    return Fold({Family.LOGIC: Front.of(drafts), **fronts}, fitting.majority, weight)


def _fit_all(
    problem: Problem,
    folds: list[Fold],
    choice: Choice,
    logic: Choice,
    clock: Clock,
    report: Progress,
) -> dict[Family, Front]:
    """Fronts for the chosen family and for logic. The first fold's stand in if time runs out."""
    fronts = dict(folds[0].fronts)
    if clock.stopped:
        return fronts
    starts = [fold.fronts[Family.LOGIC].at_price(logic.price).rule for fold in folds]
    fitting = Fitting(problem, 0.0, problem.rng(FINAL), filter(None, [problem.start, *starts]))
    drafts = [fitting.majority, *map(fitting.measured, starts)]
    # The folds' rules take their turns from the best down, and the best twice.
    ranked = sorted(drafts[1:], key=lambda draft: draft.errors + logic.price * draft.rule.size)
    starts = [draft.rule for draft in (ranked[0], *ranked)]
    task = partial(_final_task, fitting, choice.family, starts, logic.price)
    count = 1 + problem.budget.walks
    with restarts(task, count, problem.settings.jobs, clock, problem) as results:
        for index, (found, walked) in enumerate(results):
            fronts |= found
            drafts += walked
            report(FOLD_SHARE + (1 - FOLD_SHARE) * (index + 1) / count, "all rows")
    if fitting.is_sampled:
        rules = dict.fromkeys([*starts, *(draft.rule for draft in Front.of(drafts).drafts)])
        drafts = list(map(fitting.measured, rules))
        checked = (
            draft._replace(errors=fitting.measured(draft.rule).errors)
            for draft in fronts[choice.family].drafts
        )
        fronts[choice.family] = Front(tuple(checked))
    drafts += _sharpened(fitting, Front.of(drafts), logic.price, clock)
    return fronts | {Family.LOGIC: Front.of(drafts)}


def _sharpened(fitting: Fitting, front: Front, price: float, clock: Clock) -> Iterator[Draft]:
    """Drafts with finer thresholds. A long one may have leaves only to patch a coarse threshold."""
    chosen = front.at_price(price)
    for draft in front.drafts:
        wanted = draft is chosen or draft.rule.size <= min(chosen.rule.size, SHORT)
        if wanted and not clock.stopped:
            finer = with_finer_thresholds(draft.rule, fitting.problem.cases)
            if finer is not draft.rule:
                yield fitting.measured(finer)._replace(sharpened=True)


def _final_task(
    fitting: Fitting, family: Family, starts: list[Rule], price: float, index: int, clock: Clock
) -> tuple[dict[Family, Front], list[Draft]]:
    problem, rng = fitting.problem, fitting.problem.rng(FINAL, index)
    method, work = problem.settings.method, (1 - FOLD_SHARE) / problem.budget.walks
    if index == 0:
        fronts = fitting.neurons([family], 1 - FOLD_SHARE, rng, clock)
        return {} if clock.stopped else fronts, []
    if not method.searches:
        return {}, fitting.networks(range(2 * index - 2, 2 * index), clock)
    drafts, start = [], starts[(index - 1) % len(starts)]
    price = min(problem.prices[0], 2 * max(price, _first_price(problem, 2)))
    # A shorter rule as good may lie far from the best one, so a third of the walks forbid its size.
    if index % 3 == 2 and problem.cases.classes == 2 and starts[0].size > 1 and not problem.start:
        price, shorter = _first_price(problem, index // 3), starts[0].size - 1
        return {}, list(fitting.walk(None, price, work, rng, clock, max_size=shorter))
    # Another third set out from a deeper network, which may be the user's start refined.
    if index % 3 == 0 and (problem.cases.classes == 2 or problem.start):
        drafts = fitting.networks([index // 3] if method is Method.AUTO else [], clock)
        start, price = drafts[0].rule if drafts else start, _first_price(problem, index // 3)
    return {}, drafts + list(fitting.walk(start, price, work, rng, clock))


def _first_price(problem: Problem, turn: int) -> float:
    highest, lowest = problem.prices
    return lowest * math.pow(highest / lowest, FIRST_PRICES[turn % len(FIRST_PRICES)])
