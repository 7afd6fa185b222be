"""The values worth trying in one column, and how far each is from the cell.

Tests cut a column's line into stretches, and only a ramp varies within one. So the bounds, their
nearest neighbours and a fine grid along each ramp stand for every value.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Floats, Ints
from lukas.logic.cells import Cell, Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Leaf, Missing, OneOf, Ramp, Rank, Threshold, Value, Variable
from lukas.logic.spelling import in_utc, read_date, read_number
from lukas.logic.times import read_duration

# A ramp is tried at round steps, from this many to ten times as many: finer than anyone measures.
RAMP_STEPS = 100
# Dates have no natural zero, so their movement is counted in years.
YEAR = timedelta(days=365)
TICK = timedelta(microseconds=1)
# Too little movement to matter, but more than rounding loses.
HAIR = 1e-14
# Degrees that agree this far are alike, as are those of a ramp's end and its neighbour.
DEGREE_DIGITS = 12


class Unnamed(str):
    """Stands for every value that the rule does not name."""


@dataclass(frozen=True)
class Choices:
    """`values[0]` is the cell. `values[1 : 1 + ordered]` rise along the column's line.

    `bounds` are the values that the tests name, and `beside` leads from a value just off a bound to
    that bound. `degrees` and `movement` have an entry for each value.
    """

    column: str
    values: tuple[Any, ...]
    ordered: int
    bounds: frozenset[Any]
    beside: dict[Any, Any]
    is_graded: bool
    degrees: dict[Leaf, NDArray[Any]]
    movement: Floats

    def distinct(self, places: Ints) -> Ints:
        """Of the places that all tests treat alike, the nearest. None is like the cell."""
        places = np.append(0, places[np.argsort(self.movement[places], kind="stable")])
        degrees = np.column_stack([own[places] for own in self.degrees.values()])
        effects = degrees.round(DEGREE_DIGITS)
        firsts: dict[bytes, int] = {}
        for effect, place in zip(effects, places.tolist(), strict=True):
            firsts.setdefault(effect.tobytes(), place)
        return np.array(list(firsts.values())[1:], dtype=np.int64)

    def corners(self) -> Ints:
        """The places of all values but the steps along a ramp."""
        return np.flatnonzero(
            [
                place > self.ordered or value in self.bounds or value in self.beside
                for place, value in enumerate(self.values)
            ]
        )


def cell_of(cells: Cells, tests: Sequence[Leaf]) -> Cell:
    """The first cell, as the tests read it."""
    if cells.missing[0]:
        return None
    for test in tests:
        if isinstance(test, Threshold) and isinstance(test.bound, datetime):
            moment: datetime = cells.dates[0].item()
            return moment
        if isinstance(test, Threshold) and isinstance(test.bound, timedelta):
            span: timedelta = cells.durations[0].item()
            return span
        if isinstance(test, Threshold | Ramp):
            return float(cells.numbers[0])
        if isinstance(test, Variable):
            return float(cells.degrees[0])
    return cells.categories.texts[cells.categories.codes[0]]


def choices_for(row: Evaluator, tests: Sequence[Leaf], seen: Sequence[Value]) -> Choices:
    """The choices in the column of these tests. `seen` has values that it is known to take."""
    column = tests[0].column
    cell = cell_of(row.cells(column), tests)
    named = [value for test in tests if isinstance(test, OneOf) for value in test.values]
    has_line = any(isinstance(test, Threshold | Ramp | Variable) for test in tests)
    seen = [*(level for test in tests if isinstance(test, Rank) for level in test.order), *seen]
    bounds, steps, unit = _line(tests, named) if has_line else (set(), set(), 1.0)
    beside = {near: bound for bound in bounds for near in _neighbours(bound) if near not in bounds}
    if any(isinstance(test, Variable) for test in tests):
        # A cell of 0 or 1 is most likely a no or a yes, which has no halfway.
        if cell in (None, 0, 1):
            bounds, beside, steps = {0.0, 1.0}, {}, set()
        bounds, steps = ({value for value in part if 0 <= value <= 1} for part in (bounds, steps))
        beside = {near: bound for near, bound in beside.items() if 0 < near < 1}
    line = sorted({*bounds, *beside, *steps})
    others: list[Any] = [] if has_line else _categories(named, seen)
    if has_line and not line:
        others.append(0.0)
    if any(isinstance(test, Missing) for test in tests):
        others.append(None)

    values = (cell, *line, *others)
    tried = Evaluator({column: list(values[1:])})
    degrees = {
        test: np.concatenate([row.compact_degrees(test), tried.compact_degrees(test)])
        for test in tests
    }
    movement = np.ones(len(values))
    movement[0] = 0.0
    if cell is not None:
        # A bound is plainer than its neighbour, so it must win where both serve.
        movement[1 : 1 + len(line)] = [
            (abs(beside[value] - cell) / unit + HAIR) * (1 + HAIR)
            if value in beside
            else abs(value - cell) / unit
            for value in line
        ]
    movement[~np.isfinite(movement)] = 1.0
    return Choices(
        column, values, len(line), frozenset(bounds), beside, bool(steps), degrees, movement
    )


def _line(tests: Sequence[Leaf], named: Sequence[Value]) -> tuple[set[Any], set[Any], Any]:
    """The bounds, the steps along the ramps, and the distance that counts as a movement of 1."""
    bounds: list[Any] = [test.bound for test in tests if isinstance(test, Threshold)]
    if moments := [in_utc(bound) for bound in bounds if isinstance(bound, datetime)]:
        days = filter(None, (read_date(str(value)) for value in named))
        return {*moments, *map(in_utc, days)}, set(), YEAR
    if spans := {bound for bound in bounds if isinstance(bound, timedelta)}:
        equals = (read_duration(str(value)) for value in named)
        return spans | (set(equals) - {None}), set(), max(map(abs, spans)) or timedelta(hours=1)
    ramps = [(test.low, test.high) for test in tests if isinstance(test, Ramp)]
    ramps += [(0.0, 1.0) for test in tests if isinstance(test, Variable)]
    bounds += [end for ramp in ramps for end in ramp]
    bounds += [read_number(str(value)) for value in named]
    finite = {float(bound) for bound in bounds if bound is not None and math.isfinite(bound)}
    steps = {step for low, high in set(ramps) for step in _steps(low, high)}
    widths = [high - low for low, high in ramps]
    return finite, steps, max(widths or map(abs, finite), default=0.0) or 1.0


def _steps(low: float, high: float) -> list[float]:
    if not 0 < (high - low) / RAMP_STEPS < math.inf:
        return []
    digits = -math.floor(math.log10((high - low) / RAMP_STEPS))
    step = 10.0**-digits
    inner = range(1, math.ceil((high - low) / step))
    return [round(low + count * step, digits) for count in inner]


def _neighbours(bound: Any) -> list[Any]:
    if isinstance(bound, float):
        return [math.nextafter(bound, -math.inf), math.nextafter(bound, math.inf)]
    neighbours = []
    for tick in (-TICK, TICK):
        with suppress(OverflowError):
            neighbours.append(bound + tick)
    return neighbours


def _categories(named: Sequence[Value], seen: Sequence[Value]) -> list[Value]:
    values = list(dict.fromkeys([*named, *seen]))
    if named and len(values) > len(set(named)):
        return values
    other = "other"
    while other in values:
        other += "_"
    return [*dict.fromkeys(named), Unnamed(other)]
