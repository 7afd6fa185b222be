"""Finding the formulas of a sheet that no spreadsheet program has computed."""

import re
import zipfile
from typing import BinaryIO
from xml.etree import ElementTree

from lukas.tables.sources.workbook_size import member_pieces

# A cell's attributes, and its saved result if it has one.
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^<>]{0,200}+)>\s*+<(?:\w+:)?f\b[^<>]*+>(?:[^<]*+</(?:\w+:)?f>)?\s*+"
    rb"(?:<(?:\w+:)?v\b[^<>]*+>([^<]*+))?"
)
_FORMULA_TAG = re.compile(rb"[<:]f[ >]")
_PLACE = re.compile(rb"""\br=["'](\w+)""")
_IS_TEXT = re.compile(rb"""\bt=["'](?:str|inlineStr)["']""")


def formula_warnings(stream: BinaryIO, sheet: str) -> list[str]:
    """Libraries that write a workbook save no result for a formula, or save 0 for each."""
    with zipfile.ZipFile(stream) as archive:
        member, is_to_be_computed = _sheet_member(archive, sheet)
        if member is None:
            return []
        formulas = zeros = blanks = 0
        first = first_blank = b""
        for piece in member_pieces(archive, member, b"row>"):
            if not _FORMULA_TAG.search(piece):
                continue
            for attributes, result in _FORMULA.findall(piece):
                formulas, zeros, first = formulas + 1, zeros + (result == b"0"), first or attributes
                if not result.strip() and not _IS_TEXT.search(attributes):
                    blanks, first_blank = blanks + 1, first_blank or attributes
    if blanks:
        return [_warning(blanks, first_blank, "a gap")]
    return [_warning(zeros, first, "0")] if is_to_be_computed and 0 < zeros == formulas else []


def _warning(count: int, attributes: bytes, read_as: str) -> str:
    place = _PLACE.search(attributes)
    start = f", the first in {place[1].decode()}," if place else ""
    return (
        f"{count:,} formula{'s' * (count > 1)}{start} {'were' if count > 1 else 'was'} never"
        f" computed and read as {read_as}; open the workbook in a spreadsheet program and save it"
    )


def _sheet_member(archive: zipfile.ZipFile, sheet: str) -> tuple[str | None, bool]:
    """Where the sheet's XML is, and whether the workbook asks to be computed when it is opened."""
    try:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    except (LookupError, ElementTree.ParseError):
        return None, False
    named = [each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet]
    ids = {value for each in named for key, value in each.items() if key.endswith("}id")}
    targets = [link.get("Target", "") for link in links if link.get("Id") in ids]
    members = [target[1:] if target.startswith("/") else f"xl/{target}" for target in targets]
    asks = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    return next((member for member in members if member in archive.namelist()), None), asks
