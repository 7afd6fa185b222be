"""A sheet of an Excel workbook."""

import zipfile
import zlib
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from itertools import islice, starmap
from typing import Any, BinaryIO

import pyarrow as pa
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from lukas.errors import InputError
from lukas.tables.readings import Declared
from lukas.tables.slips import listed
from lukas.tables.sources.footer import MOST_FOOTER_ROWS, Footer
from lukas.tables.sources.formula_cells import formula_warnings
from lukas.tables.sources.half_typed import HalfTypedDates
from lukas.tables.sources.head import Head, find_head, sample_rows
from lukas.tables.sources.header_rows import further_header_rows, joined
from lukas.tables.sources.layout import Layout
from lukas.tables.sources.merged_cells import Merge, filled, header_rows
from lukas.tables.sources.raw_table import MIXED, Grid
from lukas.tables.sources.records import Record
from lukas.tables.sources.sheets import Look, likeliest_sheet, named_sheet
from lukas.tables.sources.workbook_parts import SheetPart, sheet_part
from lukas.tables.sources.workbook_size import require_modest_workbook
from lukas.tables.words import folded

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
        if layout.sheet is None:
            sheet = likeliest_sheet(book, layout.wanted, lambda each: _look(each, layout))
        else:
            sheet = named_sheet(book, layout.sheet)
        part = sheet_part(stream, sheet.name) if is_zip else SheetPart()
        warnings = formula_warnings(stream, part)
    except InputError:
        raise
    except (*_DAMAGE, ValueError):
        raise InputError("the workbook is damaged, cut short or locked by a password") from None
    if sheet.start is None:
        raise InputError(f"sheet {sheet.name!r} is empty")
    merges = _merges(sheet)
    head = _head(sheet, _sample(sheet, layout), layout, known_names)
    start = head.header[-1].line if head.has_header else head.body[0].line - 1
    count = len(book.sheet_names)
    notes = ["Excel", f"sheet {sheet.name!r}" + f" of {count} sheets" * (count > 1)]
    notes += head.notes("row")
    if any(merge.bottom >= start for merge in merges):
        notes.append("merged cells filled")
    # A note that is merged across the whole table is no value of each column.
    merges = [
        m._replace(right=m.left) if m.right - m.left + 1 >= sheet.width else m for m in merges
    ]
    footer = Footer(head.body, sheet.width, layout.footer)
    rows = islice(filled(_rows(sheet), merges), start, None)
    dates = HalfTypedDates(part.counts_from_1904)
    others = listed([repr(name) for name in book.sheet_names if name != sheet.name])
    return Grid(
        head.labels,
        _pieces(_above(footer, rows, start, layout.footer or 0), sheet.width, dates),
        lambda: notes + footer.notes,
        head.has_header,
        declared=dict.fromkeys(range(sheet.width), Declared.CELLS),
        warnings=lambda: warnings,
        column_warnings=dates.warnings,
        may_have_totals=layout.footer is None,
        elsewhere=others and f"this is sheet {sheet.name!r}, and --sheet can name {others}",
    )


def _merges(sheet: CalamineSheet) -> list[Merge]:
    shift = sheet.start[1] if sheet.start else 0
    return [
        Merge(top, left - shift, bottom, right - shift)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
    ]


def _sample(sheet: CalamineSheet, layout: Layout) -> list[Record]:
    skip = min(layout.skip or 0, 2**31)
    return sample_rows(starmap(_record, enumerate(islice(_rows(sheet), skip, None), skip + 1)))


def _record(number: int, row: list[Any]) -> Record:
    return Record(number, list(map(_text, row)), is_comment=str(row[0]).startswith("# "))


def _look(sheet: CalamineSheet, layout: Layout) -> Look:
    """A model's names are not given, since a codebook has them too, in its rows."""
    sample = _sample(sheet, layout)
    labels = _head(sheet, sample, layout, ()).labels if sample else []
    return Look(sample, set(map(folded, labels)))


def _head(
    sheet: CalamineSheet, sample: list[Record], layout: Layout, known_names: Sequence[str]
) -> Head:
    """Merged cells show which rows make the header, and that each of them is part of a name."""
    head, merges = find_head(sample, layout, known_names), _merges(sheet)
    if not (head.has_header and merges) or layout.header_rows == 1:
        return head
    cells = {row.line - 1: row.cells for row in sample}
    span = max((header_rows(row.line - 1, cells, merges) for row in head.header), key=len)
    if len(span) == 1:
        return head
    rows = islice(filled(_rows(sheet), merges), span.start, span.stop)
    names = [joined([_text(cell).strip() for cell in parts]) for parts in zip(*rows, strict=True)]
    below = [row for row in sample if row.line > span.stop]
    further = further_header_rows(names, [row.cells for row in below])
    if layout.header_rows:
        further = max(0, layout.header_rows - len(span))
    header = [row for row in sample if row.line - 1 in span] + below[:further]
    return replace(head, header=header, labels=names, body=below[further:], naming=len(span))


def _above(
    footer: Footer, rows: Iterator[list[Any]], start: int, given: int
) -> Iterator[list[Any]]:
    """The rows but for the footer. The last ones wait until it is known that they are the last."""
    waiting = deque(islice(rows, min(MOST_FOOTER_ROWS + 2 * given, 2**31)))
    for row in rows:
        waiting.append(row)
        start += 1
        yield waiting.popleft()
    upwards = map(_record, range(start + len(waiting), start, -1), reversed(waiting))
    yield from islice(waiting, len(waiting) - footer.length(upwards, "row"))


def _rows(sheet: CalamineSheet) -> Iterator[list[Any]]:
    """Calamine counts rows from the top of the sheet, but columns from the first one in use."""
    return (row[-sheet.width :] for row in sheet.iter_rows())


def _pieces(rows: Iterator[list[Any]], width: int, dates: HalfTypedDates) -> Iterator[pa.Table]:
    while piece := list(islice(rows, max(1, _PIECE_CELLS // width))):
        columns = [
            _column(cells, place, dates) for place, cells in enumerate(zip(*piece, strict=True))
        ]
        yield pa.table(columns, names=list(map(str, range(width))))


def _column(cells: Sequence[Any], place: int, dates: HalfTypedDates) -> pa.Array:
    """Numbers stay numbers, since 1.234 as text could be taken for a thousand and more."""
    values = [None if cell == "" else cell for cell in cells]
    kinds = set(map(type, values)) - {type(None)}
    if kinds and kinds <= {int, float}:
        return pa.array([value if value is None else float(value) for value in values])
    if kinds & {date, datetime} and kinds & {int, float, str}:
        cells = dates.mended(place, cells)
        values = [None if cell == "" else cell for cell in cells]
        kinds = set(map(type, values))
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
