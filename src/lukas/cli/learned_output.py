"""What the commands that learn a model, or choose within one, print and save."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lukas.cli.labelled_input import tell_warnings
from lukas.cli.output import (
    TIME_LIMIT_REMARK,
    change_document,
    change_remarks,
    show_json,
    show_with_comments,
    tell,
)
from lukas.runtime.interrupts import interrupted

if TYPE_CHECKING:
    from lukas.learner.learn import Learned
    from lukas.model.model import Model


def show_model(
    model: Model, rows: int | None = None, taken: Sequence[str] = (), run: Sequence[str] = ()
) -> None:
    """`taken` says what the target was, and `run` how the learning went."""
    from lukas.model.model_text import model_text

    outcome = model.outcome
    fit = model.known and outcome.fit_remark(model.known, rows)
    remarks = [*outcome.reading_remarks(), *taken, *[f"size {model.rule.size}, {fit}"] * bool(fit)]
    remarks += [*outcome.estimate_remarks(), *run, *outcome.choice_remarks()]
    remarks += model.own_stability.remarks() if model.own_stability else []
    show_with_comments(model_text(model), remarks)


def show_learned(
    learned: Learned,
    taken: Sequence[str],
    read: str,
    output: Path | None,
    as_json: bool,
    further: Mapping[str, Any] | None = None,
) -> None:
    """Print the model, and save it to `output`. The JSON also gets the `further` keys."""
    from lukas.model.model_file import save_model

    run = [read, *tell_warnings(learned.notes), *[TIME_LIMIT_REMARK] * learned.timed_out]
    try:
        if as_json:
            show_json({**_document(learned), "read": read, **(further or {})})
        else:
            show_model(learned.model, learned.rows, taken, [*run, *_start_remarks(learned)])
    finally:
        # A closed pipe must not cost the model file, nor a full disk the printed rule.
        if output is not None and interrupted() and output.is_file():
            tell(f"warning: {output} is left as it was, since Ctrl-C cut the run short")
        elif output is not None:
            save_model(learned.model, output)


def _document(learned: Learned) -> dict[str, Any]:
    from lukas.model.model_text import model_text

    model, outcome = learned.model, learned.model.outcome
    document = outcome.document() | {"front": list(map(outcome.entry, model.front))}
    if start := learned.start:
        changes = change_document(start.rule.formulas, model.rule.formulas)
        document["start"] = outcome.entry(start) | changes
    return document | {
        "text": model_text(model),
        "target": model.target,
        "rows": learned.rows,
        "notes": list(learned.notes),
        "seconds": learned.seconds,
        "timed_out": learned.timed_out,
    }


def _start_remarks(learned: Learned) -> Iterator[str]:
    if start := learned.start:
        fit = learned.model.outcome.fit_remark(start, learned.rows)
        yield f"the start had size {start.size}, {fit}"
        yield from change_remarks(start.rule.formulas, learned.model.rule.formulas)
