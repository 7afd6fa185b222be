"""Checklists: single neurons over crisp tests and ramps, read as `at least k of` them."""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.bins import OPPOSITE, Bins
from lukas.data.conditions import Conditions
from lukas.data.round_numbers import roundest
from lukas.logic.formula import FALSE, Constant, Formula, Ramp, Threshold, gate, negation
from lukas.network.training import checklist_kernel as kernel

# A ramp may end this many spans of its column beyond it, which is how it gets a weight under 1.
OVERHANGS = np.array([0.5, 1.2, 3.0])
# Ramps end on at most this many of a column's cuts, as the work grows with their square.
INNER_KNOTS = 16


class Checklist(NamedTuple):
    formula: Formula
    loss: float  # The smooth loss that it was trained on, in rows.
    margins: Floats  # Above zero where it holds. On every row, also those that had no weight.


def smooth_loss(margins: Floats, positive: Flags, weights: Floats) -> float:
    return float(
        weights @ (np.sqrt(margins * margins + 4) - np.where(positive, margins, -margins)) / 2
    )


def silent_checklist(positive: Flags, weights: Floats) -> Checklist:
    """The checklist of no terms, with the loss of the best constant."""
    sides = np.bincount(positive, weights, minlength=2)
    odds = math.sqrt((sides[1] + 0.5) / (sides[0] + 0.5))
    margins = np.full(len(positive), odds - 1 / odds)
    return Checklist(FALSE, 2 * math.sqrt(sides[0] * sides[1]), margins)


class ChecklistTrainer:
    """Trains checklists on some of a table's columns and rows."""

    def __init__(self, conditions: Conditions, columns: Ints, rows: Ints) -> None:
        self._bins = [conditions.columns[column] for column in columns]
        self._leaves = [test.leaf for bins in self._bins for test in bins.tests]
        self._codes = conditions.codes[columns].take(rows, axis=1)
        self._knots = [_knots(bins) for bins in self._bins]
        self._layout = _layout(self._bins, self._knots)

    @property
    def has_ramps(self) -> bool:
        return bool(self._layout.knot_counts.any())

    def train(
        self, positive: Flags, weights: Floats, max_size: int, ramp_price: float
    ) -> list[Checklist]:
        """A checklist of each size from 0 up. A ramp must gain `ramp_price` over a crisp test."""
        silent = silent_checklist(positive, weights)
        if silent.loss == 0 or not self._leaves:
            return [silent]
        rows = np.flatnonzero(weights)
        bins = int(self._layout.bins.max())
        work = kernel.Work(
            codes=self._codes.take(rows, axis=1),
            signs=np.where(positive[rows], 1, -1).astype(np.float32),
            weights=weights[rows].astype(np.float32),
            ramp_price=ramp_price,
            rows=np.zeros((kernel.ROW_FIELDS, len(rows)), dtype=np.float32),
            sums=np.zeros((bins + 1, kernel.HXX + 1)),
            totals=np.zeros(kernel.TOTAL_SS + 1),
            shape=np.zeros(bins, dtype=np.float32),
            best=np.zeros(kernel.TERM_FIELDS, dtype=np.int64),
        )
        terms = np.zeros((max_size + 1, max_size + 1, kernel.TERM_FIELDS), dtype=np.int64)
        fits = np.zeros((max_size + 1, 3))
        sums = np.zeros((max_size + 1, len(positive)), dtype=np.float32)
        reached = kernel.grow(self._layout, work, terms, fits, self._codes, sums)
        checklists = [silent]
        for size in range(1, reached + 1):
            loss, scale, offset = fits[size]
            level = float(np.clip(-offset / scale, -1, size + 1))
            if math.isfinite(loss + level):
                formula = self._formula(terms[size, :size].tolist(), level)
                checklists.append(Checklist(formula, loss, scale * (sums[size] - level)))
        return checklists

    def _formula(self, terms: list[list[int]], level: float) -> Formula:
        """The gate that holds where the terms' sum passes `level`."""
        k, operands = math.floor(level) + 1, []
        lone_ramp = sum(term[kernel.CONDITION] == kernel.RAMP for term in terms) == 1
        for column, sign, condition, low, high, if_missing in terms:
            bins, knots = self._bins[column], self._knots[column]
            if condition != kernel.RAMP:
                term = self._leaves[condition]
            elif lone_ramp:
                share = level % 1 if sign > 0 else 1 - level % 1
                term = _cut(bins, knots[low] + share * (knots[high] - knots[low]), if_missing)
            else:
                # Both ramps are 0 on a missing cell, so the choice between them says what it adds.
                rising = sign > 0 if bins.complete else not if_missing
                term = Ramp(bins.name, rising, float(knots[low]), float(knots[high]))
                term = term if rising else negation(term)
            term = term if sign > 0 else negation(term)
            if isinstance(term, Constant):
                k -= term.value
            else:
                operands.append(term)
        return gate(k, operands)


def _cut(bins: Bins, bound: float, if_missing: int) -> Formula:
    """The column's own threshold that holds on the bins whose centres lie above `bound`."""
    assert bins.centres is not None
    place = int(np.searchsorted(bins.centres, bound, side="right"))
    if not 0 < place < len(bins.centres):
        return Constant(place == 0)
    above = bins.tests[place - 1].leaf
    assert isinstance(above, Threshold)
    below = Threshold(bins.name, OPPOSITE[above.comparison], above.bound)
    return negation(below) if if_missing else above


def _knots(bins: Bins) -> Floats:
    """Round numbers at which a column's ramps may start and end."""
    if bins.cuts is None or bins.centres is None or len(bins.cuts) < 2 or not bins.can_ramp:
        return np.zeros(0)
    least, most = bins.centres[[0, -1]]
    span = most - least
    near = np.concatenate([[0], 0.8 * OVERHANGS]) * span
    far = np.concatenate([[0.1], 1.2 * OVERHANGS]) * span
    outer = roundest([*(least - far), *(most + near)], [*(least - near), *(most + far)])
    # An amount that is never negative should not be compared with a negative one.
    outer = outer.clip(0) if least >= 0 else outer
    inner = bins.cuts[:: -(-len(bins.cuts) // INNER_KNOTS)]
    return np.unique(np.concatenate([inner, outer]))


def _layout(columns: list[Bins], knots: list[Floats]) -> kernel.Layout:
    tests = [test for bins in columns for test in bins.tests]
    most_knots = max(map(len, knots), default=0)
    layout = kernel.Layout(
        starts=np.cumsum([0, *(len(bins.tests) for bins in columns)]),
        first=np.array([test.first for test in tests], dtype=np.uint8),
        last=np.array([test.last for test in tests], dtype=np.uint8),
        bins=np.array([bins.count for bins in columns], dtype=np.int64),
        knot_counts=np.array(list(map(len, knots)), dtype=np.int64),
        knots=np.zeros((len(columns), most_knots)),
        knot_bins=np.zeros((len(columns), most_knots), dtype=np.int64),
        centres=np.zeros((len(columns), max((bins.count for bins in columns), default=0))),
    )
    for column, (bins, ends) in enumerate(zip(columns, knots, strict=True)):
        if len(ends) and bins.centres is not None:
            # Sums of squares lose their digits on a column that lies far from zero.
            origin = bins.centres[len(bins.centres) // 2]
            layout.knots[column, : len(ends)] = ends - origin
            layout.knot_bins[column, : len(ends)] = np.searchsorted(bins.centres, ends)
            layout.centres[column, : len(bins.centres)] = bins.centres - origin
    return layout
