"""`lukas predict`."""

from typing import Annotated, Any

from typer import Option

from lukas.cli.model_input import open_model_and_table
from lukas.cli.options import CsvOutput, ModelFile, TableFile
from lukas.cli.output import show_csv
from lukas.errors import InputError
from lukas.files import errors_in, require_writable

PREDICTION = "prediction"
PROBABILITY = "probability_"


def predict(
    model_file: ModelFile,
    file: TableFile,
    keep: Annotated[
        list[str] | None,
        Option("--keep", metavar="COLUMN", help="Copy this column too. May be repeated."),
    ] = None,
    proba: Annotated[
        bool, Option("--proba", help="Add each class's probability. Needs a model file.")
    ] = False,
    output: CsvOutput = None,
) -> None:
    """Print the class of each row as CSV."""
    from lukas.data.columns import require_columns
    from lukas.data.write import cell_text

    kept = keep or []
    _refuse_to_keep(kept, [PREDICTION])
    if output is not None:
        require_writable(output, inputs=[model_file, file])
    model, table = open_model_and_table(model_file, file)
    with errors_in(file):
        require_columns(table, kept, "to keep")
        results: dict[str, Any] = {PREDICTION: model.rule.predict(table)}
    if proba:
        with errors_in(model_file):
            shares = model.predict_proba(table)
        names = [PROBABILITY + cell_text(label) for label in model.classes]
        _refuse_to_keep(kept, names)
        results.update(zip(names, shares.T, strict=True))
    show_csv({**{name: table[name].to_numpy() for name in kept}, **results}, output)


def _refuse_to_keep(kept: list[str], own: list[str]) -> None:
    for name in kept:
        if name in own:
            raise InputError(f"cannot keep {name!r}: the output has its own column of that name")
