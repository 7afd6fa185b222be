"""The rule behind a table of cases: networks propose, and the search finishes."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.conditions import Conditions, conditions
from lukas.data.labels import encode_labels
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import FALSE, TRUE, And, Formula, Or, Value, leaves, negation
from lukas.logic.normal_form import negation_normal
from lukas.logic.pure import pure
from lukas.logic.readable import readable
from lukas.logic.rule import HOLDS_FROM, Branch, Rule
from lukas.logic.simplify import simplify
from lukas.progress import Progress
from lukas.proposals import proposal
from lukas.search.restarts import Clock, restarts
from lukas.search.rows import Bitsets
from lukas.search.rule_search import RuleSearch
from lukas.settings import Effort, Method, Settings
from lukas.start import crisp, start_rule
from lukas.train.paper import PAPER_ATTEMPTS, PAPER_TOLERANCE

RESTARTS = {Effort.QUICK: 4, Effort.NORMAL: 16, Effort.THOROUGH: 96}
# Steps of one restart: enough to grow a rule of a few dozen leaves and prune it again.
STEPS = 30_000


@dataclass(frozen=True)
class FrontPoint:
    """The most accurate rule that was found at its size."""

    rule: Rule
    train_accuracy: float


@dataclass(frozen=True)
class Learned:
    rule: Rule
    train_accuracy: float
    front: tuple[FrontPoint, ...]
    rows: int
    notes: tuple[str, ...]
    seconds: float
    timed_out: bool
    start: FrontPoint | None = None


def learn_rule(
    features: pd.DataFrame, labels: pd.Series, settings: Settings, progress: Progress | None = None
) -> Learned:
    began, clock = time.perf_counter(), Clock.start(settings.time_limit)
    classes, codes = encode_labels(labels)
    if len(classes) > 2:
        raise InputError(f"the target {labels.name!r} has {len(classes)} classes; lukas takes two")
    start = None if settings.start is None else start_rule(settings.start, features, classes, codes)
    begin = None if start is None else _second_class_formula(start, classes, settings)
    tests = conditions(features, () if begin is None else leaves(begin))
    best: dict[int, tuple[float, Formula]] = {}
    if tests.leaves and settings.max_size != 0:
        bitsets = Bitsets.pack(tests.holds, codes, np.ones(len(codes)), len(classes))
        search = RuleSearch(tests.leaves, bitsets, settings.max_size, settings.pure)
        restart = partial(_restart, search, Evaluator(features), tests, codes, settings, begin)
        count = RESTARTS[settings.effort]
        if settings.method is Method.PAPER:
            count = PAPER_ATTEMPTS * count // RESTARTS[Effort.NORMAL]
        with restarts(restart, count, settings.jobs, clock) as results:
            for index, found in enumerate(results):
                for errors, formula in found:
                    if errors < best.get(formula.size, (math.inf,))[0]:
                        best[formula.size] = errors, formula
                if progress and best:
                    progress((index + 1) / count, f"{min(e for e, _ in best.values()):.0f} errors")
                fewest = min((errors for errors, _ in best.values()), default=math.inf)
                if settings.method is Method.PAPER and fewest < PAPER_TOLERANCE * len(codes):
                    break
    timed_out = clock.timed_out
    majority = Rule((), classes[np.bincount(codes).argmax()])
    rules = [
        _rule(formula, tests, classes, settings) for _, formula in best.values() if formula.size
    ]
    if start is not None:
        rules = [_told_as(start, rule, tests, classes, settings) for rule in rules]
        rules += [] if settings.pure else [start]
    rules = [rule for rule in rules if settings.max_size is None or rule.size <= settings.max_size]
    front = _front([majority, *reversed(rules)], features, classes, codes)
    chosen = min(front, key=lambda point: _description_length(point, len(codes), len(tests.leaves)))
    return Learned(
        rule=chosen.rule,
        train_accuracy=chosen.train_accuracy,
        front=front,
        rows=len(codes),
        notes=(),
        seconds=time.perf_counter() - began,
        timed_out=timed_out,
        start=None if start is None else _front([start], features, classes, codes)[0],
    )


def _restart(
    search: RuleSearch,
    evaluator: Evaluator,
    tests: Conditions,
    codes: Ints,
    settings: Settings,
    start: Formula | None,
    index: int,
    clock: Clock,
) -> list[tuple[float, Formula]]:
    """Formulas for the second class, each with its number of errors."""
    found = []
    inputs, target = cast(Floats, tests.holds.T), codes.astype(float)
    proposed = proposal(inputs, target, tests.leaves, index, settings, start)
    if proposed is not None:
        holds = evaluator.degrees(proposed) >= HOLDS_FROM
        found.append((float(np.sum(holds != codes)), proposed))
    if settings.method.searches:
        begin = start if start and (proposed is None or index % 2 == 0) else proposed
        rng = np.random.default_rng([settings.seed, index])
        for errors, branches, _ in search.restart(begin and crisp(begin), STEPS, rng, clock):
            found.append((errors, branches[0][1]))
    return found


def _second_class_formula(rule: Rule, classes: list[Value], settings: Settings) -> Formula:
    formula: Formula = TRUE if rule.otherwise == classes[1] else FALSE
    for label, test in reversed(rule.branches):
        test = crisp(test)
        formula = Or((test, formula)) if label == classes[1] else And((negation(test), formula))
    formula = simplify(formula)
    return crisp(pure(formula) if settings.pure else formula)


def _told(formula: Formula, tests: Conditions, settings: Settings) -> Formula:
    plain = tests.without_negations(negation_normal(formula))
    plain = tests.without_negations(readable(simplify(plain), implications=False))
    return pure(plain) if settings.pure else plain


def _rule(formula: Formula, tests: Conditions, classes: list[Value], settings: Settings) -> Rule:
    """The rule for the second class, or its mirror for the first, whichever reads more simply."""
    rules = (
        Rule((Branch(classes[1], _told(formula, tests, settings)),), classes[0]),
        Rule((Branch(classes[0], _told(negation(formula), tests, settings)),), classes[1]),
    )
    return min(rules, key=lambda rule: str(rule).count("not ") + str(rule).count("!="))


def _told_as(
    start: Rule, rule: Rule, tests: Conditions, classes: list[Value], settings: Settings
) -> Rule:
    """The rule, speaking of the class that the start speaks of."""
    if rule.otherwise == start.otherwise:
        return rule
    [(label, formula)] = rule.branches
    return Rule((Branch(rule.otherwise, _told(negation(formula), tests, settings)),), label)


def _front(
    rules: Iterable[Rule], features: pd.DataFrame, classes: list[Value], codes: Ints
) -> tuple[FrontPoint, ...]:
    """The rules that are more accurate than every smaller one, measured as they are printed."""
    points = []
    for rule in rules:
        predicted = np.array([classes.index(label) for label in rule.labels])[rule.decide(features)]
        points.append(FrontPoint(rule, float(np.mean(predicted == codes))))
    front: list[FrontPoint] = []
    for point in sorted(points, key=lambda point: (point.rule.size, -point.train_accuracy)):
        if not front or point.train_accuracy > front[-1].train_accuracy:
            front.append(point)
    return tuple(front)


def _description_length(point: FrontPoint, rows: int, choices: int) -> float:
    """The nats that it takes to write down the rule, and then which rows it gets wrong."""
    errors = round(rows * (1 - point.train_accuracy))
    exceptions = math.lgamma(rows + 1) - math.lgamma(errors + 1) - math.lgamma(rows - errors + 1)
    return point.rule.size * math.log(4 * max(1, choices)) + exceptions
