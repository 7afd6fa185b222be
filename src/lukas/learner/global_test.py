"""Goeman's global test: whether the columns together predict the class, though each does so weakly.

The statistic sums the squared covariances of the columns with the class. Its distribution under
chance is simulated by giving each case's residual a random sign, or each group's.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from lukas.arrays import Bytes, Floats
from lukas.data.bins import Bins
from lukas.data.cases import sampled_weights
from lukas.learner.problem import CHANCE, Problem

# Chance passes in this share of tables, as told by this many draws.
LEVEL, DRAWS = 0.02, 600
# On more rows than this, signs that are worth a card show on the folds.
MOST_ROWS = 4000
# A covariance is standardized as if this many more rows of the rarer class could have moved it.
IMAGINED_ROWS = 2


def passes_global_test(problem: Problem) -> bool:
    """Of two classes."""
    cases, rng = problem.cases, problem.rng(CHANCE)
    weights = sampled_weights(cases.weights, cases.labels, MOST_ROWS, rng)
    rows = np.flatnonzero(weights)
    shares, labels = weights[rows] / weights.sum(), cases.labels[rows]
    residuals = shares * (labels - shares @ labels)
    # Cases with the same cells, or of one group, may share their luck.
    units = np.unique((cases.twins if cases.groups is None else cases.groups)[rows], False, True)[1]
    summing = sparse.csr_array((residuals, (units, np.arange(len(rows)))))
    signs = rng.choice(np.array([-1, 1], np.float32), (1 + DRAWS, summing.shape[0]))
    signs[0] = 1
    floor, sums = IMAGINED_ROWS / max(np.bincount(labels).min(), 1), np.zeros(len(signs))
    for bins in problem.conditions.columns:
        for traits in _traits(bins, bins.codes[rows], shares):
            traits = traits - shares @ traits
            spread = np.linalg.norm(shares @ traits**2) + floor / 4
            sums += ((signs @ (summing @ traits).astype(np.float32)) ** 2).sum(axis=1) / spread
    return bool(np.mean(sums >= sums[0]) <= LEVEL)


def _traits(bins: Bins, codes: Bytes, shares: Floats) -> Iterator[Floats]:
    """Rows × traits: a category's values, or an ordered column's rank and then its gaps."""
    if bins.cuts is None:
        yield (codes[:, None] == np.unique(codes)) * 1.0
        return
    filled = np.bincount(codes, shares, bins.count)[:-1]
    ranks = np.append(filled.cumsum() - filled / 2, filled.sum() / 2)
    yield 2 * ranks[codes, None]
    if not bins.complete:
        yield (codes[:, None] == bins.count - 1) * 1.0
