"""Whether a column that looks like a record number tells the class, as a dose or a day would."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.arrays import Floats, Ints
from lukas.logic.cells import Cells

# The column is cut into this many stretches of equally many rows.
STRETCHES = 32
# It may matter only within a group of rows. Each other column makes up to this many groups.
GROUPS = 8
# The chance, at most, that a mere record number passes each of the three trials.
CHANCE = 0.003
# To bound the work, only so many of the commonest classes, other columns and rows are looked at.
MOST_CLASSES, MOST_COLUMNS, MOST_GROUPED_ROWS = 10, 50, 50_000


def foretells(name: str, features: pd.DataFrame, codes: Ints, states: Ints) -> bool:
    """Whether a cut of it, a range, or a cut within a group of rows parts the classes.

    Rows that share one of `states` are repeats, and count once.
    """
    rows = np.unique(states, return_index=True)[1]
    rows = rows[np.argsort(Cells(name, features[name]).numbers[rows])]
    stretches = np.arange(len(rows)) * min(STRETCHES, len(rows)) // len(rows)
    ranks = np.argsort(np.argsort(-np.bincount(codes[rows]), kind="stable"))
    classes = np.minimum(ranks, MOST_CLASSES - 1)[codes[rows]]
    width = int(classes.max()) + 1
    cells = stretches * width + classes

    def below_cuts(groups: Ints | int, cells: Ints, count: int) -> Ints:
        """Groups × cuts × classes."""
        counts = np.bincount(
            groups * STRETCHES * width + cells, minlength=count * STRETCHES * width
        )
        return counts.reshape(count, STRETCHES, width).cumsum(axis=1)

    below = below_cuts(0, cells, 1)
    first, last = np.triu_indices(STRETCHES, 1)
    if _parts(below, below[:, -1:]) or _parts(below[:, last] - below[:, first], below[:, -1:]):
        return True
    some = slice(None, None, 1 + len(rows) // MOST_GROUPED_ROWS)
    others = [other for other in features.columns if other != name][:MOST_COLUMNS]
    grouped = [below_cuts(_groups(features[o], rows[some]), cells[some], GROUPS) for o in others]
    below = np.concatenate([below, *grouped])
    return _parts(below, below[:, -1:])


def _groups(column: pd.Series, rows: Ints) -> Ints:
    """Numbers by their size, and anything else by its commonest values."""
    cells = Cells(str(column.name), column)
    if column.dtype.kind in "biuf":
        numbers = cells.numbers[rows]
        ordered = np.sort(numbers)
        edges = np.unique(ordered[np.arange(GROUPS - 1) * len(rows) // (GROUPS - 1)])
        return np.searchsorted(edges, numbers).astype(np.int64)
    codes = cells.categories.codes[rows] + 1
    ranks = np.argsort(np.argsort(-np.bincount(codes), kind="stable"))
    return np.minimum(ranks, GROUPS - 1)[codes]


def _parts(inside: Ints, totals: Ints) -> bool:
    """Whether in some set of rows a class is rarer or commoner than chance allows in so many."""
    gains = _log_likelihood(inside) + _log_likelihood(totals - inside) - _log_likelihood(totals)
    trials = int(np.count_nonzero(gains > 0)) // (2 if inside.shape[-1] == 2 else 1)
    return bool(gains.max() > math.log(max(trials, 1) / CHANCE))


def _log_likelihood(counts: Ints) -> Floats:
    """Of each class against the rest, at its own share."""
    rows = counts.sum(axis=-1, keepdims=True)
    return _x_log_x(counts) + _x_log_x(rows - counts) - _x_log_x(rows)


def _x_log_x(counts: NDArray[np.integer]) -> Floats:
    return counts * np.log(np.maximum(counts, 1))
