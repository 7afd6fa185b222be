"""`lukas recover`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.options import AsJson, TableFile, Target
from lukas.cli.output import (
    TIME_LIMIT_REMARK,
    change_document,
    change_remarks,
    counted,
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
    from lukas.recovery.from_table import Recovered


@reads_table
@searches("start", "pure", "method")
def recover(
    file: TableFile,
    target: Target = None,
    tolerance: Annotated[
        float | None,
        Option(
            "--tolerance",
            metavar="MSE",
            min=0,
            help="Accept this mean squared error.  [default: 0; 0.002 for paper]",
        ),
    ] = None,
    *,
    settings: Settings,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Find the formula behind a table of degrees in [0, 1]."""
    from lukas.recovery.from_table import accepted_error, recover_formula
    from lukas.tables.columns import split_target
    from lukas.tables.load import read_cases

    tolerance = accepted_error(settings, tolerance)
    table = read_cases(file, reading, target)
    read = read_remark(table.account)
    with errors_in(file), reporting_progress() as progress:
        inputs, degrees = split_target(table.with_degrees(), table.target)
        found = recover_formula(inputs, degrees, settings, tolerance, progress)
    name = str(degrees.name)
    if as_json:
        show_json({**_document(found, name), "read": read})
    else:
        remarks = [target_remark(name, by_default=target is None), *_remarks(found, tolerance)]
        show_with_comments(str(found.formula), [read, *remarks])


def _document(found: Recovered, target: str) -> dict[str, Any]:
    document = {
        "formula": str(found.formula),
        "size": found.formula.size,
        "exact": found.exact,
        "mean_abs_error": found.mean_abs_error,
        "mean_squared_error": found.mean_squared_error,
        "target": target,
        "rows": found.rows,
        "seconds": found.seconds,
        "timed_out": found.timed_out,
    }
    if start := found.start:
        document["start"] = {
            "formula": str(start.formula),
            "size": start.formula.size,
            "mean_abs_error": start.mean_abs_error,
            **change_document([start.formula], [found.formula]),
        }
    return document


def _remarks(found: Recovered, tolerance: float) -> list[str]:
    size, rows = f"size {found.formula.size}", counted(found.rows, "row")
    if found.exact:
        remarks = [f"{size}, exact on {rows}"]
    else:
        tolerated = 0 < found.mean_squared_error <= tolerance
        verdict = "within the tolerance" if tolerated else "no exact formula was found"
        remarks = [
            f"{size}, not exact: {verdict}",
            f"mean absolute error {found.mean_abs_error:.3g}, "
            f"mean squared error {found.mean_squared_error:.3g}, on {rows}",
        ]
    if start := found.start:
        remarks.append(
            f"the start had size {start.formula.size}, "
            f"mean absolute error {start.mean_abs_error:.3g}"
        )
        remarks += change_remarks([start.formula], [found.formula])
    return [*remarks, TIME_LIMIT_REMARK] if found.timed_out else remarks
