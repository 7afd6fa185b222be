"""`lukas select`."""

from lukas.cli.labelled_input import labelled_cases, tell_warnings
from lukas.cli.options import AsJson, Ignore, TableFile, Target
from lukas.cli.output import (
    TIME_LIMIT_REMARK,
    accuracy_remark,
    counted,
    show_json,
    show_with_comments,
    target_remark,
)
from lukas.cli.progress import reporting_progress
from lukas.cli.search_input import searches
from lukas.cli.table_input import read_remark, reads_table
from lukas.files.inputs import errors_in
from lukas.settings import Settings
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
@searches("class_weight")
def select(
    file: TableFile,
    target: Target = None,
    ignore: Ignore = None,
    *,
    settings: Settings,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Find the columns that matter in a table of cases."""
    from lukas.data.target import Labels
    from lukas.learner.selection import select_columns
    from lukas.logic.spelling import name_text
    from lukas.tables.load import read_cases

    table = read_cases(file, reading, target, ignore or ())
    read = read_remark(table.account)
    with errors_in(file), reporting_progress() as progress:
        features, labels = labelled_cases(table)
        selection = select_columns(
            features, Labels.of(labels, settings.class_weight), settings, progress
        )
    learned = selection.learned
    notes = tell_warnings(learned.notes)
    if as_json:
        show_json(
            {
                "columns": list(selection.columns),
                "target": str(labels.name),
                "size": learned.rule.size,
                "train_accuracy": learned.train_accuracy,
                "read": read,
                "seconds": selection.seconds,
                "timed_out": selection.timed_out,
            }
        )
        return
    errors = round((1 - learned.train_accuracy) * learned.rows)
    remarks = [
        target_remark(str(labels.name), by_default=target is None),
        f"{len(selection.columns)} of {counted(features.shape[1], 'column')}",
        f"a rule of size {learned.rule.size} on them has "
        + accuracy_remark(errors, learned.rows, "training row"),
        read,
        *notes,
        *([TIME_LIMIT_REMARK] if selection.timed_out else []),
    ]
    show_with_comments("\n".join(map(name_text, selection.columns)), remarks)
