"""`lukas approximate`."""

from typing import Annotated

from typer import Argument

from lukas.cli.comparison import DataFile, Values, compare, lambda_keys, lambda_remark
from lukas.cli.formula_input import read_formulas
from lukas.cli.options import AsJson
from lukas.cli.output import show_json, show_with_comments
from lukas.cli.table_input import reads_table
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
def approximate(
    gate: Annotated[
        str,
        Argument(metavar="GATE", help="Such as 'at least 2 of (x, y, z)', or a formula of gates."),
    ],
    values: Values = None,
    data: DataFile = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Replace counting gates with the closest chains of and and or."""
    from lukas.logic.rule_r.approximation import approximate as closest

    found = compare(closest, read_formulas(gate, has_table=data is not None), values, data, reading)
    formula = found.formula
    if as_json:
        keys = lambda_keys(found.similarity, values, data)
        show_json({"formula": str(formula), "size": formula.size, **keys, "optimal": found.optimal})
    else:
        remarks = [f"size {formula.size}, {lambda_remark(found.similarity)}"]
        if not found.optimal:
            remarks.append("the closest that was found: a closer one may exist")
        show_with_comments(str(formula), remarks)
