"""`lukas train`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from lukas.cli.network_input import as_numbers, read_parts, tests_in
from lukas.cli.options import AsJson, Ignore, Seed, TableFile, Target
from lukas.cli.output import show_json, show_with_comments, target_remark
from lukas.cli.table_input import read_remark, reads_table
from lukas.errors import InputError
from lukas.files.atomic import require_writable
from lukas.files.inputs import STANDARD_STREAM, errors_in
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
def train(
    file: TableFile,
    target: Target = None,
    start: Annotated[
        str | None, Option("--start", metavar="F", help="A formula or a NETWORK to begin from.")
    ] = None,
    crystallize: Annotated[
        bool, Option("--crystallize/--no-crystallize", help="Whether to make the weights whole.")
    ] = True,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="NETWORK", help="Also save the network.")
    ] = None,
    ignore: Ignore = None,
    seed: Seed = 0,
    time_limit: Annotated[
        float | None,
        Option("--time-limit", metavar="SECONDS", help="Try no further network after that."),
    ] = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Train a network on a table of degrees, from a formula or from nothing."""
    from lukas.logic.cells import Cells
    from lukas.network.training.train import train as trained
    from lukas.tables.columns import split_target
    from lukas.tables.load import read_cases

    if str(output) == STANDARD_STREAM:
        raise InputError("-o needs a file name: the network goes to standard output anyway")
    if output is not None:
        require_writable(output, inputs=[file])
    (known,) = [None] if start is None else read_parts([start], None)
    table = read_cases(file, reading, target, ignore or ())
    read = read_remark(table.account)
    with errors_in(file):
        numbers = as_numbers(table, () if known is None else tests_in(known))
        inputs, y = split_target(numbers, table.target)
        network = trained(inputs, y, known, crystallize, time_limit=time_limit, random_state=seed)
    error = float(((network.evaluate(inputs) - Cells(table.target, y).degrees) ** 2).mean())
    if output is not None:
        network.save(output)
    if as_json:
        figures = {"mean_squared_error": error, "crystallized": network.is_crystallized}
        show_json({"network": str(network), **figures, "target": table.target, "rows": len(y)})
    else:
        remarks = [read, target_remark(table.target, by_default=target is None)]
        show_with_comments(str(network), [*remarks, f"mean squared error {round(error, 20):.3g}"])
