"""Slanted boundaries: one neuron with real weights on number columns, crystallized into ramps.

A ramp that is wider than its column has a slope and no kink, so a weight of any size becomes a
weight of 1 on a ramp of the right width. The bias becomes whole by sliding the ramps along.
The loss is that of `checklist_kernel`, and columns enter one at a time by their score statistic.
"""

import math

import numpy as np

from lukas.arrays import Flags, Floats, Ints, Singles
from lukas.data.conditions import Conditions
from lukas.logic.formula import Formula, Ramp, gate, negation
from lukas.network.training.checklist import Checklist, silent_checklist

# The penalty on the square of each weight of a standardized column.
RIDGE = 0.03
# The neuron is read off at these sizes only, as one more column changes less and less.
SIZES = (2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 24)
NEWTON_STEPS = 5
# A step or a column that gains fewer rows than this is the last.
LEAST_GAIN = 0.25
# A ramp's start is rounded to at most this share of its column's span, and its end of its width.
PRECISION = 1 / 16


class SlantTrainer:
    """Trains such neurons on the number columns among `columns`."""

    def __init__(self, conditions: Conditions, columns: Ints, rows: Ints) -> None:
        self._names, values = [], []
        for bins in (conditions.columns[column] for column in columns):
            if bins.centres is not None and bins.can_ramp:
                cells = np.append(bins.centres, np.nan)[bins.codes[rows]]
                if np.fmax.reduce(cells) > np.fmin.reduce(cells):
                    self._names.append(bins.name)
                    values.append(cells)
        self._values = np.reshape(values, (len(values), len(rows)))
        self._gaps = np.isnan(self._values)
        self._least, self._most = np.nanmin(self._values, axis=1), np.nanmax(self._values, axis=1)
        self._means, self._spreads = (
            np.nanmean(self._values, axis=1),
            np.nanstd(self._values, axis=1),
        )
        standard = np.nan_to_num((self._values - self._means[:, None]) / self._spreads[:, None])
        self._inputs = np.vstack([standard, np.ones(len(rows))]).astype(np.float32)

    @property
    def has_slants(self) -> bool:
        return len(self._names) > 1

    def train(self, positive: Flags, weights: Floats, max_size: int) -> list[Checklist]:
        """Checklists of ramps, from size 0 up."""
        checklists = [silent_checklist(positive, weights)]
        if checklists[0].loss == 0:
            return checklists
        rows = np.flatnonzero(weights)
        inputs, weights = self._inputs.take(rows, axis=1), weights[rows].astype(np.float32)
        signs = np.where(positive[rows], 1, -1).astype(np.float32)
        taken, squares = [len(self._names)], inputs * inputs
        slopes, loss, pull, curve = _newton(inputs[taken], signs, weights, np.zeros(1))
        largest = min(max_size, len(self._names))
        for size in range(1, largest + 1):
            # The curvature that is left to each column once those already taken have moved.
            shared = (inputs[taken] * curve) @ inputs.T
            explained = np.linalg.solve(shared[:, taken] + 2 * RIDGE * np.eye(len(taken)), shared)
            left = np.maximum(squares @ curve - (shared * explained).sum(axis=0), 0) + 2 * RIDGE
            gains = (inputs @ pull) ** 2 / left / 2
            gains[taken] = -1
            taken.append(int(gains.argmax()))
            slopes, loss, pull, curve = _newton(inputs[taken], signs, weights, np.append(slopes, 0))
            last = size == largest or gains.max() < LEAST_GAIN
            if size in SIZES or (last and size > 1):
                checklists += self._crystallized(taken[1:], slopes[1:], slopes[0], loss)
            if last and size > 1:
                break
        return checklists

    def _crystallized(
        self, columns: list[int], slopes: Floats, bias: float, loss: float
    ) -> list[Checklist]:
        least, most = self._least[columns], self._most[columns]
        slopes = slopes / self._spreads[columns]
        reaches = np.abs(slopes) * (most - least)
        if not reaches.min() > 1e-6 * reaches.max():
            return []
        # This scale leaves the ramps room to slide by a whole unit between them.
        scale = max(reaches.max(), reaches.sum() / (len(columns) - 1))
        widths, rising, room = scale / np.abs(slopes), slopes > 0, 1 - reaches / scale
        # With every ramp starting at its column's least value, the sum must reach this level.
        level = (~rising).sum() - (bias + slopes @ (least - self._means[columns])) / scale
        up, down = room[rising].sum(), room[~rising].sum()
        k = min(
            max(round(level + 0.5), math.ceil(level + 0.5 - down)), math.floor(level + 0.5 + up)
        )
        owed, terms = k - 0.5 - level, []
        total = np.zeros(self._values.shape[1])
        for at in np.argsort(room, kind="stable"):
            # Each ramp makes up for the rounding of those before it, as far as it has room.
            sign, middle = 1 if rising[at] else -1, self._means[columns[at]]
            slide = min(max(sign * owed, 0), room[at]) if at != room.argmax() else sign * owed
            start, step = least[at] - slide * widths[at], PRECISION * (most[at] - least[at])
            low = _rounded(start, step)
            high = _rounded(low + widths[at], PRECISION * widths[at])
            owed -= sign * ((middle - low) / (high - low) - (middle - least[at]) / widths[at])
            term, degrees = self._term(columns[at], bool(rising[at]), low, high)
            terms.append(term)
            total += degrees
        return [Checklist(gate(k, terms), loss, scale * (total - k + 0.5 + 1e-9))]

    def _term(self, column: int, rising: bool, low: float, high: float) -> tuple[Formula, Floats]:
        """A ramp and its degrees. A missing cell adds 0 or 1, whichever is nearer the mean."""
        degrees = ((self._values[column] - low) / (high - low)).clip(0, 1)
        degrees, gaps = degrees if rising else 1 - degrees, self._gaps[column]
        if gaps.any() and np.nanmean(degrees) > 0.5:
            return negation(Ramp(self._names[column], not rising, low, high)), np.fmin(degrees, 1)
        return Ramp(self._names[column], rising, low, high), np.fmax(degrees, 0)


def _newton(
    inputs: Singles, signs: Singles, weights: Floats, slopes: Floats
) -> tuple[Floats, float, Floats, Floats]:
    """The best weights, their loss, and each row's pull and curvature there."""
    step, best = np.zeros_like(slopes), math.inf
    for _ in range(NEWTON_STEPS):
        trial = slopes + step
        outputs = trial.astype(np.float32) @ inputs
        roots = np.sqrt(outputs * outputs + 4)
        misses = weights * (roots - signs * outputs) / 2
        loss = float(misses.sum() + RIDGE * trial @ trial)
        if loss > best:
            step /= 3
            continue
        slopes, best = trial, loss
        pull, curve = signs * misses / roots, 2 * weights / (roots * roots * roots)
        gradient = inputs @ pull - 2 * RIDGE * slopes
        step = np.linalg.solve(
            (inputs * curve) @ inputs.T + 2 * RIDGE * np.eye(len(step)), gradient
        )
        if gradient @ step < LEAST_GAIN:
            break
    return slopes, best, pull, curve


def _rounded(number: float, coarsest: float) -> float:
    """The nearest multiple of 1 or 5 times a power of ten, for the largest such step allowed."""
    exponent = math.floor(math.log10(coarsest))
    step = (5 if 5 * 10.0**exponent <= coarsest else 1) * 10.0**exponent
    return round(round(number / step) * step, -exponent) + 0.0
