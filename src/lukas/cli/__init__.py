"""The `lukas` command: options and display only.

Each command imports the library inside its function, so that it pays only for what it uses.
"""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from lukas import __version__
from lukas.cli.approximate import approximate
from lukas.cli.bound import bound
from lukas.cli.card import card
from lukas.cli.distill import distill
from lukas.cli.drift import drift
from lukas.cli.explain import explain
from lukas.cli.export import export
from lukas.cli.extract import extract
from lukas.cli.inject import inject
from lukas.cli.learn import learn
from lukas.cli.output import show, tell
from lukas.cli.pick import pick
from lukas.cli.predict import predict
from lukas.cli.prove import prove
from lukas.cli.recover import recover
from lukas.cli.refit import refit
from lukas.cli.report import report
from lukas.cli.score import score
from lukas.cli.select import select
from lukas.cli.similarity import similarity
from lukas.cli.simplify import simplify
from lukas.cli.table import table
from lukas.cli.train import train
from lukas.errors import InputError
from lukas.runtime.interrupts import forget_interrupt, interrupted

BAD_INPUT = 2
# What a shell reports for a command that Ctrl-C ended.
INTERRUPTED = 130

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
    refit,
    card,
    predict,
    score,
    drift,
    explain,
    report,
    export,
    select,
    recover,
    table,
    simplify,
    prove,
    similarity,
    approximate,
    inject,
    train,
    extract,
    distill,
    bound,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        show(f"lukas {__version__}")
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
    if sys.stdout is None:
        _refuse("standard output is closed")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is printed gets saved and read back, so it cannot depend on the locale.
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    forget_interrupt()
    try:
        app(arguments, prog_name="lukas")
    except SystemExit as stop:
        # After Ctrl-C the command has printed and saved what it had, but it did not finish.
        sys.exit(INTERRUPTED if interrupted() and not stop.code else stop.code)
    except InputError as error:
        _refuse(str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _refuse(f"{place}{error.strerror or error}")
    except MemoryError:
        # Leaving this block frees the work's memory, and the message may need some.
        pass
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    _refuse("out of memory; use fewer rows or columns or a shorter formula, or allow more memory")


def _refuse(message: str) -> NoReturn:
    with suppress(OSError):
        tell(f"error: {message}")
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            # Python would try again as it exits, complain, and change the exit code.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(BAD_INPUT)
