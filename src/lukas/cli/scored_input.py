"""Opening the MODEL and the labelled FILE of a command that measures a rule."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lukas.cli.model_input import open_model_and_rows
from lukas.cli.output import accuracy_remark, counted, target_remark, tell
from lukas.errors import InputError
from lukas.files.inputs import source_name
from lukas.tables.readings import ReadOptions

if TYPE_CHECKING:
    from lukas.model.class_measures import ClassScoring
    from lukas.model.model import Model
    from lukas.model.quantity_model import QuantityModel
    from lukas.model.scoring import AnyScoring
    from lukas.tables.load import Rows


@contextmanager
def open_scoring(
    model_file: str,
    file: str,
    options: ReadOptions,
    target: str | None,
    by: str | None,
    positive: str | None,
) -> Iterator[tuple[AnyScoring, Rows, str]]:
    """What counts the rows, the rows, and a line that names the target. Warnings come last."""
    from lukas.model.class_measures import ClassScoring
    from lukas.model.scoring import scoring_for

    with open_model_and_rows(model_file, file, options) as (model, rows):
        named = _own_target(model, rows) if target is None else target
        name = rows.names[-1]
        if named is not None:
            name = rows.find(named, "to use as the target", by_position=target is not None)
        groups = None if by is None else _known_as(rows.find(by, "to group by"), model)
        scoring = scoring_for(model, name, groups, positive)
        yield scoring, rows, target_remark(name, by_default=named is None)
    if not scoring.rows:
        raise InputError(f"{source_name(file)}: the target column {name!r} is empty in every row")
    if scoring.unlabelled:
        tell(f"warning: left out {counted(scoring.unlabelled, 'row')} with no label")
    if isinstance(scoring, ClassScoring):
        _tell_of_labels(scoring)


def headline(scoring: AnyScoring) -> str:
    from lukas.model.class_measures import ClassScoring
    from lukas.model.scoring import NAMES, figure_text

    if isinstance(scoring, ClassScoring):
        return accuracy_remark(scoring.overall.errors, scoring.rows)
    known = ((key, scoring.overall.measures[key]) for key in ("r2", "mae"))
    figures = (f"{NAMES[key]} {figure_text(key, each.value)}" for key, each in known if each)
    return f"{', '.join(figures)} in {counted(scoring.rows, 'row')}"


def _own_target(model: Model | QuantityModel, rows: Rows) -> str | None:
    """None for the last column, which also stands in for a target that Python gave no name."""
    from lukas.tables.frames import UNNAMED_TARGET
    from lukas.tables.words import same_name

    target = model.target
    if target and target.rstrip("_") == UNNAMED_TARGET and not same_name(target, rows.names):
        return target if same_name(rows.names[-1], _columns(model)) else None
    return target


def _known_as(name: str, model: Model | QuantityModel) -> str:
    """The model's own spelling of a column's name, under which it remembers how to read it."""
    from lukas.tables.words import same_name

    return same_name(name, _columns(model)) or name


def _columns(model: Model | QuantityModel) -> list[str]:
    return [*model.rule.columns, *(column.name for column in model.columns)]


def _tell_of_labels(scoring: ClassScoring) -> None:
    from lukas.data.labels import CLASSES_SHOWN

    if scoring.respelled:
        pairs = [f"{label!r} as {known!r}" for label, known in scoring.respelled.items()]
        shown = ", ".join(pairs[:CLASSES_SHOWN])
        tell(f"warning: labels differ from the classes by a full stop; read {shown}")
    if unseen := scoring.unseen:
        whose = "the model never saw" if scoring.model.classes else "the rule never gives"
        counts = [f"{label!r} ({count:,})" for label, count in unseen.most_common(CLASSES_SHOWN)]
        more = ", ..." if len(unseen) > CLASSES_SHOWN else ""
        tell(
            f"warning: the errors include {counted(unseen.total(), 'row')} of a class that "
            f"{whose}: {', '.join(counts)}{more}"
        )
