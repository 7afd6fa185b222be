"""Opening the MODEL and FILE of a command that applies a rule to rows."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lukas.errors import InputError
from lukas.files import STANDARD_STREAM, errors_in

if TYPE_CHECKING:
    import pandas as pd

    from lukas.model import Model


def open_model_and_table(model_file: str, table_file: str) -> tuple[Model, pd.DataFrame]:
    """The model, and a table of text that has every column that the rule tests."""
    from lukas.data.columns import require_columns
    from lukas.data.read import read_table
    from lukas.model_file import load_model

    if model_file == table_file == STANDARD_STREAM:
        raise InputError("MODEL and FILE cannot both be standard input")
    model = load_model(model_file)
    table = read_table(table_file, as_text=True)
    with errors_in(table_file):
        require_columns(table, model.rule.columns, "for the rule to test")
    return model, table
