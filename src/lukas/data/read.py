"""The one door through which a file becomes a table."""

import csv
import io
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from lukas.data.column_types import text_column, typed_column
from lukas.errors import InputError
from lukas.files import Source, errors_in, read_text

Row = list[str]


def read_table(source: Source, *, as_text: bool = False) -> pd.DataFrame:
    """A UTF-8 CSV file with a header, or standard input for `-`. An empty cell is missing.

    A column is numeric if all its cells are numbers. With `as_text` none is, so that how one
    cell is read cannot depend on the other rows: that is how to read rows for a finished rule.
    """
    text = read_text(source)
    with errors_in(source):
        names, rows = _header_and_rows(text)
    to_column = text_column if as_text else typed_column
    columns = zip(names, zip(*rows, strict=True), strict=True)
    return pd.DataFrame({name: to_column(cells) for name, cells in columns})


def _header_and_rows(text: str) -> tuple[Row, list[Row]]:
    records = _records(text.rstrip("\r\n"))
    names = _column_names(*next((line, cells) for line, cells in records if cells))
    rows = []
    for line, cells in records:
        if len(cells) == len(names):
            rows.append(cells)
        elif cells:
            found = "1 cell" if len(cells) == 1 else f"{len(cells)} cells"
            raise InputError(f"line {line} has {found}, but the header has {len(names)}")
        elif len(names) == 1:
            # With one column, a blank line is a row whose cell is missing.
            rows.append([""])
    if not rows:
        raise InputError("there is a header but no rows")
    return names, rows


def _records(text: str) -> Iterator[tuple[int, Row]]:
    """Each record with the line that it starts on: a quoted cell may span several."""
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} is not valid CSV ({error}); check its quotes") from None


def _column_names(line: int, header: Row) -> Row:
    names = [name.strip() for name in header]
    if "" in names:
        raise InputError(f"column {names.index('') + 1} has no name on line {line}")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"line {line} has {count} columns named {name!r}")
    return names
