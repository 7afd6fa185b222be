"""`lukas similarity`."""

from typing import Annotated

from typer import Argument

from lukas.cli.comparison import DataFile, Values, compare, lambda_keys, lambda_remark
from lukas.cli.formula_input import read_formulas
from lukas.cli.options import AsJson
from lukas.cli.output import show_json
from lukas.cli.table_input import reads_table
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
def similarity(
    f: Annotated[str, Argument(metavar="F", help="A formula, or a file that holds one.")],
    g: Annotated[str, Argument(metavar="G", help="The formula to compare it with.")],
    values: Values = None,
    data: DataFile = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Measure lambda, the mean absolute difference of two formulas."""
    from lukas.logic.similarity import similarity as measure

    found = compare(measure, read_formulas(f, g, has_table=data is not None), values, data, reading)
    if as_json:
        show_json({**lambda_keys(found, values, data), "counterexample": found.counterexample})
    else:
        print(lambda_remark(found), flush=True)
