"""Results go to standard output and all else to standard error, both as plain text."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lukas.errors import InputError
from lukas.files.atomic import require_writable
from lukas.files.inputs import STANDARD_STREAM
from lukas.logic.escapes import visible
from lukas.model.phrases import counted  # noqa: F401
from lukas.runtime.interrupts import interrupted

if TYPE_CHECKING:
    from lukas.logic.formula import Formula

INTERRUPT_REMARK = "Ctrl-C cut the run short: this is the best result so far"
TIME_LIMIT_REMARK = "the time limit cut the run short: this is the best result so far"


def tell(message: str) -> None:
    print(f"lukas: {visible(message)}", file=sys.stderr)


def show(*lines: str) -> None:
    print(visible("\n".join(lines)), flush=True)


def show_json(document: Mapping[str, Any]) -> None:
    if interrupted():
        document = {**document, "interrupted": True}
    show(json.dumps(document, indent=2, ensure_ascii=False))


def show_with_comments(text: str, remarks: Iterable[str]) -> None:
    """Print a rule or formula with remarks as comments, so that the whole output parses."""
    if interrupted():
        remarks = [INTERRUPT_REMARK, *remarks]
    comments = (f"# {line}" for remark in remarks for line in visible(remark).splitlines())
    show(text, *comments)


def show_csv(columns: Mapping[str, Any], path: Path | None) -> None:
    show_csv_batches([columns], path)


def show_csv_batches(batches: Iterable[Mapping[str, Any]], path: Path | None) -> None:
    """Write batches of the same columns as CSV, or in the format that the path's ending names."""
    from lukas.tables.write import write_csv_batches
    from lukas.tables.write_typed import write_table

    if path is None or str(path) == STANDARD_STREAM:
        write_csv_batches(batches, sys.stdout)
        sys.stdout.flush()
    else:
        write_table(batches, path)


def require_model_path(path: Path, inputs: Sequence[str]) -> None:
    if str(path) == STANDARD_STREAM:
        raise InputError("-o needs a file name: the rule goes to standard output anyway")
    require_writable(path, inputs=inputs)


def target_remark(name: str, *, by_default: bool) -> str:
    return f"target: {name}" + (" (the last column)" if by_default else "")


def change_remarks(start: Iterable[Formula], result: Iterable[Formula]) -> list[str]:
    from lukas.data.start import Changes

    changes = Changes.between(start, result)
    remarks = [f"added: {test}" for test in changes.added]
    remarks += [f"removed: {test}" for test in changes.removed]
    return remarks or ["no test was added or removed"]


def change_document(start: Iterable[Formula], result: Iterable[Formula]) -> dict[str, list[str]]:
    from lukas.data.start import Changes

    changes = Changes.between(start, result)
    return {"added": list(map(str, changes.added)), "removed": list(map(str, changes.removed))}
