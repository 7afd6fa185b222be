"""The degree of a formula on every row of a table at once."""

import operator
from collections.abc import Iterable, Mapping, Sized
from datetime import datetime, timedelta
from difflib import get_close_matches
from functools import reduce
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.clauses import Clauses
from lukas.logic.formula import (
    And,
    AtLeast,
    AtMost,
    Connective,
    Constant,
    Exactly,
    Formula,
    Iff,
    Implies,
    Leaf,
    Max,
    Min,
    Missing,
    Not,
    OneOf,
    Or,
    Ramp,
    Threshold,
    Variable,
)
from lukas.logic.logics import Logic
from lukas.logic.spelling import in_utc
from lukas.logic.storage import with_named_columns
from lukas.logic.t_norms import T_NORMS, TNorm

# An error lists no more of the table's columns than a line can hold.
LISTED_COLUMNS = 10
# Crisp degrees are summed in signed bytes, which hold a gate of this many operands.
BYTE_SUM = 120

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def evaluate(formula: Formula, table: Any, logic: Logic = "lukasiewicz") -> Floats:
    """The formula's degree on each row of a DataFrame, or of a mapping from names to columns."""
    if logic not in get_args(Logic):
        raise InputError(f"the logic must be one of {', '.join(get_args(Logic))}, not {logic!r}")
    rows = Evaluator(table)
    return (
        rows.degrees_under(T_NORMS[logic], formula) if logic in T_NORMS else rows.degrees(formula)
    )


class Evaluator:
    """Evaluates formulas on one table, and reads each column that they use only once.

    The table is any library's, a list of dicts, or a mapping from names to columns, in which a
    single value stands for a column of that value. A name that is no string is found by its `str`.
    """

    def __init__(self, table: Any) -> None:
        table = with_named_columns(table)
        if isinstance(table, Mapping):
            keys, self.rows = list(table), _common_length(table)
        elif hasattr(table, "columns") and hasattr(table, "__len__"):
            labels, self.rows = table.columns, len(table)
            keys = labels.tolist() if hasattr(labels, "tolist") else list(labels)
        else:
            raise InputError(
                "the table must be a DataFrame or a mapping from names to columns, "
                f"not {type(table).__name__}"
            )
        self.table: Any = table
        self._keys: dict[str, list[Any]] = {}
        for key in keys:
            self._keys.setdefault(str(key), []).append(key)
        self._cells: dict[str, Cells] = {}

    @classmethod
    def of(cls, table: Any) -> Self:
        """An evaluator as it is, with the columns that it has read; of a table, a new one."""
        return table if isinstance(table, cls) else cls(table)

    def of_rows(self, rows: Ints, columns: Iterable[str]) -> "Evaluator":
        """An evaluator of these columns on some rows, which are given in rising order."""
        if len(rows) == self.rows:
            return self
        part = Evaluator({name: self.cells(name).taken(rows) for name in columns})
        part.rows = len(rows)
        return part

    def with_gaps(self, columns: Iterable[str], clauses: Clauses) -> "Evaluator":
        """An evaluator of these columns, in which the gaps that `clauses` name are missing."""
        if not clauses.readings:
            return self
        table = {}
        for name in columns:
            cells, named = self.cells(name), clauses.gaps(name)
            words = {each.casefold() for each in named if isinstance(each, str)}
            spelled = [text for text in cells.categories.texts if text.casefold() in words]
            is_gap, raw = cells.matches((*named, *spelled)), self._column(name)
            table[name] = (
                np.where(is_gap, np.array(None), np.asarray(raw, object)) if is_gap.any() else raw
            )
        return Evaluator(table) if table else self

    def cells(self, column: str) -> Cells:
        """The column of this name."""
        if column not in self._cells:
            raw = self._column(column)
            if not hasattr(type(raw), "iloc") and _is_single(raw):
                raw = [raw[()] if isinstance(raw, np.ndarray) else raw] * self.rows
            self._cells[column] = raw if isinstance(raw, Cells) else Cells(column, raw)
        return self._cells[column]

    def degrees(self, formula: Formula) -> Floats:
        """The formula's degree on each row, in a new array."""
        return self.compact_degrees(formula).astype(np.float64)

    def compact_degrees(self, formula: Formula) -> NDArray[Any]:
        """The same as small integers where the formula is crisp, which is several times faster.

        The array may be shared: do not write to it.
        """
        match formula:
            case Constant(value):
                return np.full(self.rows, value, dtype=np.int8)
            case Leaf(column):
                degrees = _leaf_degrees(formula, self.cells(column))
                return degrees.view(np.int8) if degrees.dtype == np.bool_ else degrees
            case Not((operand,)):
                return 1 - self.compact_degrees(operand)
            case Implies((premise, conclusion)):
                return _clip(1 - self.compact_degrees(premise) + self.compact_degrees(conclusion))
            case Iff((left, right)):
                return 1 - np.abs(self.compact_degrees(left) - self.compact_degrees(right))
            case Min(operands):
                return reduce(np.minimum, map(self.compact_degrees, operands))
            case Max(operands):
                return reduce(np.maximum, map(self.compact_degrees, operands))
            case Or():
                return _clip(self._sum_less(formula, 0))
            case And(operands):
                return _clip(self._sum_less(formula, len(operands) - 1))
            case AtLeast(_, k, points) if points:
                total = self._weighted_sum(formula)
                degrees = _clip(total - (k - 1))
                return degrees.astype(np.int8) if total.dtype.kind == "i" else degrees
            case AtLeast(_, k):
                return _clip(self._sum_less(formula, k - 1))
            case AtMost(_, k):
                return _clip(0 - self._sum_less(formula, k + 1))
            case Exactly(_, k):
                return _clip(1 - np.abs(self._sum_less(formula, k)))
        raise TypeError(f"cannot evaluate a {type(formula).__name__}")

    def total(self, gate: AtLeast) -> Floats:
        """The gate's total on each row: each operand's degree times its weight, added up."""
        return self._weighted_sum(gate).astype(np.float64, copy=False)

    def degrees_under(self, t_norm: TNorm, formula: Formula) -> Floats:
        """The formula's degree on each row in another logic."""
        if not isinstance(formula, Connective):
            return self.degrees(formula)
        operands = [self.degrees_under(t_norm, operand) for operand in formula.operands]
        return t_norm.apply(formula, operands)

    def _weighted_sum(self, gate: AtLeast) -> NDArray[Any]:
        total: NDArray[Any] = np.zeros(self.rows, dtype=np.int64)
        for weight, operand in gate.terms:
            degrees = self.compact_degrees(operand)
            total = total + degrees * np.int64(weight)
        return total

    def _sum_less(self, gate: Connective, level: int) -> NDArray[Any]:
        first, *others = gate.operands
        total = self.compact_degrees(first)
        if max(len(others), level) > BYTE_SUM:
            total = total.astype(np.float64)
        for operand in others:
            total = total + self.compact_degrees(operand)
        return total - level

    def _column(self, name: str) -> Any:
        return self.table[self._key(name)]

    def _key(self, column: str) -> Any:
        keys = self._keys.get(column, [])
        if not keys:
            raise InputError(f"the table has no column {column!r}{self._suggestion(column)}")
        if len(keys) > 1:
            raise InputError(f"the table has {len(keys)} columns named {column!r}")
        return keys[0]

    def _suggestion(self, column: str) -> str:
        folded = {name.casefold(): name for name in self._keys}
        if near := get_close_matches(column.casefold(), folded, n=1):
            return f"; did you mean {folded[near[0]]!r}?"
        listed = ", ".join(map(repr, list(self._keys)[:LISTED_COLUMNS]))
        more = ", ..." if len(self._keys) > LISTED_COLUMNS else ""
        return f"; its columns are {listed}{more}" if listed else ""


def _leaf_degrees(leaf: Leaf, cells: Cells) -> Floats | Flags:
    # NaN and NaT compare false, which is the 0 that a missing cell should give.
    match leaf:
        case Variable():
            return cells.degrees
        case OneOf(_, values):
            return cells.matches(values)
        case Missing():
            return cells.missing
        case Threshold(_, comparison, datetime() as bound):
            return _COMPARISONS[comparison](cells.dates, np.datetime64(in_utc(bound), "us"))
        case Threshold(_, comparison, timedelta() as bound):
            return _COMPARISONS[comparison](cells.durations, np.timedelta64(bound, "us"))
        case Threshold(_, comparison, bound):
            return _COMPARISONS[comparison](cells.numbers, bound)
        case Ramp(_, rising, low, high):
            inside = cells.numbers.clip(low, high)
            climbed = inside - low if rising else high - inside
            return np.fmax(climbed / (high - low), 0.0)
    raise TypeError(f"cannot evaluate a {type(leaf).__name__}")


def _clip(sums: NDArray[Any]) -> NDArray[Any]:
    return sums.clip(0, 1, out=sums)


def _is_single(raw: Any) -> bool:
    is_column = isinstance(raw, Sized) and not isinstance(raw, str | bytes)
    return not is_column or getattr(raw, "ndim", 1) == 0


def _common_length(table: Mapping[Any, Any]) -> int:
    """The length of the columns, or 1 if there are only single values."""
    names = {len(raw): str(name) for name, raw in table.items() if not _is_single(raw)}
    if len(names) > 1:
        lengths = ", ".join(f"{name!r} has {length}" for length, name in names.items())
        raise InputError(f"the columns differ in their number of rows: {lengths}")
    return next(iter(names), 1)
