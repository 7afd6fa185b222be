"""The chain closest to a gate on given rows: a beam search over rule R, then a descent."""

from collections.abc import Callable, Iterator
from itertools import combinations, groupby
from typing import TypeVar

import numpy as np

from lukas.arrays import Floats
from lukas.logic.rule_r.neurons import Chain

# Gates up to here have a few hundred chains, so all are tried however many rows there are.
LISTED_OPERANDS = 5
# Cells that the beam, and then the descent, may compute: some tenths of a second each.
WORK = 30_000_000
# A NumPy call costs about as much as this many cells.
CALL_CELLS = 1_000
# Smaller gains are floating-point error.
LEAST_GAIN = 1e-12

T = TypeVar("T")


def closest_on_rows(k: int, degrees: Floats, target: Floats) -> tuple[Chain, bool]:
    """A chain for `at least k` over degrees of shape (operands, rows), and if none is closer."""
    rows = _Rows(degrees, target)
    count = len(degrees)
    work = count * (len(rows.weights) + CALL_CELLS)
    width = None if count <= LISTED_OPERANDS else max(1, WORK // (count * work))
    beam, complete = [Chain((), ())], True
    for _ in range(count - 1):
        complete = complete and (width is None or len(beam) <= width)
        scored: dict[object, tuple[float, Chain]] = {}
        for prefix in beam[:width]:
            for error, longer in rows.extensions(k, prefix):
                scored.setdefault(_runs(longer), (error, longer))
        beam = [chain for _, chain in sorted(scored.values())]
    order, ands = beam[0]
    best = Chain((*order, *set(range(count)).difference(order)), ands)
    if complete:
        return best, True
    return descend(best, rows.error, _neighbours, WORK // work), False


def descend(
    chain: Chain,
    error: Callable[[Chain], float],
    neighbours: Callable[[Chain], Iterator[Chain]],
    tries: int,
) -> Chain:
    """Move to the best neighbour until none is better or the tries are spent."""
    least = error(chain)
    while True:
        start = chain
        for _, neighbour in zip(range(tries), neighbours(start), strict=False):
            tries -= 1
            if (found := error(neighbour)) < least - LEAST_GAIN:
                chain, least = neighbour, found
        if chain == start:
            return chain


def connective_swaps(chain: Chain) -> Iterator[Chain]:
    """The chains in which one `and` has changed places with one `or`."""
    for i, j in combinations(range(len(chain.ands)), 2):
        if chain.ands[i] != chain.ands[j]:
            yield Chain(chain.order, _swapped(chain.ands, i, j))


def _neighbours(chain: Chain) -> Iterator[Chain]:
    yield from connective_swaps(chain)
    for i, j in combinations(range(len(chain.order)), 2):
        order = _swapped(chain.order, i, j)
        yield Chain(order, chain.ands)
        if j < len(chain.ands) and chain.ands[i] != chain.ands[j]:
            yield Chain(order, _swapped(chain.ands, i, j))


def _swapped(items: tuple[T, ...], i: int, j: int) -> tuple[T, ...]:
    return (*items[:i], items[j], *items[i + 1 : j], items[i], *items[j + 1 :])


def _runs(prefix: Chain) -> object:
    """Equal for prefixes that differ only in the order within a run of one connective."""
    runs = groupby(zip(prefix.ands, prefix.order, strict=True), key=lambda link: link[0])
    return tuple(frozenset(run) for _, run in runs)


class _Rows:
    """The distinct rows, each weighted by its share of all."""

    def __init__(self, degrees: Floats, target: Floats) -> None:
        table = np.ascontiguousarray(np.vstack([degrees, target]).T)
        as_bytes = table.view(f"V{table[0].nbytes}").ravel()
        _, firsts, counts = np.unique(as_bytes, return_index=True, return_counts=True)
        self.degrees, self.target = np.ascontiguousarray(degrees[:, firsts]), target[firsts]
        self.weights = counts / len(target)

    def error(self, chain: Chain) -> float:
        value = self.degrees[chain.order[-1]].copy()
        for place, is_and in zip(chain.order[-2::-1], chain.ands[::-1], strict=True):
            value += self.degrees[place]
            value = np.maximum(value - 1, 0) if is_and else np.minimum(value, 1)
        return float((np.abs(value - self.target) * self.weights).sum())

    def extensions(self, k: int, prefix: Chain) -> Iterator[tuple[float, Chain]]:
        """Each next step of rule R, and its error while the other operands remain a gate."""
        # The prefix maps the degree c of what follows it to clip(c + shift, low, high).
        shift, low, high = (np.full_like(self.target, start) for start in (0, 0, 1))
        for place, is_and in zip(prefix.order, prefix.ands, strict=True):
            shift += self.degrees[place]
            bound = np.minimum(np.maximum(shift, low), high)
            low, high = (low, bound) if is_and else (bound, high)
            shift -= is_and
        free = [place for place in range(len(self.degrees)) if place not in prefix.order]
        k -= sum(prefix.ands)
        degrees = self.degrees[free]
        # Before clipping, `x and` the rest is min(x, whole), and `x or` the rest is max(x, whole).
        whole = degrees.sum(axis=0) - (k - 1)
        for is_and in (False, True):
            if not 1 <= k - is_and < len(free):
                continue
            value = np.minimum(degrees, whole) if is_and else np.maximum(degrees, whole)
            value += shift
            np.minimum(np.maximum(value, low, out=value), high, out=value)
            value -= self.target
            errors = np.einsum("ij,j->i", np.abs(value, out=value), self.weights)
            for place, error in zip(free, errors.tolist(), strict=True):
                yield error, Chain((*prefix.order, place), (*prefix.ands, is_and))
