"""Telling a file's format from its content, and opening it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from lukas.data.sources.delimited import read_delimited
from lukas.data.sources.layout import Layout
from lukas.data.sources.raw_table import Grid, RawTable
from lukas.data.sources.streams import PIECE_BYTES, Bytes, Text
from lukas.errors import InputError
from lukas.files import Source, errors_in, open_bytes, source_name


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
    text = Text(content, layout.encoding)
    return read_delimited(text, layout, known_names)
