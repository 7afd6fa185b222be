"""`lukas recover`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.options import AsJson, Ignore, TableFile, Target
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
from lukas.errors import InputError
from lukas.files.inputs import errors_in
from lukas.settings import Settings
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from lukas.logic.formula import Formula
    from lukas.logic.rewrite.connectives import Connectives
    from lukas.recovery.from_table import Recovered
    from lukas.recovery.front import Fit

# The text shows the front up to this size, and the chosen or an exact formula.
LARGEST_SHOWN = 8
ALL_CONNECTIVES = "not, and, or, ->, <->, min, max and counting gates"


@reads_table
@searches("max_size", "start", "pure", "method")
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
    ignore: Ignore = None,
    connectives: Annotated[
        str | None,
        Option(
            "--connectives",
            metavar="A,B,…",
            help="Use only these, such as min,max,not. The others are and, or, implies, iff, "
            "at-least, at-most, exactly and points.",
        ),
    ] = None,
    *,
    settings: Settings,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Find the formula behind a table of degrees in [0, 1]."""
    from lukas.logic.rewrite.connectives import Connectives
    from lukas.recovery.from_table import accepted_error, recover_formula
    from lukas.tables.columns import split_target
    from lukas.tables.load import read_cases

    tolerance = accepted_error(settings, tolerance)
    allowed = Connectives.of(connectives, settings.pure)
    table = read_cases(file, reading, target, ignore or ())
    read = read_remark(table.account)
    with errors_in(file), reporting_progress() as progress:
        inputs, degrees = split_target(table.with_degrees(), table.target)
        _require_degrees(inputs)
        found = recover_formula(inputs, degrees, settings, tolerance, progress, allowed)
    name = str(degrees.name)
    if as_json:
        show_json({**_document(found, name, tolerance, allowed), "read": read})
    else:
        remarks = [read, target_remark(name, by_default=target is None)]
        show_with_comments(
            str(found.formula), [*remarks, *_remarks(found, tolerance, settings, allowed)]
        )


def _require_degrees(inputs: pd.DataFrame) -> None:
    """Most tables of cases begin with their names, so the refusal says how to go on."""
    from lukas.logic.cells import Cells

    for name, column in inputs.items():
        try:
            _ = Cells(str(name), column).degrees
        except InputError as error:
            raise InputError(f"{error}; --ignore leaves a column out") from None


def _document(
    found: Recovered, target: str, tolerance: float, connectives: Connectives
) -> dict[str, Any]:
    document = {
        **_fit_document(found),
        "exact": found.exact,
        "shortest": found.shortest,
        "connectives": _in_words(connectives),
        "within_tolerance": found.mean_squared_error <= tolerance,
        "target": target,
        "rows": found.rows,
        "seconds": found.seconds,
        "timed_out": found.timed_out,
        "front": list(map(_fit_document, found.front)),
        "terms": [
            _fit_document(term) | {"unique_coverage": term.unique_coverage} for term in found.terms
        ],
    }
    if start := found.start:
        document["start"] = _fit_document(start) | change_document([start.formula], [found.formula])
    return document


def _fit_document(fit: Fit | Recovered) -> dict[str, Any]:
    return {
        "formula": str(fit.formula),
        "size": fit.formula.size,
        "mean_abs_error": fit.mean_abs_error,
        "mean_squared_error": fit.mean_squared_error,
        "consistency": fit.consistency,
        "coverage": fit.coverage,
    }


def _in_words(connectives: Connectives) -> str:
    """Those that the proof of shortness covers."""
    from lukas.logic.rewrite.connectives import ALL

    covered = connectives.but_points()
    if covered == ALL.but_points():
        return ALL_CONNECTIVES
    return str(covered) if covered.names else "tests alone"


def _remarks(
    found: Recovered, tolerance: float, settings: Settings, connectives: Connectives
) -> list[str]:
    size, rows = f"size {found.formula.size}", counted(found.rows, "row")
    if found.exact:
        proved = f"shortest: no shorter formula of {_in_words(connectives)} fits"
        remarks = [
            f"{size}, exact on {rows}",
            proved if found.shortest else "shortest found: a shorter formula may fit too",
        ]
    else:
        remarks = [
            f"{size}, not exact: {_verdict(found, tolerance, settings)}",
            f"mean absolute error {found.mean_abs_error:.3g}, "
            f"mean squared error {found.mean_squared_error:.3g}, on {rows}",
            f"consistency {_share(found.consistency)}, coverage {_share(found.coverage)}",
        ]
    remarks += _term_remarks(found)
    if start := found.start:
        remarks.append(
            f"the start had size {start.formula.size}, "
            f"mean absolute error {start.mean_abs_error:.3g}, "
            f"mean squared error {start.mean_squared_error:.3g}"
        )
        remarks += change_remarks([start.formula], [found.formula])
    if found.timed_out:
        remarks.append(TIME_LIMIT_REMARK)
    return remarks if found.exact else [*remarks, *_front_remarks(found)]


def _verdict(found: Recovered, tolerance: float, settings: Settings) -> str:
    if found.mean_squared_error <= tolerance:
        return "within the tolerance"
    if tolerance:
        return f"the tolerance of {tolerance:g} was missed, and this is the nearest formula found"
    if not found.formula.size and len(found.front) > 1:
        return "the target looks like noise, since no formula follows it better than chance would"
    if found.front[-1].mean_abs_error == 0:
        return f"the exact formula of size {found.front[-1].size} is too long for so few rows"
    limit = "" if settings.max_size is None else f" of size {settings.max_size} or less"
    return f"no exact formula{limit} was found"


def _term_remarks(found: Recovered) -> list[str]:
    lines = [
        f"{_share(term.consistency):>13}  {_share(term.coverage):>8}  "
        f"{_share(term.unique_coverage):>15}  {_in_one_line(term.formula)}"
        for term in found.terms
    ]
    head = ["each term of the max:", "  consistency  coverage  unique coverage  term"]
    return head + lines if lines else []


def _in_one_line(formula: Formula) -> str:
    return " ".join(str(formula).split("\n"))


def _front_remarks(found: Recovered) -> list[str]:
    lines = [
        "the least squared error found at each size:",
        "  size  squared error  consistency  coverage  formula",
    ]
    for fit in found.front:
        is_chosen = fit.formula == found.formula
        if fit.size <= LARGEST_SHOWN or is_chosen or fit.mean_abs_error == 0:
            formula = _in_one_line(fit.formula) + "  <- this formula" * is_chosen
            lines.append(
                f"{fit.size:>6}  {fit.mean_squared_error:>#13.3g}  "
                f"{_share(fit.consistency):>11}  {_share(fit.coverage):>8}  {formula}"
            )
    return lines


def _share(share: float | None) -> str:
    return "-" if share is None else f"{share:.3f}"
