"""Where a table ends: the footnotes, sources and counts of rows that programs put below it."""

import re
from collections.abc import Iterable, Sequence

from lukas.errors import InputError
from lukas.tables.sources.header import is_value
from lukas.tables.sources.records import SPACES, Record
from lukas.tables.sources.totals import is_summary_label
from lukas.tables.sources.usual_cells import UsualRows, is_excuse, is_numeric

# A footer is looked for in so many rows. Those of some registries run to a hundred.
MOST_FOOTER_ROWS = 1_000
# How a note starts or goes on, and a name hardly does: *, ---, (3 rows), 1. A, Source: B.
_PROSE = re.compile(
    r"[-=_*~`]{3}|https?://|[*†‡§©¹²³]|[(\[].* .*|[(\[]?(?:\d\d?|[a-z])[.)\]/] +\S+ \S"
    r"|[^:]{2,40}:(?: |\Z)"
    r"|(?i:(?:foot)?notes?|sources?|end(?: of \w+)?|eof)\Z|\d+ (?:rows?|records?)\b"
)
# A sentence has so many more words than any cell of its column.
_MORE_WORDS = 3
_SHOWN_LENGTH = 30


class Footer:
    """Finds the rows below a table of `width` columns, by its first rows or by their `count`."""

    def __init__(
        self, sample: Sequence[Record], width: int, count: int | None, separator: str = ""
    ) -> None:
        self._width, self._count, self._separator = width, count, separator
        self._sample = sample
        self._usual = UsualRows(
            [row.cells for row in sample if len(row.cells) >= width - 1 and len(row.filled) > 1]
        )
        self.notes: list[str] = []

    def length(self, upwards: Iterable[Record], unit: str) -> int:
        """How many of the rows, given from the last one up, are below the table. Empty ones count.

        A row goes only if none below it could be a case, and it or one above is clearly a note.
        """
        passed: list[Record] = []
        length = filled = 0
        for row in upwards:
            if not row.filled:
                # A note may be known only by the gap above it.
                if self._count is None and filled and self._is_set_apart(passed[-1]):
                    length = len(passed)
                length += length == len(passed) > 0
                passed.append(row)
                continue
            if filled == self._count or (self._count is None and self._may_be_case(row)):
                break
            passed.append(row)
            filled += 1
            if self._count is not None or self._is_note(row):
                length = len(passed)
        else:
            if self._count:
                raise InputError(f"--footer {self._count} reaches above the table's last rows")
        if left_out := [row for row in passed[:length] if row.filled]:
            self.notes = [left_out_note(left_out[::-1], unit, "below the table")]
        return length if left_out else 0

    def _may_be_case(self, row: Record) -> bool:
        if self._width == 1 or not self._usual.rows:
            return True
        cells = self._cells(row)
        first = next(iter(cells.values()), "")
        is_whole = len(row.cells) == self._width
        if not is_whole and is_summary_label(first):
            return False
        # A row of several cells may be in the sample itself.
        at_least = 1 + (len(row.filled) > 1 and len(row.cells) >= self._width - 1)
        fits = (at for at, cell in cells.items() if self._usual[at].fit(cell, at_least))
        if (fitting := next(fits, None)) is None:
            return is_whole and 2 * len(cells) > max(self._width, 2) and not self._is_keyed(cells)
        is_short = len(cells) <= 2 and (self._width > 2 or first.endswith(":"))
        return not is_short or fitting == min(cells)

    def _is_keyed(self, cells: dict[int, str]) -> bool:
        """As `Source:,ONS` is, or a sentence that has commas."""
        place, first = next(iter(cells.items()))
        column = self._usual[place]
        has_like = (
            sum(_PROSE.match(cell) is not None for cell in column.counts) > len(column.counts) / 5
        )
        is_long = len(first.split()) >= column.most_words + _MORE_WORDS
        return is_long or (_PROSE.match(first) is not None and not has_like)

    def _is_note(self, row: Record) -> bool:
        cells = self._cells(row)
        if not cells:
            return False
        place, first = next(iter(cells.items()))
        is_whole = len(row.cells) == self._width
        if self._is_keyed(cells) or (not is_whole and is_summary_label(first)):
            return True
        column = self._usual[place]
        is_odd = column.are_numbers and first[0].isalpha() and not is_numeric(first)
        if is_odd and not is_excuse(first) and (not is_whole or " " in first):
            return True
        is_wordy = len(first.split()) > column.most_words + 1
        return is_wordy and (len(row.cells) == 1 or first.endswith("."))

    def _is_set_apart(self, row: Record) -> bool:
        """Whether a gap above this row means something: the table's own rows have none."""
        rows = [each for each in self._sample if each.line < row.line - 1]
        is_dense = len(rows) > 1 and rows[-1].line - rows[0].line < 1.5 * (len(rows) - 1) + 1
        return bool(row.filled) and is_dense

    def _cells(self, row: Record) -> dict[int, str]:
        """The filled cells by their place. A sentence that commas or spaces have cut up is one."""
        cells = [self._separator.join(row.cells)] if self._is_cut_up(row.cells) else row.cells
        filled = {place: cell.strip() for place, cell in enumerate(cells) if is_value(cell)}
        # A sheet's merged note stands in each of its cells.
        is_merged = not self._separator and len(set(filled.values())) == 1
        return dict([min(filled.items())]) if is_merged else filled

    def _is_cut_up(self, cells: list[str]) -> bool:
        if self._separator == SPACES:
            is_prose = len(cells) > self._width or _PROSE.match(SPACES.join(cells)) is not None
            return is_prose and 2 * sum(map(is_numeric, cells)) < len(cells)
        # In prose a space follows each comma.
        later = list(filter(None, cells[1:]))
        if self._separator not in (",", ";") or any(c[:1] == " " for c in self._usual.rows[0][1:]):
            return False
        return bool(later) and all(cell[0] == " " for cell in later)


def left_out_note(rows: Sequence[Record], unit: str, what: str) -> str:
    """Such as: lines 302 to 304 left out as below the table ('Source: …')."""
    first, last = rows[0].line, rows[-1].line
    where = f"{unit} {first}" if first == last else f"{unit}s {first} to {last}"
    texts = [cell.strip() for row in rows for cell in row.filled]
    text = next((text for text in texts if any(map(str.isalpha, text))), texts[0])
    shown = text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "..."
    return f"{where} left out {what} ({shown!r})"
