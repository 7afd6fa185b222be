"""Writing a table as CSV in which no cell is a spreadsheet formula or an escape sequence."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

from lukas.logic.escapes import visible
from lukas.logic.formula import Value
from lukas.logic.spelling import number_text

# Cells turned into text at a time, so that a long table is never held as text.
BLOCK_CELLS = 200_000

_FORMULA_START = re.compile(r"\s*[-+=@]")
# Signs alone have nothing to compute, and a signed amount is only a number.
_INERT = re.compile(r"[-+=@\s]*+|\s*+[-+][0-9.,' \xa0\u202f$€£¥%]++(?:[eE][-+]?[0-9]++)?\s*+")
_NEEDS_QUOTES = re.compile(r'[",\t\n]')
_ODD_START = re.compile(r",[-+=@ ]")


def cell_text(value: Value | None) -> str:
    """A value or a class as it stands in a cell: no quotes, and nothing if it is missing."""
    if value is None or value != value:
        return ""
    return value if isinstance(value, str) else number_text(value)


def write_csv(columns: Mapping[str, Any], stream: TextIO) -> None:
    """Write a header, then the rows of these NumPy arrays of one length."""
    write_csv_batches([columns], stream)


def write_csv_batches(
    batches: Iterable[Mapping[str, Any]], stream: TextIO, separator: str = ","
) -> None:
    """Write the first batch's names as the header, then the rows of every batch."""
    for number, columns in enumerate(batches):
        if number == 0:
            stream.write(_lines([[_field(name)] for name in columns], separator))
        rows = max(1, BLOCK_CELLS // len(columns))
        for start in range(0, max(map(len, columns.values())), rows):
            block = (column[start : start + rows].tolist() for column in columns.values())
            stream.write(_lines([_fields(cells) for cells in block], separator))


def _lines(columns: list[list[str]], separator: str) -> str:
    if len(columns) == 1:
        # Readers skip an empty line, which would lose the row.
        return "\n".join([field or '""' for field in columns[0]]) + "\n"
    return "\n".join(map(separator.join, zip(*columns, strict=True))) + "\n"


def _fields(cells: list[Any]) -> list[str]:
    if _are_plain_text(cells):
        return cells
    # Truth values and classes are few and repeat.
    fields = {cell: _field(cell) for cell in set(cells)}
    return list(map(fields.__getitem__, cells))


def _are_plain_text(cells: list[Any]) -> bool:
    """Whether every cell is its own field. One look at them all is quick for a column of IDs."""
    try:
        line = "," + ",".join(cells)
    except TypeError:
        return False
    is_simple = line.count(",") == len(cells) and '"' not in line and line.isprintable()
    return is_simple and not _ODD_START.search(line)


def _field(value: Value | None) -> str:
    if not isinstance(value, str):
        return cell_text(value)
    text = visible(value)
    if _FORMULA_START.match(text) and not _INERT.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
