"""Where the classes say that an ordered column should be cut.

Even cuts miss a thin tail, a narrow band and a special code. Two kinds of cut find them:

- the ends of a *run*: a stretch of values that belongs almost wholly to one class;
- the *bounds* of a class, its least and greatest value. One class of a noiseless rule of two tests
  is an `and` of them, and so fills the box between its bounds.

Each set of training rows has cuts of its own, so that none is placed by a row that tests it.
"""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.runtime.compiling import entry_point

# In a run, the other classes are taken to be this much rarer than in the whole table.
IMPURITY = 0.1
# A run must be this many nats likelier than chance, beyond the log of the number of values.
RUN_EVIDENCE = 3.0
# A step in a quantity must explain this many times the variance of a row.
STEP_EVIDENCE = 25.0
# Runs of one class in one column. A rule with more bands than this is hard to read.
MOST_RUNS = 3
# With more classes than this, bounds would crowd out the even cuts.
MOST_BOUNDED_CLASSES = 3
# Only so many classes, the rarest, have their runs sought. Even cuts serve the common ones.
MOST_CLASSES = 8
# The outcome zigzags if its steps of this many standard errors change direction this often, and
# at least every other time. A smooth curve with two peaks does not.
ZIGZAG_STEP, ZIGZAG_TURNS = 3.0, 3


class Trainings(NamedTuple):
    """The cases' classes, their weights in each set of training rows, and their copies."""

    labels: Ints
    weights: Floats
    copies: Ints
    are_ranges: bool = False  # The classes number ranges of a quantity.


def class_cuts(ranks: Ints, values: int, trainings: Trainings) -> Ints:
    """Rows of (set, below, above): that set wants a cut between the values of those two ranks.

    `ranks` has each case's place among the column's distinct `values`, and `values` for a gap.
    """
    if trainings.are_ranges:
        return _steps(ranks, values, trainings.labels, trainings.weights)
    totals = np.bincount(trainings.labels, trainings.weights[-1])
    classes = np.argsort(totals, kind="stable")[:MOST_CLASSES]
    cuts = np.empty((len(trainings.weights) * len(classes) * (2 * MOST_RUNS + 2), 3), np.int64)
    bounded, sums = len(totals) <= MOST_BOUNDED_CLASSES, np.empty((3, values + 1))
    return cuts[: _find(ranks, *trainings[:2], classes, bounded, sums, cuts)]


def zigzags(ranks: Ints, values: int, trainings: Trainings) -> bool:
    """Whether values stand out from both their neighbours, as the numbers of categories do."""
    weights, labels = trainings.weights[-1], trainings.labels
    rows = np.bincount(ranks, weights, values)[:values].clip(1e-9)
    classes = np.argsort(np.bincount(labels, weights), kind="stable")[:-1][-MOST_CLASSES:]
    for outcome in [labels] if trainings.are_ranges else (labels == each for each in classes):
        centred = outcome - weights @ outcome / weights.sum()
        means = np.bincount(ranks, weights * centred, values)[:values] / rows
        variance = max(weights @ centred**2 / weights.sum(), 1e-12)
        # Among few rows a rare class is far from normal, so each value gets some imagined ones.
        means *= rows / (rows + (0 if trainings.are_ranges else 1 / variance / 4))
        steps = np.diff(means) / np.sqrt(variance * (1 / rows[1:] + 1 / rows[:-1]))
        turns = np.sign(steps[np.abs(steps) > ZIGZAG_STEP])
        if np.count_nonzero(np.diff(turns)) >= max(ZIGZAG_TURNS, len(turns) / 2):
            return True
    return False


def _steps(ranks: Ints, values: int, ranges: Ints, trainings: Floats) -> Ints:
    """For a quantity, the cut that parts its ranges best, if it is far better than chance."""
    cuts = []
    for training, weights in enumerate(trainings):
        rows = np.bincount(ranks, weights, values)[:values]
        if len(seen := np.flatnonzero(rows)) < 2:
            continue
        deviations = ranges - weights @ ranges / weights.sum()
        below, total = np.cumsum(rows[seen])[:-1], rows.sum()
        sums = np.cumsum(np.bincount(ranks, weights * deviations)[seen])
        spreads = (below * (total - below) / total).clip(1e-9)
        gains = (sums[:-1] - sums[-1] * below / total) ** 2 / spreads
        if gains[best := gains.argmax()] > STEP_EVIDENCE * weights @ deviations**2 / weights.sum():
            cuts.append((training, seen[best], seen[best + 1]))
    return np.array(cuts, dtype=np.int64).reshape(-1, 3)


@entry_point
def _find(
    ranks: Ints,
    labels: Ints,
    weights: Floats,
    classes: Ints,
    bounded: bool,
    sums: Floats,
    cuts: Ints,
) -> int:
    every, own, scores, values, found = sums[0], sums[1], sums[2], sums.shape[1] - 1, 0
    for pair in range(len(weights) * len(classes)):
        training, label = pair // len(classes), classes[pair % len(classes)]
        for rank in range(values + 1):
            every[rank] = own[rank] = 0.0
        inside = total = 0.0
        for case in range(len(ranks)):
            weight = weights[training, case]
            mine = weight * (labels[case] == label)
            every[ranks[case]] += weight
            own[ranks[case]] += mine
            inside, total = inside + mine, total + weight
        if not 0 < inside < total:
            continue
        hit = math.log((total - IMPURITY * (total - inside)) / inside)
        first, last = values, -1
        for rank in range(values):
            scores[rank] = hit * own[rank] + math.log(IMPURITY) * (every[rank] - own[rank])
            if own[rank] > 0:
                first, last = rank if last < 0 else first, rank
        for turn in range(0 if bounded and last >= 0 else 1, MOST_RUNS + 1):
            if turn:  # Kadane's algorithm: the stretch with the greatest sum.
                record, running, start, last = math.log(values) + RUN_EVIDENCE, 0.0, 0, -1
                for rank in range(values):
                    if running <= 0:
                        running, start = 0.0, rank
                    running += scores[rank]
                    if running > record:
                        record, first, last = running, start, rank
                if last < 0:
                    break
                for rank in range(first, last + 1):
                    scores[rank] = -math.inf
            for step in range(-1, 2, 2):
                end = first if step < 0 else last
                beyond = end + step
                while 0 <= beyond < values and every[beyond] == 0:
                    beyond += step
                if 0 <= beyond < values:
                    cuts[found, 0] = training
                    cuts[found, 1], cuts[found, 2] = (beyond, end) if step < 0 else (end, beyond)
                    found += 1
    return found
