"""Samples that favour the rows which have lately gone wrong.

A part that is missing from a formula matters on few rows, and its first tests gain too little there
to pay for themselves. As in boosting, those rows come to weigh more until the part has grown, and
for a while after. An exact formula is the best under any weights, while a near miss is not.
"""

import numpy as np

from lukas.arrays import Bytes, Ints
from lukas.logic.formula import Formula
from lukas.search.graded_table import GradedTable
from lukas.search.kernels.graded import CEILING, FLOOR, TARGET
from lukas.search.levels import LevelEvaluator

# Rows that stay wrong come to weigh this share of the table. Below 1, noise stays the minority.
BOOST = 0.8
# The share of a row's extra weight that lasts from one formula to the next.
MEMORY = 0.8
# The most that one row may weigh: this share of the table, or so many rows of a small one.
HEAVIEST_SHARE, HEAVIEST_ROWS = 1 / 2048, 8


class BoostedRows:
    """Rows of a table, or some of them, with a goal for each as the kernels take it."""

    def __init__(self, graded: GradedTable, inputs: Bytes, goal: Bytes) -> None:
        self.inputs, self.goal, self._plain_miss = inputs, goal, graded.plain_miss
        self._evaluator = LevelEvaluator(graded.table.variables, inputs, graded.top)
        self._extra = np.zeros(len(inputs), dtype=np.float32)

    def sample(self, count: int, rng: np.random.Generator) -> Ints:
        """So many rows in random order, or each by its weight if that makes fewer."""
        ends = np.cumsum(1 + self._extra, dtype=np.float64)
        count = min(count, round(ends[-1]))
        marks = (np.arange(count) + rng.random()) * (ends[-1] / count)
        return rng.permutation(np.searchsorted(ends, marks).clip(max=len(ends) - 1))

    def learn_from(self, formula: Formula) -> float:
        """Weigh up the rows that it gets wrong. Returns their share, with slight misses as less."""
        levels, goal = self._evaluator.levels(formula), self.goal
        misses = np.minimum(np.maximum(levels, goal[FLOOR]), goal[CEILING]) - goal[TARGET]
        wrong = np.minimum(np.square(misses / np.float32(self._plain_miss)), 1)
        if share := float(wrong.mean()):
            heaviest = max(HEAVIEST_SHARE * len(wrong), HEAVIEST_ROWS)
            self._extra *= MEMORY
            self._extra += (1 - MEMORY) * min(BOOST / share, heaviest) * wrong
        return share
