"""The rule behind a table of cases: networks propose, and the search finishes."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from lukas.arrays import Ints
from lukas.data.conditions import Conditions, conditions
from lukas.data.labels import encode_labels
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Value, negation
from lukas.logic.normal_form import negation_normal
from lukas.logic.readable import readable
from lukas.logic.rule import HOLDS_FROM, Branch, Rule
from lukas.logic.simplify import simplify
from lukas.progress import Progress
from lukas.search.restarts import Clock, restarts
from lukas.search.rows import Bitsets
from lukas.search.rule_search import RuleSearch
from lukas.settings import Effort, Method, Settings
from lukas.train.propose import propose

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


def learn_rule(
    features: pd.DataFrame, labels: pd.Series, settings: Settings, progress: Progress | None = None
) -> Learned:
    began, clock = time.perf_counter(), Clock.start(settings.time_limit)
    classes, codes = encode_labels(labels)
    if len(classes) > 2:
        raise InputError(f"the target {labels.name!r} has {len(classes)} classes; lukas takes two")
    tests = conditions(features)
    best: dict[int, tuple[float, Formula]] = {}
    if tests.leaves and settings.max_size != 0:
        bitsets = Bitsets.pack(tests.holds, codes, np.ones(len(codes)), len(classes))
        search = RuleSearch(tests.leaves, bitsets, settings.max_size)
        restart = partial(_restart, search, Evaluator(features), tests, codes, settings)
        count = RESTARTS[settings.effort]
        with restarts(restart, count, settings.jobs, clock) as results:
            for index, found in enumerate(results):
                for errors, formula in found:
                    if errors < best.get(formula.size, (math.inf,))[0]:
                        best[formula.size] = errors, formula
                if progress and best:
                    progress((index + 1) / count, f"{min(e for e, _ in best.values()):.0f} errors")
    timed_out = clock.timed_out
    majority = Rule((), classes[np.bincount(codes).argmax()])
    rules = [_rule(formula, tests, classes) for _, formula in best.values() if formula.size]
    front = _front([majority, *rules], features, classes, codes)
    chosen = min(front, key=lambda point: _description_length(point, len(codes), len(tests.leaves)))
    return Learned(
        rule=chosen.rule,
        train_accuracy=chosen.train_accuracy,
        front=front,
        rows=len(codes),
        notes=(),
        seconds=time.perf_counter() - began,
        timed_out=timed_out,
    )


def _restart(
    search: RuleSearch,
    evaluator: Evaluator,
    tests: Conditions,
    codes: Ints,
    settings: Settings,
    index: int,
    clock: Clock,
) -> list[tuple[float, Formula]]:
    """Formulas for the second class, each with its number of errors."""
    proposal, found = None, []
    if settings.method is not Method.SEARCH:
        inputs, target = tests.holds.T.astype(float), codes.astype(float)
        proposal = propose(inputs, target, tests.leaves, index, settings.seed)
        if proposal.size <= search.max_size:
            holds = evaluator.degrees(proposal) >= HOLDS_FROM
            found.append((float(np.sum(holds != codes)), proposal))
    if settings.method is not Method.NETWORK:
        rng = np.random.default_rng([settings.seed, index])
        for errors, branches, _ in search.restart(proposal, STEPS, rng, clock):
            found.append((errors, branches[0][1]))
    return found


def _rule(formula: Formula, tests: Conditions, classes: list[Value]) -> Rule:
    """The rule for the second class, or its mirror for the first, whichever reads more simply."""

    def told(formula: Formula, label: Value, otherwise: Value) -> Rule:
        plain = tests.without_negations(negation_normal(formula))
        plain = tests.without_negations(readable(simplify(plain), implications=False))
        return Rule((Branch(label, plain),), otherwise)

    rules = told(formula, classes[1], classes[0]), told(negation(formula), *classes)
    return min(rules, key=lambda rule: str(rule).count("not ") + str(rule).count("!="))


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
