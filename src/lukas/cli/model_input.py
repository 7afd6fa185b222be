"""Opening the MODEL and FILE of a command that applies a rule to rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING

from lukas.cli.formula_input import is_formula_text, read_formulas
from lukas.cli.output import tell
from lukas.cli.table_input import read_remark
from lukas.errors import InputError
from lukas.files.inputs import STANDARD_STREAM
from lukas.tables.readings import ReadOptions

if TYPE_CHECKING:
    from lukas.model.model import Model
    from lukas.tables.load import Rows


def read_model(model_file: str) -> Model:
    from lukas.model.degree import Degree
    from lukas.model.model import Model
    from lukas.model.model_file import load_model

    if is_formula_text(model_file):
        # With a folder in it, what is no formula is a file's name after all.
        with suppress(InputError) if re.search(r"[/\\]", model_file) else nullcontext():
            return Model(Degree.of(read_formulas(model_file, has_table=True)[0]))
    model = load_model(model_file)
    for note in model.notes:
        tell(f"note: {note}")
    return model


@contextmanager
def open_model_and_rows(
    model_file: str, table_file: str, options: ReadOptions, *, keep_empty_rows: bool = False
) -> Iterator[tuple[Model, Rows]]:
    """The model and the open table. At the end, standard error says how the table was read."""
    if model_file == table_file == STANDARD_STREAM:
        raise InputError("MODEL and FILE cannot both be standard input")
    model = read_model(model_file)
    with open_rows_for(model, table_file, options, keep_empty_rows=keep_empty_rows) as rows:
        yield model, rows
    tell(read_remark(rows.account))


@contextmanager
def open_rows_for(
    model: Model,
    table_file: str,
    options: ReadOptions,
    *,
    keep_empty_rows: bool = False,
    like: Model | None = None,
) -> Iterator[Rows]:
    """A file without names has the columns that the model, or the one `like`, was learned from."""
    from lukas.tables.load import open_rows
    from lukas.tables.surprises import Surprises

    tested, trained, target = model.rule.columns, (like or model).layout, (like or model).target
    with open_rows(
        table_file, options, tested, trained, target, keep_empty_rows=keep_empty_rows
    ) as rows:
        rows.surprises = Surprises(model.rule.formulas, model.columns, model.spans)
        yield rows
