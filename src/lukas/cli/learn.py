"""`lukas learn`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.options import (
    AsJson,
    EffortChoice,
    Ignore,
    Jobs,
    MethodChoice,
    Pure,
    Seed,
    Start,
    TableFile,
    Target,
    TimeLimit,
)
from lukas.cli.output import (
    TIME_LIMIT_REMARK,
    accuracy_remark,
    change_document,
    change_remarks,
    show_json,
    show_with_comments,
    target_remark,
)
from lukas.cli.progress import reporting_progress
from lukas.errors import InputError
from lukas.files import STANDARD_STREAM, errors_in, require_writable
from lukas.settings import Effort, Method, Settings

if TYPE_CHECKING:
    from lukas.learning import Learned
    from lukas.logic.rule import Rule


def learn(
    file: TableFile,
    target: Target = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="MODEL", help="Also save a model file.")
    ] = None,
    max_size: Annotated[
        int | None, Option("--max-size", metavar="N", help="Allow at most this many leaves.")
    ] = None,
    ignore: Ignore = None,
    start: Start = None,
    pure: Pure = False,
    method: MethodChoice = Method.AUTO,
    effort: EffortChoice = Effort.NORMAL,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Find the rule behind a table of cases."""
    from lukas.data.columns import split_target
    from lukas.data.read import read_table
    from lukas.learning import learn_rule
    from lukas.model_file import Alternative, Model, save_model

    settings = Settings(
        method=method,
        effort=effort,
        seed=seed,
        jobs=jobs,
        time_limit=time_limit,
        pure=pure,
        start=start,
        max_size=max_size,
    )
    if output is not None:
        if str(output) == STANDARD_STREAM:
            raise InputError("-o needs a file name: the rule goes to standard output anyway")
        require_writable(output, inputs=[file])
    table = read_table(file)
    with errors_in(file), reporting_progress() as progress:
        features, labels = split_target(table, target, ignore or ())
        learned = learn_rule(features, labels, settings, progress)
    name = str(labels.name)
    try:
        if as_json:
            show_json(_document(learned, name))
        else:
            remarks = [target_remark(name, by_default=target is None), *_remarks(learned)]
            show_with_comments(str(learned.rule), remarks)
    finally:
        # A closed pipe must not cost the model file, nor a full disk the printed rule.
        if output is not None:
            front = tuple(Alternative(point.rule, point.train_accuracy) for point in learned.front)
            save_model(Model(learned.rule, name, front), output)


def _document(learned: Learned, target: str) -> dict[str, Any]:
    document = {
        **_rule_document(learned.rule, learned.train_accuracy),
        "target": target,
        "rows": learned.rows,
        "notes": list(learned.notes),
        "seconds": learned.seconds,
        "timed_out": learned.timed_out,
        "front": [_rule_document(point.rule, point.train_accuracy) for point in learned.front],
    }
    if start := learned.start:
        document["start"] = _rule_document(start.rule, start.train_accuracy)
        document["start"] |= change_document(start.rule.formulas, learned.rule.formulas)
    return document


def _rule_document(rule: Rule, train_accuracy: float) -> dict[str, Any]:
    from lukas.data.write import cell_text

    return {
        "rules": [
            {"class": cell_text(label), "formula": str(formula)} for label, formula in rule.branches
        ],
        "otherwise": cell_text(rule.otherwise),
        "size": rule.size,
        "train_accuracy": train_accuracy,
    }


def _remarks(learned: Learned) -> list[str]:
    def figures(rule: Rule, accuracy: float) -> str:
        errors = round((1 - accuracy) * learned.rows)
        return f"size {rule.size}, {accuracy_remark(errors, learned.rows, 'training row')}"

    remarks = [figures(learned.rule, learned.train_accuracy), *learned.notes]
    if start := learned.start:
        remarks.append(f"the start had {figures(start.rule, start.train_accuracy)}")
        remarks += change_remarks(start.rule.formulas, learned.rule.formulas)
    return [*remarks, TIME_LIMIT_REMARK] if learned.timed_out else remarks
