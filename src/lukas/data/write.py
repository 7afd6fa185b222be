"""Writing a table as CSV that reads back the same."""

import csv
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TextIO

from lukas.logic.formula import Value
from lukas.logic.spelling import number_text

# Rows turned into text at a time, so that a long table is never held as text.
BLOCK_ROWS = 10_000


def cell_text(value: Value | None) -> str:
    """A value or a class as it stands in a cell: no quotes, and nothing if it is missing."""
    if value is None:
        return ""
    return value if isinstance(value, str) else number_text(value)


def write_csv(columns: Mapping[str, Any], stream: TextIO) -> None:
    """Write a header, then the rows of these NumPy arrays of one length."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    # Truth values and classes are few and repeat.
    text = lru_cache(maxsize=BLOCK_ROWS)(cell_text)
    for start in range(0, max(map(len, columns.values())), BLOCK_ROWS):
        block = (column[start : start + BLOCK_ROWS].tolist() for column in columns.values())
        writer.writerows(zip(*(map(text, cells) for cells in block), strict=True))
