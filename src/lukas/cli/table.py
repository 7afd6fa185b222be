"""`lukas table`."""

from typing import Annotated

from typer import Argument, Option

from lukas.cli.formula_input import read_formulas
from lukas.cli.options import CsvOutput, Seed
from lukas.cli.output import show_csv
from lukas.files.atomic import require_writable
from lukas.logic.logics import Logic


def table(
    formula: Annotated[str, Argument(metavar="FORMULA", help="Such as 'x and y -> z', or a file.")],
    values: Annotated[
        int, Option("--values", metavar="N", help="The number of truth values: 2 is Boolean.")
    ] = 5,
    rows: Annotated[
        int | None, Option("--rows", metavar="N", help="Sample this many rows.  [default: all]")
    ] = None,
    logic: Annotated[
        Logic, Option("--logic", help="What and, or, -> and <-> mean.")
    ] = "lukasiewicz",
    seed: Seed = 0,
    output: CsvOutput = None,
) -> None:
    """Print the truth table of a formula as CSV."""
    from lukas.logic.truth_table import truth_columns

    if output is not None:
        require_writable(output, inputs=[formula])
    show_csv(truth_columns(read_formulas(formula)[0], values, rows, seed, logic), output)
