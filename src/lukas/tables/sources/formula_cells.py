"""Finding the formulas of a sheet that no spreadsheet program has computed."""

import re
import zipfile
from typing import BinaryIO

from lukas.tables.sources.workbook_parts import SheetPart
from lukas.tables.sources.workbook_size import member_pieces

# A cell's attributes, and its saved result if it has one.
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^<>]{0,200}+)>\s*+<(?:\w+:)?f\b[^<>]*+>(?:[^<]*+</(?:\w+:)?f>)?\s*+"
    rb"(?:<(?:\w+:)?v\b[^<>]*+>([^<]*+))?"
)
_FORMULA_TAG = re.compile(rb"[<:]f[ >]")
_PLACE = re.compile(rb"""\br=["'](\w+)""")
_IS_TEXT = re.compile(rb"""\bt=["'](?:str|inlineStr)["']""")


def formula_warnings(stream: BinaryIO, part: SheetPart) -> list[str]:
    """Libraries that write a workbook save no result for a formula, or save 0 for each."""
    if part.member is None:
        return []
    with zipfile.ZipFile(stream) as archive:
        formulas = zeros = blanks = 0
        first = first_blank = b""
        for piece in member_pieces(archive, part.member, b"row>"):
            if not _FORMULA_TAG.search(piece):
                continue
            for attributes, result in _FORMULA.findall(piece):
                formulas, zeros, first = formulas + 1, zeros + (result == b"0"), first or attributes
                if not result.strip() and not _IS_TEXT.search(attributes):
                    blanks, first_blank = blanks + 1, first_blank or attributes
    if blanks:
        return [_warning(blanks, first_blank, "a gap")]
    are_zeros = part.is_to_be_computed and 0 < zeros == formulas
    return [_warning(zeros, first, "0")] if are_zeros else []


def _warning(count: int, attributes: bytes, read_as: str) -> str:
    place = _PLACE.search(attributes)
    start = f", the first in {place[1].decode()}," if place else ""
    return (
        f"{count:,} formula{'s' * (count > 1)}{start} {'were' if count > 1 else 'was'} never"
        f" computed and read as {read_as}; open the workbook in a spreadsheet program and save it"
    )
