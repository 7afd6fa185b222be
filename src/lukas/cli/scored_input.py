"""Opening the MODEL and the labelled FILE of a command that measures a rule."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lukas.cli.model_input import open_model_and_rows
from lukas.cli.output import target_remark, tell
from lukas.errors import InputError
from lukas.files.inputs import errors_in
from lukas.tables.readings import ReadOptions

if TYPE_CHECKING:
    from lukas.model.measures import Scoring
    from lukas.model.model import Model
    from lukas.tables.load import Rows


@contextmanager
def open_scoring(
    model_file: str,
    file: str,
    options: ReadOptions,
    target: str | None,
    by: str | None,
    positive: str | None,
    time: str | None = None,
    horizon: str | None = None,
) -> Iterator[tuple[Scoring, Rows, str]]:
    """What counts the rows, the rows, and a line that names the target. Warnings come last."""
    from lukas.model.time_measures import scoring_of

    with open_model_and_rows(model_file, file, options) as (model, rows):
        named = _own_target(model, rows) if target is None else target
        name = rows.names[-1]
        if named is not None:
            name = rows.find(named, "to use as the target", by_position=target is not None)
        groups = None if by is None else _known_as(rows.find(by, "to group by"), model)
        if clock := time or (model.horizon and model.horizon.time):
            purpose = "to use as the time" + " (--time names another)" * (time is None)
            time = _known_as(rows.find(clock, purpose, by_position=False), model)
        scoring = scoring_of(model, name, groups, positive, time, horizon)
        yield scoring, rows, target_remark(name, by_default=named is None)
    with errors_in(file):
        if not scoring.rows:
            empty = f"the target column {name!r}" + f" or the time {time!r}" * (time is not None)
            raise InputError(f"{empty} is empty in every row")
        warnings = scoring.warnings()
        scoring.finish()
    for warning in warnings:
        tell(f"warning: {warning}")


def keep_rows(scoring: Scoring, rows: Rows, group: str | None, against: str | None) -> None:
    """If another model needs them, or a column of clusters does: `group`, or the model's own."""
    from lukas.tables.words import same_name

    if group is not None:
        group = _known_as(rows.find(group, "to group by", by_position=False), scoring.model)
    elif own := scoring.model.constraints.group:
        group = same_name(own, rows.names) and _known_as(own, scoring.model)
    if group or against:
        scoring.keep_rows(group)


def _own_target(model: Model, rows: Rows) -> str | None:
    """None for the last column, which also stands in for a target that Python gave no name."""
    from lukas.tables.frames import UNNAMED_TARGET
    from lukas.tables.words import same_name

    target = model.target
    if target and target.rstrip("_") == UNNAMED_TARGET and not same_name(target, rows.names):
        return target if same_name(rows.names[-1], _columns(model)) else None
    return target


def _known_as(name: str, model: Model) -> str:
    """The model's own spelling of a column's name, under which it remembers how to read it."""
    from lukas.tables.words import same_name

    return same_name(name, _columns(model)) or name


def _columns(model: Model) -> list[str]:
    return [*model.rule.columns, *(column.name for column in model.columns)]
