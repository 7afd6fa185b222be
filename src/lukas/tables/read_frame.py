"""A pandas table that is read once, however many steps of a fit look at it."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import pandas as pd

from lukas.arrays import Ints
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator


class ReadFrame(Evaluator):
    """Its parts inherit the columns that it has read."""

    table: pd.DataFrame

    @property
    def names(self) -> list[str]:
        return list(self._keys)

    def __len__(self) -> int:
        return self.rows

    @cached_property
    def series(self) -> dict[str, pd.Series]:
        """Each column by its name. Asking pandas for one takes longer than reading it."""
        return {str(name): column for name, column in self.table.items()}

    def items(self) -> Iterator[tuple[pd.Series, Cells]]:
        """Each column's cells, after a column of pandas that tells their type."""
        return ((column, self.cells(name)) for name, column in self.series.items())

    def only(self, names: Iterable[str]) -> "ReadFrame":
        if (names := list(names)) == list(self.series):
            return self
        part = ReadFrame(self.table[[self._key(name) for name in names]])
        part._cells = {name: self._cells[name] for name in names if name in self._cells}
        return part

    def taken(self, rows: Ints) -> "ReadFrame":
        part = ReadFrame(self.table.take(rows).reset_index(drop=True))
        part._cells = {name: cells.taken(rows) for name, cells in self._cells.items()}
        return part

    def rearranged(self, rows: Ints) -> "ReadFrame":
        """As `taken`, but the columns are all read now, and pandas is asked only if need be."""
        return _Rearranged(self, rows)

    def glance(self, name: str, count: int) -> Cells:
        """From `count` to twice as many cells, spread evenly. A longer column is left unread."""
        if (step := self.rows // count) < 2:
            return self.cells(name)
        if name in self._cells:
            return self._cells[name].taken(slice(None, None, step))
        return Cells(name, self.series[name].iloc[::step])

    def forget_numbers(self) -> None:
        """They are read again in no time, and meanwhile take as much memory as the table."""
        self._cells = {n: c for n, c in self._cells.items() if self.series[n].dtype.kind == "O"}

    def _column(self, name: str) -> Any:
        self._key(name)
        return self.series[name]


class _Rearranged(ReadFrame):
    def __init__(self, whole: ReadFrame, rows: Ints) -> None:
        self._source, self._types, self._order = whole.table, whole.series, rows
        self._keys, self.rows = whole._keys, len(rows)
        self._cells = {cells.name: cells.taken(rows) for _, cells in whole.items()}

    @cached_property
    def table(self) -> pd.DataFrame:  # type: ignore[override]
        return self._source.take(self._order).reset_index(drop=True)

    def items(self) -> Iterator[tuple[pd.Series, Cells]]:
        return zip(self._types.values(), self._cells.values(), strict=True)

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets the table once, and not each of its columns again."""
        return vars(self) | {"_types": {name: c.iloc[:0] for name, c in self._types.items()}}
