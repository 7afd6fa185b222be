"""`lukas select`."""

from lukas.cli.labelled_input import labelled_cases, task_remarks, tell_warnings
from lukas.cli.options import AsJson, Ignore, TableFile, Target, TaskOption
from lukas.cli.output import (
    TIME_LIMIT_REMARK,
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
    from lukas.learner.outcomes import outcome_of
    from lukas.learner.selection import select_columns
    from lukas.logic.spelling import name_text
    from lukas.tables.load import read_cases

    table = read_cases(file, reading, target, ignore or ())
    read = read_remark(table.account)
    with errors_in(file), reporting_progress() as progress:
        features, labels = labelled_cases(table)
        outcome = outcome_of(labels, task, settings.class_weight)
        taken = task_remarks(outcome, task)
        learned = select_columns(features, outcome, settings, progress)
    columns = [name for name in features.columns if name in learned.model.rule.columns]
    notes = tell_warnings(learned.notes)
    model = learned.model
    entry, words = (
        model.outcome.entry(model.chosen),
        model.outcome.fit_remark(model.chosen, learned.rows),
    )
    fit = {key: figure for key, figure in entry.items() if key.startswith("train_")}
    if as_json:
        show_json(
            {
                "columns": columns,
                "target": str(labels.name),
                "size": model.rule.size,
                **fit,
                "read": read,
                "seconds": learned.seconds,
                "timed_out": learned.timed_out,
            }
        )
        return
    remarks = [
        target_remark(str(labels.name), by_default=target is None),
        *taken,
        f"{len(columns)} of {counted(features.shape[1], 'column')}",
        f"a rule of size {model.rule.size} on them has {words}",
        read,
        *notes,
        *([TIME_LIMIT_REMARK] if learned.timed_out else []),
    ]
    show_with_comments("\n".join(map(name_text, columns)), remarks)
