"""The bands of one column: ranges or sets of its values, on each of which the points are plain.

The terms are evaluated on a few values between each two of their thresholds, so a band says what
the rule does and not what its terms seem to say.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from lukas.logic import formula as f
from lukas.logic.quantity import Quantity
from lukas.logic.times import bound_text
from lukas.tables.write import cell_text

NOT_KNOWN, ANY_OTHER = "not known", "any other"
# A band lists at most this many of the values that training had and no term names.
MOST_LISTED = 6
# Where a range is probed, as shares of its width. The first two fix a line, and the rest test it.
PROBES = (0.25, 0.75, 0.5, 0.03125, 0.96875)
# Of the largest amount, no more decimals than these survive adding up.
DECIMALS = 12


@dataclass(frozen=True)
class Band:
    """Rows on which `formula` holds earn `points`, and up to `most` as far as `share` holds.

    Where a threshold cuts a ramp, each of its bands has only a `part` of that share.
    """

    label: str
    formula: f.Formula
    points: float
    most: float
    share: f.Formula | None = None
    part: tuple[float, float] = (0.0, 1.0)

    @classmethod
    def flat(cls, label: str, formula: f.Formula, points: float) -> "Band":
        return cls(label, formula, points, points)

    @property
    def best(self) -> float:
        """The fewest points that a row of it earns."""
        return self.points + self.part[0] * (self.most - self.points)

    def mapped(self, start: float, end: float) -> "Band":
        """With `start` where it had `points`, and `end` where it had `most`."""
        if start <= end or self.share is None:
            return replace(self, points=start, most=end, share=self.share if start != end else None)
        part = 1 - self.part[1], 1 - self.part[0]
        return replace(self, points=end, most=start, share=_turned(self.share), part=part)


@dataclass(frozen=True)
class _Range:
    """Without an end, it runs on for ever. The points run evenly from `first` to `last`."""

    low: Any
    high: Any
    first: float
    last: float
    has_low: bool = False
    has_high: bool = False
    holes: tuple[float, ...] = ()


def tidy(number: float) -> float:
    """Without the last digits, which adding up has blurred."""
    return float(f"{number:.12g}") + 0.0


def column_bands(part: Quantity, trained: Sequence[f.Value]) -> list[Band] | None:
    """Of terms that test one column. None if the points bend between the terms' own numbers."""
    # In units of the largest amount, rounding errors have a known size and no sum overflows.
    unit = 10.0 ** math.floor(math.log10(max(abs(amount) for amount, _ in part.terms) or 1))
    terms = tuple(term._replace(amount=term.amount / unit) for term in part.terms)
    bands = _bands(replace(part, terms=terms), trained) or []
    bands = [band.mapped(tidy(band.points * unit), tidy(band.most * unit)) for band in bands]
    return bands if bands and all(math.isfinite(b.most - b.points) for b in bands) else None


def _bands(part: Quantity, trained: Sequence[f.Value]) -> list[Band] | None:
    [column] = part.columns
    tests = [leaf for formula in part.formulas for leaf in f.leaves(formula)]
    named = [v for t in tests if isinstance(t, f.OneOf) for v in getattr(t, "order", t.values)]
    bounds = [t.bound for t in tests if isinstance(t, f.Threshold)]
    bounds += [end for t in tests if isinstance(t, f.Ramp) for end in (t.low, t.high)]
    bands: list[Band] | None
    if any(isinstance(test, f.Variable) for test in tests):
        bands = None if named or bounds else _truth_bands(part)
    elif not bounds:
        bands = _value_bands(part, list(dict.fromkeys(named)), trained)
    else:
        bands = _range_bands(part, [*bounds, *named])
    gap = Band.flat(NOT_KNOWN, f.Missing(column), *_points(part, [None]))
    return None if bands is None else [*bands, gap]


def _points(part: Quantity, cells: Sequence[Any]) -> list[float]:
    return part.predict({part.columns[0]: list(cells)}).round(DECIMALS).tolist()


def _turned(share: f.Formula) -> f.Formula:
    return (
        replace(share, rising=not share.rising) if isinstance(share, f.Ramp) else f.negation(share)
    )


def _truth_bands(part: Quantity) -> list[Band]:
    yes, known = f.Variable(part.columns[0]), f.negation(f.Missing(part.columns[0]))
    without, with_it = _points(part, [False, True])
    return [Band.flat("no", f.And((f.Not((yes,)), known)), without), Band.flat("yes", yes, with_it)]


def _value_bands(part: Quantity, named: list[f.Value], trained: Sequence[f.Value]) -> list[Band]:
    [column], texts = part.columns, list(map(cell_text, named))
    [other] = _points(part, ["?" + max(texts, key=len, default="")])
    alike: dict[float, list[f.Value]] = {other: []}
    for value in named:
        alike.setdefault(_points(part, [value])[0], []).append(value)
    rest = [cell_text(value) for value in alike.pop(other)]
    unnamed = [text for text in map(cell_text, trained) if text not in texts]
    rest += unnamed if len(unnamed) <= MOST_LISTED else []
    apart = tuple(value for values in alike.values() for value in values)
    outside = [f.Not((f.OneOf(column, apart),))] if apart else []
    formula = _all_of([*outside, f.negation(f.Missing(column))])
    label = f"{', '.join(rest)}, or {ANY_OTHER}" if rest else ANY_OTHER if apart else "known"
    bands = [
        Band.flat(", ".join(map(cell_text, values)), f.OneOf(column, tuple(values)), points)
        for points, values in sorted(alike.items())
    ]
    return [*bands, Band.flat(label, formula, other)]


def _range_bands(part: Quantity, bounds: list[Any]) -> list[Band] | None:
    kinds = {float if isinstance(bound, int) else type(bound) for bound in bounds}
    if kinds not in ({float}, {datetime}, {timedelta}) or {math.inf, -math.inf} & set(bounds):
        return None
    ends = sorted(set(bounds))
    stride = max(1.0, abs(ends[0]), abs(ends[-1])) if kinds == {float} else timedelta(days=1)
    below, above = _points(part, [ends[0] - stride, ends[-1] + stride])
    between = []
    for low, high in pairwise(ends):
        probed = _points(part, [low + share * (high - low) for share in PROBES])
        first, last = 1.5 * probed[0] - probed[1] / 2, 1.5 * probed[1] - probed[0] / 2
        if not np.allclose(probed, first + np.array(PROBES) * (last - first), 1e-7, 1e-7):
            return None
        first, last = (round(end, DECIMALS - 2) for end in (first, last))
        between.append(_Range(low, high, first, last))
    between.append(_Range(ends[-1], None, above, above))
    ranges, singles = [_Range(None, ends[0], below, below)], []
    for after, points in zip(between, _points(part, ends), strict=True):
        before, at = ranges.pop(), after.low
        fits_before, fits_after = (_is_same(points, end) for end in (before.last, after.first))
        if not (fits_before or fits_after):
            singles.append(_Range(at, at, points, points, True, True))
        if _is_one_line(before, after):
            holes = before.holes + (at,) * (not fits_before)
            ranges.append(replace(before, high=after.high, last=after.last, holes=holes))
        elif fits_after and not (fits_before and (after.first != after.last or _is_flat(before))):
            ranges += [before, replace(after, has_low=True)]
        else:
            ranges += [replace(before, has_high=fits_before), after]
    # A code, such as -7, stands before the ranges that it is no part of.
    codes = [each for each in singles if any(each.low in other.holes for other in ranges)]
    ranges += [each for each in singles if each not in codes]
    ranges.sort(key=lambda each: (each.low is not None, each.low, not each.has_low))
    ramps = {
        (t.low, t.high) for each in part.formulas for t in f.leaves(each) if isinstance(t, f.Ramp)
    }
    return [_band(part.columns[0], each, ramps) for each in (*codes, *ranges)]


def _is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, abs_tol=1e-8)


def _is_flat(span: _Range) -> bool:
    return span.first == span.last


def _is_one_line(before: _Range, after: _Range) -> bool:
    if not _is_same(before.last, after.first) or _is_flat(before) != _is_flat(after):
        return False
    if _is_flat(before):
        return True
    slopes = ((span.last - span.first) / (span.high - span.low) for span in (before, after))
    return math.isclose(*slopes, rel_tol=1e-7)


def _band(column: str, span: _Range, ramps: set[tuple[float, float]]) -> Band:
    if span.low is not None and span.low == span.high and isinstance(span.low, int | float):
        return Band.flat(bound_text(span.low), f.OneOf(column, (span.low,)), span.first)
    formula = _all_of(list(_limits(column, span)) or [f.negation(f.Missing(column))])
    if _is_flat(span):
        return Band.flat(_label(span), formula, span.first)
    # The band is worked out from the ends of its ramp, where the points are whole.
    around = [(low, high) for low, high in ramps if low <= span.low and span.high <= high]
    low, high = around[0] if len(around) == 1 else (span.low, span.high)
    slope = (span.last - span.first) / (span.high - span.low)
    least, most = sorted(round(span.first + slope * (end - span.low), 7) for end in (low, high))
    ramp = f.Ramp(column, slope > 0, low, high)
    first, last = sorted(ramp.evaluate({column: [span.low, span.high]}).tolist())
    return Band(_label(span), formula, least, most, ramp, (first, last))


def _limits(column: str, span: _Range) -> Iterator[f.Formula]:
    if span.low is not None:
        yield f.Threshold(column, ">=" if span.has_low else ">", span.low)
    if span.high is not None:
        yield f.Threshold(column, "<=" if span.has_high else "<", span.high)
    for hole in span.holes:
        is_number = isinstance(hole, int | float)
        either = f.Or((f.Threshold(column, "<", hole), f.Threshold(column, ">", hole)))
        yield f.Not((f.OneOf(column, (hole,)),)) if is_number else either
    if span.holes and span.low is None and span.high is None:
        yield f.negation(f.Missing(column))


def _label(span: _Range) -> str:
    low, high = (None if end is None else bound_text(end) for end in (span.low, span.high))
    is_date = isinstance(span.low or span.high, datetime)
    over, under, more, less = (
        ("after", "before", "later", "earlier") if is_date else ("over", "under", "more", "less")
    )
    if low is None and high is None:
        return ANY_OTHER if span.holes else "known"
    if low is None:
        text = f"{high} or {less}" if span.has_high else f"{under} {high}"
    elif high is None:
        text = f"{low} or {more}" if span.has_low else f"{over} {low}"
    elif span.has_low:
        text = low if low == high else f"{low} to {high if span.has_high else f'{under} {high}'}"
    else:
        text = f"{over} {low}, {'up to' if span.has_high else under} {high}"
    return text + (f" (not {', '.join(map(bound_text, span.holes))})" if span.holes else "")


def _all_of(parts: Sequence[f.Formula]) -> f.Formula:
    return f.gate(len(parts), parts)
