"""`lukas predict`."""

from typing import Annotated

from typer import Option

from lukas.cli.model_input import open_model_and_table
from lukas.cli.options import CsvOutput, ModelFile, TableFile
from lukas.cli.output import show_csv
from lukas.errors import InputError
from lukas.files import errors_in, require_writable

PREDICTION = "prediction"


def predict(
    model_file: ModelFile,
    file: TableFile,
    keep: Annotated[
        list[str] | None,
        Option("--keep", metavar="COLUMN", help="Copy this column too. May be repeated."),
    ] = None,
    output: CsvOutput = None,
) -> None:
    """Print the class of each row as CSV."""
    from lukas.data.columns import require_columns

    kept = keep or []
    if PREDICTION in kept:
        raise InputError(f"cannot keep {PREDICTION!r}: the output has its own column of that name")
    if output is not None:
        require_writable(output, inputs=[model_file, file])
    model, table = open_model_and_table(model_file, file)
    with errors_in(file):
        require_columns(table, kept, "to keep")
        classes = model.rule.predict(table)
    show_csv({**{name: table[name].to_numpy() for name in kept}, PREDICTION: classes}, output)
