"""The rule behind a table of cases, from top to bottom, whatever its outcome.

1. The rows become cases, and their columns the tests that a rule may be made of.
2. On each fold, each family that suits the outcome gives its best rule at every size.
3. The rows held out choose the price of a test for each family, and then a family.
4. That family is fitted to all rows, and its rule at that price is the choice.
5. The outcome words the rules, and measures them on every row as they are printed.
"""

import time
from dataclasses import dataclass, replace

import pandas as pd

from lukas.data.start import Start
from lukas.errors import InputError
from lukas.learner.outcomes.outcome import Outcome
from lukas.learner.problem import Problem
from lukas.model.model import Alternative, Model
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import Settings
from lukas.tables.read_frame import ReadFrame
from lukas.tables.spans import Span

# After the search, the front is measured on every row. A time limit must leave room for that.
CLOSING_SECONDS_PER_ROW = 1.5e-6


@dataclass(frozen=True)
class Learned:
    """The model, and what there is to say of the run."""

    model: Model
    rows: int
    notes: tuple[str, ...]
    seconds: float
    timed_out: bool
    start: Alternative | None = None  # The user's own rule, measured on the same rows.


def learn(
    table: pd.DataFrame | ReadFrame,
    outcome: Outcome,
    settings: Settings,
    progress: Progress | None = None,
    groups: pd.Series | None = None,
) -> Learned:
    began, rows, limit = time.perf_counter(), len(outcome.given), settings.time_limit
    clock = Clock.start(limit and max(limit / 2, limit - CLOSING_SECONDS_PER_ROW * rows))
    report = progress or (lambda fraction, status: None)
    outcome.require_suitable(settings)
    features = ReadFrame.of(table)
    start = Start() if settings.start is None else outcome.start(features.table, settings)

    problem = Problem.of(features, outcome, settings, groups, start)
    found = outcome.find(problem, clock, report)
    if found.needs_folds and not clock.stopped:
        problem = Problem.of(features, outcome, replace(settings, is_hurried=False), groups, start)
        found = outcome.find(problem, clock, report)

    if not settings.constraints.allows(found.drafts[0].rule.columns):
        names = ", ".join(settings.constraints.required)
        cause = "in the time" if clock.stopped else "within the other wishes"
        raise InputError(f"no rule was found {cause} that tests {names}, as required")

    model, given = outcome.finish(found, problem, features, start)
    model = replace(model, spans=tested_spans(model, features))
    notes = problem.notes + found.notes
    # A run that was cut short has not shown that no rule helps.
    if not (model.rule.size or settings.max_size == 0 or found.timed_out or clock.stopped):
        notes += (outcome.no_rule_note(found, settings),)
    return Learned(model, rows, notes, time.perf_counter() - began, found.timed_out, given)


def tested_spans(model: Model, features: ReadFrame) -> tuple[Span, ...]:
    tested = dict.fromkeys(name for point in model.front for name in point.rule.columns)
    return tuple(
        Span.of(features.cells(name), features.series[name].dtype.kind in "iuf") for name in tested
    )
