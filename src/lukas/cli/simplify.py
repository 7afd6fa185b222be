"""`lukas simplify`."""

from typing import Annotated

from typer import Argument, Option

from lukas.cli.formula_input import read_formulas
from lukas.cli.options import AsJson
from lukas.cli.output import show_json, show_with_comments
from lukas.cli.prove import ProofValues


def simplify(
    formula: Annotated[str, Argument(metavar="F", help="A formula, or a file that holds one.")],
    only_pure: Annotated[
        bool, Option("--pure", help="Use only not, and, or and ->, even if that is longer.")
    ] = False,
    values: ProofValues = None,
    as_json: AsJson = False,
) -> None:
    """Print a formula that is proved equivalent, and no longer."""
    from lukas.logic.proofs.shorten import simplify as simplified

    (given,) = read_formulas(formula)
    result = simplified(given, values, only_pure)
    if as_json:
        show_json({"formula": str(result), "size": result.size})
    else:
        show_with_comments(str(result), [f"size {result.size}, from {given.size}"])
