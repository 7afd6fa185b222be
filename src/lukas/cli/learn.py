"""`lukas learn`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.labelled_input import labelled_cases, task_remarks, tell_warnings, without_groups
from lukas.cli.model_remarks import (
    cut_off_remarks,
    estimate_remarks,
    front_remarks,
    option_remarks,
    risk_remarks,
    score_document,
)
from lukas.cli.options import AsJson, Ignore, TableFile, Target, TaskOption
from lukas.cli.output import (
    TIME_LIMIT_REMARK,
    accuracy_remark,
    change_document,
    change_remarks,
    require_model_path,
    show_json,
    show_with_comments,
    target_remark,
)
from lukas.cli.progress import reporting_progress
from lukas.cli.quantity_remarks import sum_document, sum_front_remarks, sum_remarks
from lukas.cli.search_input import searches
from lukas.cli.table_input import read_remark, reads_table
from lukas.files.inputs import errors_in
from lukas.settings import Settings, Task
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.learner.learn import Learned
    from lukas.learner.quantities import LearnedQuantity
    from lukas.logic.rule import Rule


@reads_table
@searches(
    *("max_size", "form", "no_ramps", "positive", "recall", "precision", "miss_cost"),
    *("increasing", "decreasing", "group", "class_weight", "start", "pure", "method"),
)
def learn(
    file: TableFile,
    target: Target = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="MODEL", help="Also save a model file.")
    ] = None,
    ignore: Ignore = None,
    task: TaskOption = Task.AUTO,
    *,
    settings: Settings,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Find the rule behind a table of cases, or the sum behind a quantity."""
    from lukas.data.target import Amounts, target_of
    from lukas.learner.learn import Learned, learn_rule
    from lukas.learner.quantities import learn_quantity
    from lukas.model.model_file import save_model
    from lukas.tables.load import read_cases

    if output is not None:
        require_model_path(output, inputs=[file])
    table = read_cases(file, reading, target, ignore or ())
    read = read_remark(table.account)
    learned: Learned | LearnedQuantity
    with errors_in(file):
        features, labels = labelled_cases(table)
        features, groups = without_groups(features, settings)
        aim = target_of(labels, task, settings.class_weight)
        taken = [target_remark(aim.name, by_default=target is None), *task_remarks(aim, task)]
        with reporting_progress() as progress:
            if isinstance(aim, Amounts):
                learned = learn_quantity(features, aim, settings, progress, groups)
            else:
                learned = learn_rule(features, aim, settings, progress, groups)
    run = [read, *tell_warnings(learned.notes), *([TIME_LIMIT_REMARK] if learned.timed_out else [])]
    try:
        if as_json:
            own = _document(learned) if isinstance(learned, Learned) else _sum_document(learned)
            show_json({**own, **_run_document(learned), "read": read})
        elif isinstance(learned, Learned):
            show_with_comments(str(learned.rule), _remarks(learned, taken, run))
        else:
            remarks = *sum_remarks(learned.model, taken), *run, *sum_front_remarks(learned.model)
            show_with_comments(str(learned.rule), remarks)
    finally:
        # A closed pipe must not cost the model file, nor a full disk the printed rule.
        if output is not None:
            save_model(replace(learned.model, columns=table.readings), output)


def _remarks(learned: Learned, taken: list[str], run: list[str]) -> Iterator[str]:
    model = learned.model
    yield from risk_remarks(model)
    yield from taken
    yield _figures(learned.rule, learned.train_accuracy, learned.rows)
    yield from estimate_remarks(model, missing="this run was not cross-validated")
    yield from option_remarks(model)
    yield from run
    yield from _start_remarks(learned)
    yield from cut_off_remarks(model)
    yield from front_remarks(model)


def _run_document(learned: Learned | LearnedQuantity) -> dict[str, Any]:
    return {
        "target": learned.model.target,
        "rows": learned.rows,
        "notes": list(learned.notes),
        "seconds": learned.seconds,
        "timed_out": learned.timed_out,
    }


def _sum_document(learned: LearnedQuantity) -> dict[str, Any]:
    return {**sum_document(learned.chosen), "front": list(map(sum_document, learned.model.front))}


def _document(learned: Learned) -> dict[str, Any]:
    from lukas.tables.write import cell_text

    model, chosen = learned.model, learned.model.chosen
    estimate, catch = chosen.estimate, chosen.catch
    document = {
        **_rule_document(learned.rule, learned.train_accuracy),
        "estimated_accuracy": estimate and estimate.accuracy,
        "standard_error": estimate and estimate.standard_error,
        "estimated_auc": chosen.estimated_auc,
        "positive": None if model.positive is None else cell_text(model.positive),
        "estimated_recall": catch and catch.recall,
        "estimated_precision": catch.precision if catch and catch.flagged > 0 else None,
        "class_weighted": bool(model.class_factors),
        **score_document(chosen),
        "front": [_rule_document(point.rule, point.train_accuracy) for point in model.front],
    }
    if start := learned.start:
        document["start"] = _rule_document(start.rule, start.accuracy)
        document["start"] |= change_document(start.rule.formulas, learned.rule.formulas)
    return document


def _rule_document(rule: Rule, train_accuracy: float) -> dict[str, Any]:
    from lukas.tables.write import cell_text

    return {
        "rules": [
            {"class": cell_text(label), "formula": str(formula)} for label, formula in rule.branches
        ],
        "otherwise": cell_text(rule.otherwise),
        "size": rule.size,
        "train_accuracy": train_accuracy,
    }


def _figures(rule: Rule, accuracy: float, rows: int) -> str:
    errors = round((1 - accuracy) * rows)
    return f"size {rule.size}, {accuracy_remark(errors, rows, 'training row')}"


def _start_remarks(learned: Learned) -> list[str]:
    if not (start := learned.start):
        return []
    return [
        f"the start had {_figures(start.rule, start.accuracy, learned.rows)}",
        *change_remarks(start.rule.formulas, learned.rule.formulas),
    ]
