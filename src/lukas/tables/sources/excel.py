"""A sheet of an Excel workbook."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from itertools import islice
from typing import Any, BinaryIO

import pyarrow as pa
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from lukas.errors import InputError
from lukas.tables.readings import Declared
from lukas.tables.sources.formula_cells import formula_warnings
from lukas.tables.sources.head import Head, find_head, sample_rows
from lukas.tables.sources.layout import Layout
from lukas.tables.sources.merged_cells import Merge, filled, header_rows, joined_names
from lukas.tables.sources.raw_table import MIXED, Grid
from lukas.tables.sources.records import Record
from lukas.tables.sources.workbook_size import require_modest_workbook

# Cells become Python objects on their way, so a piece is some 30 MB.
_PIECE_CELLS = 500_000
_DAY_ZERO = datetime(1899, 12, 31)
# What calamine and zipfile raise between them on a broken or locked file.
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


def read_workbook(stream: BinaryIO, layout: Layout, known_names: Sequence[str]) -> Grid:
    try:
        stream.seek(0)
        if is_zip := stream.read(2) == b"PK":
            require_modest_workbook(stream)
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        sheet = _first_table(book) if layout.sheet is None else _named(book, layout.sheet)
        warnings = formula_warnings(stream, sheet.name) if is_zip else []
    except InputError:
        raise
    except (*_DAMAGE, ValueError):
        raise InputError("the workbook is damaged, cut short or locked by a password") from None
    if sheet.start is None:
        raise InputError(f"sheet {sheet.name!r} is empty")
    shift = sheet.start[1]
    merges = [
        Merge(top, left - shift, bottom, right - shift)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
    ]
    head, start = _head(sheet, merges, layout, known_names)
    count = len(book.sheet_names)
    notes = ["Excel", f"sheet {sheet.name!r}" + f" of {count} sheets" * (count > 1)]
    notes += head.notes("row")
    if any(merge.bottom >= start for merge in merges):
        notes.append("merged cells filled")
    # A note that is merged across the whole table is no value of each column.
    merges = [
        m._replace(right=m.left) if m.right - m.left + 1 >= sheet.width else m for m in merges
    ]
    pieces = _pieces(islice(filled(_rows(sheet), merges), start, None), sheet.width)
    declared = dict.fromkeys(range(sheet.width), Declared.CELLS)
    return Grid(
        head.labels,
        pieces,
        lambda: notes,
        head.has_header,
        declared=declared,
        warnings=lambda: warnings,
    )


def _head(
    sheet: CalamineSheet, merges: list[Merge], layout: Layout, known_names: Sequence[str]
) -> tuple[Head, int]:
    """The header, which merged cells may spread over several rows, and the first row below it."""
    skip = min(layout.skip or 0, 2**31)
    sample = sample_rows(
        Record(number, list(map(_text, row)), is_comment=str(row[0]).startswith("# "))
        for number, row in enumerate(islice(_rows(sheet), skip, None), skip + 1)
    )
    head = find_head(sample, layout.header, known_names, may_skip=layout.skip is None)
    found = head.first.line - 1
    if layout.header is not False and merges:
        span = header_rows(found, {row.line - 1: row.cells for row in sample}, merges)
        rows = islice(filled(_rows(sheet), merges), span.start, span.stop)
        if len(span) > 1 and head.has_header:
            names = joined_names([[_text(cell).strip() for cell in row] for row in rows])
            return replace(head, labels=names), span.stop
    return head, found + head.has_header


def _first_table(book: CalamineWorkbook) -> CalamineSheet:
    """The first visible sheet that is more than a cover with a column of notes."""
    fallback = None
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.width > 1 and sheet.height > 1:
                return sheet
            if fallback is None and sheet.start is not None:
                fallback = sheet
    if fallback is None:
        raise InputError("every visible sheet is empty")
    return fallback


def _named(book: CalamineWorkbook, wanted: str) -> CalamineSheet:
    names = book.sheet_names
    places = {str(place): name for place, name in enumerate(names, 1)}
    name = (places | {name.strip().casefold(): name for name in names}).get(
        wanted.strip().casefold()
    )
    if name is None:
        raise InputError(f"there is no sheet {wanted!r}, only {', '.join(map(repr, names))}")
    return book.get_sheet_by_name(name)


def _rows(sheet: CalamineSheet) -> Iterator[list[Any]]:
    """Calamine counts rows from the top of the sheet, but columns from the first one in use."""
    return (row[-sheet.width :] for row in sheet.iter_rows())


def _pieces(rows: Iterator[list[Any]], width: int) -> Iterator[pa.Table]:
    while piece := list(islice(rows, max(1, _PIECE_CELLS // width))):
        columns = [_column(cells) for cells in zip(*piece, strict=True)]
        yield pa.table(columns, names=list(map(str, range(width))))


def _column(cells: Sequence[Any]) -> pa.Array:
    """Numbers stay numbers, since 1.234 as text could be taken for a thousand and more."""
    values = [None if cell == "" else cell for cell in cells]
    kinds = set(map(type, values)) - {type(None)}
    if kinds and kinds <= {int, float}:
        return pa.array([value if value is None else float(value) for value in values])
    if time in kinds and kinds & {date, datetime}:
        cells, values = list(map(_past_midnight, cells)), list(map(_past_midnight, values))
    if kinds.isdisjoint({int, float}):
        return pa.array(list(map(_text, cells)), pa.large_string())
    return pa.array(list(map(_number_or_text, values)), MIXED)


def _past_midnight(cell: Any) -> Any:
    """Among times of day, 24:00 and more come as moments in the first days of Excel's calendar."""
    if not (isinstance(cell, date) and (cell.year, cell.month) == (1900, 1)):
        return cell
    return (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - _DAY_ZERO


def _number_or_text(cell: Any) -> tuple[float | None, str | None] | None:
    if cell is None:
        return None
    return (float(cell), None) if type(cell) in (int, float) else (None, _text(cell))


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime) and cell.time() == time():
        return date.isoformat(cell)
    return str(cell)
