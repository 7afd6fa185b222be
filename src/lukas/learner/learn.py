"""The rule behind a table of cases, from top to bottom.

1. The rows become cases, and their columns the tests that a rule may be made of.
2. On each fold, each family gives its best rule at every size.
3. The rows held out choose the price of a test for each family, and then a family.
4. That family is fitted to all rows, and its rule at that price is the choice.
5. The rules are worded, and measured on every row as they are printed.
"""

import time
from dataclasses import dataclass

import pandas as pd

from lukas.data.start import start_rule
from lukas.data.target import Labels
from lukas.learner.choice import settled
from lukas.learner.demands import logic_for
from lukas.learner.finding import find_rules
from lukas.learner.finishing import build_model, measured
from lukas.learner.front import Draft
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.learner.wording import Wording, as_logic
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import points_of
from lukas.logic.rewrite.simplify import is_crisp
from lukas.logic.rule import Rule
from lukas.model.model import Model, require_two_classes
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import Form, Settings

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


def learn_rule(
    features: pd.DataFrame,
    target: Labels,
    settings: Settings,
    progress: Progress | None = None,
    groups: pd.Series | None = None,
) -> Learned:
    began, count = time.perf_counter(), len(target.codes)
    clock, report = closing_clock(settings, count), progress or (lambda fraction, status: None)
    rows, classes, demand = Evaluator(features), target.classes, settings.demand
    _require_two_if_need_be(target, settings)
    text = settings.start
    start = None if text is None else start_rule(text, features, classes, target.codes)
    problem = Problem.of(features, target, settings, groups, start or ())

    found = find_rules(problem, clock, report)
    if demand and not found.drafts[0].risks:
        found = logic_for(demand, problem, found, clock, report)

    wording = _wording(problem, target, start)
    worded = [_worded(draft, wording, settings) for draft in found.drafts]
    worded = [measured(draft, rows, target, found.factors) for draft in worded]
    size = worded[0].rule.size
    given = measured(Draft(start, 0, 0), rows, target, found.factors) if start else None
    if given and _may_stand(given.rule, found.drafts, problem):
        # It wins a tie. And the search sees its ramps as thresholds, so may have nothing as good.
        worded.insert(0, given)
    chosen, front = settled(worded, size)
    model = build_model(chosen, front, found, problem, features, rows, target)
    if demand and chosen.risks:
        model = model.meeting(demand)
    notes = problem.notes + found.notes
    if not chosen.rule.size and settings.max_size != 0:
        notes += (NO_RULE_NOTE if not found.factors else f"no test helps to meet {demand}",)
    return Learned(model, count, notes, time.perf_counter() - began, found.timed_out, given)


def closing_clock(settings: Settings, rows: int) -> Clock:
    limit = settings.time_limit
    return Clock.start(limit and max(limit / 2, limit - CLOSING_SECONDS_PER_ROW * rows))


def _require_two_if_need_be(target: Labels, settings: Settings) -> None:
    for what, is_given in {
        "a positive class": settings.positive is not None,
        str(settings.demand): settings.demand,
        "an increasing or decreasing column": settings.constraints.directions,
    }.items():
        if is_given:
            require_two_classes(target.classes, what)


def _wording(problem: Problem, target: Labels, start: Rule | None) -> Wording:
    settings, cases = problem.settings, problem.cases
    is_named = settings.positive is not None or settings.demand is not None
    usual = (
        1 - problem.positive if cases.classes == 2 else ERRORS.constant(cases.labels, cases.weights)
    )
    usual = target.classes.index(start.otherwise) if start else usual
    opposite = problem.conditions.opposite
    return Wording(target.classes, opposite, usual, bool(start) or is_named, settings.pure)


def _worded(draft: Draft, wording: Wording, settings: Settings) -> Draft:
    if not draft.risks:
        return draft._replace(rule=wording.rule(draft.rule))
    # A score that is logic in disguise is printed as logic, unless the user wants a score.
    if settings.form is Form.AUTO and not settings.demand and (logic := as_logic(draft.rule)):
        return draft._replace(rule=wording.rule(logic), risks=None)
    return draft._replace(rule=wording.named(draft.rule))


def _may_stand(start: Rule, drafts: list[Draft], problem: Problem) -> bool:
    """Whether the user's start may be on the front as it is."""
    settings = problem.settings
    is_allowed = not (settings.pure or settings.constraints.directions or settings.demand)
    is_allowed &= settings.ramps or all(map(is_crisp, start.formulas))
    is_allowed &= settings.form is not Form.LOGIC or not any(map(points_of, start.formulas))
    return is_allowed and start.size <= problem.budget.max_size and not any(d.risks for d in drafts)
