"""From the tables that Python callers hold to pandas, which the rest of lukas reads."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lukas.errors import InputError
from lukas.logic.spelling import EXACT_INTEGERS
from lukas.logic.storage import with_named_columns
from lukas.tables.arrow_columns import plain_column

UNNAMED_TARGET = "y"


def as_frame(table: Any) -> pd.DataFrame:
    """Any library's table, a mapping or rows, with every column named by a string.

    Columns that have no names are `x0`, `x1`, …, as in scikit-learn.
    """
    frame = named_frame(table)
    if frame is None:
        rows = _array(table)
        if rows.ndim != 2:
            raise InputError(f"a table has rows and columns, but this has the shape {rows.shape}")
        frame = pd.DataFrame(rows, copy=False)
    labels = frame.columns.tolist()
    unnamed = labels == list(range(len(labels)))
    names = [f"x{name}" if unnamed else str(name) for name in labels]
    if len(set(names)) < len(names):
        twice = next(name for at, name in enumerate(names) if name in names[:at])
        raise InputError(f"several columns are named {twice!r}")
    if names != labels:
        frame = frame.set_axis(names, axis="columns")
    kinds = zip(names, frame.dtypes.tolist(), strict=True)
    if held := [name for name, kind in kinds if isinstance(kind, pd.ArrowDtype)]:
        frame = frame.copy(deep=False)
        for name in held:
            frame[name] = _pandas_column(pa.array(frame[name]))
    return frame.infer_objects()


def named_frame(table: Any) -> pd.DataFrame | None:
    """The table with its columns' own labels, or None if it is bare rows, which have none."""
    if isinstance(table, pd.DataFrame):
        return table
    table = with_named_columns(table)
    # A sparse matrix may be a dict of its cells.
    if isinstance(table, Mapping) and not hasattr(table, "toarray"):
        columns = table
    elif hasattr(table, "columns"):
        columns = {name: table[name] for name in table.columns}
    else:
        return None
    columns = {name: _pandas_column(cells) for name, cells in columns.items()}
    series = {name: cells for name, cells in columns.items() if isinstance(cells, pd.Series)}
    if not all(a.index.equals(b.index) for a, b in pairwise(series.values())):
        # pandas would pair the cells by their labels, but a rule and the target go by place.
        columns |= {name: cells.array for name, cells in series.items()}
    try:
        return pd.DataFrame(columns)
    except ValueError as error:
        raise InputError(f"the columns do not make a table: {error}") from None


def _pandas_column(cells: Any) -> Any:
    """A column of Polars or Arrow with its gaps, its long integers and its order kept."""
    if isinstance(cells, Mapping):
        cells = list(cells.values())
    if isinstance(cells, list) and {*map(type, cells)} == {int, type(None)}:
        are_long = max(abs(cell or 0) for cell in cells) >= EXACT_INTEGERS
        return [cell if cell is None else str(cell) for cell in cells] if are_long else cells
    if hasattr(cells, "to_arrow"):
        cells = cells.to_list() if str(cells.dtype) == "Object" else cells.to_arrow()
    if not isinstance(cells, pa.Array | pa.ChunkedArray):
        return cells
    return plain_column(cells).to_pandas(date_as_object=False).array


def _array(values: Any) -> np.ndarray:
    if isinstance(values, np.ma.MaskedArray):
        return unmasked(values)
    # As objects, the numbers in a list of mixed rows stay numbers, and a gap among text a gap.
    return np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)


def unmasked(array: np.ma.MaskedArray) -> np.ndarray:
    """The array with a gap in each masked cell."""
    if not np.ma.is_masked(array):
        return np.asarray(array)
    cells = np.array(array, dtype=array.dtype if array.dtype.kind in "fMm" else object)
    cells[array.mask] = None
    return cells


def as_column(values: Any, rows: int) -> pd.Series:
    """A target with one value for each row."""
    name = getattr(values, "name", None) or UNNAMED_TARGET
    if not isinstance(values, pd.Series):
        values = _array(values)
        if values.ndim != 1:
            raise InputError(f"the target must be one column, but has the shape {values.shape}")
    if len(values) != rows:
        raise InputError(f"the table has {rows} rows, but the target has {len(values)}")
    return pd.Series(values, name=str(name)).infer_objects()
