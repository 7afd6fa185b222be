"""Telling a file's format from its content, and opening it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from lukas.errors import InputError
from lukas.files.inputs import Source, errors_in, open_bytes, source_name
from lukas.tables.sources.arff import is_arff, read_arff
from lukas.tables.sources.delimited import read_delimited
from lukas.tables.sources.layout import Layout
from lukas.tables.sources.raw_table import Grid, RawTable
from lukas.tables.sources.streams import PIECE_BYTES, Bytes, Text

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF-": "a PDF document",
    b"BZh91AY": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
    b"SQLite format 3": "an SQLite database",
    b'[{"': "JSON",
    b'{"': "JSON",
}


@contextmanager
def open_table(
    source: Source,
    layout: Layout,
    known_names: Sequence[str] = (),
    *,
    keep_empty_rows: bool = False,
) -> Iterator[RawTable]:
    """Open a file, or standard input for `-`. Errors, also from `batches`, name the source.

    `known_names` are a model's columns: a first row that holds some of them is a header.
    With `keep_empty_rows`, a row of empty cells such as `,,` counts; a blank line never does.
    """
    with open_bytes(source) as stream:
        with errors_in(source):
            content = Bytes(stream)
        if not content.start.strip() and len(content.start) < PIECE_BYTES:
            raise InputError(f"{source_name(source)} is empty")
        with errors_in(source):
            grid = _read(content, layout, known_names)
            packing = ["gzip"] if content.is_gzip else []
            described = replace(grid, notes=lambda: packing + grid.notes())
            table = RawTable(source, described, known_names, keep_empty_rows)
        yield table


def _read(content: Bytes, layout: Layout, known_names: Sequence[str]) -> Grid:
    if layout.skip is not None and layout.skip < 0:
        raise InputError(f"--skip takes a number of lines, not {layout.skip}")
    # The readers of binary formats are imported late, so that text does not wait for them.
    if content.start.startswith(_WORKBOOK_MARKS):
        from lukas.tables.sources.excel import read_workbook

        return read_workbook(content.seekable(), layout, known_names)
    if layout.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets; leave out --sheet")
    # A CSV file may have a first column named PAR1, but holds no zero byte.
    if content.start.startswith(b"PAR1") and b"\0" in content.start:
        from lukas.tables.sources.parquet import read_parquet

        return read_parquet(content.seekable())
    for mark, kind in _OTHER_FORMATS.items():
        if content.start.startswith(mark):
            raise InputError(f"it is {kind}, which lukas does not read; give the table as CSV")
    text = Text(content, layout.encoding)
    return read_arff(text) if is_arff(text) else read_delimited(text, layout, known_names)
