"""Enrichment: negative cases, made by weakening the cases that a table has."""

from typing import Any

import numpy as np
import pandas as pd

from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.tables.frames import as_column, as_frame

# The paper's factor. Two degrees of ½ or less have the conjunction 0.
WEAKENING = 0.5


def enrich(X: Any, y: Any = None) -> tuple[pd.DataFrame, pd.Series]:
    """Add negative cases as the paper does: each row halved, with the target 0.

    Parameters
    ----------
    X : DataFrame or mapping from names to columns
        Degrees in [0, 1], so `binarize` categories first.
    y : array-like of shape (rows,), optional
        The degree of each row. By default every row is a positive case.

    Returns
    -------
    X : DataFrame
        The rows, and then their copies. A row of zeros gets none, since that would only repeat
        or contradict it.
    y : Series

    Examples
    --------
    >>> import lukas
    >>> X, y = lukas.enrich({"a": [1, 1], "b": [0, 1]})
    >>> X.assign(y=y)
         a    b    y
    0  1.0  0.0  1.0
    1  1.0  1.0  1.0
    2  0.5  0.0  0.0
    3  0.5  0.5  0.0
    """
    frame = as_frame(X)
    if frame.empty:
        raise InputError("the table has no cases to enrich")
    target = as_column(np.ones(len(frame)) if y is None else y, len(frame))
    cases = np.column_stack([_degrees(frame[name]) for name in frame.columns])
    negatives = cases[cases.any(axis=1)] * WEAKENING
    return (
        pd.DataFrame(np.vstack([cases, negatives]), columns=frame.columns),
        pd.Series(np.append(_degrees(target), np.zeros(len(negatives))), name=target.name),
    )


def _degrees(column: pd.Series) -> np.ndarray:
    cells = Cells(str(column.name), column)
    if cells.missing.any():
        row = int(cells.missing.argmax()) + 1
        raise InputError(f"column {cells.name!r}, row {row}: a degree is missing")
    return cells.degrees
