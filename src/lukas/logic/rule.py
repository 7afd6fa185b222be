"""A classifier: an ordered list of formulas, each with the class that it gives."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Ints
from lukas.logic.clauses import NO_CLAUSES, Clauses
from lukas.logic.formula import Formula, Value

# A formula holds from one half up. The slack forgives rounding in a sum of degrees.
HOLDS_FROM = 0.5 - 1e-9


class Branch(NamedTuple):
    """`label if formula`."""

    label: Value
    formula: Formula


@dataclass(frozen=True, repr=False)
class Rule:
    """The first branch whose formula holds gives the class. Make one with `lukas.parse_rule`.

    Attributes
    ----------
    branches : tuple of (label, formula)
        A formula holds where its degree is at least one half.
    otherwise : str, int or float
        The class where none holds.
    clauses : object
        What the `with` lines of its text say. They are printed with it, and `predict` obeys those
        on gaps.
    size : int
        The number of tests in all branches.
    columns : tuple of str
        The columns that it tests, in order of first appearance.

    Examples
    --------
    >>> import lukas
    >>> rule = lukas.parse_rule("old if age > 60 otherwise young")
    >>> rule.size, rule.otherwise
    (1, 'young')
    """

    branches: tuple[Branch, ...]
    otherwise: Value
    clauses: Clauses = field(default=NO_CLAUSES, compare=False)

    @cached_property
    def size(self) -> int:
        """The number of tests in all branches."""
        return sum(branch.formula.size for branch in self.branches)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that the rule tests, in order of first appearance."""
        names = (name for branch in self.branches for name in branch.formula.columns)
        return tuple(dict.fromkeys(names))

    @property
    def formulas(self) -> tuple[Formula, ...]:
        return tuple(branch.formula for branch in self.branches)

    @property
    def labels(self) -> tuple[Value, ...]:
        """The class of each branch, and last that of `otherwise`."""
        return (*(branch.label for branch in self.branches), self.otherwise)

    def decide(self, table: Any) -> Ints:
        """For each row, the place in `labels` of the branch that decides it."""
        from lukas.logic.evaluation import Evaluator

        evaluator = Evaluator.of(table).with_gaps(self.columns, self.clauses)
        deciding = np.full(
            evaluator.rows, len(self.branches), np.min_scalar_type(-len(self.labels))
        )
        for place in reversed(range(len(self.branches))):
            degrees = evaluator.compact_degrees(self.branches[place].formula)
            holds = degrees > 0 if degrees.dtype.kind == "i" else degrees >= HOLDS_FROM
            deciding += holds.view(np.int8) * (place - deciding)
        return deciding.astype(np.int64)

    def predict(self, table: Any) -> NDArray[Any]:
        """The class of each row.

        Parameters
        ----------
        table : DataFrame or mapping from names to columns

        Returns
        -------
        ndarray of shape (rows,)
            Of integers or floats if all classes are numbers, else of objects.

        Examples
        --------
        >>> import lukas
        >>> lukas.parse_rule("old if age > 60 otherwise young").predict({"age": [70, 20]}).tolist()
        ['old', 'young']
        """
        labels = np.array(self.labels)
        if labels.dtype.kind not in "biuf" or labels.tolist() != list(self.labels):
            labels = np.array(self.labels, dtype=object)
        return labels[self.decide(table)]

    def __str__(self) -> str:
        from lukas.logic.text.printer import rule_text

        return rule_text(self)

    def __repr__(self) -> str:
        return f"lukas.parse_rule({str(self)!r})"
