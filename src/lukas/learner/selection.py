"""The columns that matter: those that a short rule needs."""

import time
from dataclasses import dataclass, replace

import pandas as pd

from lukas.data.target import Amounts, Labels
from lukas.learner.learn import Learned, learn_rule
from lukas.learner.quantities import LearnedQuantity, learn_quantity
from lukas.runtime.interrupts import interrupted
from lukas.runtime.progress import Progress
from lukas.settings import Settings

# The first pass sees every column, so it gets most of the time.
FIRST_PASS_SHARE = 0.7


@dataclass(frozen=True)
class Selection:
    """The columns, in the table's order, and the rule that shows what they suffice for."""

    columns: tuple[str, ...]
    learned: Learned | LearnedQuantity
    seconds: float
    timed_out: bool


def select_columns(
    features: pd.DataFrame,
    target: Labels | Amounts,
    settings: Settings,
    progress: Progress | None = None,
) -> Selection:
    """Learn from all columns, then again from those that any rule of the front used.

    Among many columns the search may patch a rule with one that fits by chance. Among few it has
    the time to find the rule that needs no patch.
    """
    began = time.perf_counter()
    if isinstance(target, Amounts):
        summed = learn_quantity(features, target, settings, progress)
        columns = tuple(name for name in features.columns if name in summed.rule.columns)
        return Selection(columns, summed, summed.seconds, summed.timed_out)

    def learn(table: pd.DataFrame, done: float, share: float) -> Learned:
        limit = settings.time_limit and share * settings.time_limit
        report = progress and (lambda part, status: progress(done + share * part, status))
        return learn_rule(table, target, replace(settings, time_limit=limit), report)

    first = learn(features, 0, FIRST_PASS_SHARE)
    used = {column for point in first.model.front for column in point.rule.columns}
    learned = first
    if first.rule.size and not interrupted():
        narrow = features[[name for name in features.columns if name in used]]
        second = learn(narrow, FIRST_PASS_SHARE, 1 - FIRST_PASS_SHARE)
        # The second pass cannot tell chance from signal, as its columns were picked for fitting.
        # So its rule counts only if it is as accurate and no longer.
        if second.train_accuracy >= first.train_accuracy and second.rule.size <= first.rule.size:
            learned = replace(second, notes=first.notes)
    return Selection(
        columns=tuple(name for name in features.columns if name in learned.rule.columns),
        learned=learned,
        seconds=time.perf_counter() - began,
        timed_out=first.timed_out or learned.timed_out,
    )
