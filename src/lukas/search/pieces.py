"""The formula of a function of one variable, read off its graph.

By McNaughton's theorem the formulas of one variable are the continuous functions made of lines with
whole coefficients. A steep or narrow piece would take a walk dozens of tests, on degrees finer than
its bytes. But one line m·x + c is one points gate, and the function is a `max` of `min`s of those:
for each piece, the least of some lines that lie above the graph there, of which one lies under it
at any other point.
"""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.data.degrees import EQUAL, DegreeTable
from lukas.logic.formula import MAX_POINTS, Connective, Formula, Max, Min
from lukas.logic.rewrite.points import score

# With more pieces than this, the formula is a lookup table and no explanation.
MOST_PIECES = 100
# So many rows show of nearly every column that the target is no such function of it.
SCREENED_ROWS = 256


class Line(NamedTuple):
    slope: int
    intercept: int

    def at(self, x: Floats) -> Floats:
        return (self.slope * x + self.intercept).clip(0, 1)

    def leeway(self, rounding: float) -> float:
        return EQUAL + rounding * (abs(self.slope) + 1)


def piecewise_formula(table: DegreeTable) -> Formula | None:
    """A formula of one variable that fits every row, if they lie on lines that show themselves."""
    between = np.flatnonzero((table.target > 0) & (table.target < 1))
    screened = between[:: max(1, len(between) // SCREENED_ROWS)]
    for variable, column in zip(table.variables, table.inputs.T, strict=True):
        if len(table.names) > 1 and not _seems_linear(column[screened], table.target[screened]):
            continue
        x, firsts, places = np.unique(column, return_index=True, return_inverse=True)
        y = table.target[firsts]
        is_function = table.rounding or np.abs(y[places] - table.target).max() <= EQUAL
        if not (is_function and (pieces := _pieces(x, y, table.rounding))):
            continue
        ways = (_lattice(variable, pieces, x, y, table.rounding, outer) for outer in (Max, Min))
        if found := [way for way in ways if way]:
            return min(found, key=lambda way: way.size)
    return None


def _seems_linear(x: Floats, y: Floats) -> bool:
    """Whether the graph turns at fewer than half its points, where chance turns at two thirds."""
    rises = np.diff(y[np.argsort(x)])
    return len(x) > 2 and float(np.mean(rises[1:] * rises[:-1] < 0)) < 0.5


def _pieces(x: Floats, y: Floats, rounding: float) -> list[tuple[Line, slice]] | None:
    """From left to right, each line with the points that lie on it."""
    pieces: list[tuple[Line, slice]] = []
    done = 0
    while done < len(x):
        # A narrow piece may have only one point besides the corner at which it begins.
        for first in (done, done - 1) if done else (0,):
            line, count = _longest_run(x[first:], y[first:], rounding)
            if count > 1:
                break
        if count < 2 or len(pieces) == MOST_PIECES:
            return None
        done = first + count
        pieces.append((line, slice(first, done)))
    return pieces


def _longest_run(x: Floats, y: Floats, rounding: float) -> tuple[Line, int]:
    """The line with whole coefficients that holds the most points from the first on."""
    others = 2 ** np.arange(int(np.log2(len(x) - 1)) + 1 if len(x) > 1 else 0)
    slopes = np.rint((y[others] - y[0]) / (x[others] - x[0]))
    best = Line(0, 0), 0
    for slope in np.unique(slopes[np.abs(slopes) <= MAX_POINTS]).tolist():
        line = Line(int(slope), round(y[0] - slope * x[0]))
        off = np.abs(line.slope * x + line.intercept - y) > line.leeway(rounding)
        if (count := int(np.append(off, True).argmax())) > best[1]:
            best = line, count
    return best


def _lattice(
    variable: Formula,
    pieces: list[tuple[Line, slice]],
    x: Floats,
    y: Floats,
    rounding: float,
    outer: type[Connective],
) -> Formula | None:
    """A `max` of `min`s, or with all comparisons turned round, a `min` of `max`es."""
    sign, inner = (1, Min) if outer is Max else (-1, Max)
    lines = [line for line in dict.fromkeys(line for line, _ in pieces) if line.slope]
    if not lines:
        return None
    leeway = max(line.leeway(rounding) for line in lines)
    above = np.array([sign * (line.at(x) - y) >= -leeway for line in lines])
    under = np.array([sign * (line.at(x) - y) <= leeway for line in lines])
    # Where the function is 0 a `max` needs no term, and where it is 1 a `min` needs none.
    needed = y > leeway if outer is Max else y < 1 - leeway
    terms, reached = [], []
    for _, points in pieces:
        if needed[points].any():
            usable = np.flatnonzero(above[:, points].all(axis=1))
            if not (places := _cover(under[usable])):
                return None
            terms.append(usable[places])
            reached.append(above[usable[places]][:, needed].all(axis=0))
    if not (terms and (kept := _cover(np.array(reached)))):
        return None
    gates = [score(1 - line.intercept, [(line.slope, variable)]) for line in lines]
    return _joined(outer, [_joined(inner, [gates[at] for at in terms[place]]) for place in kept])


def _cover(sets: Flags) -> list[int] | None:
    """The places of a few rows that together hold in every column. None of them is needless."""
    if not sets.any(axis=0).all():
        return None
    places, holding = [], sets.sum(axis=0)
    for place in np.argsort(sets.sum(axis=1), kind="stable").tolist():
        if (holding[sets[place]] == 1).any():
            places.append(place)
        else:
            holding -= sets[place]
    return sorted(places)


def _joined(kind: type[Connective], operands: list[Formula]) -> Formula:
    return operands[0] if len(operands) == 1 else kind(tuple(operands))
