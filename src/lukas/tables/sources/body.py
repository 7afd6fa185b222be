"""The rows of a text table, in pieces: by Arrow where the text is regular, else row by row."""

import re
from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from lukas.errors import InputError
from lukas.tables.sources.footer import Footer
from lukas.tables.sources.limits import MAX_ROW_LENGTH
from lukas.tables.sources.records import SPACES, Dialect, Record
from lukas.tables.sources.streams import Text

# Characters in a piece. Each column of each piece costs a few calls, so wide tables get more.
_SMALLEST_PIECE = 2**21
_LARGEST_PIECE = 2**25
_PIECE_PER_COLUMN = 2**15
# Rows split in Python cost some 60 bytes a cell, so they are handed on sooner.
_SLOW_PIECE_CELLS = 500_000
# Characters. A footer is no longer.
_FOOTER_ROOM = 2**17
_BLANK_LINE = re.compile(r"\n[^\S\n]*+\n")


class Body:
    """Reads rows of `width` cells, of which those after the first `needed` may be left out."""

    def __init__(
        self, dialect: Dialect, width: int, needed: int, model: str, footer: Footer
    ) -> None:
        self._dialect, self._width, self._needed = dialect, width, needed
        self._model, self._footer = model, footer
        self._blank_lines = 0
        self._end = 0
        self._last_line: int | None = None
        self.comments = 0

    def pieces(self, text: Text) -> Iterator[pa.Table]:
        wanted = size = piece_size(self._width)
        while ahead := text.peek(wanted + _FOOTER_ROOM):
            if text.ended and self._last_line is None:
                ahead = self._without_footer(text)
            # The last lines wait until it is known whether they end the file.
            stop = len(ahead) - _FOOTER_ROOM * (not text.ended)
            self._end = ahead.rfind("\n", 0, stop) + 1
            if not ahead or (ahead.isspace() and self._dialect.separator != "\t"):
                self._blank_lines += ahead.count("\n", 0, stop)
            elif (piece := self._by_arrow(ahead[: self._end])) is not None:
                yield piece
            else:
                self._end = 0
                records = self._dialect.records(ahead[:stop], text.line, final=text.ended)
                yield from text_pieces(self._rows(records), self._width)
            if not self._end and stop > MAX_ROW_LENGTH:
                raise row_too_long(text.line)
            wanted = size if self._end else 2 * stop
            text.advance(self._end)

    def _without_footer(self, text: Text) -> str:
        ahead = text.peek(0)
        self._last_line = after = text.line + ahead.count("\n")
        starts = [len(ahead)]

        def upwards() -> Iterator[Record]:
            for start, record in self._dialect.records_upwards(ahead, after):
                starts.append(start)
                yield record

        # Comments have a count of their own.
        rows = (
            row._replace(cells=[]) if row.filled and self._is_comment(row) else row
            for row in upwards()
        )
        text.end_at(starts[self._footer.length(rows, "line")])
        return text.peek(0)

    def _by_arrow(self, text: str) -> pa.Table | None:
        """None unless Arrow is sure to read `text` just as the dialect does."""
        if not text or text.startswith("\ufeff"):
            return None
        if self._width == 1 and (self._blank_lines or _BLANK_LINE.search("\n" + text)):
            return None
        return arrow_piece(text, self._dialect.separator, self._width)

    def _rows(self, records: Iterable[Record]) -> Iterator[list[str]]:
        for record in records:
            self._end = record.end
            if record.is_blank_line:
                self._blank_lines += 1
            elif self._is_comment(record):
                self.comments += 1
            else:
                if self._width == 1:
                    # With one column, a blank line above a row is a row whose cell is missing.
                    yield from ([""] for _ in range(self._blank_lines))
                self._blank_lines = 0
                yield self._fitted(record)

    def _is_comment(self, record: Record) -> bool:
        # "#N/A,1" is a row, however short.
        is_note = len(record.cells) != self._width and record.cells[0].strip()[:2] in ("#", "# ")
        return record.is_comment and is_note

    def _is_near_the_end(self, record: Record) -> bool:
        return self._last_line is not None and 2 * record.line > self._last_line

    def _fitted(self, record: Record) -> list[str]:
        cells, count = record.cells, len(record.cells)
        if count == self._width:
            return cells
        if (count < self._needed and record.filled) or "".join(cells[self._width :]).strip():
            raise InputError(
                f"line {record.line} has {count} cell{'s' * (count != 1)},"
                f" but {self._model} has {self._width}"
                + "; if it is below the table, give --footer"
                * self._is_near_the_end(record)
            )
        return cells[: self._width] + [""] * (self._width - count)


def piece_size(width: int) -> int:
    return min(max(_SMALLEST_PIECE, _PIECE_PER_COLUMN * width), _LARGEST_PIECE)


def arrow_piece(text: str, separator: str, width: int) -> pa.Table | None:
    """None if the rows are uneven, or have stray quotes."""
    if '"' in text:
        stop = re.escape(separator) + r"\t" * (separator == SPACES)
        cell = rf'(?:"(?:[^"]|"")*"|[^"{stop}\n]{"+" if separator == SPACES else "*"})'
        strict = rf"\A(?:(?:{cell}(?:{re.escape(separator)}{cell})*)?\n)*\z"
        if not pc.match_substring_regex(pa.scalar(text), strict).as_py():
            return None
    elif separator == SPACES:
        text = _single_spaced(text)
    content = text.encode()
    names = [str(place) for place in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=len(content) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None


def row_too_long(line: int) -> InputError:
    return InputError(
        f"line {line} is longer than the limit of {MAX_ROW_LENGTH:,} characters,"
        " or opens a quote that is not closed"
    )


def text_pieces(rows: Iterable[Sequence[str | None]], width: int) -> Iterator[pa.Table]:
    def piece(cells: list[str | None]) -> pa.Table:
        columns = [pa.array(cells[place::width], pa.large_string()) for place in range(width)]
        return pa.table(columns, names=list(map(str, range(width))))

    cells: list[str | None] = []
    for row in rows:
        cells += row
        if len(cells) >= _SLOW_PIECE_CELLS:
            yield piece(cells)
            cells = []
    if cells:
        yield piece(cells)


def _single_spaced(text: str) -> str:
    text = text.replace("\t", " ")
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace(" \n", "\n").replace("\n ", "\n").lstrip(" ")
