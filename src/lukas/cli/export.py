"""`lukas export`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lukas.cli.formula_input import is_formula_text, read_formulas
from lukas.cli.output import tell
from lukas.errors import InputError
from lukas.exports.languages import Answer, Engine, Language
from lukas.files.atomic import atomic_bytes, atomic_writer, require_writable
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
            help="A formula takes latex, dot, svg or onnx, and a network the last three.",
        ),
    ],
    dialect: Annotated[
        Engine | None,
        Option(
            "--dialect",
            case_sensitive=False,
            help="The engine for sql.  [default: SQL that SQLite, DuckDB and PostgreSQL all run]",
        ),
    ] = None,
    give: Annotated[
        Answer | None, Option("--give", help="What sql and python compute.  [default: class]")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
) -> None:
    """Write a rule or a formula as SQL, a workbook, Python, LaTeX, a diagram or ONNX."""
    from lukas.exports.export import advice
    from lukas.exports.export import export as exported
    from lukas.exports.subject_file import load_subject

    path = None if str(output) == STANDARD_STREAM else output
    if path is not None:
        require_writable(path, inputs=[file])
    elif to is Language.XLSX and sys.stdout.isatty():
        raise InputError("a workbook cannot be shown here; give it a file, as in -o rule.xlsx")
    elif to is Language.ONNX and sys.stdout.isatty():
        raise InputError("ONNX cannot be shown here; give it a file, as in -o network.onnx")
    is_text = is_formula_text(file)
    subject: Any = read_formulas(file)[0] if is_text else load_subject(file)
    with nullcontext() if is_text else errors_in(file):
        result = exported(subject, to, dialect=dialect, give=give)
    if path is not None:
        with (atomic_bytes if isinstance(result, bytes) else atomic_writer)(path) as stream:
            stream.write(result)
    elif isinstance(result, bytes):
        sys.stdout.buffer.write(result)
        sys.stdout.flush()
    else:
        # SQL has no escapes for control characters: a pipe must get them, and a terminal must not.
        print(visible(result) if sys.stdout.isatty() else result, end="", flush=True)
    for line in advice(subject, to, give, result):
        tell(line)
