"""`lukas export`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lukas.cli.formula_input import is_formula_text, read_formulas
from lukas.exports.languages import Language
from lukas.files.atomic import atomic_writer, require_writable
from lukas.files.inputs import STANDARD_STREAM, errors_in
from lukas.logic.escapes import visible


def export(
    file: Annotated[
        str, Argument(metavar="MODEL", help="A model, rule, formula or network file, or a formula.")
    ],
    to: Annotated[
        Language,
        Option(
            "--to",
            help="The language. A formula takes latex, dot or svg, and a network the last two.",
        ),
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
) -> None:
    """Write a rule or a formula as SQL, Python, LaTeX or a diagram."""
    from lukas.exports.export import export as exported
    from lukas.exports.subject_file import load_subject

    if output is not None:
        require_writable(output, inputs=[file])
    if is_formula_text(file):
        text = exported(read_formulas(file)[0], to)
    else:
        subject = load_subject(file)
        with errors_in(file):
            text = exported(subject, to)
    if output is None or str(output) == STANDARD_STREAM:
        # SQL has no escapes for control characters: a pipe must get them, and a terminal must not.
        print(visible(text) if sys.stdout.isatty() else text, end="", flush=True)
    else:
        with atomic_writer(output) as stream:
            stream.write(text)
