"""Telling a file's format from its content, and opening it."""

import codecs
import re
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
_ARROW_MARKS = (b"ARROW1\0\0", b"\xff\xff\xff\xff")
_TELLING_BYTES = 4096
# How each starts, with its maker and its reader in pyreadstat.
_STATISTICAL = {
    rb"\$FL[23]@\(#\)": ("SPSS", "read_sav"),
    rb"(?s).{0,600}SPSS PORT FILE": ("SPSS", "read_por"),
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": ("Stata", "read_dta"),
    rb"\0{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
}
_AS_CSV = "give the table as CSV"
_RESAVE = "open it in a spreadsheet program and save it as .xlsx or CSV"
_MARKUP = rb"(?is)(?:\xef\xbb\xbf)?\s*"
_OTHER_FORMATS = {
    rb"%PDF-": ("a PDF document", _AS_CSV),
    rb"BZh[1-9]1AY": ("packed with bzip2", "unpack it first"),
    rb"\xfd7zXZ": ("packed with xz", "unpack it first"),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard", "unpack it first"),
    rb"7z\xbc\xaf|Rar!\x1a": ("an archive", "unpack it first"),
    rb"SQLite format 3": ("an SQLite database", _AS_CSV),
    rb"(?s).{8}DUCK.\0": ("a DuckDB database", _AS_CSV),
    rb"\0\x01\0\0Standard (?:Jet|ACE)": ("an Access database", _AS_CSV),
    rb"RD[ABX][23]\n|X\n\0\0\0": ("a file of R", "save the table with write.csv"),
    rb"\x80[\x02-\x05]": ("a Python pickle", "save the table with to_parquet or to_csv"),
    rb"\x93NUMPY": ("a NumPy array", _AS_CSV),
    rb"\x89HDF": ("an HDF5 file", _AS_CSV),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", _AS_CSV),
    rb"Obj\x01": ("an Avro file", _AS_CSV),
    rb"ORC[\0-\x08\x0a-\x1f][^\0]{0,999}\0": ("an ORC file", _AS_CSV),
    rb"FEA1\0": ("Feather of version 1", "save it as today's Feather, or as Parquet"),
    rb'\s*(?:\[\s*)?\{\s*"': ("JSON", _AS_CSV),
    rb"(?i)MIME-Version:": ("a web page", _RESAVE),
    _MARKUP + rb"(?:<[?!][^>]*>\s*)*<(?:html|head|body|table|meta|style|div)\b": (
        "a web page (HTML)",
        _RESAVE,
    ),
    _MARKUP + rb"<\?xml\s": ("XML", _RESAVE),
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
    So does a total, whose number is then among the table's `no_cases`.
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
    for flag, count in (("--header-rows", layout.header_rows), ("--footer", layout.footer)):
        if count is not None and count < 0:
            raise InputError(f"{flag} takes a number of rows, not {count}")
    # The readers of binary formats are imported late, so that text does not wait for them.
    if content.start.startswith(_WORKBOOK_MARKS):
        from lukas.tables.sources.excel import read_workbook

        return read_workbook(content.seekable(), layout, known_names)
    if layout.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets; leave out --sheet")
    # A CSV file may have a first column named PAR1, but holds no zero byte.
    if content.start.startswith(b"PAR1") and b"\0" in content.start:
        from lukas.tables.sources.columnar import read_parquet

        return read_parquet(content.seekable())
    if content.start.startswith(_ARROW_MARKS):
        from lukas.tables.sources.columnar import read_arrow

        return read_arrow(content.seekable())
    for mark, (form, reader) in _STATISTICAL.items():
        if re.match(mark, content.start):
            from lukas.tables.sources.statistical import read_statistical

            return read_statistical(content.seekable(), form, reader, layout.encoding)
    # A web page may be in UTF-16.
    start = content.start[:_TELLING_BYTES]
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        start = start.decode("utf-16", "ignore").encode()
    for mark, (kind, cure) in _OTHER_FORMATS.items():
        if re.match(mark, start):
            raise InputError(f"it is {kind}, which lukas does not read; {cure}")
    text = Text(content, layout.encoding)
    return read_arff(text) if is_arff(text) else read_delimited(text, layout, known_names)
