"""A column as a few bins, such that each test of it holds on one run of bins.

Bins are cut without a look at the classes, so the same ones serve every fold.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Bytes, Floats, Ints
from lukas.data.scales import Scale, scale_of
from lukas.logic.cells import Cells
from lukas.logic.formula import Comparison, Formula, Missing, OneOf, Value, Variable
from lukas.logic.spelling import number_text, read_number

# Thresholds on one column. The few that a rule uses are set more finely afterwards.
MOST_CUTS = 31
# Values rarer than the commonest so many get no test of their own.
MOST_VALUES = 2000
# A bin's number is a byte, and two bins are for other values and for gaps.
BYTE_VALUES = 250
# A column of this few whole numbers may well hold codes, so each value gets a test too.
MOST_CODES = 8

OPPOSITE: dict[Comparison, Comparison] = {">": "<=", ">=": "<", "<=": ">", "<": ">="}


class Test(NamedTuple):
    """A test that holds on the bins from `first` up to, but not including, `last`."""

    leaf: Formula
    first: int
    last: int


@dataclass(frozen=True)
class Bins:
    """Each row's bin in `codes`. The last of the `count` bins holds the missing cells."""

    name: str
    codes: Bytes
    count: int
    tests: list[Test]
    complete: bool = False  # No cell is missing.
    # Of a column with two values, each one's test says that the other's fails.
    opposites: dict[Formula, Formula] = field(default_factory=dict)
    # For numbers only: the bounds between the bins, and the mean of each bin.
    cuts: Floats | None = None
    centres: Floats | None = None

    @property
    def can_ramp(self) -> bool:
        """Whether the column holds numbers whose squares a float can hold too."""
        return self.centres is not None and 1e-140 < float(np.ptp(self.centres)) < 1e140


def column_bins(column: pd.Series) -> list[Bins]:
    """One set of bins, or several for a category with more values than a byte can number."""
    cells = Cells(str(column.name), column)
    if column.dtype.kind == "b" and not cells.missing.any():
        return [single_test(Variable(cells.name), cells.degrees)]
    if scale := scale_of(column, cells):
        return [_ordered(cells, scale)]
    codes, texts = cells.categories
    commonest = np.argsort(-np.bincount(codes[codes >= 0], minlength=len(texts)), kind="stable")
    kept = np.sort(commonest[:MOST_VALUES])
    return [_categories(cells, part) for part in np.array_split(kept, 1 + len(kept) // BYTE_VALUES)]


def single_test(leaf: Formula, degrees: Floats) -> Bins:
    return Bins(leaf.columns[0], (degrees > 0).astype(np.uint8), 3, [Test(leaf, 1, 2)])


def threshold_between(scale: Scale, below: float, above: float, rising: bool) -> Formula:
    """The roundest test that parts `below` from `above`, and holds for `above` if it is rising."""
    bound = scale.roundest(np.array([below]), np.array([above]))[0]
    comparison: Comparison = ">=" if bound == above else ">"
    return scale.test(comparison if rising else OPPOSITE[comparison], bound)


def _categories(cells: Cells, kept: Ints) -> Bins:
    codes, texts = cells.categories
    places = np.full(len(texts) + 1, len(kept), dtype=np.uint8)
    places[kept], places[-1] = np.arange(len(kept)), len(kept) + 1
    tests = [
        Test(OneOf(cells.name, (value,)), place, place + 1)
        for place, value in enumerate(_values(texts, kept))
    ]
    if len(tests) == 2:
        return _bins(cells, places[codes], 4, [], [(tests[1], tests[0])])
    return _bins(cells, places[codes], len(kept) + 2, tests if len(tests) > 2 else [], [])


def _values(texts: tuple[str, ...], kept: Ints) -> list[Value]:
    """`doors = 2` reads better than `doors = "2"`, and means the same unless there is a "2.0"."""
    numbers = [read_number(text) for text in texts]
    known = [number for number in numbers if number is not None]
    distinct = len(set(known)) == len(known)
    values: list[Value] = []
    for place in kept:
        text, number = texts[place], numbers[place]
        plain = distinct and number is not None and number_text(number) == text
        values.append(number if plain and number is not None else text)
    return values


def _ordered(cells: Cells, scale: Scale) -> Bins:
    name, values, finite = cells.name, scale.values, np.isfinite(scale.values)
    distinct, counts = np.unique(values[finite], return_counts=True)
    gaps = _chosen_gaps(scale, distinct, counts)
    bounds = scale.roundest(distinct[gaps], distinct[gaps + 1])
    # The least value that lies above each cut: the bound itself for `>=`.
    codes = np.searchsorted(distinct[gaps + 1], values, side="right").astype(np.uint8)
    filled = len(gaps) + 1
    codes[cells.missing] = filled
    pairs = []
    closed = (bounds == distinct[gaps + 1]).tolist()
    for place, bound in enumerate(bounds.tolist(), start=1):
        above: Comparison = ">=" if closed[place - 1] else ">"
        leaves = scale.test(above, bound), scale.test(OPPOSITE[above], bound)
        pairs.append((Test(leaves[0], place, filled), Test(leaves[1], 0, place)))
    if not scale.is_number or not pairs:
        return _bins(cells, codes, filled + 1, [], pairs)
    singles = []
    if len(distinct) <= MOST_CODES and (distinct % 1 == 0).all() and not np.isinf(values).any():
        equals = [Test(OneOf(name, (int(v),)), at, at + 1) for at, v in enumerate(distinct)]
        if distinct.tolist() == [0, 1]:
            return _bins(cells, codes, filled + 1, [], [(equals[1], equals[0])])
        singles = equals[1:-1]
    centres = np.bincount(codes[finite], values[finite]) / np.bincount(codes[finite])
    return _bins(cells, codes, filled + 1, singles, pairs, bounds, centres)


def _chosen_gaps(scale: Scale, distinct: Floats, counts: Ints) -> Ints:
    """Where to cut: behind round numbers that part the rows about evenly."""
    if len(distinct) <= MOST_CUTS + 1:
        return np.arange(len(distinct) - 1)
    # A value that fills many bins, as 0 often does, must not use up their cuts.
    shares = counts.astype(np.float64)
    for _ in range(4):
        shares = np.minimum(shares, shares.sum() / MOST_CUTS)
    reached = np.cumsum(shares)
    marks = np.linspace(0, reached[-1], MOST_CUTS + 1)
    # The outer marks stand a little inside, since a cut at the very end parts nothing.
    marks[[0, -1]] += np.array([1, -1]) * marks[1] / 8
    edges = distinct[np.searchsorted(reached, marks)]
    gaps = np.searchsorted(distinct, scale.roundest(edges[:-1], edges[1:]), side="right") - 1
    return np.unique(gaps.clip(0, len(distinct) - 2))


def _bins(
    cells: Cells,
    codes: Bytes,
    count: int,
    singles: list[Test],
    pairs: list[tuple[Test, Test]],
    cuts: Floats | None = None,
    centres: Floats | None = None,
) -> Bins:
    """Of a pair of opposite tests one is enough, unless there are gaps, on which both fail."""
    tests = [test for test, _ in pairs] + singles
    opposites, complete = {}, not cells.missing.any()
    if not complete:
        tests += [opposite for _, opposite in pairs]
        tests.append(Test(Missing(cells.name), count - 1, count))
    elif len(pairs) == 1:
        one, other = (test.leaf for test in pairs[0])
        opposites = {one: other, other: one}
    return Bins(cells.name, codes, count, tests, complete, opposites, cuts, centres)
