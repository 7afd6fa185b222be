"""The degrees of a walk's formulas in the kernels' whole steps, on many rows at once.

This is several times as fast as the evaluator, and rounds as the kernels do.
"""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Bytes
from lukas.logic.formula import Connective, Exactly, Formula, Max, Min, Not
from lukas.logic.rewrite.normal_form import as_at_least

# Degrees from 0 to the number that stands for 1, with room for their sums.
Levels = NDArray[np.int16]


class LevelEvaluator:
    def __init__(self, variables: Sequence[Formula], inputs: Bytes, top: int) -> None:
        """`inputs` is rows × variables."""
        self.top = np.int16(top)
        self._columns = dict(zip(variables, inputs.T.astype(np.int16, order="C"), strict=True))

    def levels(self, formula: Formula) -> Levels:
        if not isinstance(formula, Connective):
            return self._columns[formula]
        levels = self.gathered(formula, formula.operands)
        if isinstance(formula, Not):
            return self.top - levels
        if isinstance(formula, Exactly):
            return self.clipped(self.top - np.abs(levels - formula.k * self.top))
        if count := as_at_least(formula):
            return self.clipped(levels - (count.k - 1) * self.top)
        return levels

    def gathered(self, gate: Formula, operands: Iterable[Formula]) -> Levels:
        """The least of these under `min`, the greatest under `max`, and otherwise their sum."""
        join = {Min: np.minimum, Max: np.maximum}.get(type(gate), np.add)  # type: ignore[arg-type]
        return reduce(join, map(self.levels, operands))

    def clipped(self, levels: Levels) -> Levels:
        return levels.clip(np.int16(0), self.top)
