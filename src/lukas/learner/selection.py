"""The columns that matter: those that a short rule needs."""

import time
from dataclasses import replace

import pandas as pd

from lukas.learner.learn import Learned, learn
from lukas.learner.outcomes.outcome import Outcome
from lukas.runtime.interrupts import interrupted
from lukas.runtime.progress import Progress
from lukas.settings import Settings

# The first pass sees every column, so it gets most of the time.
FIRST_PASS_SHARE = 0.7


def select_columns(
    features: pd.DataFrame, outcome: Outcome, settings: Settings, progress: Progress | None = None
) -> Learned:
    """Learn from all columns, then again from those that any rule of the front used.

    Among many columns the search may patch a rule with one that fits by chance. Among few it has
    the time to find the rule that needs no patch.
    """
    began = time.perf_counter()
    searches = any(family.can_be_exact for family in outcome.families)

    def run(table: pd.DataFrame, done: float, share: float) -> Learned:
        limit = settings.time_limit and share * settings.time_limit
        report = progress and (lambda part, status: progress(done + share * part, status))
        return learn(table, outcome, replace(settings, time_limit=limit), report)

    learned = first = run(features, 0, FIRST_PASS_SHARE if searches else 1)
    if searches and first.model.rule.size and not interrupted():
        used = {column for point in first.model.front for column in point.rule.columns}
        narrow = features[[name for name in features.columns if name in used]]
        second = run(narrow, FIRST_PASS_SHARE, 1 - FIRST_PASS_SHARE)
        # The second pass cannot tell chance from signal, as its columns were picked for fitting.
        # So its rule counts only if it is as accurate and no longer.
        old, new = first.model.chosen, second.model.chosen
        if new.train_accuracy >= old.train_accuracy and new.size <= old.size:
            learned = replace(second, notes=first.notes)
    timed_out = first.timed_out or learned.timed_out
    return replace(learned, seconds=time.perf_counter() - began, timed_out=timed_out)
