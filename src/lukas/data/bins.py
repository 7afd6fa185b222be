"""A column as a few bins, such that each test of it holds on one run of bins.

A column is binned once, for every family and every fold. Most cuts part the rows evenly. The others
are placed by the classes of one set of training rows, and only that set may use their tests.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Bytes, Flags, Floats, Ints
from lukas.data.class_cuts import Trainings, class_cuts, zigzags
from lukas.data.scales import Scale, scale_of
from lukas.data.special_codes import code_value
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.formula import Comparison, Formula, Missing, OneOf, Value, Variable
from lukas.logic.spelling import number_text, read_number
from lukas.logic.storage import ranked
from lukas.settings import UNCONSTRAINED, Constraints

# Even cuts on one column. The few that a rule uses are set more finely afterwards.
MOST_CUTS = 31
# Each of the user's cuts may take two bins, and a bin's number is a byte.
MOST_GIVEN_CUTS = 100
# Values rarer than the commonest so many get no test of their own.
MOST_VALUES = 2000
# A bin's number is a byte, and two bins are for other values and for gaps.
BYTE_VALUES = 250
# A column of this few whole numbers may well hold codes, so each value gets a test too.
MOST_CODES = 8
# So may one of up to this many, if the outcome zigzags along it.
MOST_NOMINAL = 120
# A value also gets a test if it is this many times as frequent as the usual one, as 0 often is.
FREQUENT, MOST_FREQUENT = 5, 4
EVERY_TRAINING = -1
SMALLEST_SPREAD = 1e-140

OPPOSITE: dict[Comparison, Comparison] = {">": "<=", ">=": "<", "<=": ">", "<": ">="}


class Test(NamedTuple):
    """A test that holds on the bins from `first` up to, but not including, `last`."""

    leaf: Formula
    first: int
    last: int
    trainings: int = EVERY_TRAINING  # A bit for each set of training rows that may use it.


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
    # Of an ordered column, the `cuts` lie between the bins.
    scale: Scale | None = None
    cuts: Floats | None = None
    # For numbers only: the mean of each bin, and the round numbers that a ramp may end at.
    centres: Floats | None = None
    ramp_ends: Floats = field(default_factory=lambda: np.empty(0))
    has_given_cuts: bool = False  # Its thresholds and ramp ends are the user's.
    is_nominal: bool = False  # Its whole numbers may well name categories.


def column_bins(
    column: pd.Series,
    cells: Cells,
    trainings: Trainings | None = None,
    wishes: Constraints = UNCONSTRAINED,
) -> list[Bins]:
    """One set of bins, or several for a category with more values than a byte can number.

    A column with special codes has one set for its amounts, to which a code is a gap, and another
    for its codes and true gaps.
    """
    if column.dtype.kind == "b" and not cells.missing.any():
        return [single_test(Variable(cells.name), cells.degrees)]
    if scale := scale_of(column, cells):
        special, cuts = wishes.codes_of(cells.name), dict(wishes.cuts).get(cells.name)
        given = np.unique(scale.places(cuts)) if cuts else None
        only_cuts = cells.name in wishes.directions
        if not (special and scale.is_number):
            return [_ordered(scale, trainings, only_cuts, given)]
        amounts = replace(
            scale, values=np.where(np.isin(scale.values, special), np.nan, scale.values)
        )
        bins = _ordered(amounts, trainings, only_cuts, given, needs_both_sides=True)
        if np.isin(scale.values, special).any():
            tests = [test for test in bins.tests if not isinstance(test.leaf, Missing)]
            return [replace(bins, tests=tests), _special(scale, special)]
        return [bins]
    codes, texts = cells.categories
    if len(texts) < BYTE_VALUES:
        return [_categories(cells, np.arange(len(texts)))]
    commonest = np.argsort(-np.bincount(codes[codes >= 0], minlength=len(texts)), kind="stable")
    kept = np.sort(commonest[:MOST_VALUES])
    return [_categories(cells, part) for part in np.array_split(kept, 1 + len(kept) // BYTE_VALUES)]


def single_test(leaf: Formula, degrees: Floats) -> Bins:
    return Bins(leaf.columns[0], (degrees > 0).astype(np.uint8), 3, [Test(leaf, 1, 2)])


def threshold_between(scale: Scale, below: float, above: float, rising: bool) -> Formula:
    """The roundest test that tells the two values apart: if `rising`, it holds for `above`."""
    bound = float(scale.roundest(np.array([below]), np.array([above]))[0])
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
        return _bins(cells.name, places[codes], 4, [], tests[1:], tests[:1])
    return _bins(cells.name, places[codes], len(kept) + 2, tests if len(tests) > 2 else [])


def _special(scale: Scale, special: Sequence[float]) -> Bins:
    """A bin for each code that some row has, then one for the amounts, and one for the gaps."""
    seen = np.unique(scale.values[np.isin(scale.values, special)])[:BYTE_VALUES]
    places = np.where(np.isin(scale.values, seen), np.searchsorted(seen, scale.values), len(seen))
    codes = (places + np.isnan(scale.values)).astype(np.uint8)
    tests = [
        Test(OneOf(scale.name, (code_value(code),)), place, place + 1)
        for place, code in enumerate(seen.tolist())
    ]
    return replace(_bins(scale.name, codes, len(seen) + 2, tests), complete=False)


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


def _ordered(
    scale: Scale,
    trainings: Trainings | None,
    only_cuts: bool,
    given: Floats | None = None,
    needs_both_sides: bool = False,
) -> Bins:
    """With `only_cuts`, no test names a single value. `given` are the only cuts to test at."""
    distinct, ranks = ranked(scale.values)
    counts = np.bincount(ranks)
    if np.isnan(distinct[-1]):
        distinct, counts = distinct[:-1], counts[:-1]
    # Gap i lies between the values i and i + 1. It is cut for the sets of rows whose bits it has.
    users = np.zeros(max(len(distinct) - 1, 0), dtype=np.int64)
    seen = counts if trainings is None else np.bincount(ranks, trainings.copies)[: len(counts)]
    frequent = _frequent(seen) if scale.is_number else np.zeros(len(counts), dtype=bool)
    is_whole = (
        scale.is_number and np.isfinite(distinct).all() and (np.rint(distinct) == distinct).all()
    )
    is_nominal = is_whole and len(distinct) <= MOST_CODES
    if trainings and is_whole and MOST_CODES < len(distinct) <= MOST_NOMINAL and not only_cuts:
        is_nominal = zigzags(ranks, len(distinct), trainings)
    if len(users) <= MOST_CUTS or is_nominal:
        users[:] = EVERY_TRAINING
    else:
        owners, below, above = _wanted_cuts(counts, ranks, trainings)
        chosen = np.searchsorted(
            distinct, scale.roundest(distinct[below], distinct[above]), "right"
        )
        np.bitwise_or.at(users, np.maximum(np.minimum(chosen, above) - 1, 0), owners)
        users[frequent[:-1] | frequent[1:]] = EVERY_TRAINING
    allowed = None if given is None else _given_tests(scale.name, distinct, given)
    if allowed:
        # The even cuts stay as bins, so that a ramp between two given ones can be scored.
        users[users != EVERY_TRAINING] = 0
        users[list(allowed)] = EVERY_TRAINING
    gaps = np.flatnonzero(users)
    if len(gaps) > BYTE_VALUES:  # The folds give way, as their cuts serve only the estimate.
        gaps = np.sort(gaps[np.argsort(users[gaps].view(np.uint64), kind="stable")][-BYTE_VALUES:])
    cuts, filled = scale.roundest(distinct[gaps], distinct[gaps + 1]), len(gaps) + 1
    places = np.searchsorted(gaps, np.arange(len(distinct)))
    codes = np.append(places, filled).astype(np.uint8)[ranks]
    has_both_sides = needs_both_sides or len(gaps) == 1 or bool(codes.max() == filled)
    uppers, lowers = [], []
    nexts, bits = distinct[gaps + 1].tolist(), users[gaps].tolist()
    for at, (gap, bound) in enumerate(zip(gaps.tolist(), cuts.tolist(), strict=True)):
        if allowed is None or gap in allowed:
            bound = allowed[gap] if allowed else bound
            is_closed = bound == nexts[at] or (allowed and bound > distinct[gap])
            above_it: Comparison = ">=" if is_closed else ">"
            uppers.append(Test(scale.test(above_it, bound), at + 1, filled, bits[at]))
            if has_both_sides or allowed:
                lowers.append(Test(scale.test(OPPOSITE[above_it], bound), 0, at + 1, bits[at]))

    def with_tests(singles: list[Test], **fields: Any) -> Bins:
        bins = _bins(scale.name, codes, filled + 1, singles, uppers, lowers, needs_both_sides)
        fields |= {"has_given_cuts": bool(allowed), "is_nominal": bool(is_nominal)}
        return replace(bins, scale=scale, cuts=cuts, **fields)

    if not scale.is_number or not uppers:
        return with_tests([])
    only_cuts |= bool(allowed)

    def equals(rank: int) -> Test:
        value, place = float(distinct[rank]), int(places[rank])
        leaf = OneOf(scale.name, (int(value) if value.is_integer() else value,))
        return Test(leaf, place, place + 1)

    if distinct.tolist() == [0, 1] and not only_cuts:
        return _bins(scale.name, codes, filled + 1, [], [equals(1)], [equals(0)])
    finite = np.isfinite(distinct)
    # At either end a threshold says the same.
    named = np.flatnonzero((frequent | is_nominal)[1:-1] & (not only_cuts)) + 1
    singles = list(map(equals, named.tolist()))
    if not finite.all():
        return with_tests(singles)
    centres = np.bincount(places, distinct * (counts / np.bincount(places, counts)[places]))
    # Ramps are scored by sums of squares, which a float must hold too.
    if not SMALLEST_SPREAD < distinct[-1] / 2 - distinct[0] / 2 < 1 / SMALLEST_SPREAD:
        return with_tests(singles, centres=centres)
    if given is not None:
        return with_tests(singles, centres=centres, ramp_ends=given)
    is_shared = users == EVERY_TRAINING
    is_alone = np.rint(distinct) == distinct
    is_alone[1:] &= is_shared
    is_alone[:-1] &= is_shared
    ends = sorted({*cuts[is_shared[gaps]].tolist(), *distinct[is_alone].tolist()})
    return with_tests(singles, centres=centres, ramp_ends=np.array(ends))


def _given_tests(name: str, distinct: Floats, given: Floats) -> dict[int, float]:
    """The given cut in each gap between values. One at a value may count it to either side."""
    if len(given) > MOST_GIVEN_CUTS:
        raise InputError(f"column {name!r} has {len(given)} cuts; give at most {MOST_GIVEN_CUTS}")
    allowed = {
        gap: bound
        for side in ("right", "left")
        for gap, bound in zip(
            (distinct.searchsorted(given, side) - 1).tolist(), given.tolist(), strict=True
        )
        if 0 <= gap < len(distinct) - 1
    }
    if not allowed:
        raise InputError(f"no cut of column {name!r} has rows on both sides of it")
    return allowed


def _frequent(counts: Ints) -> Flags:
    """Which values are far more frequent than is usual for the column."""
    ordered, middle = np.sort(counts), slice((len(counts) - 1) // 2, len(counts) // 2 + 1)
    frequent = counts * len(ordered[middle]) >= FREQUENT * ordered[middle].sum()
    if len(places := frequent.nonzero()[0]) > MOST_FREQUENT:
        frequent[places[np.argsort(-counts[places], kind="stable")[MOST_FREQUENT:]]] = False
    return frequent


def _wanted_cuts(counts: Ints, ranks: Ints, trainings: Trainings | None) -> tuple[Ints, Ints, Ints]:
    """For each cut, the bits of those who want it, and the ranks between which it may lie."""
    # A value that fills many bins, as 0 often does, must not use up their cuts.
    shares = counts.astype(np.float64)
    for _ in range(4):
        shares = np.minimum(shares, shares.sum() / MOST_CUTS)
    reached = np.cumsum(shares)
    marks = np.arange(MOST_CUTS + 1.0)
    # The outer marks stand a little inside, since a cut at the very end parts nothing.
    marks[[0, -1]] += 1 / 8, -1 / 8
    edges = np.searchsorted(reached, marks * reached[-1] / MOST_CUTS)
    even = np.full(MOST_CUTS, EVERY_TRAINING), edges[:-1], edges[1:]
    if trainings is None:
        return even
    owner, below, above = class_cuts(ranks, len(counts), trainings).T
    return np.append(even[0], 1 << owner), np.append(even[1], below), np.append(even[2], above)


def _bins(
    name: str,
    codes: Bytes,
    count: int,
    singles: list[Test],
    uppers: Sequence[Test] = (),
    lowers: Sequence[Test] = (),
    needs_both_sides: bool = False,
) -> Bins:
    """The `lowers` oppose the `uppers`. They are needed only beside gaps, on which both fail."""
    tests = [*uppers, *singles]
    opposites, complete = {}, bool(codes.max() < count - 1)
    if needs_both_sides or not complete:
        tests += lowers
    if not complete:
        tests.append(Test(Missing(name), count - 1, count))
    elif len(uppers) == 1:
        one, other = uppers[0].leaf, lowers[0].leaf
        opposites = {one: other, other: one}
    return Bins(name, codes, count, tests, complete, opposites)
