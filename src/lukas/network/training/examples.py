"""The rows that a network is trained on, and how a few are drawn from many."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lukas.arrays import Floats, Ints

# Targets are grouped into this many levels to tell rare from common, so any real column works.
LEVELS = 11


@dataclass(frozen=True, eq=False)
class Examples:
    """`inputs` (rows × inputs), `target` (rows,) and each row's `share`, which sum to 1."""

    inputs: Floats
    target: Floats
    share: Floats

    @classmethod
    def of(cls, inputs: Floats, target: Floats, weights: Floats | None = None) -> Examples:
        """Rows that count in proportion to `weights`, or equally."""
        weights = np.ones(len(target)) if weights is None else weights
        return cls(inputs, target, weights / weights.sum())

    def __len__(self) -> int:
        return len(self.target)

    @property
    def is_crisp(self) -> bool:
        """Whether every target is 0 or 1."""
        return bool(((self.target == 0) | (self.target == 1)).all())

    @property
    def variance(self) -> float:
        """The target's variance: the squared error of the best constant."""
        return float(self.share @ (self.target - self.share @ self.target) ** 2)

    def with_columns(self, columns: Ints) -> Examples:
        return Examples(self.inputs[:, columns], self.target, self.share)


def sample(examples: Examples, count: int, random: np.random.Generator) -> Examples:
    """About `count` of the rows, with every level of the target equally likely.

    Most rows of a long formula's table are 0 or 1 and say little about it, so a graded sample
    stays tilted towards the others. A crisp one is weighted back to the classes' true shares,
    on which the best rule for a noisy table depends.
    """
    rows, weights = np.arange(len(examples)), examples.share
    if len(examples) > count:
        level = np.rint(examples.target * (LEVELS - 1)).astype(np.int64)
        level_share = np.bincount(level, examples.share)[level]
        cumulative = np.cumsum(examples.share / np.where(level_share > 0, level_share, 1))
        draws = np.sort(random.random(count)) * cumulative[-1]
        rows, repeats = np.unique(np.searchsorted(cumulative, draws), return_counts=True)
        weights = (repeats * level_share[rows] if examples.is_crisp else repeats).astype(np.float64)
    inputs = np.asarray(examples.inputs[rows], dtype=np.float64)
    return Examples.of(inputs, examples.target[rows], weights)
