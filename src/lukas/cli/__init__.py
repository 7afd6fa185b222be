"""The `lukas` command: options and display only.

Each command imports the library inside its function, so that it pays only for what it uses.
"""

import io
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from lukas import __version__
from lukas.cli.approximate import approximate
from lukas.cli.extract import extract
from lukas.cli.inject import inject
from lukas.cli.learn import learn
from lukas.cli.output import tell
from lukas.cli.pick import pick
from lukas.cli.predict import predict
from lukas.cli.recover import recover
from lukas.cli.score import score
from lukas.cli.select import select
from lukas.cli.similarity import similarity
from lukas.cli.simplify import simplify
from lukas.cli.table import table
from lukas.errors import InputError

BAD_INPUT = 2

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    # Plain help appears sooner, and no argument quoted in a usage error is read as markup.
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    learn,
    pick,
    predict,
    score,
    select,
    recover,
    table,
    simplify,
    similarity,
    approximate,
    inject,
    extract,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lukas {__version__}")
        raise typer.Exit


@app.callback()
def _lukas(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Turn a table into the shortest readable formula that explains it."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is printed gets saved and read back, so it cannot depend on the locale.
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    try:
        app(arguments, prog_name="lukas")
    except InputError as error:
        _refuse(str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _refuse(f"{place}{error.strerror or error}")


def _refuse(message: str) -> NoReturn:
    tell(f"error: {message}")
    sys.exit(BAD_INPUT)
