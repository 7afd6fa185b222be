"""`lukas drift`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from typer import Argument

from lukas.cli.model_input import open_rows_for, read_model
from lukas.cli.options import AsJson, ModelFile
from lukas.cli.output import show, show_json, tell
from lukas.cli.table_input import reads_table
from lukas.cli.text_tables import aligned, with_notes
from lukas.errors import InputError
from lukas.files.inputs import STANDARD_STREAM, errors_in, source_name
from lukas.model.phrases import counted
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.model.drift import Drift, Shift


@reads_table
def drift(
    model_file: ModelFile,
    old: Annotated[str, Argument(metavar="OLD", help="The table to compare with, or -.")],
    new: Annotated[str, Argument(metavar="NEW", help="The table that may have moved, or -.")],
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Measure how far a rule's totals and columns have shifted between two tables."""
    from lukas.logic.evaluation import Evaluator
    from lukas.model.drift import NEW, OLD, Drift

    if [model_file, old, new].count(STANDARD_STREAM) > 1:
        raise InputError("only one of MODEL, OLD and NEW can be standard input")
    model = read_model(model_file)
    found = Drift(model)
    for side, file in ((OLD, old), (NEW, new)):
        with open_rows_for(model, file, reading) as rows:
            for typed, _ in rows.batches(found.readings):
                found.add(side, Evaluator(typed))
        for warning in rows.account.warnings:
            tell(f"warning: {source_name(file)}: {warning}")
        tell(f"{source_name(file)}: {rows.account.summary}")
        if not found.rows[side]:
            with errors_in(file):
                raise InputError("the table has no rows")
    if as_json:
        show_json(found.document())
    else:
        show(*_lines(found, source_name(old), source_name(new)))


def _lines(found: Drift, old: str, new: str) -> list[str]:
    overall, (old_rows, new_rows) = found.overall, found.rows
    bands = [[found.subject, "old", "new", "PSI"]] + [
        [band.name, *map("{:.1%}".format, overall.shares(band)), f"{overall.part(band):.3f}"]
        for band in overall.bands
    ]
    lines = [
        f"PSI of the {found.subject} {overall.psi:.3f}: {overall.verdict}",
        f"from {counted(old_rows, 'row')} of {old} to {new_rows:,} of {new}; "
        f"chance alone gives up to {overall.by_chance:.3f}",
        "",
        *aligned(bands),
    ]
    if columns := found.columns:
        table = [["column", "PSI"], *([name, f"{each.psi:.3f}"] for name, each in columns.items())]
        lines += ["", *with_notes(table, ["", *map(_remark, columns.values())])]
    return lines


def _remark(shift: Shift) -> str:
    """The verdict, and of a shift the band that adds most to it."""
    if "shift" not in shift.verdict:
        return shift.verdict
    band = max(shift.bands, key=shift.part)
    old, new = shift.shares(band)
    return f"{shift.verdict}: {band.name} went from {old:.1%} to {new:.1%}"
