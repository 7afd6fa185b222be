"""Splitting text into rows, one at a time. This defines CSV; Arrow only does it faster."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from lukas.errors import InputError

SPACES = " "
_MOST_CELL_LINES = 200
_QUOTED = r'"(?:[^"]++|"")*+"'


class Record(NamedTuple):
    """A row. A quoted cell may span lines, so `line` is the first. `end` is a place in the text."""

    line: int
    cells: list[str]
    end: int = 0
    starts_quoted: bool = False
    is_comment: bool = False

    @property
    def filled(self) -> list[str]:
        return list(filter(str.strip, self.cells))

    @property
    def is_blank_line(self) -> bool:
        return len(self.cells) <= 1 and not self.starts_quoted and not self.filled


class Dialect:
    """CSV with any separator, where `SPACES` stands for any run of spaces and tabs."""

    def __init__(self, separator: str) -> None:
        self.separator = separator

    def records(self, text: str, line: int, *, final: bool) -> Iterator[Record]:
        """The whole rows of `text`. Unless it is `final`, an unfinished last one is left."""
        start = 0
        while end := text.find("\n", start) + 1:
            row = text[start : end - 1]
            opening = row.lstrip()[:1]
            is_comment = opening == "#"
            if '"' not in row:
                cells = self._split(row)
            elif whole := self._row.match(text, start):
                end = whole.end()
                found = self._cell.findall(text, start, end)
                cells = [_unquoted(quoted) if quoted else bare for quoted, bare in found]
            elif is_comment:
                cells = [row]
            elif not final and self._unfinished.match(text, start):
                return
            else:
                raise InputError(f"line {line} is not valid CSV: a quote is not closed in its cell")
            yield Record(line, cells, end, opening == '"', is_comment)
            line += text.count("\n", start, end)
            start = end

    def records_upwards(self, text: str, line: int) -> Iterator[tuple[int, Record]]:
        """The rows of a text that ends before `line`, from the last up, with their starts."""
        end = len(text)
        while end:
            start = own = text.rfind("\n", 0, end - 1) + 1
            # An odd quote closes a cell that starts on an earlier line, or else is mere text.
            for _ in range(_MOST_CELL_LINES):
                if not start or text.count('"', start, end) % 2 == 0:
                    break
                start = text.rfind("\n", 0, start - 1) + 1
            if not self._row.fullmatch(text, start, end):
                start = own
            row = text[start:end]
            line -= row.count("\n")
            if self._row.fullmatch(row):
                yield start, next(self.records(row, line, final=True))
            else:
                yield start, Record(line, self._split(row[:-1]))
            end = start

    def _split(self, row: str) -> list[str]:
        if self.separator == SPACES:
            return [cell for cell in row.replace("\t", " ").split(" ") if cell]
        return row.split(self.separator)

    @cached_property
    def _grammar(self) -> tuple[str, str, str]:
        """Patterns for a cell, for the gap between two, and for the end of a row."""
        spaced = self.separator == SPACES
        stop = r" \t" if spaced else re.escape(self.separator)
        pad = " *+" if self.separator == "\t" else r"[ \t]*+"
        # A quote inside a cell is text, as in 5" or "Big" Joe; one that opens it must close.
        bare = rf'(?:(?!{pad}")|{pad}"[^"{stop}\n]*+")[^{stop}\n]'
        if spaced:
            return rf"{pad}(?:({_QUOTED})(?=[ \t\n])|({bare}++))", r"(?=[ \t])", rf"{pad}\n"
        return rf"(?:{pad}({_QUOTED}){pad}(?=[{stop}\n])|({bare}*+))", stop, r"\n"

    @cached_property
    def _cell(self) -> re.Pattern[str]:
        cell, gap, end = self._grammar
        return re.compile(rf"{cell}(?:{end}|{gap})")

    @cached_property
    def _row(self) -> re.Pattern[str]:
        cell, gap, end = self._uncaptured_grammar
        return re.compile(rf"(?>{cell})(?:{gap}(?>{cell}))*+{end}")

    @cached_property
    def _unfinished(self) -> re.Pattern[str]:
        cell, gap, _ = self._uncaptured_grammar
        return re.compile(
            rf'(?:(?>{cell}){gap})*+[ \t]*+(?:"(?:[^"]++|"")*+\Z|[^\n]*+\Z|{_QUOTED}[^\n]*+\Z)'
        )

    @property
    def _uncaptured_grammar(self) -> list[str]:
        # Python's engine mishandles groups that capture inside a possessive repeat.
        return [re.sub(r"(?<!\\)\((?!\?)", "(?:", part) for part in self._grammar]


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"')
