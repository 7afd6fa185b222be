"""Which sheet of a workbook holds the table."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lukas.errors import InputError
from lukas.tables.sources.header import looks_numeric
from lukas.tables.sources.records import Record
from lukas.tables.words import folded

# A cover, a summary or a codebook has no more rows than this; a longer sheet is the table.
_LONGEST_PREFACE = 2_000
# A sheet of no more rows than this, or of notes, gives way to one so many times as long.
_FEW_ROWS, _TIMES_LONGER = 15, 3


class Look(NamedTuple):
    """A sheet's first rows, and all that its columns may be called."""

    sample: list[Record]
    names: set[str]


def named_sheet(book: CalamineWorkbook, wanted: str) -> CalamineSheet:
    names = book.sheet_names
    places = {str(place): name for place, name in enumerate(names, 1)}
    name = (places | {name.strip().casefold(): name for name in names}).get(
        wanted.strip().casefold()
    )
    if name is None:
        raise InputError(f"there is no sheet {wanted!r}, only {', '.join(map(repr, names))}")
    return book.get_sheet_by_name(name)


def likeliest_sheet(
    book: CalamineWorkbook, wanted: Collection[str], look_at: Callable[[CalamineSheet], Look]
) -> CalamineSheet:
    """The first visible table with most of the `wanted` columns that is no preface to another."""
    sheets = _tables(book)
    best = next(sheets)
    if len(book.sheet_names) == 1:
        return best
    keys, look = set(map(folded, wanted)), look_at(best)
    while not (keys <= look.names and _is_table(best, look, bool(keys))):
        if (sheet := next(sheets, None)) is None:
            break
        other = look_at(sheet)
        more = len(keys & other.names) - len(keys & look.names)
        is_slight = best.height <= _FEW_ROWS or (best.width <= 2 and not _has_numbers(look))
        is_longer = is_slight and sheet.height >= _TIMES_LONGER * best.height
        if more > 0 or (more == 0 and (is_longer or _describes(look, other))):
            best, look = sheet, other
    return best


def _tables(book: CalamineWorkbook) -> Iterator[CalamineSheet]:
    """The visible sheets that are more than a column of notes, or else the first that is filled."""
    fallback, has_table = None, False
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.width > 1 and sheet.height > 1:
                has_table = True
                yield sheet
            elif fallback is None and sheet.start is not None:
                fallback = sheet
    if not has_table:
        if fallback is None:
            raise InputError("every visible sheet is empty")
        yield fallback


def _is_table(sheet: CalamineSheet, look: Look, has_wanted: bool) -> bool:
    """Whether the other sheets need not be loaded. A codebook is mostly words, and narrow."""
    if has_wanted or sheet.height > _LONGEST_PREFACE:
        return True
    return sheet.height > _FEW_ROWS and _has_numbers(look)


def _has_numbers(look: Look) -> bool:
    cells = [cell for row in look.sample for cell in row.filled]
    return 3 * sum(map(looks_numeric, cells)) > len(cells)


def _describes(codebook: Look, table: Look) -> bool:
    """Whether one column of the first lists most names of the second."""
    names = {name for name in table.names if name and not looks_numeric(name)}
    columns = zip(*(row.cells for row in codebook.sample), strict=True)
    listed = max((len(names.intersection(map(folded, cells))) for cells in columns), default=0)
    return listed > 1 and 2 * listed >= min(len(names), len(codebook.sample))
