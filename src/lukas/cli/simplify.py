"""`lukas simplify`."""

from typing import Annotated

from typer import Argument, Option

from lukas.cli.options import AsJson
from lukas.cli.output import show_json, show_with_comments


def simplify(
    formula: Annotated[str, Argument(metavar="F", help="A formula.")],
    only_pure: Annotated[
        bool, Option("--pure", help="Use only not, and, or and ->, even if that is longer.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Print an equivalent formula that is no longer."""
    from lukas.logic.parser import parse
    from lukas.logic.pure import is_pure, pure
    from lukas.logic.simplify import simplify as simplified

    given = parse(formula)
    result = simplified(given)
    if only_pure:
        result = pure(result)
        # Simplifying can make a gate, whose translation may be longer than what it replaced.
        if is_pure(given) and given.size < result.size:
            result = given
    if as_json:
        show_json({"formula": str(result), "size": result.size})
    else:
        show_with_comments(str(result), [f"size {result.size}, from {given.size}"])
