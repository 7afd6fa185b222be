"""What `similarity` and `approximate` share: the rows to compare on, and the display of λ."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Option

from lukas.cli.output import tell
from lukas.cli.table_input import read_remark
from lukas.errors import InputError
from lukas.files.inputs import errors_in
from lukas.tables.readings import ReadOptions

if TYPE_CHECKING:
    from lukas.logic.formula import Formula
    from lukas.logic.similarity import Similarity

Result = TypeVar("Result")

Values = Annotated[
    int | None,
    Option("--values", metavar="N", help="The number of truth values: 2 is Boolean.  [default: 5]"),
]
DataFile = Annotated[
    str | None,
    Option("--data", metavar="FILE", help="Compare on this table's rows, not on the truth table."),
]


def compare(
    function: Callable[..., Result],
    formulas: Sequence[Formula],
    values: int | None,
    file: str | None,
    options: ReadOptions,
) -> Result:
    """Call the function on the formulas, with the rows that the options ask for."""
    from lukas.logic.similarity import USUAL_VALUES

    if file is None:
        found = function(*formulas) if values is None else function(*formulas, values=values)
        tell(f"lambda is measured on the table of {values or USUAL_VALUES} truth values")
        return found
    if values is not None:
        raise InputError("give --values or --data, not both")
    import pandas as pd

    from lukas.tables.known_columns import readings_for
    from lukas.tables.load import open_rows

    readings = readings_for(formulas)
    with open_rows(file, options, [reading.name for reading in readings]) as rows:
        table = pd.concat(typed for typed, _ in rows.batches(readings))
    tell(read_remark(rows.account))
    with errors_in(file):
        return function(*formulas, data=table)


def lambda_keys(found: Similarity, values: int | None, file: str | None) -> dict[str, Any]:
    from lukas.logic.similarity import USUAL_VALUES

    keys = {"lambda": float(found), "exact": found.exact, "standard_error": found.standard_error}
    return {**keys, "values": None if file else values or USUAL_VALUES}


def lambda_remark(found: Similarity) -> str:
    # Rounding must not show formulas that differ as equal.
    text = f"lambda {found:.1e}" if 0 < found < 0.0001 else f"lambda {found:.4f}"
    if found.counterexample:
        row = ", ".join(f"{name} = {degree:.12g}" for name, degree in found.counterexample.items())
        return f"{text} on {found.values} truth values, but between them they differ, as at {row}"
    return text if found.exact else f"{text} (sampled, standard error {found.standard_error:.2g})"
