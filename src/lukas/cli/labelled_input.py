"""The rows and class weights of a command that learns from cases."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from lukas.cli.output import counted, tell
from lukas.errors import InputError
from lukas.settings import BALANCED, ClassWeight, Settings, Task

if TYPE_CHECKING:
    import pandas as pd

    from lukas.learner.outcomes.outcome import Outcome
    from lukas.tables.load import Table


def labelled_cases(table: Table) -> tuple[pd.DataFrame, pd.Series]:
    """The input columns and the target, less the rows that have no label."""
    from lukas.data.labels import labelled_rows
    from lukas.tables.columns import split_target
    from lukas.tables.slips import label_warning

    features, labels = split_target(table.frame, table.target)
    labelled = labelled_rows(labels)
    if slips := label_warning(labels):
        tell(f"warning: {slips}")
    if labelled.all():
        return features, labels
    tell(f"warning: left out {counted(int((~labelled).sum()), 'row')} with no label")
    return features[labelled], labels[labelled]


def timed_cases(
    features: pd.DataFrame, labels: pd.Series, time: str | None, horizon: Any, positive: Any
) -> tuple[pd.DataFrame, Outcome]:
    """The columns to learn from and the time to the event, less the rows that have no time."""
    from lukas.learner.outcomes.times import Times
    from lukas.logic.cells import Cells
    from lukas.tables.columns import column_name

    if time is None:
        raise InputError("--horizon needs --time, the column of how long each row was followed")
    if horizon is None:
        raise InputError("--time needs --horizon, the time by which the risk is wanted")
    names = [*features.columns, str(labels.name)]
    if (name := column_name(names, time, "to use as the time", by_position=False)) == labels.name:
        raise InputError(
            f"column {name!r} cannot be both the target and the time; "
            "name with --target the column that says whether the event was seen"
        )
    if (untimed := Cells(name, features[name]).missing).all():
        raise InputError(f"the time {name!r} is empty in every row")
    if untimed.any():
        tell(f"warning: left out {counted(int(untimed.sum()), 'row')} with no time")
        features, labels = features[~untimed], labels[~untimed]
    return features.drop(columns=name), Times.of(labels, features[name], horizon, positive)


def task_remarks(outcome: Outcome, task: Task) -> list[str]:
    return tell_warnings(outcome.guess_remarks()) if task is Task.AUTO else []


def without_groups(
    features: pd.DataFrame, settings: Settings
) -> tuple[pd.DataFrame, pd.Series | None]:
    """The columns to learn from, and the one that `--group` names."""
    from lukas.tables.columns import column_name

    if settings.constraints.group is None:
        return features, None
    name = column_name(
        list(features.columns), settings.constraints.group, "to group by", by_position=False
    )
    return features.drop(columns=name), features[name]


def class_weight_of(options: Sequence[str] | None) -> ClassWeight:
    """What the repeats of `--class-weight` say."""
    if not options:
        return None
    if list(options) == [BALANCED]:
        return BALANCED
    factors = {}
    for option in options:
        label, _, number = option.rpartition("=")
        try:
            factors[label] = float(number)
        except ValueError:
            label = ""
        if not label:
            raise InputError(
                f"--class-weight takes CLASS=WEIGHT, or {BALANCED} alone, not {option!r}"
            )
    return factors


def tell_warnings(notes: Iterable[str]) -> list[str]:
    """Send the notes that are warnings to standard error, and give the others."""
    from lukas.data.screening import WARNING

    others: list[str] = []
    for note in notes:
        (tell if note.startswith(WARNING) else others.append)(note)
    return others
