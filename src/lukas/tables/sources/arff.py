"""Weka's ARFF. SciPy's reader knows neither strings nor sparse rows, and liac-arff no dates."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from lukas.errors import InputError
from lukas.tables.readings import Declared
from lukas.tables.slips import rows_text
from lukas.tables.sources.arff_dates import DateFormat
from lukas.tables.sources.body import arrow_piece, piece_size, row_too_long, text_pieces
from lukas.tables.sources.limits import (
    MAX_ROW_LENGTH,
    require_few_columns,
    require_modest_expansion,
)
from lukas.tables.sources.raw_table import Grid
from lukas.tables.sources.records import SPACES
from lukas.tables.sources.streams import PIECE_BYTES, Text
from lukas.tables.words import is_missing

_START = re.compile(r"(?:\s++|%[^\n]*+)*+@(?:relation|attribute)\s", re.IGNORECASE)
_QUOTED = r"""(?:"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')"""
_WORD = rf"{_QUOTED}|[^\s,{{}}]++"
_ATTRIBUTE = re.compile(rf"@attribute\s+({_WORD})\s*(\{{|[a-z]+)(.*)", re.IGNORECASE)
# As Weka splits a row: at commas and spaces alike, up to a comment.
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[{{}}]|[^\s,{{}}%]++")
# Other programs also write bare cells that are empty, or hold spaces or a percent sign.
_LOOSE_CELL = re.compile(rf"(?:\A|,)\s*+({_QUOTED}(?=\s*+(?:,|\Z))|[^,]*+)")
# Rows whose quotes protect nothing that a split at commas would break.
_PLAIN_CELL = r"(?: *'[^'\\,?\n]+' *|[^',\n]*)"
_IDLE_QUOTES = rf"\A(?:(?:{_PLAIN_CELL}(?:,{_PLAIN_CELL})+)?\n)*\z"
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_KINDS = {"{": Declared.CATEGORY, "string": Declared.STRING, "date": None} | dict.fromkeys(
    ("numeric", "real", "integer"), Declared.NUMBER
)


class _Attribute(NamedTuple):
    name: str
    kind: Declared | None
    values: list[str]
    dates: DateFormat | None

    @property
    def left_out(self) -> str | None:
        """What a sparse row means by not listing it."""
        return "0" if self.kind is Declared.NUMBER else next(iter(self.values), None)

    def typed(self, cells: pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
        if self.dates:
            cells = pc.utf8_trim_whitespace(cells)
            return self.dates.read(_without(cells, [""]))
        if self.kind is not Declared.CATEGORY:
            return cells
        # NA is a value where it is declared as one, and else a gap.
        texts = cells.unique().drop_null().to_pylist()
        return _without(
            cells, [t for t in texts if is_missing(t.strip()) and t.strip() not in self.values]
        )


def is_arff(text: Text) -> bool:
    return _START.match(text.peek(PIECE_BYTES)) is not None


def read_arff(text: Text) -> Grid:
    attributes = _attributes(text)
    rows = _Rows(attributes)
    return Grid(
        [attribute.name for attribute in attributes],
        rows.pieces(text),
        lambda: ["ARFF", text.decoder.encoding],
        declared={place: each.kind for place, each in enumerate(attributes) if each.kind},
        warnings=lambda: text.decoder.warnings + rows.warnings,
    )


def _blocks(text: Text, size: int) -> Iterator[str]:
    """Whole lines, from `text.line` on. The text advances once the next block is asked for."""
    while ahead := text.peek(size):
        while "\n" not in ahead:
            if len(ahead) > MAX_ROW_LENGTH:
                raise row_too_long(text.line)
            ahead = text.peek(2 * len(ahead))
        end = ahead.rfind("\n") + 1
        yield ahead[:end]
        text.advance(end)


def _lines(block: str, first: int) -> Iterator[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments."""
    for number, line in enumerate(block.split("\n"), first):
        if line.strip()[:1] not in ("", "%"):
            yield number, line.strip()


def _attributes(text: Text) -> list[_Attribute]:
    attributes: list[_Attribute] = []
    for block in _blocks(text, PIECE_BYTES):
        for number, line in _lines(block, text.line):
            keyword = re.split(r"[\s%]", line, maxsplit=1)[0].lower()
            if keyword == "@data" and attributes:
                text.skip_lines(number + 1 - text.line)
                return attributes
            if keyword == "@attribute":
                attributes.append(_attribute(number, line))
                require_few_columns(len(attributes))
            elif attributes and attributes[-1].kind is Declared.CATEGORY:
                attributes[-1].values.extend(_words(line))  # A long list of values goes on.
    raise InputError("the ARFF file has no @data line after its attributes")


def _attribute(number: int, line: str) -> _Attribute:
    found = _ATTRIBUTE.match(line)
    if not found or found[2].lower() not in _KINDS:
        raise InputError(
            f"line {number} does not declare a numeric, nominal, string or date attribute"
        )
    name, kind, words = _unquoted(found[1]), _KINDS[found[2].lower()], _words(found[3])
    dates = DateFormat(name, " ".join(words)) if kind is None and words else None
    return _Attribute(name, kind, words if kind is Declared.CATEGORY else [], dates)


class _Rows:
    """Dense and sparse rows, in any mix. Only a bare ? is a gap."""

    def __init__(self, attributes: list[_Attribute]) -> None:
        self._attributes, self._width = attributes, len(attributes)
        self._left_out = [attribute.left_out for attribute in attributes]
        self._row_size = sum(len(cell or "") + 1 for cell in self._left_out)
        self._packed = self._expanded = self._weighted = 0

    @property
    def warnings(self) -> list[str]:
        unused = f"the weights of {rows_text(self._weighted)} are not used: each row counts once"
        return [unused] if self._weighted else []

    def pieces(self, text: Text) -> Iterator[pa.Table]:
        # Half as much as of a CSV, since the cells are copied once more as their gaps are marked.
        for block in _blocks(text, piece_size(self._width) // 2):
            rows = (self._row(*line) for line in _lines(block, text.line))
            piece = self._by_arrow(block)
            for each in text_pieces(rows, self._width) if piece is None else [piece]:
                typed = map(_Attribute.typed, self._attributes, each.columns)
                yield pa.table(list(typed), names=each.column_names)

    def _by_arrow(self, block: str) -> pa.Table | None:
        if "'" in block and "," in block and pc.match_substring_regex(block, _IDLE_QUOTES).as_py():
            block = block.replace("'", "")
        if self._width == 1 or any(sign in block for sign in "'\"%{\ufeff"):
            return None
        piece = arrow_piece(block, "," if "," in block else SPACES, self._width)
        if piece is None or "?" not in block:
            return piece
        columns = [_without(pc.ascii_trim_whitespace(cells), ["?"]) for cells in piece.columns]
        return pa.table(columns, names=piece.column_names)

    def _row(self, number: int, line: str) -> list[str | None]:
        tokens = _tokens(line)
        if tokens[-3::2] == ["{", "}"] and len(tokens) > 3:
            self._weighted += tokens[-2] not in ("1", "1.0")
            del tokens[-3:]
        if tokens[:1] == ["{"]:
            self._packed, self._expanded = self._packed + len(line), self._expanded + self._row_size
            require_modest_expansion(self._packed, self._expanded)
            return self._sparse_row(number, tokens)
        if len(tokens) != self._width:
            tokens = [cell.strip() for cell in _LOOSE_CELL.findall(line)]
        if (count := len(tokens)) != self._width:
            raise InputError(
                f"line {number} has {count} cell{'s' * (count != 1)},"
                f" but the header has {self._width}"
            )
        return list(map(_cell, tokens))

    def _sparse_row(self, number: int, tokens: list[str]) -> list[str | None]:
        row, places, cells = self._left_out.copy(), tokens[1:-1:2], tokens[2:-1:2]
        are_places = all(re.fullmatch("[0-9]{1,9}", p) and int(p) < self._width for p in places)
        if tokens[-1] != "}" or len(places) != len(cells) or not are_places:
            raise InputError(f"line {number} is not a sparse row such as {{0 a, 3 b}}")
        for place, cell in zip(places, cells, strict=True):
            row[int(place)] = _cell(cell)
        return row


def _tokens(line: str) -> list[str]:
    tokens = _TOKEN.findall(line)
    return tokens[:-1] if tokens and tokens[-1][0] == "%" else tokens


def _words(line: str) -> list[str]:
    return [_unquoted(token) for token in _tokens(line) if token not in ("{", "}")]


def _cell(token: str) -> str | None:
    return None if token == "?" else _unquoted(token)


def _unquoted(word: str) -> str:
    if len(word) < 2 or word[0] not in "\"'" or word[-1] != word[0]:
        return word
    if "\\" not in word:
        return word[1:-1]
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), word[1:-1])


def _without(cells: pa.ChunkedArray, gaps: list[str]) -> pa.ChunkedArray:
    return pc.if_else(pc.is_in(cells, pa.array(gaps, cells.type)), None, cells) if gaps else cells
