"""Rows on which to try a claim before anyone sets out to prove it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Floats
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Leaf, Ramp, Variable

# Degrees closer than this are the same degree, apart from rounding.
ROUNDING = 1e-9
# On [0, 1] degrees are drawn in sixtieths, which hold the halves to sixths where formulas bend.
FINE_STEPS = 60
# The share of a row's cells that are 0 or 1. Long chains of `and` are constant without them.
CRISP_SHARES = (0.0, 0.4, 0.7, 0.9)


def steps_of(leaf: Leaf, values: int | None) -> int | None:
    """Into how many equal steps the test's degrees divide [0, 1]. None if it takes them all."""
    if isinstance(leaf, Variable):
        return None if values is None else values - 1
    return None if isinstance(leaf, Ramp) else 1


def random_degrees(
    tests: Sequence[Leaf], values: int | None, rows: int, generator: np.random.Generator
) -> Floats:
    """Degrees of shape (tests, rows), each test drawn as if it had a column to itself."""
    steps = np.array([steps_of(test, values) or FINE_STEPS for test in tests]).reshape(-1, 1)
    shape = len(tests), rows
    graded = np.floor(generator.random(shape) * (steps + 1)) / steps
    is_crisp = generator.random(shape) < generator.choice(CRISP_SHARES, rows)
    return np.where(is_crisp, generator.random(shape) < generator.random(rows), graded)


class Sample(Evaluator):
    """Evaluates formulas from the degrees of their tests, and each subformula only once."""

    def __init__(self, tests: Sequence[Leaf], cells: Floats) -> None:
        super().__init__({})
        self.rows = cells.shape[1]
        self._leaves: Mapping[Leaf, Floats] = dict(zip(tests, cells, strict=True))
        # Hashing a formula walks all of it. Holding on to it keeps its id from being reused.
        self._known: dict[int, tuple[Formula, NDArray[Any]]] = {}

    def compact_degrees(self, formula: Formula) -> NDArray[Any]:
        if isinstance(formula, Leaf):
            return self._leaves[formula]
        if id(formula) not in self._known:
            self._known[id(formula)] = formula, super().compact_degrees(formula)
        return self._known[id(formula)][1]

    def agree(self, one: Formula, other: Formula) -> bool:
        """Whether two formulas have the same degree on every row."""
        gaps = self.compact_degrees(one) - self.compact_degrees(other)
        return bool(np.abs(gaps).max() <= ROUNDING)
