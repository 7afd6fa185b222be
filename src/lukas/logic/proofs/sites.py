"""The places in a formula, and how far each one's degree may move before the whole notices.

Formulas here are in negation normal form.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.logic.formula import And, Connective, Exactly, Formula, Leaf, Max, Min, Not, Or
from lukas.logic.proofs.samples import ROUNDING, Sample
from lukas.logic.rewrite.normal_form import as_at_least

# Two operands of a chain make a site of their own. Longer chains have too many pairs.
PAIRED_OPERANDS = 8


@dataclass(frozen=True, eq=False)
class Site:
    """A subformula, as operand number `place` of `host`, which equals the parent's formula."""

    formula: Formula
    parent: Site | None = None
    host: Connective | None = None
    place: int = 0

    def rewritings(self, replacement: Formula) -> Iterator[tuple[Formula, Formula]]:
        """This subformula and each one around it, before and after the replacement."""
        yield self.formula, replacement
        if self.parent and self.host:
            operands = list(self.host.operands)
            operands[self.place] = replacement
            yield from self.parent.rewritings(self.host.over(operands))


def sites_under(site: Site) -> Iterator[Site]:
    """The site and all inside it, the outer ones first. A negated test is one site."""
    yield site
    node = site.formula
    if not isinstance(node, Connective) or is_literal(node):
        return
    if isinstance(node, And | Or | Min | Max) and 2 < len(node.operands) <= PAIRED_OPERANDS:
        for (i, one), (j, other) in combinations(enumerate(node.operands), 2):
            if not set(one.columns).isdisjoint(other.columns):
                pair = node.over((one, other))
                rest = [each for place, each in enumerate(node.operands) if place not in (i, j)]
                yield Site(pair, site, node.over([*rest[:i], pair, *rest[i:]]), i)
    for place, operand in enumerate(node.operands):
        yield from sites_under(Site(operand, site, node, place))


def is_literal(formula: Formula) -> bool:
    return isinstance(formula.operands[0] if isinstance(formula, Not) else formula, Leaf)


class Window(NamedTuple):
    """For each row, degrees that leave the whole unchanged. An end at 0 or 1 is made infinite."""

    low: Floats
    high: Floats

    def admits(self, degrees: Floats) -> Flags:
        """Whether all degrees along the last axis lie inside."""
        inside = (degrees >= self.low - ROUNDING) & (degrees <= self.high + ROUNDING)
        return np.asarray(inside.all(axis=-1))

    def on(self, rows: Ints) -> Window:
        return Window(self.low[rows], self.high[rows])

    @property
    def width(self) -> Floats:
        return np.minimum(self.high, 1) - np.maximum(self.low, 0)


class Windows:
    """The window of each site on a sample, worked out from the root down."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._known: dict[Site, Window] = {}

    def of(self, site: Site) -> Window:
        if site not in self._known:
            if site.parent and site.host:
                low, high = self._inside(site.host, site.place, self.of(site.parent))
            else:
                low = high = self.sample.degrees(site.formula)
            self._known[site] = Window(
                np.where(low <= ROUNDING, -np.inf, low),
                np.where(high >= 1 - ROUNDING, np.inf, high),
            )
        return self._known[site]

    def _inside(self, host: Connective, place: int, outer: Window) -> tuple[Floats, Floats]:
        low, high = outer
        others = [self.sample.compact_degrees(operand) for operand in host.operands]
        own = others.pop(place)
        if isinstance(host, Not):
            return 1 - high, 1 - low
        if isinstance(host, Min):
            return low, np.where(np.min(others, axis=0, initial=1) <= high + ROUNDING, 1, high)
        if isinstance(host, Max):
            return np.where(np.max(others, axis=0, initial=0) >= low - ROUNDING, 0, low), high
        if neuron := as_at_least(host):
            weights = list(neuron.weights)
            if not (weight := weights.pop(place)):
                return np.zeros_like(low), np.ones_like(high)
            earned = (np.float64(each) * other for each, other in zip(weights, others, strict=True))
            shift = neuron.k - 1 - sum(earned, np.zeros_like(low))
            low, high = (low + shift) / weight, (high + shift) / weight
            return (low, high) if weight > 0 else (high, low)
        rest = sum(others, 0.0)
        # `<->` and `exactly` fall away on both sides of a peak. Keep to the side that we are on.
        peak = host.k - rest if isinstance(host, Exactly) else rest
        far = 1 - low
        near = np.where(np.isinf(high), -far, 1 - high)
        side = np.where(own >= peak, 1, -1)
        ends = peak + side * near, peak + side * far
        return np.minimum(*ends), np.maximum(*ends)
