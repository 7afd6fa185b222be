"""The inputs that a bound speaks of: those within the ranges that meet the premises."""

import math
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Variable
from lukas.logic.spelling import natural_key
from lukas.network.bounds.circuit import Circuit, Sum
from lukas.network.bounds.search import Search, Witness
from lukas.network.bounds.subjects import (
    Columns,
    Output,
    Premise,
    Subject,
    impose,
    meets,
    tests_of,
    values_of,
)

# A value and a limit agree if they are this near. For values beyond ±100 it grows with them.
TOLERANCE = 1e-7
# A search begins from the best of a sample of at most this many points, and cells.
SAMPLED_POINTS, SAMPLED_CELLS = 2_000, 2_000_000
# The best point of a region lies on the edge of a premise, where rounding may put it outside. It is
# then tried this many times nearby, at each of these distances for a range of 1.
NUDGES, NUDGE_SIZES = 24, (1e-14, 1e-12, 1e-10, 1e-9)
# Shorter numbers for a point may cost this share of the tolerance. Each input takes an evaluation.
ROUNDING_SHARE, MOST_ROUNDED = 0.01, 100

Ranges = dict[str, tuple[float, float]]
Objective = Callable[[Columns], Floats]


class Domain:
    """An input in `levels` takes only that many evenly spaced degrees."""

    def __init__(
        self,
        subjects: Sequence[Subject],
        premises: Sequence[Premise],
        ranges: Any,
        levels: Mapping[str, int] | None = None,
    ) -> None:
        self.ranges = ranges_of([*subjects, *premises], ranges)
        self._premises, self._levels = premises, levels or {}
        self._low, self._high = np.reshape([*self.ranges.values()], (-1, 2)).T
        self.circuit = Circuit(self.ranges, self._levels)
        for premise in premises:
            impose(premise, self.circuit)
        random, count = np.random.default_rng(0), len(self.ranges)
        shares = random.random((min(SAMPLED_POINTS, 1 + SAMPLED_CELLS // max(count, 1)), count))
        # Extremes tend to lie at the ends of ranges, so half of the cells do.
        self._sample = self._inside(self._low + (2 * shares - 0.5) * (self._high - self._low))
        self._nudges = np.concatenate([(2 * shares[:NUDGES] - 1) * size for size in NUDGE_SIZES])
        with np.errstate(all="ignore"):
            sizes = [np.abs(values_of(each, self.columns(self._sample))).max() for each in subjects]
        self.tolerance = TOLERANCE * max(1.0, float(max(sizes)) / 100)

    def columns(self, points: Floats) -> Columns:
        columns = dict(zip(self.ranges, points.T, strict=True))
        for name, levels in self._levels.items():
            columns[name] = np.floor(columns[name] * (levels - 1) + 0.5) / (levels - 1)
        return columns

    def named(self, point: Floats) -> dict[str, float]:
        return {name: float(cell[0]) + 0.0 for name, cell in self.columns(point[None]).items()}

    def search(
        self, total: Sum, objective: Objective, good_enough: Callable[[float], float]
    ) -> Search:
        """For the greatest value of a sum in `circuit`, which `objective` evaluates plainly."""

        def confirm(points: Floats) -> Witness:
            values = self._values(objective, points)
            if values[0] == -math.inf:
                nearby = self._inside(points[0] + self._nudges * (self._high - self._low))
                points = np.concatenate([points, nearby])
                values = np.concatenate([values, self._values(objective, nearby)])
            best = int(values.argmax())
            return Witness(float(values[best]), points[best] if values[best] > -math.inf else None)

        search = Search(*self.circuit.wiring(total), confirm, good_enough)
        search.offer(self._sample)
        return search

    def rounded(self, point: Floats, objective: Objective, floor: float | None = None) -> Floats:
        """The point with as few digits as leave its value at `floor`, or else all but as it is."""
        if floor is None:
            value = self._values(objective, point[None])[0]
            floor = value - ROUNDING_SHARE * min(self.tolerance, TOLERANCE * abs(value) + 1e-13)
        for place in range(len(point) if len(point) <= MOST_ROUNDED else 0):
            number = float(point[place])
            shorter = [round(number), *(float(f"{number:.{digits}g}") for digits in range(1, 16))]
            trials = np.tile(point, (len(shorter), 1))
            trials[:, place] = shorter
            trials = self._inside(trials)
            if (serves := self._values(objective, trials) >= floor).any():
                point = trials[serves.argmax()]
        return point

    def _inside(self, points: Floats) -> Floats:
        return np.clip(points, self._low, self._high)

    def _values(self, objective: Objective, points: Floats) -> Floats:
        """−∞ where a premise fails."""
        columns = self.columns(points)
        values = np.broadcast_to(objective(columns), len(points))
        for premise in self._premises:
            values = np.where(meets(premise, columns), values, -math.inf)
        return values


def ranges_of(parts: Sequence[Subject | Premise], given: Any) -> Ranges:
    """The range of each input, with a network's inputs first and in their own order."""
    networks = [part for part in parts if isinstance(part, Output)]
    others = [leaf for part in parts if not isinstance(part, Output) for leaf in tests_of(part)]
    names = [leaf.column for network in networks for leaf in tests_of(network)]
    names += sorted((leaf.column for leaf in others), key=natural_key)
    ranges = dict.fromkeys(names, (0.0, 1.0))
    if isinstance(given, Mapping):
        ranges |= {_known(str(name), ranges): _range(name, ends) for name, ends in given.items()}
    elif given is not None:
        ranges = spans_in(given, list(ranges))
    for leaf in others:
        low, high = ranges[leaf.column]
        if isinstance(leaf, Variable) and not 0 <= low <= high <= 1:
            raise InputError(
                f"a formula takes '{leaf}' as a degree, so its range must lie in 0..1, "
                f"not {low:g}..{high:g}; for other numbers write a ramp, as in "
                f"'{leaf} > {low:g}..{high:g}'"
            )
    return ranges


def spans_in(table: Any, names: Sequence[str]) -> Ranges:
    """From the least to the greatest number in each of these columns."""
    if not hasattr(table, "columns"):
        raise InputError(
            "the ranges must be a mapping from names to (low, high), or a DataFrame, "
            f"not {type(table).__name__}"
        )
    rows, spans = Evaluator(table), {}
    for name in names:
        numbers = rows.cells(name).numbers
        if not len(numbers := numbers[~np.isnan(numbers)]):
            raise InputError(f"column {name!r} holds no number to take a range from")
        spans[name] = _range(name, (numbers.min(), numbers.max()))
    return spans


def _known(name: str, ranges: Ranges) -> str:
    if name in ranges:
        return name
    near = get_close_matches(name, ranges, n=1, cutoff=0.75)
    listed = ", ".join(list(ranges)[:10]) + ", ..." * (len(ranges) > 10)
    hint = f"did you mean {near[0]!r}?" if near else f"the inputs are {listed or 'none'}"
    raise InputError(f"there is a range for {name!r}, which is no input; {hint}")


def _range(name: str, given: Any) -> tuple[float, float]:
    """One number fixes the input."""
    try:
        low, high = map(float, (given, given) if isinstance(given, Real) else [*given])
        if isinstance(given, str):
            raise TypeError
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"the range of {name!r} must be a number or (low, high), not {given!r}"
        ) from None
    if not -1e100 < low <= high < 1e100:
        raise InputError(
            f"the range of {name!r} must be finite, with its low end first, not {low:g}..{high:g}"
        )
    return low, high
