"""Binarization: from columns of categories to columns of 0 and 1."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.tables.frames import as_frame


def binarize(table: Any) -> pd.DataFrame:
    """Turn each value of each category column into a column `name=value` of 0 and 1.

    Parameters
    ----------
    table : DataFrame or mapping from names to columns

    Returns
    -------
    DataFrame
        A column of two values becomes one column, for the value that sorts last. A missing cell
        is no value, so it is 0 throughout. Columns of numbers are left as they are.

    Examples
    --------
    >>> import lukas
    >>> lukas.binarize({"odor": ["foul", "none", "anise"], "bruises": ["yes", "no", None]})
       odor=anise  odor=foul  odor=none  bruises=yes
    0           0          1          0            1
    1           0          0          1            0
    2           1          0          0            0
    """
    frame = as_frame(table)
    columns: dict[str, Any] = {}
    for source in frame.columns:
        for name, cells in _binary_columns(frame[source]):
            if name in columns:
                raise InputError(f"binarizing makes two columns named {name!r}; rename {source!r}")
            columns[name] = cells
    return pd.DataFrame(columns, index=frame.index)


def _binary_columns(column: pd.Series) -> Iterator[tuple[str, Any]]:
    name = str(column.name)
    if column.dtype.kind in "iuf":
        yield name, column.array
        return
    codes, values = Cells(name, column).categories
    for code in [1] if len(values) == 2 else range(len(values)):
        yield f"{name}={values[code]}", (codes == code).astype(np.int64)
