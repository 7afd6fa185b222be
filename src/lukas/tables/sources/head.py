"""Where a table starts among the first rows of a file or sheet, and what its header says."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lukas.errors import InputError
from lukas.tables.sources.footer import left_out_note
from lukas.tables.sources.header import (
    CLEAR_EVIDENCE,
    Row,
    header_evidence,
    holds_known_name,
    is_header,
    looks_numeric,
    without_repeats,
    words_over_numbers,
)
from lukas.tables.sources.header_rows import column_names, further_header_rows, is_row_of_headings
from lukas.tables.sources.layout import Layout
from lukas.tables.sources.limits import require_few_columns
from lukas.tables.sources.records import Record

# The guesses look at this many rows, or at fewer of a wide table, to keep start-up short.
_SAMPLE_ROWS = 300
_SAMPLE_CELLS = 200_000
# Notes of several cells, which could also be rows, are looked for only this far down.
_NOTE_ROWS = 20


@dataclass(frozen=True)
class Head:
    """`header` has its rows, of which the first `naming` give the `labels`, one for each column.

    `body` is a sample of the rows below it.
    """

    header: list[Record]
    labels: list[str]
    body: list[Record]
    skipped: int
    naming: int = 1

    @property
    def has_header(self) -> bool:
        return bool(self.header)

    def notes(self, unit: str) -> list[str]:
        if not self.header:
            return ["no header", *([f"starts on {unit} {self.body[0].line}"] * bool(self.skipped))]
        first, last = self.header[0].line, self.header[self.naming - 1].line
        where = f" on {unit}s {first} to {last}" if last > first else f" on {unit} {first}"
        notes = ["header" + where * (last > 1)]
        if further := self.header[self.naming :]:
            notes.append(left_out_note(further, unit, "as more of the header"))
        return notes


def sample_rows(records: Iterable[Record]) -> list[Record]:
    """The first rows that are not empty."""
    rows: list[Record] = []
    cells = counted = 0
    for record in records:
        require_few_columns(len(record.cells))
        if record.filled:
            rows.append(record)
            cells += len(record.cells)
            counted += not record.is_comment
        if counted >= _SAMPLE_ROWS or cells >= _SAMPLE_CELLS:
            break
    return rows


def find_head(rows: list[Record], layout: Layout, known_names: Sequence[str]) -> Head:
    """Pass over titles and comments, and find the header's rows, unless the layout tells."""
    count = layout.header_rows
    header = layout.header if count is None else count > 0
    if layout.header not in (None, header):
        raise InputError(f"--header-rows {count} contradicts --{'no-' * (not layout.header)}header")
    if not rows:
        raise InputError("there is no table in it: it is empty")
    widths = Counter(len(row.cells) for row in rows if not row.is_comment)
    width = max(widths, key=lambda w: (w > 1, widths[w], w), default=len(rows[-1].cells))
    start = _start(rows, width, header, known_names) if layout.skip is None else 0
    first, below = rows[start], rows[start + 1 :]
    labels = list(first.cells)
    if first.is_comment and labels[0].lstrip().startswith("# ") and len(labels) > 1:
        labels[0] = labels[0].lstrip()[2:]  # As NumPy writes its header.
    if header is not False and _lacks_name_for_row_names(first, below):
        return Head([first], ["", *labels], below, start)
    if header is None:
        header = is_header(labels, [row.cells for row in below], known_names)
    if not header:
        return Head([], [""] * len(labels), rows[start:], start)
    top = start - (start > 0 and count != 1 and _is_under_headings(rows[start - 1], first, count))
    if count is None:
        stop = start + 1 + further_header_rows(labels, [row.cells for row in below])
    else:
        stop = top + count
    if stop > len(rows):
        raise InputError(f"--header-rows {count} is more than this table's header can have")
    naming = 1
    if len(rows[top:stop]) > 1:
        cells = [labels if row is first else row.cells for row in rows[top:stop]]
        labels, naming = column_names(cells, [*known_names, *layout.wanted])
    return Head(rows[top:stop], labels, rows[stop:], top, naming)


def _is_under_headings(above: Record, names: Record, count: int | None) -> bool:
    if above.is_comment or above.line + 1 < names.line:
        return False
    return len(above.filled) > 1 if count else is_row_of_headings(above.cells, names.cells)


def _start(rows: list[Record], width: int, header: bool | None, known_names: Sequence[str]) -> int:
    """How many rows are not part of the table. In doubt none, so that a fault gets reported."""
    start = 0
    while start + 1 < len(rows) and _is_plain_note(rows[start], rows[start + 1], width):
        start += 1
    if header is False or width == 1:
        return start
    for place in range(start + 1, min(len(rows), start + _NOTE_ROWS)):
        notes = rows[start:place]
        below = without_repeats(rows[place].cells, [row.cells for row in rows[place + 1 :]])
        if _is_header_under_notes(notes, rows[place], below, known_names):
            return place
    return start


def _is_header_under_notes(
    notes: list[Record], row: Record, below: Sequence[Row], known_names: Sequence[str]
) -> bool:
    """Notes that look like rows, or like a header, go only on stronger evidence."""
    size, widest = len(row.filled), max(len(note.filled) for note in notes)
    if size < 2 or not _could_be_names(row) or any(note.cells == row.cells for note in notes):
        return False
    if widest > 1 and holds_known_name(notes[0].cells, known_names):
        return False
    narrower = all(len(note.filled) < size or note.is_comment for note in notes)
    set_apart = row.line > notes[-1].line + 1 and (narrower or len(notes) == 1)
    if not (narrower or set_apart):
        return False
    if holds_known_name(row.cells, known_names):
        return True
    if words_over_numbers(row.cells, below) >= (1 if set_apart else 2):
        return True
    if widest == 1 and size > 2:
        return header_evidence(row.cells, below) >= 0
    shorter = all(len(note.cells) < len(row.cells) for note in notes)
    slight = 2 * widest <= size or (shorter and set_apart)
    return slight and header_evidence(row.cells, below) >= CLEAR_EVIDENCE


def _is_plain_note(row: Record, following: Record, width: int) -> bool:
    """A comment, or words alone on their line above a wider table."""
    if not row.is_comment:
        return len(row.cells) == 1 < width and not looks_numeric(row.cells[0])
    if len(row.cells) != width or following.is_comment:
        return True
    # At full width it may be a header whose first name is "#", or a row that starts "#1".
    is_sentence = row.cells[0].lstrip().startswith("# ")
    return is_sentence and _could_be_names(following) and ", " in ",".join(row.cells)


def _could_be_names(row: Record) -> bool:
    return 2 * sum(map(looks_numeric, row.filled)) < len(row.filled)


def _lacks_name_for_row_names(first: Record, below: list[Record]) -> bool:
    """R writes no header cell above its row names, which it quotes or counts from 1."""
    if any(len(row.cells) != len(first.cells) + 1 for row in below) or not _could_be_names(first):
        return False
    if not any(row.cells[-1].strip() for row in below):
        return False
    names = [row.cells[0].strip() for row in below]
    counted = len(names) > 1 and names == [str(n + 1) for n in range(len(names))]
    quoted = first.starts_quoted and all(row.starts_quoted for row in below)
    return counted or (quoted and len(set(names)) == len(names))
