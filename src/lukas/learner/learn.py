"""The rule behind a table of cases, from top to bottom.

1. The rows become cases, and their columns the tests that a rule may be made of.
2. On each fold, each family gives its best rule at every size.
3. The rows held out choose a family, and the price of a test.
4. That family is fitted to all rows, and its rule at that price is the choice.
5. The rules are worded, and measured on every row as they are printed.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import pandas as pd

from lukas.arrays import Floats
from lukas.data.cases import Cases
from lukas.data.conditions import Conditions
from lukas.data.screening import screen
from lukas.data.start import numbered_crisp, start_rule
from lukas.data.target import Labels
from lukas.learner.budget import Budget
from lukas.learner.choice import settled, shortlist
from lukas.learner.families import FAMILIES, LOGIC
from lukas.learner.families.family import Family, Fold, LastRound, Turn
from lukas.learner.finishing import build_model, measured
from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Front
from lukas.learner.objectives import ERRORS
from lukas.learner.paper import by_the_paper
from lukas.learner.problem import DEALING, FINAL, FOLD, Problem
from lukas.learner.validation import CrossValidation
from lukas.learner.wording import Wording
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import leaves
from lukas.logic.rule import Rule
from lukas.model.model import Estimate, Model
from lukas.runtime.blas import one_blas_thread
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.runtime.restarts import restarts
from lukas.settings import Method, Settings

# The share of the work, and of a time limit, that the folds get. The last round builds on it.
FOLD_SHARE = 0.6
# After the search, the front is measured on every row. A time limit must leave room for that.
CLOSING_SECONDS_PER_ROW = 1.5e-6
NO_RULE_NOTE = "nothing beats always giving the commonest class"


@dataclass(frozen=True)
class Learned:
    """The model, and what there is to say of the run."""

    model: Model
    rows: int
    notes: tuple[str, ...]
    seconds: float
    timed_out: bool
    start: Draft | None = None

    @property
    def rule(self) -> Rule:
        return self.model.rule

    @property
    def train_accuracy(self) -> float:
        return self.model.chosen.train_accuracy


class _Found(NamedTuple):
    rules: list[Rule]  # With numbered classes, and the chosen one first.
    estimate: Estimate | None = None
    timed_out: bool = False
    notes: tuple[str, ...] = ()


def learn_rule(
    features: pd.DataFrame, target: Labels, settings: Settings, progress: Progress | None = None
) -> Learned:
    began, limit, count = time.perf_counter(), settings.time_limit, len(target.codes)
    clock = Clock.start(limit and max(limit / 2, limit - CLOSING_SECONDS_PER_ROW * count))
    rows, classes = Evaluator(features), target.classes
    text = settings.start
    start = None if text is None else start_rule(text, features, classes, target.codes)
    problem, notes = _problem(features, rows, target, settings, start)

    found = _find_rules(problem, clock, progress or (lambda fraction, status: None))

    cases = problem.cases
    usual = (
        classes.index(start.otherwise) if start else ERRORS.constant(cases.labels, cases.weights)
    )
    wording = Wording(classes, problem.conditions.opposite, usual, bool(start), settings.pure)
    worded = [measured(wording.rule(rule), rows, target) for rule in found.rules]
    size, given = worded[0].rule.size, measured(start, rows, target) if start else None
    if given and given.rule.size <= problem.budget.max_size and not settings.pure:
        # It wins a tie. And the search sees its ramps as thresholds, so may have nothing as good.
        worded.insert(0, given)
    chosen, front = settled(worded, size)
    notes += found.notes
    if not chosen.rule.size and settings.max_size != 0:
        notes += (NO_RULE_NOTE,)
    model = build_model(chosen, front, found.estimate, features, target)
    return Learned(model, count, notes, time.perf_counter() - began, found.timed_out, given)


def _problem(
    features: pd.DataFrame, rows: Evaluator, target: Labels, settings: Settings, start: Rule | None
) -> tuple[Problem, tuple[str, ...]]:
    """What every fit shares, and notes on the columns that were left out."""
    counted = target.weights > 0
    table = features if counted.all() else features[counted]
    kept, notes = screen(table, target.codes[counted])
    if start is not None:
        kept = table[list(dict.fromkeys([*kept.columns, *start.columns]))]
        start = numbered_crisp(start, target.classes, rows, settings.pure)
    cases = Cases.merged(kept, target.codes[counted], target.given[counted], target.factors)
    extra = [leaf for formula in (start.formulas if start else ()) for leaf in leaves(formula)]
    budget = Budget.of(settings, len(cases), cases.classes)
    return Problem(cases, Conditions(cases.features, extra), settings, budget, start), notes


def _find_rules(problem: Problem, clock: Clock, report: Progress) -> _Found:
    if not problem.conditions.leaves or problem.budget.max_size == 0 or problem.has_one_class:
        return _Found([Fitting(problem, 0.0, problem.rng(FINAL)).majority.rule])
    if problem.settings.method is Method.PAPER:
        return _Found(by_the_paper(problem, clock, report), None, clock.timed_out)
    families, notes = _competing(problem.settings)
    fold_clock = clock.part(FOLD_SHARE)
    folds = _fit_folds(problem, families, fold_clock, report)
    timed_out = fold_clock.timed_out
    validation = CrossValidation(problem, folds, families)
    choice = validation.choice()
    fronts = _fit_all_rows(problem, folds, validation, choice.family, clock, report)
    rules = shortlist(problem, validation, choice, fronts)
    estimate = validation.estimate(is_majority=rules[0].size == 0)
    return _Found(rules, estimate, timed_out or clock.timed_out, notes)


def _competing(settings: Settings) -> tuple[list[Family], tuple[str, ...]]:
    """The families that take part, and notes on those that an option rules out."""
    families: list[Family] = []
    ruled_out: dict[str, list[str]] = {}
    for family in FAMILIES:
        if not family.is_asked_for(settings):
            continue
        if option := family.cannot_honour(settings):
            ruled_out.setdefault(option, []).append(family.name)
        else:
            families.append(family)
    return families, tuple(
        f"not tried, as they cannot honour --{option}: {', '.join(names)}"
        for option, names in ruled_out.items()
    )


def _fit_folds(
    problem: Problem, families: Sequence[Family], clock: Clock, report: Progress
) -> list[Fold]:
    shares = problem.cases.held_out_shares(problem.budget.folds, problem.rng(DEALING))
    shares = shares[shares.any(axis=1)]
    folds: list[Fold] = []
    task = partial(_fit_fold, problem, families, shares)
    with restarts(task, len(shares), problem.settings.jobs, clock, problem) as results:
        for fold in results:
            folds.append(fold)
            report(FOLD_SHARE * len(folds) / len(shares), f"fold {len(folds)} of {len(shares)}")
    return folds


def _fit_fold(
    problem: Problem, families: Sequence[Family], shares: Floats, index: int, clock: Clock
) -> Fold:
    rng = problem.rng(FOLD, index)
    fitting = Fitting(problem, shares[index], rng, [problem.start] if problem.start else [])
    turn = Turn(fitting, index, FOLD_SHARE / len(shares), rng, clock)
    for family in families:
        if front := family.on_fold(turn):
            turn.fronts[family.name] = front
    return Fold(turn.fronts, fitting.majority, float(shares[index] @ problem.cases.weights))


def _fit_all_rows(
    problem: Problem,
    folds: list[Fold],
    validation: CrossValidation,
    chosen: Family,
    clock: Clock,
    report: Progress,
) -> dict[str, Front]:
    """Fronts for the chosen family and for logic. The first fold's stand in if time runs out."""
    fronts = dict(folds[0].fronts)
    if clock.stopped:
        return fronts

    def report_part(done: float) -> None:
        report(FOLD_SHARE + (1 - FOLD_SHARE) * done, "all rows")

    starts = LOGIC.rules_of(folds, validation.choice([LOGIC]).price)
    fitting = Fitting(problem, 0.0, problem.rng(FINAL), filter(None, [problem.start, *starts]))
    for family in dict.fromkeys([chosen, LOGIC]):
        price = validation.choice([family]).price
        last = LastRound(problem, fitting, folds, price, 1 - FOLD_SHARE, clock, report_part)
        with one_blas_thread():
            fronts[family.name] = family.on_all_rows(last) or fronts[family.name]
    return fronts
