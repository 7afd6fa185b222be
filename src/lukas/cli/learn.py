"""`lukas learn`."""

from dataclasses import replace

from lukas.cli.labelled_input import labelled_cases, task_remarks, timed_cases, without_groups
from lukas.cli.learned_output import show_learned
from lukas.cli.options import (
    AsJson,
    HorizonOption,
    Ignore,
    ModelOutput,
    TableFile,
    Target,
    TaskOption,
    Time,
)
from lukas.cli.output import require_model_path, target_remark
from lukas.cli.progress import reporting_progress
from lukas.cli.search_input import LEARNING_FLAGS, searches
from lukas.cli.stability import StabilityOption, stability_keys, with_stability
from lukas.cli.table_input import read_remark, reads_table
from lukas.errors import InputError
from lukas.files.inputs import errors_in
from lukas.settings import Settings, Task
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
@searches(*LEARNING_FLAGS)
def learn(
    file: TableFile,
    target: Target = None,
    output: ModelOutput = None,
    ignore: Ignore = None,
    task: TaskOption = Task.AUTO,
    time: Time = None,
    horizon: HorizonOption = None,
    stability: StabilityOption = None,
    *,
    settings: Settings,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Find the rule behind a table of cases, or the sum behind a quantity."""
    from lukas.learner.learn import learn
    from lukas.learner.outcomes import outcome_of
    from lukas.learner.outcomes.time_leaks import follow_up_warnings
    from lukas.tables.load import read_cases

    if output is not None:
        require_model_path(output, inputs=[file])
    table = read_cases(file, reading, target, ignore or ())
    read = read_remark(table.account)
    with errors_in(file):
        features, labels = labelled_cases(table)
        if time is None and horizon is None:
            outcome = outcome_of(labels, task, settings.class_weight)
        elif task is Task.REGRESS:
            raise InputError("--task regress is for a quantity, and a horizon for an event")
        else:
            features, outcome = timed_cases(features, labels, time, horizon, settings.positive)
        features, groups = without_groups(features, settings)
        taken = target_remark(outcome.name, by_default=target is None), *task_remarks(outcome, task)
        with reporting_progress() as progress:
            learned = learn(features, outcome, settings, progress, groups)
        learned = with_stability(learned, stability, table, features, outcome, settings, groups)
    model, leaks = (
        replace(learned.model, columns=table.readings),
        follow_up_warnings(features, labels),
    )
    learned = replace(learned, model=model, notes=(*learned.notes, *(() if time else leaks)))
    show_learned(learned, taken, read, output, as_json, stability_keys(learned))
