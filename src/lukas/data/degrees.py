"""A table of degrees, with the grid of truth values that it was typed on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lukas.arrays import Floats
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Variable

# Degrees this close are equal. It covers numbers that were once single-precision floats.
EQUAL = 1e-6
# The finest grid that is looked for has steps of 1/100.
FINEST_GRID = 100
# Typed digits stand for a grid only if their rounding is under this share of its step.
# 0.33 may stand for 1/3, but not for 17/51.
ROUNDING_PER_STEP = 0.07
# Off a grid, degrees are taken as rounded only if they have at least this many decimals.
ROUNDED_DECIMALS = 4
# The mean cosine of the inputs' phase on a grid is 1 if they lie on it, 0 if they ignore it, and
# this if they scatter by a quarter of its step.
CLUSTERED = 0.3


@dataclass(frozen=True)
class DegreeTable:
    """Inputs and a target, all in [0, 1]."""

    names: tuple[str, ...]
    inputs: Floats  # rows × variables
    target: Floats
    input_steps: int | None  # Every input is a multiple of 1/input_steps.
    steps: int | None  # Every input and target is a multiple of 1/steps.
    rounding: float  # How far a degree may be from the one that was meant.
    is_denoised: bool = False  # The inputs were noisy, and some have been put back wrongly.

    @classmethod
    def of(cls, names: Sequence[str], inputs: Floats, target: Floats) -> "DegreeTable":
        """The table with 0.3333 read as 1/3, if all its degrees are that near to one grid."""
        input_values = np.unique(inputs)
        values = np.union1d(input_values, target)
        steps = _grid_steps(values)
        input_steps = _grid_steps(input_values) or steps
        if input_steps:
            inputs = np.rint(inputs * input_steps) / input_steps
        if steps:
            target = np.rint(target * steps) / steps
        decimals = _decimals(values)
        rounding = 0.0 if steps or decimals < ROUNDED_DECIMALS else 0.5 * 10.0**-decimals
        return cls(tuple(names), np.asfortranarray(inputs), target, input_steps, steps, rounding)

    def denoised(self) -> "DegreeTable":
        """The table with its inputs put back on the target's grid, if they cluster around it.

        Noise on the inputs blurs a formula's edges, and a longer formula would fit the blur.
        """
        steps = None if self.input_steps else self.target_steps
        if (
            not steps
            or not self.names
            or np.cos(2 * np.pi * steps * self.inputs).mean() < CLUSTERED
        ):
            return self
        snapped = DegreeTable.of(self.names, np.rint(self.inputs * steps) / steps, self.target)
        return replace(snapped, is_denoised=True)

    @cached_property
    def target_steps(self) -> int | None:
        """Every target is a multiple of one over this, whatever the inputs are."""
        return _grid_steps(np.unique(self.target))

    @cached_property
    def correlations(self) -> Floats:
        """How closely each variable follows the target, up or down, from 0 to 1."""
        centred = self.target - self.target.mean()
        spreads = np.array([column.std() for column in self.inputs.T]) * self.target.std()
        shared = np.abs([(column * centred).mean() for column in self.inputs.T])
        return np.divide(shared, spreads, out=np.zeros(len(spreads)), where=spreads > EQUAL**2)

    @property
    def is_off_grid(self) -> bool:
        """Whether the target leaves the inputs' grid, as no formula does."""
        return self.input_steps is not None and self.steps != self.input_steps

    @property
    def is_whole(self) -> bool:
        """Whether there are as many rows as the grid has points."""
        steps = self.input_steps
        return steps is not None and len(self.target) >= (steps + 1) ** len(self.names)

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(map(Variable, self.names))

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(dict(zip(self.names, self.inputs.T, strict=True)))

    def misses(self, formula: Formula) -> Floats:
        """The formula's degree less the target on each row, or 0 where rounding accounts for it."""
        misses = self._evaluator.compact_degrees(formula) - self.target
        return misses * (np.abs(misses) > EQUAL + self.rounding * (formula.size + 1))


def _decimals(values: Floats) -> int:
    """How many decimals the values were typed with, up to where it no longer matters."""
    return next((d for d in range(9) if np.abs(values.round(d) - values).max() < 1e-12), 9)


def _grid_steps(values: Floats) -> int | None:
    """The coarsest grid that these distinct values stand for."""
    if len(values) > 2 * (FINEST_GRID + 1):
        return None
    # Two thirds may be rounded to 0.667 or cut off at 0.666.
    typed = 0.7 * 10.0 ** -min(_decimals(values), 3)
    for steps in range(1, FINEST_GRID + 1):
        gaps = np.abs(np.rint(values * steps) / steps - values)
        if gaps.max() <= EQUAL or (
            typed * steps <= ROUNDING_PER_STEP and all(map(_is_rounding, values, gaps))
        ):
            return steps
    return None


def _is_rounding(value: float, gap: float) -> bool:
    """Whether a value's own decimals, of which it must show two, explain its gap to the grid."""
    return gap <= max(EQUAL, 0.7 * 10.0 ** -max(2, _decimals(np.array([value]))))
