"""Bounds far above real use, so that a hostile file is refused before it fills memory."""

from lukas.errors import InputError

# More than a sheet holds (16,384), and than a table of gene expressions needs.
MAX_COLUMNS = 50_000
# Characters. Leaves 160 for each cell of the widest table.
MAX_ROW_LENGTH = 8_000_000
# Tables compress 3 to 50 times, and a file built to explode about 1,000 times.
MAX_EXPANSION = 200
# Up to here any ratio is harmless, so a small and very regular table is never refused.
FREE_EXPANSION_BYTES = 64 * 2**20
# A workbook, or a Parquet file from a pipe, is held in memory whole; so is a Parquet row group.
MAX_HELD_BYTES = 512 * 2**20
# A sheet is held as a full rectangle, at 32 bytes a cell and twice that while it loads.
MAX_SHEET_CELLS = 12_000_000


def require_few_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"there are {count:,} columns, and the limit is {MAX_COLUMNS:,}")


def require_modest_expansion(packed: int, expanded: int) -> None:
    if expanded > max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packed):
        raise InputError(
            f"it expands to more than the limit of {MAX_EXPANSION} times its size;"
            " if it is a real table, save it as plain CSV"
        )


def require_holdable(size: int, what: str) -> None:
    if size > MAX_HELD_BYTES:
        raise InputError(
            f"{what} expands to more than the limit of {MAX_HELD_BYTES // 2**20} MB;"
            " save the table as CSV"
        )
