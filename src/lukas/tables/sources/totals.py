"""Rows among the cases that only sum them up: totals, subtotals, means, and repeated headers.

A name is no proof, since Total is also a company and a kind of surgery. The numbers must add up.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lukas.arrays import Flags, Floats
from lukas.logic.spelling import number_text
from lukas.tables.number_cells import cell_readings
from lukas.tables.raw_column import RawColumn
from lukas.tables.sources.header import is_value
from lukas.tables.sources.usual_cells import UsualRows, is_numeric

_TOTAL = r"(?:sub-?)?totals?|total[et]|totaal|(?:zwischen)?summe|(?:ins)?gesamt\w*|ergebnis"
_SUM = rf"{_TOTAL}|sum|all|overall|razem|celkem|итого|всего|合計|合计|总计|총계|합계"
_MIDDLE = r"mean|average|avg|median|mittelwert|moyenne|media|promedio"
_OTHER = r"min(?:imum)?|max(?:imum)?|count|n|sd|std|st(?:d|andard)?\.? ?dev\w*|variance|range|sem?"
_NAMES_A_SUM = re.compile(rf"(?i)\W*(?:{_SUM})\b.*|.*\b(?:{_TOTAL})\W*")
_NAMES_A_MIDDLE = re.compile(rf"(?i)\W*(?:{_MIDDLE})\b.*")
_NAMES_ANOTHER = re.compile(rf"(?i)\W*(?:{_OTHER})\W*")
_IS_BARE_TOTAL = re.compile(rf"(?i)\W*(?:grand )?(?:{_TOTAL})\W*")
# One search of a column's bytes for these spares a clean table any closer look.
_STEMS = (b"otal", b"OTAL", b"umme", b"esamt", b"rgebnis")
# A label is in one of the first columns, and so many columns have a say in all.
_LABEL_COLUMNS, _VOTING_COLUMNS = 3, 30
# So many rows show what a column is like, and no block of statistics has more.
_NEIGHBOURS, _MOST_STATISTICS = 30, 12
# Fewer rows add up by chance too often, where no label says that they should.
_FEWEST_SUMMED = 5
# Published figures are rounded, so that a named total may miss their sum by this share.
_ROUNDING = 0.002
# With some rows suppressed or filtered, a named total still exceeds each so many times.
_FAR_ABOVE = 3
# Subtotals are such if this share of them add up.
_USUAL_SHARE = 0.8


def is_summary_label(text: str) -> bool:
    return any(form.fullmatch(text) for form in (_NAMES_A_SUM, _NAMES_A_MIDDLE, _NAMES_ANOTHER))


class Totals:
    """Looks at a table of text or of a sheet's cells, piece by piece."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels = [label.strip() for label in labels]
        self._count = 0
        self._first = ""
        self._kinds: list[str] = []
        self._is_a_value = False
        self.warnings: list[str] = []

    def notes(self, fate: str) -> list[str]:
        if not self._count:
            return []
        if self._count == 1:
            return [f"{self._first} {fate} as {self._kinds[0]}"]
        what = " or ".join(self._kinds)
        return [f"{self._count:,} rows {fate}, each as {what}, from {self._first} on"]

    def marked(self, pieces: Iterator[pa.Table]) -> Iterator[tuple[pa.Table, list[int]]]:
        """Each piece with the places of its rows that are no cases."""
        start = 0
        for table, is_last in _with_last_known(pieces):
            piece = _Piece(table, is_first=not start, is_last=is_last)
            rows = self._find(piece, start) if table.num_columns > 1 else []
            if rows and not self._count:
                label = piece.label(rows[0])[:30]
                self._first = f"row {start + rows[0] + 1}" + f" ({label!r})" * bool(label)
            self._count += len(rows)
            start += table.num_rows
            yield table, rows

    def _find(self, piece: "_Piece", start: int) -> list[int]:
        piece.drop(repeats := piece.repeats_of(self._labels))
        named = [] if self._is_a_value else piece.named_totals()
        piece.drop(subtotals := piece.subtotals(named))
        if len(named) > _MOST_STATISTICS and not subtotals:
            self._is_a_value, named = True, []
        if piece.is_last:
            piece.drop(piece.statistics())
        edges = piece.edges()
        for row in dict.fromkeys([*edges, *named]):
            if not piece.are_cases[row]:
                continue
            if piece.is_total(row):
                piece.drop([row])
            elif row in edges and len(named) == 1 and _IS_BARE_TOTAL.fullmatch(piece.label(row)):
                cure = "give --footer 1" if row else "delete it"
                self.warnings.append(
                    f"row {start + row + 1} is named {piece.label(row)!r}, but is not the sum of "
                    f"the others and so counts as a case; if it is none, {cure}"
                )
        rows = np.flatnonzero(~piece.are_cases).tolist()
        kinds = ["a total"] * (len(rows) > len(repeats)) + ["a repeat of the header"] * bool(
            repeats
        )
        self._kinds = list(dict.fromkeys(self._kinds + kinds))
        return rows


def _with_last_known(pieces: Iterator[pa.Table]) -> Iterator[tuple[pa.Table, bool]]:
    """A short piece joins the one before it, so that the last rows have others to compare with."""
    held = next(pieces, None)
    for piece in pieces:
        assert held is not None
        if piece.num_rows < _NEIGHBOURS and piece.schema == held.schema:
            held = pa.concat_tables([held, piece])
        else:
            yield held, False
            held = piece
    if held is not None:
        yield held, True


class _Piece:
    """Some rows of the table. If they are not all, a total can only be seen to exceed their sum."""

    def __init__(self, table: pa.Table, *, is_first: bool, is_last: bool) -> None:
        self.is_first, self.is_last = is_first, is_last
        self.are_cases: Flags = np.ones(table.num_rows, dtype=np.bool_)
        self._table = table
        self._columns = [table.column(at) for at in range(min(table.num_columns, _VOTING_COLUMNS))]

    def drop(self, rows: Sequence[int]) -> None:
        self.are_cases[list(rows)] = False

    def label(self, row: int) -> str:
        """The row's first word, or the one that names a total."""
        cells = self._row(row)[: _LABEL_COLUMNS + 1]
        words = [cell for cell in cells if is_value(cell) and not is_numeric(cell)]
        return next(filter(is_summary_label, words), words[0] if words else "")

    def repeats_of(self, labels: list[str]) -> list[int]:
        """Where files were put one after the other, each with its header."""
        place = next((at for at, label in enumerate(labels[:_LABEL_COLUMNS]) if label), None)
        if place is None or (texts := _texts(self._columns[place])) is None:
            return []
        rows = _places(pc.equal(texts, labels[place]))
        if not rows or not any(
            label and not is_numeric(label) and self._usual[at].are_numbers
            for at, label in enumerate(labels[:_VOTING_COLUMNS])
        ):
            return []
        return [row for row in rows if self._row(row) == labels[:_VOTING_COLUMNS]]

    def named_totals(self) -> list[int]:
        rows: set[int] = set()
        for texts in map(_texts, self._columns[:_LABEL_COLUMNS]):
            if texts is not None and any(map(_has_stem, texts.chunks)):
                words = rf"\b(?:{_TOTAL})\b"
                rows.update(_places(pc.match_substring_regex(texts, words, ignore_case=True)))
        return sorted(row for row in rows if self.are_cases[row])

    def subtotals(self, named: list[int]) -> list[int]:
        """The named rows, if nearly each sums the rows since the last, or up to the next."""
        if len(named) < 2:
            return []
        blocks = [slice(a + 1, b) for a, b in pairwise([-1, *named, len(self.are_cases)])]
        for own in (blocks[:-1], blocks[1:]):
            pairs = [(row, b) for row, b in zip(named, own, strict=True) if b.stop > b.start]
            # A grand total follows no block of its own, and neither does the edge of a piece.
            tried = pairs[: 4 * _NEIGHBOURS]
            sums = [block for row, block in tried if self._sums(row, block, _ROUNDING)]
            has_several = sum(block.stop - block.start > 1 for block in sums) >= 2
            if has_several and len(sums) >= _USUAL_SHARE * len(tried):
                return named
        return []

    def statistics(self) -> list[int]:
        """The last rows, if they are named as Total, Mean and SD are, and one is what it says."""
        rows: list[int] = []
        for row in np.flatnonzero(self.are_cases)[: -2 * _MOST_STATISTICS : -1].tolist():
            if is_summary_label(self.label(row)) and not self._has_usual_words(row):
                rows.append(row)
            elif any(self._row(row)):
                break
        if not rows:
            return []
        others = self._others(*rows)
        is_true = any(self._is_middle(r, others) or self._is_named_total(r, others) for r in rows)
        return rows if is_true else []

    def edges(self) -> list[int]:
        """The table's first and last rows that are not empty, if this piece has them."""
        rows = np.flatnonzero(self.are_cases)
        ends = [rows[::-1]] * self.is_last + [rows] * self.is_first
        filled = ((r for r in end[:_NEIGHBOURS].tolist() if any(self._row(r))) for end in ends)
        return [row for each in filled if (row := next(each, None)) is not None]

    def is_total(self, row: int) -> bool:
        if _NAMES_A_SUM.fullmatch(self.label(row)):
            return self._is_named_total(row, self._others(row))
        if not self._stands_out(row) or self._has_usual_words(row):
            return False
        others = self._others(row)
        sums = self._sums(row, others, 0) if self._is_whole else self._exceeds(row, others, np.sum)
        filled = sum(not np.isnan(each[:, row]).all() for each in self._numbers)
        enough = 1 if self._is_whole and others.sum() >= 2 * _FEWEST_SUMMED else 2
        return others.sum() >= _FEWEST_SUMMED and sums >= max(enough, filled / 2)

    @property
    def _is_whole(self) -> bool:
        return self.is_first and self.is_last

    def _others(self, *rows: int) -> Flags:
        others = self.are_cases.copy()
        others[list(rows)] = False
        return others

    def _is_named_total(self, row: int, others: Flags) -> bool:
        if others.sum() < 2 or not _NAMES_A_SUM.fullmatch(self.label(row)):
            return False
        is_bare = _IS_BARE_TOTAL.fullmatch(self.label(row)) is not None
        if self._sums(row, others, _ROUNDING):
            return others.sum() >= _FEWEST_SUMMED or (is_bare and not self._has_usual_words(row))
        if self._has_usual_words(row):
            return False
        if self._is_among_numbers(row) or (is_bare and sum(map(bool, self._row(row))) == 1):
            return True
        if not is_bare and self._is_whole:
            return False
        return bool(self._exceeds(row, others, lambda cells: _FAR_ABOVE * cells.max()))

    def _is_middle(self, row: int, others: Flags) -> bool:
        """Whether the row is named a mean or a median, and mostly holds such."""
        if others.sum() < 2 or not _NAMES_A_MIDDLE.fullmatch(self.label(row)):
            return False
        hits = filled = 0
        for readings in self._filled(row, others):
            filled += 1
            hits += any(
                abs(middle(cells) - value)
                <= _last_digit(value) / 2 + (0 if self._is_whole else cells.std() / 10)
                for value, cells in readings
                for middle in (np.mean, np.median)
            )
        return self._is_among_numbers(row) or 2 * hits > filled

    def _sums(self, row: int, others: Flags | slice, rounding: float) -> int:
        """In how many columns the row holds the sum of the others."""

        def is_sum(value: float, cells: Floats) -> bool:
            # Each decimal may have been rounded, and so may their sum.
            digit = 0 if (cells == np.rint(cells)).all() else _last_digit(value)
            slack = min(digit * np.sqrt(len(cells)), _ROUNDING * abs(value))
            is_near = abs(cells.sum() - value) <= slack + (rounding + 1e-9) * abs(value)
            return value != 0 and is_near and bool(rounding or np.count_nonzero(cells) > 2)

        return sum(any(is_sum(*pair) for pair in each) for each in self._filled(row, others))

    def _exceeds(self, row: int, others: Flags, bound: Callable[[Floats], float]) -> int:
        return sum(
            any(abs(value) > bound(np.abs(cells)) > 0 for value, cells in readings)
            for readings in self._filled(row, others)
        )

    def _filled(self, row: int, others: Flags | slice) -> Iterator[list[tuple[float, Floats]]]:
        """For each column of numbers, the row's and the others' under each decimal mark."""
        for readings in self._numbers:
            pairs = [(each[row], each[others][np.isfinite(each[others])]) for each in readings]
            if pairs := [pair for pair in pairs if np.isfinite(pair[0]) and len(pair[1])]:
                yield pairs

    def _stands_out(self, row: int) -> bool:
        """A quick look, which nearly every case fails: whether a number dwarfs the usual ones."""
        for place, cell in enumerate(self._row(row)):
            if size := _size(cell):
                cells = (each[place] for each in self._usual.rows)
                # Stop adding as soon as the answer is known.
                if all(total <= 1.01 * size for total in accumulate(map(_size, cells))):
                    return True
        return False

    def _has_usual_words(self, row: int) -> bool:
        """Whether the row has a category that other rows have too, and that is not in all."""
        for place, cell in enumerate(self._row(row)):
            if is_value(cell) and not is_numeric(cell):
                counts = self._usual[place].counts
                if counts[cell] > 1 and len(counts) > 1:
                    return True
        return False

    def _is_among_numbers(self, row: int) -> bool:
        """Whether the row's label stands in a column of numbers or dates."""
        return self._usual[self._row(row).index(self.label(row))].are_numbers

    @cached_property
    def _usual(self) -> UsualRows:
        """Rows from all over the piece, but for its first and its last."""
        inner = np.flatnonzero(self.are_cases)[1:-1]
        spread = inner[:: max(1, len(inner) // _NEIGHBOURS)]
        columns = (column.take(spread).to_pylist() for column in self._columns)
        return UsualRows([list(map(_text, row)) for row in zip(*columns, strict=True)])

    @cached_property
    def _numbers(self) -> list[Floats]:
        """Each column of numbers, with a row for each decimal mark that it may have."""
        return [
            _numbers(column)
            for place, column in enumerate(self._columns)
            if self._usual[place].are_numbers or not self._usual[place].counts
        ]

    def _row(self, row: int) -> list[str]:
        return [_text(column[row].as_py()) for column in self._columns]


def _numbers(column: pa.ChunkedArray) -> Floats:
    texts = _texts(column)
    typed = column.flatten()[0] if pa.types.is_struct(column.type) else column
    if texts is None:
        return np.array([typed.to_numpy()], dtype=np.float64)
    raw = RawColumn("", pd.Series(texts.to_pandas()))
    readings = np.array([raw.plain.numbers] if raw.plain else list(map(raw.spread, raw.numbers)))
    if len(readings) > 1 and len(shown := raw.numbers.shown) == 1:
        readings = readings[list(shown)]
    return readings if typed is column else np.fmax(readings, typed.to_numpy())


def _texts(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """Of a column of text, or of one that mixes numbers and text."""
    if pa.types.is_struct(column.type):
        return column.flatten()[1]
    return column if pa.types.is_large_string(column.type) else None


def _has_stem(texts: pa.Array) -> bool:
    content = bytes(texts.buffers()[2] or b"")
    # One byte is found many times faster than several, and most columns lack one of a stem's.
    return any(all(byte in content for byte in stem) and stem in content for stem in _STEMS)


def _places(flags: pa.ChunkedArray) -> list[int]:
    return pc.indices_nonzero(flags).to_pylist() if pc.any(flags).as_py() else []


def _text(cell: object) -> str:
    if isinstance(cell, dict):
        cell = cell["number"] if cell["text"] is None else cell["text"]
    return number_text(cell) if isinstance(cell, float) else str(cell or "").strip()


def _size(cell: str) -> float:
    sizes = [abs(number) for number in cell_readings(cell) if number == number]
    return sizes[0] if sizes else 0.0


def _last_digit(value: float) -> float:
    """What a 1 in the last decimal place of the number is worth."""
    return max(10.0 ** -len(number_text(value).partition(".")[2]), 1e-9 * abs(value))
