"""Finding a sheet among the parts of a zipped workbook, which may lie in any folder."""

import posixpath
import zipfile
from typing import BinaryIO, NamedTuple
from xml.etree import ElementTree

_TRUE = ("1", "true")


class SheetPart(NamedTuple):
    """Where the sheet's XML is, and what the workbook says of its formulas and its calendar."""

    member: str | None = None
    is_to_be_computed: bool = False
    counts_from_1904: bool = False


def plain_path(name: str) -> str:
    """Some programs write a part's name with backslashes, or in another case than its links."""
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


def sheet_part(stream: BinaryIO, sheet: str) -> SheetPart:
    with zipfile.ZipFile(stream) as archive:
        members = {plain_path(name): name for name in archive.namelist()}
        path = next((each for each in members if posixpath.basename(each) == "workbook.xml"), "")
        folder = posixpath.dirname(path)
        try:
            book, links = (
                ElementTree.fromstring(archive.read(members[each]))
                for each in (path, posixpath.join(folder, "_rels/workbook.xml.rels"))
            )
        except (LookupError, ElementTree.ParseError):
            return SheetPart()
    named = [each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet]
    ids = {value for each in named for key, value in each.items() if key.endswith("}id")}
    targets = [link.get("Target", "") for link in links if link.get("Id") in ids]
    return SheetPart(
        members.get(plain_path(posixpath.join(folder, targets[0]))) if targets else None,
        any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr")),
        any(each.get("date1904") in _TRUE for each in book.iterfind("{*}workbookPr")),
    )
