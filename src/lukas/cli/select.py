"""`lukas select`."""

from lukas.cli.labelled_input import labelled_cases, task_remarks, tell_warnings
from lukas.cli.options import AsJson, Ignore, TableFile, Target, TaskOption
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
from lukas.settings import Settings, Task
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
@searches("class_weight")
def select(
    file: TableFile,
    target: Target = None,
    ignore: Ignore = None,
    task: TaskOption = Task.AUTO,
    *,
    settings: Settings,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Find the columns that matter in a table of cases."""
    from lukas.data.target import target_of
    from lukas.learner.learn import Learned
    from lukas.learner.selection import select_columns
    from lukas.logic.spelling import name_text
    from lukas.tables.load import read_cases

    table = read_cases(file, reading, target, ignore or ())
    read = read_remark(table.account)
    with errors_in(file), reporting_progress() as progress:
        features, labels = labelled_cases(table)
        aim = target_of(labels, task, settings.class_weight)
        taken = task_remarks(aim, task)
        selection = select_columns(features, aim, settings, progress)
    learned = selection.learned
    notes = tell_warnings(learned.notes)
    if isinstance(learned, Learned):
        errors = round((1 - learned.train_accuracy) * learned.rows)
        fit = {"train_accuracy": learned.train_accuracy}
        words = accuracy_remark(errors, learned.rows, "training row")
    else:
        fit = {"train_r2": learned.chosen.train_r2}
        words = f"R² {learned.chosen.train_r2:z.3f} on the training rows"
    if as_json:
        show_json(
            {
                "columns": list(selection.columns),
                "target": str(labels.name),
                "size": learned.rule.size,
                **fit,
                "read": read,
                "seconds": selection.seconds,
                "timed_out": selection.timed_out,
            }
        )
        return
    remarks = [
        target_remark(str(labels.name), by_default=target is None),
        *taken,
        f"{len(selection.columns)} of {counted(features.shape[1], 'column')}",
        f"a rule of size {learned.rule.size} on them has {words}",
        read,
        *notes,
        *([TIME_LIMIT_REMARK] if selection.timed_out else []),
    ]
    show_with_comments("\n".join(map(name_text, selection.columns)), remarks)
