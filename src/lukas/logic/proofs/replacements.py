"""Smaller formulas that could stand at a site, for all that a sample shows."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.logic.formula import (
    FALSE,
    And,
    Connective,
    Formula,
    Iff,
    Max,
    Min,
    Or,
    leaves,
    negation,
)
from lukas.logic.proofs.sites import Site, Windows, is_literal

# Candidates first meet this many of a site's strictest rows, which few of the wrong ones survive.
STRICT_ROWS = 24
# Two parts of a subformula may be joined anew. Three levels reach a and b in `a and (a -> b)`.
PART_DEPTH = 3
# The pairs grow with the square of the parts.
MOST_PARTS = 8

_Joins = dict[type[Connective], Callable[[Floats, Floats], Floats]]
_PURE_JOINS: _Joins = {
    And: lambda a, b: np.maximum(a + b - 1, 0),
    Or: lambda a, b: np.minimum(a + b, 1),
}
_JOINS: _Joins = {
    **_PURE_JOINS,
    Min: np.minimum,
    Max: np.maximum,
    Iff: lambda a, b: 1 - np.abs(a - b),
}


class Replacements:
    """Offers a constant, any smaller subformula or its negation, or two parts newly joined."""

    def __init__(self, pieces: Sequence[Formula], windows: Windows, pure: bool) -> None:
        self._windows = windows
        self._joins = _PURE_JOINS if pure else _JOINS
        self._pieces = [FALSE, *pieces]
        self._sizes, self._degrees = self._with_negations(self._pieces, slice(None))

    def at(self, site: Site) -> Formula | None:
        """A smaller formula that the sample cannot tell from the one at the site."""
        if not site.formula.size:
            return None
        strict = np.argpartition(self._windows.of(site).width, STRICT_ROWS)[:STRICT_ROWS]
        return next(chain(self._single(site, strict), self._joined(site, strict)), None)

    def _single(self, site: Site, strict: Ints) -> Iterator[Formula]:
        window = self._windows.of(site)
        fits = window.on(strict).admits(self._degrees[:, strict])
        places = np.flatnonzero(fits & (self._sizes < site.formula.size))
        for place in places[np.argsort(self._sizes[places], kind="stable")]:
            if window.admits(self._degrees[place]):
                yield _signed(self._pieces, place)

    def _joined(self, site: Site, strict: Ints) -> Iterator[Formula]:
        tests = list(leaves(site.formula))
        if len(tests) < 3 or len(set(tests)) == len(tests):
            return
        window = self._windows.of(site)
        parts = list(dict.fromkeys(_parts(site.formula)))[:MOST_PARTS]
        sizes, degrees = self._with_negations(parts, strict)
        left, right = np.nonzero(np.triu(sizes[:, None] + sizes < site.formula.size))
        operands, strictest = (degrees[left], degrees[right]), window.on(strict)
        for kind, join in self._joins.items():
            for pair in np.flatnonzero(strictest.admits(join(*operands))):
                joined = kind((_signed(parts, left[pair]), _signed(parts, right[pair])))
                if window.admits(self._windows.sample.compact_degrees(joined)):
                    yield joined

    def _with_negations(
        self, formulas: Sequence[Formula], rows: Ints | slice
    ) -> tuple[Ints, Floats]:
        """The sizes and degrees of the formulas, and then of their negations."""
        degrees = np.array([self._windows.sample.compact_degrees(each)[rows] for each in formulas])
        return np.tile([each.size for each in formulas], 2), np.concatenate([degrees, 1 - degrees])


def _signed(formulas: Sequence[Formula], place: int) -> Formula:
    return formulas[place] if place < len(formulas) else negation(formulas[place - len(formulas)])


def _parts(formula: Formula) -> Iterator[Formula]:
    """The subformulas near the top, level by level."""
    level = [formula]
    for _ in range(PART_DEPTH):
        level = [
            operand
            for node in level
            if isinstance(node, Connective) and not is_literal(node)
            for operand in node.operands
        ]
        yield from level
