"""`lukas score`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from typer import Option

from lukas.cli.model_input import open_model_and_rows
from lukas.cli.options import AsJson, ModelFile, TableFile
from lukas.cli.output import accuracy_remark, counted, show, show_json, target_remark, tell
from lukas.cli.table_input import reads_table
from lukas.errors import InputError
from lukas.files.inputs import source_name
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.model.measures import Score


@reads_table
def score(
    model_file: ModelFile,
    file: TableFile,
    target: Annotated[
        str | None,
        Option(
            "--target",
            metavar="COLUMN",
            help="The column of true classes.  [default: the model's target, else the last]",
        ),
    ] = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Measure how well a rule does on labelled rows."""
    from lukas.model.measures import Score, readings_for_scoring, score_rule

    with open_model_and_rows(model_file, file, reading) as (model, rows):
        named = model.target if target is None else target
        name = rows.names[-1]
        if named is not None:
            name = rows.find(named, "to use as the target", by_position=target is not None)
        result = Score()
        for typed, _ in rows.batches(readings_for_scoring(model, name)):
            result += score_rule(model.rule, typed, name, model.classes)
    if not result.rows:
        raise InputError(f"{source_name(file)}: the target column {name!r} is empty in every row")
    _tell_of_labels(result, knows_classes=bool(model.classes))
    if as_json:
        show_json(
            {
                "accuracy": result.accuracy,
                "rows": result.rows,
                "errors": result.errors,
                "target": name,
                "unseen_labels": dict(result.unseen),
            }
        )
    else:
        remarks = (
            accuracy_remark(result.errors, result.rows),
            target_remark(name, by_default=named is None),
        )
        show(*remarks)


def _tell_of_labels(result: Score, *, knows_classes: bool) -> None:
    from lukas.data.labels import CLASSES_SHOWN

    if result.unlabelled:
        tell(f"warning: left out {counted(result.unlabelled, 'row')} with no label")
    if result.respelled:
        pairs = [f"{label!r} as {known!r}" for label, known in result.respelled.items()]
        shown = ", ".join(pairs[:CLASSES_SHOWN])
        tell(f"warning: labels differ from the classes by a full stop; read {shown}")
    if unseen := result.unseen:
        whose = "the model never saw" if knows_classes else "the rule never gives"
        counts = [f"{label!r} ({count:,})" for label, count in unseen.most_common(CLASSES_SHOWN)]
        more = ", ..." if len(unseen) > CLASSES_SHOWN else ""
        tell(
            f"warning: the errors include {counted(unseen.total(), 'row')} of a class that "
            f"{whose}: {', '.join(counts)}{more}"
        )
