"""The flags of every command that reads a table, and the line that says how it was read."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.output import tell
from lukas.tables.readings import DateOrder, DecimalMark, ReadOptions

if TYPE_CHECKING:
    from lukas.tables.load import Account

# A file in which every column is in doubt must not fill the screen.
WARNINGS_SHOWN = 5

# Each field of `ReadOptions`, with its type and its flag.
FLAGS: dict[str, Any] = {
    "encoding": Annotated[
        str | None, Option("--encoding", metavar="NAME", help="Such as utf-8 or cp1250.")
    ],
    "separator": Annotated[
        str | None, Option("--separator", metavar="SIGN", help="One character, tab or space.")
    ],
    "header": Annotated[
        bool | None,
        Option("--header/--no-header", help="Whether the first row names the columns."),
    ],
    "skip": Annotated[
        int | None, Option("--skip", metavar="N", min=0, help="Lines to skip above the table.")
    ],
    "header_rows": Annotated[
        int | None,
        Option("--header-rows", metavar="N", min=0, help="Rows of the header, with any of units."),
    ],
    "footer": Annotated[
        int | None,
        Option("--footer", metavar="N", min=0, help="Rows below the table. All others are cases."),
    ],
    "sheet": Annotated[
        str | None, Option("--sheet", metavar="SHEET", help="An Excel sheet's name or position.")
    ],
    "decimal": Annotated[DecimalMark | None, Option("--decimal", help="The decimal mark.")],
    "dates": Annotated[
        DateOrder | None, Option("--dates", help="Whether 01/02/2024 has day or month first.")
    ],
    "first_year": Annotated[
        int | None,
        Option(
            "--first-year",
            metavar="YEAR",
            min=1,
            max=9900,
            help="Two-digit years run from this one.",
        ),
    ],
    "missing": Annotated[
        list[str] | None,
        Option("--missing", metavar="WORD", help="One more word for a gap. May be repeated."),
    ],
    "text": Annotated[
        list[str] | None,
        Option("--text", metavar="COLUMN", help="Take its cells as written. May be repeated."),
    ],
}


def reads_table(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading flags, which reach it as one parameter, `reading`."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in FLAGS}
        for repeated in ("missing", "text"):
            flags[repeated] = tuple(flags[repeated] or ())
        command(**arguments, reading=ReadOptions(**flags))

    own = inspect.signature(command, eval_str=True).parameters
    parameters = [parameter for name, parameter in own.items() if name != "reading"] + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in FLAGS.items()
    ]
    # Typer finds a command's options in these two.
    vars(with_flags)["__signature__"] = inspect.Signature(parameters)
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def read_remark(account: Account) -> str:
    """Send the doubtful guesses to standard error, and give the line on what was read."""
    for warning in account.warnings[:WARNINGS_SHOWN]:
        tell(f"warning: {warning}")
    if unshown := len(account.warnings[WARNINGS_SHOWN:]):
        tell(f"warning: and {unshown:,} more like these")
    return account.summary
