"""`lukas similarity`."""

from typing import Annotated

from typer import Argument

from lukas.cli.comparison import DataFile, Values, compare, lambda_keys, lambda_remark
from lukas.cli.options import AsJson
from lukas.cli.output import show_json
from lukas.cli.table_input import reads_table
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
def similarity(
    f: Annotated[str, Argument(metavar="F", help="A formula.")],
    g: Annotated[str, Argument(metavar="G", help="The formula to compare it with.")],
    values: Values = None,
    data: DataFile = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Measure lambda, the mean absolute difference of two formulas."""
    from lukas.logic.similarity import similarity as measure
    from lukas.logic.text.parser import parse

    found = compare(measure, [parse(f), parse(g)], values, data, reading)
    if as_json:
        show_json(lambda_keys(found))
    else:
        print(lambda_remark(found), flush=True)
