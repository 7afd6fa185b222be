"""What every format comes to: named columns of cells, in batches."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lukas.errors import InputError
from lukas.files.inputs import Source, errors_in
from lukas.tables.readings import Declared
from lukas.tables.sources.totals import Totals
from lukas.tables.value_labels import Views

# A column whose cells are numbers or text, each by its own type.
MIXED = pa.struct({"number": pa.float64(), "text": pa.large_string()})
_NO_NAME = re.compile(r"(Unnamed: \d+)?")


@dataclass(frozen=True)
class Grid:
    """A reader's result. Its functions are called late: an encoding may show only far down."""

    labels: Sequence[str]
    pieces: Iterator[pa.Table]
    notes: Callable[[], list[str]]
    has_header: bool = True
    separator: str | None = None
    declared: Mapping[int, Declared] = field(default_factory=dict)
    warnings: Callable[[], list[str]] = list
    # Each reads on from its column's name.
    column_warnings: Mapping[int, str] = field(default_factory=dict)
    may_have_totals: bool = False
    # Where else in the file a column might be.
    elsewhere: str = ""
    views: Mapping[int, Views] = field(default_factory=dict)


class RawTable:
    """An open table. Its batches can be read once, and `description` is complete after that."""

    def __init__(
        self, source: Source, grid: Grid, known_names: Sequence[str], keep_empty_rows: bool
    ) -> None:
        self.has_header = grid.has_header
        self.separator = grid.separator
        self.elsewhere = grid.elsewhere
        self._source, self._grid = source, grid
        self._notes: list[str] = []
        self._empty_rows = 0
        self._keeps_all = keep_empty_rows
        self._totals = Totals(grid.labels)
        # The numbers of the rows that are kept only so that an output lines up with the file.
        self.no_cases: set[int] = set()
        pieces = grid.pieces if keep_empty_rows else map(self._without_empty_rows, grid.pieces)
        pieces = (piece for piece in pieces if piece.num_rows)
        if grid.may_have_totals:
            pieces = self._without_totals(pieces)
        first = next(pieces, None)
        if first is None:
            raise InputError("there is a header but no rows")
        self._pieces = chain([first], pieces)
        labels = [" ".join(label.strip().splitlines()) for label in grid.labels]
        self._empty_columns = self._find_empty_columns(labels, first, known_names)
        self._kept = sorted(set(range(len(labels))) - set(self._empty_columns))
        if self.has_header and len(self._kept) > 1:
            place = self._kept[0]
            if _NO_NAME.fullmatch(labels[place]) and _is_index(self._cases(first).column(place)):
                self._notes.append("index column dropped")
                del self._kept[0]
        self.names = self._distinct_names([labels[place] for place in self._kept])
        self._places = dict(zip(self.names, self._kept, strict=True))
        self.views = {name: grid.views[at] for name, at in self._places.items() if at in grid.views}
        self.declared = self._declared()

    def _declared(self) -> Mapping[str, Declared]:
        known = self._grid.declared
        return {name: known[place] for name, place in self._places.items() if place in known}

    def view(self, name: str, place: int) -> None:
        """Let the batches give one of the column's `views`."""
        self._places[name] = place
        self.declared = self._declared()

    @property
    def description(self) -> str:
        """What was read and guessed, as a short phrase."""
        counts = {"column": len(self._empty_columns), "row": self._empty_rows}
        dropped = [f"{n:,} empty {what}{'s' * (n > 1)} dropped" for what, n in counts.items() if n]
        totals = self._totals.notes("left blank" if self._keeps_all else "left out")
        return ", ".join([*self._grid.notes(), *totals, *self._notes, *dropped])

    def warnings(self, used: Collection[str]) -> list[str]:
        own = self._grid.column_warnings
        columns = [
            f"column {n!r} {own[at]}" for n, at in self._places.items() if at in own and n in used
        ]
        return [*self._grid.warnings(), *self._totals.warnings, *columns]

    def batches(self) -> Iterator[pd.DataFrame]:
        """The rows in bounded pieces, each indexed by its rows' numbers in the table, from 0."""
        start = 0
        with errors_in(self._source):
            for piece in self._pieces:
                self._require_still_empty(piece, start)
                named = piece.select(list(self._places.values())).rename_columns(self.names)
                frame = named.to_pandas(
                    use_threads=False, date_as_object=False, ignore_metadata=True
                )
                for name, column in zip(self.names, named.columns, strict=True):
                    if column.type == MIXED:
                        frame[name] = _mixed_cells(column)
                frame.index = pd.RangeIndex(start, start + len(frame))
                start += len(frame)
                yield frame

    def _cases(self, first: pa.Table) -> pa.Table:
        return _without(first, sorted(self.no_cases))

    def _without_totals(self, pieces: Iterator[pa.Table]) -> Iterator[pa.Table]:
        start = 0
        for piece, rows in self._totals.marked(pieces):
            if self._keeps_all:
                self.no_cases.update(start + row for row in rows)
            else:
                piece = _without(piece, rows)
            start += piece.num_rows
            if piece.num_rows:
                yield piece

    def _without_empty_rows(self, piece: pa.Table) -> pa.Table:
        if piece.num_columns == 1:
            return piece
        empty = _is_blank(piece.column(0))
        for place in range(1, piece.num_columns):
            if not pc.any(empty).as_py():
                return piece
            empty = pc.and_(empty, _is_blank(piece.column(place)))
        self._empty_rows += pc.sum(empty).as_py() or 0
        return piece.filter(pc.invert(empty))

    def _find_empty_columns(
        self, labels: list[str], first: pa.Table, known_names: Sequence[str]
    ) -> list[int]:
        def is_empty(place: int) -> bool:
            unknown = (labels[place] or f"c{place + 1}") not in known_names
            return unknown and pc.all(_is_blank(first.column(place))).as_py()

        if self.has_header:
            return [
                p for p, label in enumerate(labels) if _NO_NAME.fullmatch(label) and is_empty(p)
            ]
        # Without a header a column is known by its place, so only the last ones can go.
        width = len(labels)
        while width > 1 and is_empty(width - 1):
            width -= 1
        return list(range(width, len(labels)))

    def _require_still_empty(self, piece: pa.Table, start: int) -> None:
        for place in self._empty_columns:
            row = pc.index(_is_blank(piece.column(place)), False).as_py()
            if row >= 0:
                raise InputError(
                    f"row {start + row + 1} has a value in column {place + 1}, which has no name"
                    " and is empty above; name the column in a header"
                )

    def _distinct_names(self, labels: list[str]) -> tuple[str, ...]:
        taken = set(labels)
        last_copy: dict[str, int] = {}
        names: dict[str, None] = {}
        for place, label in enumerate(labels):
            name = stem = label or f"c{place + 1}"
            while name in names or (name != label and name in taken):
                last_copy[stem] = last_copy.get(stem, 1) + 1
                name = f"{stem}_{last_copy[stem]}"
            names[name] = None
        changed = [name for name, label in zip(names, labels, strict=True) if name != label]
        if changed and self.has_header:
            more = f" and {len(changed) - 1:,} more" if len(changed) > 1 else ""
            self._notes.append(f"blank or repeated name read as {changed[0]!r}{more}")
        return tuple(names)


def _without(piece: pa.Table, rows: list[int]) -> pa.Table:
    return piece.take(np.delete(np.arange(piece.num_rows), rows)) if rows else piece


def _mixed_cells(column: pa.ChunkedArray) -> pd.Series:
    numbers, texts = (part.to_pylist() for part in column.flatten())
    cells = [number if text is None else text for number, text in zip(numbers, texts, strict=True)]
    return pd.Series(cells, dtype=object)


def _is_blank(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        return pc.or_(pc.equal(pc.binary_length(column), 0), pc.utf8_is_space(column)).fill_null(
            True
        )
    return pc.is_null(column)


def _is_index(column: pa.ChunkedArray) -> bool:
    """Distinct whole numbers, in any order: a frame may be filtered or shuffled before saving."""
    if column.type == MIXED:
        column, texts = column.flatten()
        if texts.null_count < len(texts):
            return False
    if pa.types.is_temporal(column.type):
        return False
    text = pc.utf8_trim_whitespace(column.filter(pc.invert(_is_blank(column))).cast(pa.string()))
    return bool(pc.all(pc.ascii_is_decimal(text)).as_py()) and len(pc.unique(text)) == len(text)
