"""From the tables that Python callers hold to pandas, which the rest of lukas reads."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lukas.errors import InputError


def as_frame(table: Any) -> pd.DataFrame:
    """A pandas or Polars DataFrame, a mapping or rows, with every column named by a string.

    Columns that have no names are `x0`, `x1`, …, as in scikit-learn.
    """
    if isinstance(table, pd.DataFrame):
        frame = table
    elif isinstance(table, Mapping):
        try:
            frame = pd.DataFrame(dict(table))
        except ValueError as error:
            raise InputError(f"the columns do not make a table: {error}") from None
    elif hasattr(table, "columns"):
        frame = pd.DataFrame({name: table[name].to_numpy() for name in table.columns})
    else:
        # As objects, the numbers in a list of mixed rows stay numbers.
        rows = np.asarray(table, dtype=object if isinstance(table, list | tuple) else None)
        if rows.ndim != 2:
            raise InputError(f"a table has rows and columns, but this has the shape {rows.shape}")
        frame = pd.DataFrame(rows, copy=False)
    unnamed = list(frame.columns) == list(range(frame.shape[1]))
    names = pd.Index([f"x{name}" if unnamed else str(name) for name in frame.columns])
    if names.has_duplicates:
        raise InputError(f"several columns are named {names[names.duplicated()][0]!r}")
    return frame.set_axis(names, axis="columns").infer_objects()


def as_column(values: Any, rows: int) -> pd.Series:
    """A target with one value for each row."""
    name = getattr(values, "name", None) or "y"
    if not isinstance(values, pd.Series):
        # As objects, a gap in a list of text stays a gap.
        values = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
        if values.ndim != 1:
            raise InputError(f"the target must be one column, but has the shape {values.shape}")
    if len(values) != rows:
        raise InputError(f"the table has {rows} rows, but the target has {len(values)}")
    return pd.Series(values, name=str(name)).infer_objects()
