"""`lukas learn`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.labelled_input import labelled_cases, tell_warnings, without_groups
from lukas.cli.model_remarks import (
    cut_off_remarks,
    estimate_remarks,
    front_remarks,
    option_remarks,
    risk_remarks,
    score_document,
)
from lukas.cli.options import AsJson, Ignore, TableFile, Target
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
from lukas.cli.search_input import searches
from lukas.cli.table_input import read_remark, reads_table
from lukas.files.inputs import errors_in
from lukas.settings import Settings
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.learner.learn import Learned
    from lukas.logic.rule import Rule
    from lukas.model.model import Model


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
    *,
    settings: Settings,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Find the rule behind a table of cases."""
    from lukas.data.target import Labels
    from lukas.learner.learn import learn_rule
    from lukas.model.model_file import save_model
    from lukas.tables.load import read_cases

    if output is not None:
        require_model_path(output, inputs=[file])
    table = read_cases(file, reading, target, ignore or ())
    read = read_remark(table.account)
    with errors_in(file), reporting_progress() as progress:
        features, labels = labelled_cases(table)
        features, groups = without_groups(features, settings)
        classes = Labels.of(labels, settings.class_weight)
        learned = learn_rule(features, classes, settings, progress, groups)
    model = replace(learned.model, columns=table.readings)
    name, notes = str(labels.name), tell_warnings(learned.notes)
    try:
        if as_json:
            show_json({**_document(learned, model), "read": read})
        else:
            remarks = [
                *risk_remarks(model),
                target_remark(name, by_default=target is None),
                _figures(learned.rule, learned.train_accuracy, learned.rows),
                *estimate_remarks(model, missing="this run was not cross-validated"),
                *option_remarks(model),
                read,
                *notes,
                *_start_remarks(learned),
                *([TIME_LIMIT_REMARK] if learned.timed_out else []),
                *cut_off_remarks(model),
                *front_remarks(model),
            ]
            show_with_comments(str(learned.rule), remarks)
    finally:
        # A closed pipe must not cost the model file, nor a full disk the printed rule.
        if output is not None:
            save_model(model, output)


def _document(learned: Learned, model: Model) -> dict[str, Any]:
    from lukas.tables.write import cell_text

    chosen = model.chosen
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
        "target": model.target,
        "rows": learned.rows,
        "notes": list(learned.notes),
        "seconds": learned.seconds,
        "timed_out": learned.timed_out,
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
