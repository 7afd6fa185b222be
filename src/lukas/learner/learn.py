"""The rule behind a table of cases: networks propose, the search finishes, and folds choose."""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.cases import Cases
from lukas.data.conditions import Conditions
from lukas.data.labels import encode_labels
from lukas.data.screening import screen
from lukas.data.start import numbered_crisp, start_rule
from lukas.data.weights import class_factors, row_weights
from lukas.learner.budget import Budget
from lukas.learner.problem import Problem
from lukas.learner.stages import find_rules
from lukas.learner.wording import Wording
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value, leaves
from lukas.logic.rule import Rule
from lukas.model.model import Estimate
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import Settings

# After the search, the front is measured on every row. A time limit must leave room for that.
CLOSING_SECONDS_PER_ROW = 1.5e-6
NO_RULE_NOTE = "nothing beats always giving the commonest class"


@dataclass(frozen=True)
class FrontPoint:
    """The best rule that was found at its size, and the plain share of rows that it gets right."""

    rule: Rule
    train_accuracy: float


@dataclass(frozen=True)
class Learned:
    rule: Rule
    train_accuracy: float
    front: tuple[FrontPoint, ...]
    estimate: Estimate | None
    rows: int
    notes: tuple[str, ...]
    seconds: float
    timed_out: bool
    start: FrontPoint | None = None


def learn_rule(
    features: pd.DataFrame,
    labels: pd.Series,
    settings: Settings,
    progress: Progress | None = None,
    sample_weight: Any = None,
) -> Learned:
    began, limit = time.perf_counter(), settings.time_limit
    clock = Clock.start(limit and max(limit / 2, limit - CLOSING_SECONDS_PER_ROW * len(labels)))
    classes, codes = encode_labels(labels)
    weights = row_weights(sample_weight, len(codes))
    factors = class_factors(settings.class_weight, classes, codes, weights)
    start = None if settings.start is None else start_rule(settings.start, features, classes, codes)
    scorer = _Scorer(Evaluator(features), classes, codes, weights * factors[codes])

    counted = scorer.weights > 0
    table = features if counted.all() else features[counted]
    kept, notes = screen(table, codes[counted])
    if start is not None:
        kept = table[list(dict.fromkeys([*kept.columns, *start.columns]))]
    cases = Cases.merged(kept, codes[counted], weights[counted], factors)
    begin = start and numbered_crisp(start, classes, scorer.evaluator, settings.pure)
    problem = _problem(cases, settings, begin)
    found = find_rules(problem, clock, progress)

    totals = np.bincount(cases.labels, cases.weights)
    usual = int(totals.argmax()) if start is None else classes.index(start.otherwise)
    wording = Wording(classes, problem.conditions.opposite, usual, bool(start), settings.pure)
    rules = [wording.rule(draft) for draft in (found.chosen, *found.others)]
    size = rules[0].size
    if start is not None and start.size <= problem.budget.max_size and not settings.pure:
        # It wins a tie. And the search sees its ramps as thresholds, so may have nothing as good.
        rules.insert(0, start)
    best, front = _front([scorer.score(rule) for rule in rules], size)
    return Learned(
        rule=best.rule,
        train_accuracy=best.train_accuracy,
        front=front,
        estimate=found.estimate,
        rows=len(codes),
        notes=notes if best.rule.size or settings.max_size == 0 else (*notes, NO_RULE_NOTE),
        seconds=time.perf_counter() - began,
        timed_out=found.timed_out,
        start=scorer.score(start).point if start else None,
    )


def _problem(cases: Cases, settings: Settings, start: Rule | None) -> Problem:
    extra = [leaf for formula in (start.formulas if start else ()) for leaf in leaves(formula)]
    budget = Budget.of(settings, len(cases), cases.classes)
    return Problem(cases, Conditions(cases.features, extra), settings, budget, start)


class _Scored(NamedTuple):
    point: FrontPoint
    errors: float  # Weighted.


@dataclass(frozen=True)
class _Scorer:
    """Measures rules as they are printed, on all rows."""

    evaluator: Evaluator
    classes: list[Value]
    codes: Ints
    weights: Floats

    def score(self, rule: Rule) -> _Scored:
        places = np.array([self.classes.index(label) for label in rule.labels])
        wrong = places[rule.decide(self.evaluator)] != self.codes
        accuracy = 1 - np.count_nonzero(wrong) / len(wrong)
        return _Scored(
            FrontPoint(rule, float(accuracy)), round(float(self.weights[wrong].sum()), 6)
        )


def _front(scored: list[_Scored], size: int) -> tuple[FrontPoint, tuple[FrontPoint, ...]]:
    """The best rule up to the chosen size, and all the rules that beat every smaller one."""
    front: list[_Scored] = []
    for each in sorted(scored, key=lambda each: (each.point.rule.size, each.errors)):
        if not front or each.errors < front[-1].errors:
            front.append(each)
    chosen = [each.point for each in front if each.point.rule.size <= size][-1]
    return chosen, tuple(each.point for each in front)
