"""The chain closest to a gate of independent tests, with exact λ and no truth table.

Such tests are interchangeable, so only the pattern of `and` and `or` matters. From the inside
out we keep `shares[lost, degree]`: the share of rows on which the chain so far has this degree,
and its operands sum to degree + lost. Both count in steps of 1 / (values − 1).
"""

from collections.abc import Iterator
from math import comb

import numpy as np

from lukas.arrays import Floats
from lukas.logic.rule_r.chain_search import CALL_CELLS, LEAST_GAIN, connective_swaps, descend
from lukas.logic.rule_r.neurons import Chain

# Cells that one gate may compute: about a second, and every pattern of 16 five-valued inputs.
WORK = 200_000_000
# The largest array of shares. With more truth values than fit, a sample of rows is quicker.
MAX_CELLS = 1_000_000


def is_countable(count: int, values: int) -> bool:
    """Whether the shares of a gate of `count` operands are few enough."""
    return count * values**2 <= MAX_CELLS


def closest_by_counting(k: int, count: int, values: int) -> tuple[Chain, float, bool]:
    """A chain for `at least k` of `count` tests, its λ, and whether none is closer."""
    order = tuple(range(count))
    single = np.full((1, values), 1 / values)
    links = WORK // (values * (count * values + CALL_CELLS))
    if comb(count + 1, k) <= links:
        least, best = np.inf, Chain(order, ())
        for ands, shares in _patterns(single, k - 1, count - k):
            if (found := _error(shares, k)) < least - LEAST_GAIN:
                least, best = found, Chain(order, ands)
        return best, least, True

    def error(chain: Chain) -> float:
        shares = single
        for is_and in reversed(chain.ands):
            shares = _linked(shares, is_and)
        return _error(shares, k)

    ands = (True,) * (k - 1) + (False,) * (count - k)
    start = min(Chain(order, ands), Chain(order, ands[::-1]), key=error)
    best = descend(start, error, connective_swaps, links // count)
    return best, error(best), False


def _patterns(single: Floats, ands: int, ors: int) -> Iterator[tuple[tuple[bool, ...], Floats]]:
    """Each pattern with its shares. Patterns that end alike share that work."""
    waiting: list[tuple[tuple[bool, ...], Floats]] = [((), single)]
    while waiting:
        pattern, shares = waiting.pop()
        if len(pattern) == ands + ors:
            yield pattern, shares
        for is_and, most in ((False, ors), (True, ands)):
            if pattern.count(is_and) < most:
                waiting.append(((is_and, *pattern), _linked(shares, is_and)))


def _linked(shares: Floats, is_and: bool) -> Floats:
    """The shares after one more operand."""
    height, values = shares.shape
    top = values - 1
    # Of degree + operand, `below[:, t]` is the share that equals t, and `above[:, t]` top + t.
    below = shares.cumsum(axis=1) / values
    above = shares[:, ::-1].cumsum(axis=1)[:, ::-1] / values
    linked = np.zeros((height + top, values))
    if is_and:
        linked[top:] = above
        for total in range(top):
            linked[total : total + height, 0] += below[:, total]
    else:
        linked[:height] = below
        for excess in range(1, values):
            linked[excess : excess + height, top] += above[:, excess]
    return linked


def _error(shares: Floats, k: int) -> float:
    height, values = shares.shape
    top, degree = values - 1, np.arange(values)
    wanted = (np.arange(height)[:, None] + degree - (k - 1) * top).clip(0, top)
    return float((shares * np.abs(wanted - degree)).sum()) / top
