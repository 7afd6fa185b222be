"""`lukas prove`."""

from typing import Annotated

from typer import Argument, Exit, Option

from lukas.cli.options import AsJson
from lukas.cli.output import show, show_json

REFUTED = 1
UNKNOWN = 3

ProofValues = Annotated[
    int | None,
    Option("--values", metavar="N", help="The number of truth values.  [default: all of [0, 1]]"),
]


def prove(
    formula: Annotated[str, Argument(metavar="F", help="A formula.")],
    equals: Annotated[
        str | None, Option("--equals", metavar="G", help="Prove that F always has G's degree.")
    ] = None,
    values: ProofValues = None,
    time_limit: Annotated[
        float, Option("--time-limit", metavar="SECONDS", help="Give up by then, and exit with 3.")
    ] = 60.0,
    as_json: AsJson = False,
) -> None:
    """Prove that a formula is always 1, or equals another. Exit with 1 if not."""
    from lukas.logic.formula import Variable
    from lukas.logic.proofs.claims import prove as decide
    from lukas.logic.text.parser import parse

    sides = {"F": parse(formula)} | ({} if equals is None else {"G": parse(equals)})
    verdict = decide(sides["F"], sides.get("G"), values=values, time_limit=time_limit)
    row = verdict.counterexample
    domain = "all of [0, 1]" if values is None else f"{values:,} truth values"
    if as_json:
        show_json({"holds": verdict.holds, "counterexample": row})
    elif row is not None:
        show(
            f"does not hold on {domain}",
            *(f"  {Variable(name)} = {degree:.12g}" for name, degree in row.items()),
            ", ".join(f"{name} is {side.evaluate(row)[0]:.12g}" for name, side in sides.items()),
        )
    elif verdict.holds:
        show(f"holds on {domain}")
    else:
        show(f"unknown: neither proved nor refuted on {domain} within {time_limit:g} s")
    if not verdict.holds:
        raise Exit(UNKNOWN if verdict.holds is None else REFUTED)
