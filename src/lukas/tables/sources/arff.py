"""Weka's ARFF. SciPy's reader holds a file whole and knows neither strings nor sparse rows."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa

from lukas.errors import InputError
from lukas.tables.sources.body import Body, row_too_long, text_pieces
from lukas.tables.sources.limits import (
    MAX_ROW_LENGTH,
    require_few_columns,
    require_modest_expansion,
)
from lukas.tables.sources.raw_table import Grid
from lukas.tables.sources.records import SPACES, ArffDialect
from lukas.tables.sources.streams import PIECE_BYTES, Text

_COMMENTS = r"(?:\s++|%[^\n]*+)*+"
_START = re.compile(_COMMENTS + r"@(?:relation|attribute)\s", re.IGNORECASE)
_WORD = rf"{ArffDialect.quoted}|[^\s,{{}}]++"
_ATTRIBUTE = re.compile(rf"@attribute\s+({_WORD})\s*(\{{|[a-z]+)(.*)", re.IGNORECASE)
_SPARSE_CELL = re.compile(rf"\s*+([0-9]{{1,9}})\s++({_WORD})\s*+(?:,|\Z)")
_KINDS = {"{": "category", "string": "category", "date": "date"} | dict.fromkeys(
    ("numeric", "real", "integer"), "number"
)


class _Attribute(NamedTuple):
    name: str
    kind: str
    left_out: str  # What a sparse row means by not listing it.


def is_arff(text: Text) -> bool:
    return _START.match(text.peek(PIECE_BYTES)) is not None


def read_arff(text: Text) -> Grid:
    attributes = _attributes(text)
    width = len(attributes)
    ahead = text.peek(PIECE_BYTES)
    first = re.match(_COMMENTS + "(.*)", ahead)
    row = first[1] if first else ""
    if row.startswith("{"):
        pieces: Iterator[pa.Table] = text_pieces(_sparse_rows(text, attributes), width)
    else:
        dialect = ArffDialect("," if "," in row or width == 1 else SPACES)
        pieces = Body(dialect, width, width, "the header").pieces(text)
    return Grid(
        [attribute.name for attribute in attributes],
        pieces,
        lambda: ["ARFF", text.decoder.encoding],
        declared={place: attribute.kind for place, attribute in enumerate(attributes)},
    )


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments."""
    while ahead := text.peek(PIECE_BYTES):
        while "\n" not in ahead:
            if len(ahead) > MAX_ROW_LENGTH:
                raise row_too_long(text.line)
            ahead = text.peek(2 * len(ahead))
        end = ahead.rfind("\n")
        for number, line in enumerate(ahead[:end].split("\n"), text.line):
            if line.strip()[:1] not in ("", "%"):
                yield number, line.strip()
        text.advance(end + 1)


def _attributes(text: Text) -> list[_Attribute]:
    attributes: list[_Attribute] = []
    for number, line in _lines(text):
        keyword = line.split(maxsplit=1)[0].lower()
        if keyword == "@data" and attributes:
            text.skip_lines(number + 1 - text.line)
            return attributes
        # Other lines name the relation, or go on with a long list of values.
        if keyword != "@attribute":
            continue
        found = _ATTRIBUTE.match(line)
        if not found or found[2].lower() not in _KINDS:
            raise InputError(
                f"line {number} does not declare a numeric, nominal, string or date attribute"
            )
        kind = _KINDS[found[2].lower()]
        first_value = re.search(_WORD, found[3]) if found[2] == "{" else None
        left_out = _unquoted(first_value[0]) if first_value else "0" if kind == "number" else ""
        attributes.append(_Attribute(_unquoted(found[1]), kind, left_out))
        require_few_columns(len(attributes))
    raise InputError("the ARFF file has no @data line after its attributes")


def _sparse_rows(text: Text, attributes: list[_Attribute]) -> Iterator[list[str]]:
    left_out = [attribute.left_out for attribute in attributes]
    row_size = sum(map(len, left_out)) + len(left_out)
    packed = expanded = 0
    for number, line in _lines(text):
        packed, expanded = packed + len(line), expanded + row_size
        require_modest_expansion(packed, expanded)
        row, rest, place = left_out.copy(), line[1:-1].strip(), 0
        while (cell := _SPARSE_CELL.match(rest, place)) and int(cell[1]) < len(row):
            row[int(cell[1])], place = _unquoted(cell[2]), cell.end()
        if place < len(rest) or line[0] + line[-1] != "{}":
            raise InputError(f"line {number} is not a sparse row such as {{0 a, 3 b}}")
        yield row


def _unquoted(word: str) -> str:
    return ArffDialect(",").unquote(word) if word[0] in ArffDialect.quotes else word
