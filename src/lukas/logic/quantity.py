"""A predicted amount: a base, and amounts that are added as far as their formulas hold."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.logic.clauses import NO_CLAUSES, Clauses
from lukas.logic.formula import Formula


class Term(NamedTuple):
    """`amount if formula`."""

    amount: float
    formula: Formula


@dataclass(frozen=True, repr=False)
class Quantity:
    """The base plus each amount times its formula's degree. Make one with `lukas.parse_rule`.

    Attributes
    ----------
    name : str
        What is predicted.
    base : float
    terms : tuple of (amount, formula)
    clauses : object
        As of a `Rule`.
    size : int
        The number of tests in all terms.
    columns : tuple of str
        The columns that it tests, in order of first appearance.

    Examples
    --------
    >>> import lukas
    >>> price = lukas.parse_rule("price = 100 plus (40 if age > 20..60, -5 if member = yes)")
    >>> price.size, price.columns
    (2, ('age', 'member'))
    """

    name: str
    base: float
    terms: tuple[Term, ...] = ()
    clauses: Clauses = field(default=NO_CLAUSES, compare=False)

    @property
    def size(self) -> int:
        """The number of tests in all terms."""
        return sum(formula.size for formula in self.formulas)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that the terms test, in order of first appearance."""
        return tuple(dict.fromkeys(name for formula in self.formulas for name in formula.columns))

    @property
    def formulas(self) -> tuple[Formula, ...]:
        return tuple(formula for _, formula in self.terms)

    def predict(self, table: Any) -> Floats:
        """The amount for each row.

        Parameters
        ----------
        table : DataFrame or mapping from names to columns

        Returns
        -------
        ndarray of shape (rows,)

        Examples
        --------
        >>> import lukas
        >>> lukas.parse_rule("price = 100 plus (40 if age > 20..60)").predict({"age": [30, 70]})
        array([110., 140.])
        """
        from lukas.logic.evaluation import Evaluator

        evaluator = Evaluator.of(table).with_gaps(self.columns, self.clauses)
        total = np.full(evaluator.rows, float(self.base))
        for amount, formula in self.terms:
            total += float(amount) * evaluator.compact_degrees(formula)
        return total

    def __str__(self) -> str:
        from lukas.logic.text.printer import quantity_text

        return quantity_text(self)

    def __repr__(self) -> str:
        return f"lukas.parse_rule({str(self)!r})"
