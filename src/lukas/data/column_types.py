"""From the cells of a file, which are all text, to a column of numbers or of text."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lukas.logic.spelling import EXACT_INTEGERS, read_number


def text_column(cells: Sequence[str]) -> pd.Series:
    """The trimmed cells, with None for an empty one."""
    return pd.Series([cell.strip() or None for cell in cells], dtype=object)


def typed_column(cells: Sequence[str]) -> pd.Series:
    """Numbers if every cell is one or is empty, and else text. Whole numbers are integers."""
    places, distinct = pd.factorize(np.array(cells, dtype=object))
    readings = [read_number(text) if (text := cell.strip()) else np.nan for cell in distinct]
    # Only digits too many for a float are read as an int. They are a code, and text keeps them all.
    if not all(isinstance(reading, float) for reading in readings):
        return text_column(cells)
    numbers = np.array(readings)
    whole = (np.abs(numbers) < EXACT_INTEGERS) & (numbers == np.rint(numbers))
    return pd.Series((numbers.astype(np.int64) if whole.all() else numbers)[places])
