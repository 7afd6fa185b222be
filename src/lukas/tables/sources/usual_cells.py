"""What a column's cells are like, to tell a case from the rows above and below the table."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from lukas.tables.number_cells import is_number
from lukas.tables.sources.header import is_value, looks_numeric

# A column is one of numbers if this share of its cells are. Notes may be among the others.
_NUMERIC_SHARE = 0.75
_DIGITS, _LETTERS = re.compile(r"\d+"), re.compile(r"[^\W\d_]+")
# What a case has in place of a number.
_EXCUSE = re.compile(
    r"(?i)\W{1,2}(?<![%$€£°#‰])|unk\w*|missing|none|refused|pending|tb[acd]|n\.?[adr]\.?|#.+[!?]"
    r"|(?:not|no|don'?t) .*"
)


class UsualCells:
    """The filled cells of one column, in a sample of rows."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.counts = Counter(cell.strip() for cell in cells if is_value(cell))
        self._total = self.counts.total()
        numbers = sum(count for cell, count in self.counts.items() if is_numeric(cell))
        self.are_numbers = numbers > 0 and numbers >= _NUMERIC_SHARE * self._total

    @cached_property
    def _shapes(self) -> Counter[str | None]:
        shapes = Counter(() if self.are_numbers else map(_shape, self.counts.elements()))
        del shapes[None]
        return shapes

    def fit(self, cell: str, at_least: int = 1) -> bool:
        """Whether the cell is a number among numbers, one of these, or a code of their shape."""
        cell = cell.strip()
        if self.are_numbers and is_numeric(cell):
            # Brackets hold a unit or a column's number, unless the column has debts.
            return cell[0] != "(" or any(other[0] == "(" for other in self.counts)
        return self.counts[cell] >= at_least or self._shapes[_shape(cell)] >= at_least

    @property
    def surprise(self) -> float:
        """At a cell that does not fit, in nats. It is about 0 where most cells are new."""
        kinds = self._shapes if self._shapes.total() == self._total else self.counts
        seen_once = sum(count == 1 for count in kinds.values())
        return -math.log((seen_once + 1) / (self._total + 1))

    @property
    def most_words(self) -> int:
        return max((len(cell.split()) for cell in self.counts), default=0)


class UsualRows:
    """The `UsualCells` of each column, found only when they are asked for."""

    def __init__(self, rows: Sequence[Sequence[str]]) -> None:
        self.rows = rows
        self._columns: dict[int, UsualCells] = {}

    def __getitem__(self, place: int) -> UsualCells:
        if place not in self._columns:
            self._columns[place] = UsualCells([row[place] for row in self.rows if place < len(row)])
        return self._columns[place]


def is_numeric(cell: str) -> bool:
    return looks_numeric(cell) or (_DIGITS.search(cell) is not None and is_number(cell.strip()))


def is_excuse(cell: str) -> bool:
    return _EXCUSE.fullmatch(cell) is not None


def _shape(cell: str) -> str | None:
    """S12 and T7 have the same. Text without a digit has none."""
    shape, digits = _DIGITS.subn("9", cell)
    return _LETTERS.sub("a", shape) if digits else None
