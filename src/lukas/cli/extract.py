"""`lukas extract`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from typer import Option

from lukas.cli.bound import outwards
from lukas.cli.network_input import (
    Inputs,
    NetworkFile,
    OutputChoice,
    Ranges,
    RangesFile,
    names_in,
    number,
    output_of,
    with_ranges,
)
from lukas.cli.options import AsJson, Pure
from lukas.cli.output import show_json, show_with_comments
from lukas.cli.table_input import reads_table
from lukas.files.inputs import errors_in
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.recovery.from_network import Extracted


@reads_table
def extract(
    file: NetworkFile,
    values: Annotated[
        int, Option("--values", metavar="N", help="Truth values to measure lambda on.")
    ] = 5,
    pure: Pure = False,
    range_texts: Ranges = None,
    data: RangesFile = None,
    inputs: Inputs = None,
    output: OutputChoice = None,
    time_limit: Annotated[
        float,
        Option("--time-limit", metavar="SECONDS", help="Stop narrowing the worst gap by then."),
    ] = 10.0,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Turn a network into a formula, and prove how far apart the two can be."""
    from lukas.logic.rewrite.pure import pure as purified
    from lukas.logic.truth_table import require_values
    from lukas.network.network import Network
    from lukas.recovery import from_network

    require_values(values)
    network = Network.load(file, None if inputs is None else names_in(inputs))
    (network,), ranges = with_ranges([network], range_texts, data, reading)
    choice = output_of(output)
    with errors_in(file):
        found = from_network.extract(
            network, values, ranges=ranges, output=choice, time_limit=time_limit
        )
        formula = purified(found.formula) if pure else found.formula
    if as_json:
        show_json(
            {
                "formula": str(formula),
                "size": formula.size,
                "lambda": found.lambda_,
                "worst": found.worst,
                "worst_at": found.worst_at,
                "proved": found.proved,
                "crystallized": not network.is_crystallized,
                "sampled": found.sampled,
            }
        )
    else:
        show_with_comments(str(formula), [f"size {formula.size}", *_costs(found, values)])


def _costs(found: Extracted, values: int) -> list[str]:
    if found.worst == 0:
        return ["lambda 0: the formula equals the network"]
    rows = "a sample of the table" if found.sampled else "the table"
    worst = outwards(found.worst, upwards=True, digits=4)
    cells = ", ".join(f"{name} = {number(cell)}" for name, cell in (found.worst_at or {}).items())
    return [
        f"lambda {found.lambda_:.4g}: the mean gap from the network, on {rows} of {values} values",
        f"worst {worst}: proved, no input in range gives a wider gap",
        *([] if found.proved else ["the search was cut short, so the widest may be narrower"]),
        *([f"the widest gap found is at {cells}"] if cells else []),
    ]
