"""Measuring a zipped workbook before calamine loads it, since that cannot be stopped halfway."""

import re
import zipfile
from collections.abc import Iterator
from typing import BinaryIO

from lukas.errors import InputError
from lukas.tables.sources.limits import (
    MAX_ROW_LENGTH,
    MAX_SHEET_CELLS,
    require_holdable,
    require_modest_expansion,
)
from lukas.tables.sources.streams import PIECE_BYTES
from lukas.tables.sources.workbook_parts import plain_path

_IS_WORKBOOK = re.compile(r"^xl/|^content\.xml$|workbook[^/]*\.(?:xml|bin)$", re.MULTILINE)
_NO_SHEETS = ("sharedstrings.xml", "calcchain.xml", ".bin", ".png", ".jpeg", ".jpg")
# An empty cell that only has a style closes its own tag, and takes no room.
_FILLED_CELL = re.compile(rb"""\br=["']([A-Z]{1,7})(\d{1,10})["'][^<>]{0,200}+(?<!/)>(?!</)""")
_SHARED_CELL = re.compile(rb"""\bt=["']s["'][^<>]{0,200}+>\s*+<(?:\w+:)?v>(\d{1,10})<""")
_SHARED_END = re.compile(rb"</(?:\w+:)?si>")


def require_modest_workbook(stream: BinaryIO) -> None:
    size = stream.seek(0, 2)
    with zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
        if not _IS_WORKBOOK.search("\n".join(map(plain_path, names))):
            raise InputError("it is a zip archive but not a workbook; unpack it first")
        expanded = sum(member.file_size for member in archive.infolist())
        require_modest_expansion(size, expanded)
        require_holdable(expanded, "the workbook")
        lengths = [
            len(text)
            for name in names
            if name.lower().endswith("sharedstrings.xml")
            for piece in member_pieces(archive, name, b"si>")
            for text in _SHARED_END.split(piece)[:-1]
        ]
        for name in names:
            # A sheet may have any name and lie in any folder.
            if not plain_path(name).endswith(_NO_SHEETS):
                _require_modest_sheet(member_pieces(archive, name, b"row>"), lengths, size)


def _require_modest_sheet(pieces: Iterator[bytes], shared_lengths: list[int], size: int) -> None:
    rows = columns = text = 0
    for piece in pieces:
        if cells := _FILLED_CELL.findall(piece):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
        if rows * columns > MAX_SHEET_CELLS:
            raise InputError(
                f"a sheet spans {rows:,} rows and {columns:,} columns, and the limit is"
                f" {MAX_SHEET_CELLS:,} cells; delete stray cells, or save it as CSV"
            )
        # A text is stored once, but copied into every cell that shows it.
        shared = map(int, _SHARED_CELL.findall(piece))
        text += sum(shared_lengths[place] for place in shared if place < len(shared_lengths))
        require_modest_expansion(size, text)
        require_holdable(text, "a sheet")


def member_pieces(archive: zipfile.ZipFile, name: str, closing: bytes) -> Iterator[bytes]:
    """A member in pieces that end after a `closing` tag, so that none cuts through a cell."""
    rest = b""
    with archive.open(name) as member:
        while piece := member.read(max(PIECE_BYTES, len(rest))):
            whole, tag, rest = (rest + piece).rpartition(closing)
            yield whole + tag
            # Rows that are empty but have a style close no tag, and there may be a million.
            if len(rest) > MAX_ROW_LENGTH:
                yield rest
                rest = b""
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
