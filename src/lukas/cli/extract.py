"""`lukas extract`."""

from typing import Annotated

from typer import Argument, Option

from lukas.cli.options import AsJson, Pure
from lukas.cli.output import show_json, show_with_comments
from lukas.files.inputs import errors_in


def extract(
    file: Annotated[
        str, Argument(metavar="NETWORK", help="A network file, or - for standard input.")
    ],
    values: Annotated[
        int, Option("--values", metavar="N", help="Truth values to measure lambda on.")
    ] = 5,
    pure: Pure = False,
    as_json: AsJson = False,
) -> None:
    """Turn a network into a formula."""
    from lukas.logic.rewrite.pure import pure as purified
    from lukas.logic.truth_table import require_values
    from lukas.network.network import Network
    from lukas.recovery import from_network

    require_values(values)
    network = Network.load(file)
    with errors_in(file):
        found = from_network.extract(network, values)
        formula = purified(found.formula) if pure else found.formula
    if as_json:
        show_json(
            {
                "formula": str(formula),
                "size": formula.size,
                "lambda": found.lambda_,
                "crystallized": not network.is_crystallized,
                "sampled": found.sampled,
            }
        )
        return
    if network.is_crystallized:
        cost = "lambda 0: the formula equals the network"
    else:
        rows = "a sample of the table" if found.sampled else "the table"
        cost = f"lambda {found.lambda_:.4g}: what crystallizing cost, on {rows} of {values} values"
    show_with_comments(str(formula), [f"size {formula.size}", cost])
