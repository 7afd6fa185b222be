"""The columns of a wide table that are worth a search.

A greedy tree is grown on the rows, and each column scores the most that one of its conditions
would have gained at any node. So a column that matters only among some rows is noticed too.
"""

import heapq

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.cases import sampled_weights
from lukas.data.conditions import Conditions

# Enough nodes to reach the rarer parts of a rule that could still be read.
NODES = 24
# A large node is judged on a sample of this many rows.
NODE_ROWS = 2000


def relevant_columns(
    conditions: Conditions,
    is_open: Flags,
    labels: Ints,
    weights: Floats,
    most: int,
    rng: np.random.Generator,
) -> Ints:
    """The best columns that have up to `most` open conditions between them, in their order."""
    counts = np.bincount(conditions.column[is_open], minlength=len(conditions.columns))
    if counts.sum() <= most:
        return np.flatnonzero(counts)
    scores = np.zeros(len(counts))
    waiting = [(0.0, 0, np.flatnonzero(weights))]
    for turn in range(NODES):
        if not waiting:
            break
        rows = heapq.heappop(waiting)[2]
        gains = _gains(conditions, rows, labels[rows], weights[rows], rng) * is_open
        np.maximum.at(scores, conditions.column, gains)
        holds = conditions.holds(np.array([gains.argmax()]), rows)[0]
        for side, part in enumerate((rows[holds], rows[~holds])):
            totals = np.bincount(labels[part], weights[part], minlength=1)
            if 0 < len(part) < len(rows) and np.count_nonzero(totals) > 1:
                heapq.heappush(waiting, (totals.max() - totals.sum(), 2 * turn + side, part))
    ranked = np.argsort(-scores, kind="stable")
    ranked = ranked[counts[ranked] > 0]
    return np.sort(ranked[: max(1, np.searchsorted(np.cumsum(counts[ranked]), most, "right"))])


def _gains(
    conditions: Conditions, rows: Ints, labels: Ints, weights: Floats, rng: np.random.Generator
) -> Floats:
    """Each condition's gain in log-likelihood on these rows."""
    weights = sampled_weights(weights, labels, NODE_ROWS, rng)
    drawn = np.flatnonzero(weights)
    weights = weights[drawn] / weights[drawn].mean()
    starts = np.cumsum([0, *(bins.count for bins in conditions.columns)])
    first = starts[conditions.column] + conditions.first
    last = starts[conditions.column] + conditions.last
    gains, inside_all = np.zeros(len(first)), np.zeros(len(first))
    for label in np.unique(labels[drawn]):
        own = labels[drawn] == label
        places = conditions.codes.take(rows[drawn[own]], axis=1) + starts[:-1, None]
        histogram = np.bincount(places.ravel() + 1, minlength=starts[-1] + 1)
        # Rows of one class count alike here, which is near enough for a ranking.
        running = np.cumsum(histogram) * weights[own].mean()
        inside, total = running[last] - running[first], weights[own].sum()
        gains += _x_log_x(inside) + _x_log_x(total - inside) - _x_log_x(total)
        inside_all += inside
    total = weights.sum()
    return gains - _x_log_x(inside_all) - _x_log_x(total - inside_all) + _x_log_x(total)


def _x_log_x(x: Floats) -> Floats:
    return x * np.log(np.maximum(x, 1e-12))
