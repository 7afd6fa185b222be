"""`lukas distill`."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.labelled_input import without_groups
from lukas.cli.learned_output import show_learned
from lukas.cli.network_input import (
    Inputs,
    NetworkFile,
    as_numbers,
    columns_for,
    named_after,
    names_in,
    output_of,
)
from lukas.cli.options import AsJson, Ignore, ModelOutput, TableFile, TaskOption
from lukas.cli.output import require_model_path
from lukas.cli.progress import reporting_progress
from lukas.cli.search_input import LEARNING_FLAGS, searches
from lukas.cli.table_input import read_remark, reads_table
from lukas.errors import InputError
from lukas.files.inputs import STANDARD_STREAM, errors_in, source_name
from lukas.settings import Settings, Task
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from lukas.distillation.fidelity import Disagreement
    from lukas.distillation.onnx_model import OnnxModel
    from lukas.distillation.teacher import Teacher
    from lukas.network.network import Network
    from lukas.tables.load import Table


@reads_table
@searches(*LEARNING_FLAGS)
def distill(
    network_file: NetworkFile,
    file: TableFile,
    output: ModelOutput = None,
    inputs: Inputs = None,
    target: Annotated[
        str | None,
        Option("--target", metavar="COLUMN", help="The true outcome, if FILE has it: no input."),
    ] = None,
    ignore: Ignore = None,
    task: TaskOption = Task.AUTO,
    only: Annotated[
        str | None,
        Option(
            "--only", metavar="N", help="Mimic only this output: its place from 0, or its class."
        ),
    ] = None,
    *,
    settings: Settings,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Find the rule, score or sum that mimics a network on rows like those of a table."""
    from lukas.distillation.fidelity import disagreement_of
    from lukas.distillation.lesson import Lesson, Rows
    from lukas.distillation.student import student_of
    from lukas.learner.learn import Learned, learn
    from lukas.learner.outcomes import outcome_of
    from lukas.runtime.clock import Clock
    from lukas.tables.load import read_cases

    if network_file == file == STANDARD_STREAM:
        raise InputError("NETWORK and FILE cannot both be standard input")
    if output is not None:
        require_model_path(output, inputs=[network_file, file])
    given = None if inputs is None else names_in(inputs)
    model = _opened(network_file, given)
    table = read_cases(file, reading, target, ignore or ())
    read, began, limit = read_remark(table.account), time.perf_counter(), settings.time_limit
    clock = Clock.start(limit)
    with errors_in(file):
        frame, groups = without_groups(table.frame, settings)
        offered = [name for name in frame.columns if target is None or name != table.target]
        teacher, numbers = _teacher(model, given, table, offered, task, output_of(only))
        names = list(numbers.columns)
        own_name = None if table.target in names else table.target
        lesson = Lesson.of(
            teacher, numbers, frame[names], own_name, settings.effort, settings.seed, groups
        )
        with reporting_progress() as progress:

            def fit(rows: Rows, seconds: float | None) -> Learned:
                kind = Task.CLASSIFY if lesson.classes else Task.REGRESS
                outcome = outcome_of(rows.targets, kind, settings.class_weight)
                own_groups = None if groups is None else rows.groups_of(groups)
                own = replace(settings, time_limit=seconds)
                return learn(rows.features, outcome, own, progress, own_groups)

            learned = student_of(lesson, fit, settings, clock)
            found = disagreement_of(learned.model, lesson, settings.seed)
    student = replace(learned.model, columns=table.readings)
    learned = replace(learned, model=student, seconds=time.perf_counter() - began)
    mixed = f" and {learned.rows - lesson.real:,} like them" * (learned.rows > lesson.real)
    taken = [
        *found.remarks(first_row=1),
        f"the figures below hold the rule against {source_name(network_file)}, not the truth, "
        f"on {lesson.real:,} real rows{mixed}",
    ]
    show_learned(learned, taken, read, output, as_json, _document(found))


def _opened(file: str, inputs: list[str] | None) -> Network | OnnxModel:
    """To be asked, a model need not be one that can be read as a network."""
    from lukas.distillation.onnx_model import OnnxModel
    from lukas.network.formats.reading import is_onnx_name
    from lukas.network.network import Network

    try:
        return Network.load(file, inputs)
    except InputError:
        with suppress(InputError, OSError, ImportError):
            if is_onnx_name(file):
                model = OnnxModel(Path(file))
                if inputs is None or len(inputs) == len(model.inputs):
                    return model
        raise


def _teacher(
    model: Network | OnnxModel,
    inputs: list[str] | None,
    table: Table,
    offered: list[str],
    task: Task,
    output: int | str | None,
) -> tuple[Teacher, pd.DataFrame]:
    """The teacher, and the columns that it reads, as it takes them."""
    from lukas.distillation.teacher import Teacher
    from lukas.logic.evaluation import Evaluator
    from lukas.network.network import Network

    if isinstance(model, Network):
        model = named_after(model, offered)
        names = list(dict.fromkeys(leaf.column for leaf in model.leaves))
        numbers = as_numbers(table, model.leaves)
    else:
        names = inputs or columns_for(model.inputs, offered)
        texts = [name for name, is_text in zip(names, model.are_texts, strict=True) if is_text]
        numbers = table.with_degrees().assign(**table.frame.filter(items=texts))
    for name in names:
        Evaluator(numbers).cells(name)
    if isinstance(model, Network):
        return Teacher.of_network(model, task, output), numbers[names]
    return model.teacher(task, output, numbers[names]), numbers[names]


def _document(found: Disagreement) -> dict[str, Any]:
    """Rows count from 1, as `explain --row` has them."""
    place = {
        "where": None if found.where is None else str(found.where),
        "worst": [row + 1 for row in found.worst],
        "held_out": [row + 1 for row in found.held_out],
    }
    figures = {
        key: getattr(found, key) for key in ("gap", "rows_there", "gap_there", "gap_elsewhere")
    }
    return {"fidelity": found.fidelity, "disagreement": figures | place}
