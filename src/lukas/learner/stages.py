"""The rounds of learning: fit on each fold, choose, and fit on all rows from there."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from lukas.arrays import Floats
from lukas.learner.choice import Choice, CrossValidation, briefest
from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Family, Fold, Front
from lukas.learner.problem import Problem
from lukas.learner.thresholds import with_finer_thresholds
from lukas.logic.rule import Rule
from lukas.model import Estimate
from lukas.progress import Progress
from lukas.search.restarts import Clock, restarts
from lukas.settings import Method
from lukas.train.paper import PAPER_TOLERANCE

# The share of the work, and of a time limit, that the folds get. The last round builds on it.
FOLD_SHARE = 0.6
# Tables differ in the price from which a walk does best, so walks take turns: each number is a
# place between the lowest price, 0, and the highest, 1.
FIRST_PRICES = (0.55, 0.75, 0.35, 0.65, 0.45)
# Less weight than this is rounding, and no wrong row.
NO_ERRORS = 1e-3
# The front has each size up to this. From there on, its sizes grow by at least these factors.
SHORT, LONG_STEP, OVERFITTED_STEP = 12, 1.12, 1.6

DEALING, FOLD, FINAL = range(3)


@dataclass(frozen=True)
class Found:
    """Rules with numbered classes."""

    chosen: Rule
    others: list[Rule]
    estimate: Estimate | None
    timed_out: bool


def find_rules(problem: Problem, clock: Clock, progress: Progress | None) -> Found:
    report = progress or (lambda fraction, status: None)
    if not problem.conditions.leaves or problem.budget.max_size == 0 or problem.has_one_class:
        return Found(Fitting(problem, 0.0, problem.rng(FINAL)).majority.rule, [], None, False)
    if problem.settings.method is Method.PAPER:
        return _by_the_paper(problem, clock, report)
    fold_clock = clock.part(FOLD_SHARE)
    folds = _fit_folds(problem, fold_clock, report)
    timed_out = fold_clock.timed_out
    validation = CrossValidation(problem, folds)
    choice = validation.choice()
    fronts = _fit_all(problem, folds, choice, validation.choice([Family.LOGIC]), clock, report)
    chosen = _final_choice(problem, validation, choice, fronts)
    others = [draft.rule for draft in fronts[choice.family].drafts if draft is not chosen]
    if choice.family is not Family.LOGIC:
        # A short rule that fits the training rows better was seen to do worse on others. One that
        # fits just as well, or that the folds never saw, is kept, and so displaces the choice.
        others += [
            draft.rule
            for draft in fronts[Family.LOGIC].drafts
            if draft.rule.size > chosen.rule.size
            or draft.errors > chosen.errors - NO_ERRORS
            or draft.sharpened
        ]
    estimate = validation.estimate(is_majority=chosen.rule.size == 0)
    others = _thinned(others, chosen.rule.size)
    return Found(chosen.rule, others, estimate, timed_out or clock.timed_out)


def _final_choice(
    problem: Problem, validation: CrossValidation, choice: Choice, fronts: dict[Family, Front]
) -> Draft:
    """The draft that the folds chose, unless there is a plainer argument for another."""
    cases, logic = problem.cases, fronts[Family.LOGIC]
    chosen, brief = fronts[choice.family].at_price(choice.price), briefest(logic, problem)
    if cases.are_all_possible and logic.drafts[-1].errors < NO_ERRORS:
        return logic.drafts[-1]
    # With a fifth of a small table held out, the folds may miss an exact rule. One that compresses
    # the table is no accident, and displaces any choice that is not nearly exact itself.
    is_far_off = chosen.errors > brief.rule.size * cases.unit
    if brief.errors < NO_ERRORS and (choice.family is Family.LOGIC or is_far_off):
        return brief
    # A table too small to show anything may still have one test that tells each class apart.
    is_plain = chosen.errors < NO_ERRORS and chosen.rule.size < cases.classes
    return chosen if brief.rule.size or is_plain or validation.finds_signal() else brief


def _thinned(rules: list[Rule], chosen: int) -> list[Rule]:
    """Every short rule, fewer long ones, and fewest of those far beyond the chosen size."""
    kept: list[Rule] = []
    for rule in sorted(rules, key=lambda rule: rule.size):
        step = OVERFITTED_STEP if rule.size > 2 * chosen else LONG_STEP
        if not kept or rule.size <= SHORT or rule.size >= step * kept[-1].size:
            kept.append(rule)
    return kept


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


def _by_the_paper(problem: Problem, clock: Clock, report: Progress) -> Found:
    """The first network that is within the paper's tolerance, or else the most accurate."""
    fitting = Fitting(problem, 0.0, problem.rng(FINAL), [problem.start] if problem.start else [])
    drafts, count = [fitting.majority], problem.budget.paper_attempts
    task = partial(_one_network, fitting)
    with restarts(task, count, problem.settings.jobs, clock, problem) as results:
        for index, found in enumerate(results):
            drafts += found
            report((index + 1) / count, f"network {index + 1}")
            if drafts[-1].errors < PAPER_TOLERANCE * problem.cases.weights.sum():
                break
    *others, chosen = (draft.rule for draft in Front.of(drafts).drafts)
    return Found(chosen, others, None, clock.timed_out)


def _one_network(fitting: Fitting, attempt: int, clock: Clock) -> list[Draft]:
    return fitting.networks([attempt], clock)
