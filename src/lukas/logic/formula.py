"""The formula: an immutable tree of Łukasiewicz connectives over tests of columns.

Each class is one row of the tables in docs/language.md, so a formula prints as it was written.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

if TYPE_CHECKING:
    from lukas.arrays import Floats
    from lukas.logic.logics import Logic

# A category or a class. A number matches a cell's numeric value, and a string its text.
Value = str | int | float
Comparison = Literal["<", "<=", ">", ">="]

# Up to here, the rounding in a term's share of its points stays below the slack of a rule.
MAX_POINTS = 10**6
# Beyond any total of such terms, and still exact as a float.
MAX_CUT_OFF = 10**12


@dataclass(frozen=True, repr=False)
class Formula:
    """A formula with a degree in [0, 1] on each row of a table. Make one with `lukas.parse`.

    Attributes
    ----------
    size : int
        The number of tests as printed. A set of k values counts k.
    columns : tuple of str
        The columns that it tests, in order of first appearance.

    Examples
    --------
    >>> import lukas
    >>> formula = lukas.parse("age > 50 and odor in {almond, anise}")
    >>> formula.size, formula.columns
    (3, ('age', 'odor'))
    """

    @property
    def size(self) -> int:
        """The number of tests as printed. A set of k values counts k."""
        return 0

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that the formula tests, in order of first appearance."""
        return ()

    def evaluate(self, table: Any, logic: Logic = "lukasiewicz") -> Floats:
        """The degree of the formula on each row.

        Parameters
        ----------
        table : DataFrame or mapping from names to columns
        logic : {"lukasiewicz", "godel", "product"}, default="lukasiewicz"
            Only the first has counting gates.

        Returns
        -------
        ndarray of shape (rows,)

        Examples
        --------
        >>> import lukas
        >>> lukas.parse("x and y").evaluate({"x": [1, 0.75], "y": [1, 0.5]}).tolist()
        [1.0, 0.25]
        """
        from lukas.logic.evaluation import evaluate

        return evaluate(self, table, logic)

    def __str__(self) -> str:
        from lukas.logic.text.printer import formula_text

        return formula_text(self)

    def __repr__(self) -> str:
        return f"lukas.parse({str(self)!r})"


@dataclass(frozen=True, repr=False)
class Constant(Formula):
    value: bool


FALSE = Constant(False)
TRUE = Constant(True)


@dataclass(frozen=True, repr=False)
class Leaf(Formula):
    """A test of one column."""

    column: str

    @property
    def size(self) -> int:
        return 1

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)


@dataclass(frozen=True, repr=False)
class Variable(Leaf):
    """`x`: the cell itself is the degree."""


@dataclass(frozen=True, repr=False)
class OneOf(Leaf):
    """`odor = none`, `odor in {almond, anise}`. Under `Not` it prints with `!=` or `not in`."""

    values: tuple[Value, ...]

    @property
    def size(self) -> int:
        return len(self.values)


@dataclass(frozen=True, repr=False)
class Rank(OneOf):
    """`stage >= II in (I < II < III)`: one test, which holds on the set of levels that pass it."""

    values: tuple[Value, ...] = field(init=False)
    comparison: Comparison
    level: Value
    order: tuple[Value, ...]

    def __post_init__(self) -> None:
        cut = self.order.index(self.level) + (self.comparison in (">", "<="))
        passing = self.order[cut:] if self.comparison.startswith(">") else self.order[:cut]
        object.__setattr__(self, "values", passing)

    @property
    def size(self) -> int:
        return 1


@dataclass(frozen=True, repr=False)
class Threshold(Leaf):
    """`age > 50`, `visit >= 2021-03-01`, `wait < 01:30:00`."""

    comparison: Comparison
    bound: float | datetime | timedelta


@dataclass(frozen=True, repr=False)
class Ramp(Leaf):
    """`age > 40..60` if rising, else `age < 40..60`."""

    rising: bool
    low: float
    high: float


@dataclass(frozen=True, repr=False)
class Missing(Leaf):
    """`age is missing`."""


@dataclass(frozen=True, repr=False)
class Connective(Formula):
    operands: tuple[Formula, ...]

    @cached_property
    def size(self) -> int:
        return sum(operand.size for operand in self.operands)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for operand in self.operands for name in operand.columns))

    def over(self, operands: Iterable[Formula]) -> Self:
        """The same connective with other operands."""
        return replace(self, operands=tuple(operands))


class Not(Connective):
    """1 − a, of one operand."""


class And(Connective):
    """clip(a + b − 1), of two or more operands."""


class Or(Connective):
    """clip(a + b), of two or more operands."""


class Implies(Connective):
    """clip(1 − a + b), of two operands."""


class Iff(Connective):
    """1 − |a − b|, of two operands."""


class Min(Connective):
    """The least of its operands."""


class Max(Connective):
    """The greatest of its operands."""


@dataclass(frozen=True, repr=False)
class Count(Connective):
    """A gate that compares the sum of its operands with k."""

    k: int


@dataclass(frozen=True, repr=False)
class AtLeast(Count):
    """clip(total − k + 1): what any neuron with whole weights computes.

    The total counts each operand `points` times, of either sign, or once if there are no points.
    """

    points: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if self.points and len(self.points) != len(self.operands):
            raise ValueError(f"{len(self.operands)} operands cannot have points {self.points}")

    @property
    def weights(self) -> tuple[int, ...]:
        """What each operand counts for: its points, or 1 in a plain count."""
        return self.points or (1,) * len(self.operands)

    @property
    def terms(self) -> tuple[tuple[int, Formula], ...]:
        """Each operand after its weight."""
        return tuple(zip(self.weights, self.operands, strict=True))


class AtMost(Count):
    """clip(k + 1 − sum)."""


class Exactly(Count):
    """clip(1 − |sum − k|)."""


def negation(formula: Formula) -> Formula:
    """`not formula`, without a double negation."""
    if isinstance(formula, Constant):
        return Constant(not formula.value)
    return formula.operands[0] if isinstance(formula, Not) else Not((formula,))


def gate(k: int, operands: Iterable[Formula]) -> Formula:
    """`at least k of` the operands, under its plainest name: a constant, `or`, `and` or itself."""
    operands = tuple(operands)
    if k <= 0 or k > len(operands):
        return Constant(k <= 0)
    if len(operands) == 1:
        return operands[0]
    if k == 1:
        return Or(operands)
    return And(operands) if k == len(operands) else AtLeast(operands, k)


def points_of(formula: Formula) -> tuple[int, ...]:
    """The points of a points gate. Any other formula has none."""
    return formula.points if isinstance(formula, AtLeast) else ()


def leaves(formula: Formula) -> Iterator[Leaf]:
    """The tests from left to right."""
    if isinstance(formula, Leaf):
        yield formula
    elif isinstance(formula, Connective):
        for operand in formula.operands:
            yield from leaves(operand)


def is_deeper_than(formula: Formula, limit: int) -> bool:
    """Whether connectives are nested more than `limit` deep. It does not recurse."""
    level = [formula]
    for _ in range(limit + 1):
        level = [inner for node in level if isinstance(node, Connective) for inner in node.operands]
    return bool(level)
