"""`lukas prove`."""

from typing import Annotated

from typer import Argument, Exit, Option

from lukas.cli.formula_input import formula_text
from lukas.cli.options import AsJson
from lukas.cli.output import show_json, show_with_comments, tell

REFUTED = 1
UNKNOWN = 3

ProofValues = Annotated[
    int | None,
    Option("--values", metavar="N", help="The number of truth values.  [default: all of [0, 1]]"),
]


def prove(
    formula: Annotated[str, Argument(metavar="F", help="A formula, or a file that holds one.")],
    equals: Annotated[
        str | None, Option("--equals", metavar="G", help="Prove that F always has G's degree.")
    ] = None,
    given: Annotated[
        list[str] | None,
        Option("--given", metavar="P", help="A premise, taken to be 1. Repeat it for more."),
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
    from lukas.logic.proofs.claims import satisfy
    from lukas.logic.text.parser import parse

    # As text, since only that shows whether a doubtful name stood in backticks.
    texts = [formula_text(side) for side in (formula, equals) if side is not None]
    premises = list(map(formula_text, given or ()))
    verdict = decide(*texts, premises=premises, values=values, time_limit=time_limit)
    sides = dict(zip("FG", map(parse, texts), strict=False))
    row = verdict.counterexample
    domain = "all of [0, 1]" if values is None else f"{values:,} truth values"
    remarks = [f"claim: {sides['F']} equals {sides.get('G', 1)}"]
    remarks += [f"given: {parse(premise)}" for premise in premises]
    if row is not None:
        lines = [
            f"does not hold on {domain}",
            *(f"  {Variable(name)} = {degree:.12g}" for name, degree in row.items()),
            ", ".join(f"{name} is {side.evaluate(row)[0]:.12g}" for name, side in sides.items()),
        ]
    elif verdict.holds:
        lines = [f"holds on {domain}"]
        if (
            premises
            and satisfy(premises, values=values, time_limit=time_limit).satisfiable is False
        ):
            tell("the premises are never all 1, so any claim follows from them")
    else:
        lines = [f"unknown: neither proved nor refuted on {domain} within {time_limit:g} s"]
    if as_json:
        show_json({"holds": verdict.holds, "counterexample": row})
    else:
        show_with_comments("\n".join(lines), remarks)
    if not verdict.holds:
        raise Exit(UNKNOWN if verdict.holds is None else REFUTED)
