"""The rows that neurons are trained and tested on, with the degrees of any term on them."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Float32s, Floats, Ints
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import And, Formula


class TermRows:
    """Some of a table's rows. Each test is worked out once, however many terms have it."""

    def __init__(self, evaluator: Evaluator, kept: Ints) -> None:
        self.kept, self._evaluator = kept, evaluator
        self._known: dict[Formula, NDArray[Any]] = {}

    def degrees(self, formula: Formula) -> NDArray[Any]:
        """Small integers where the formula is crisp. Do not write to the array."""
        if isinstance(formula, And):
            total = reduce(np.add, map(self.degrees, formula.operands))
            return np.maximum(total - (len(formula.operands) - 1), 0)
        if formula not in self._known:
            degrees = self._evaluator.compact_degrees(formula)
            self._known[formula] = degrees if len(degrees) == len(self.kept) else degrees[self.kept]
        return self._known[formula]

    def inputs(self, formula: Formula, places: Ints) -> Float32s:
        degrees = self.degrees(formula)
        return (degrees if len(places) == len(degrees) else degrees[places]).astype(np.float32)

    def total(self, terms: Iterable[tuple[float, Formula]]) -> Floats:
        total = np.zeros(len(self.kept))
        for weight, formula in terms:
            total += float(weight) * self.degrees(formula)
        return total
