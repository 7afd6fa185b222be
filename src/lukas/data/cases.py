"""Labelled rows with equal ones merged, and their division into folds.

A row of weight 2 and a repeated row become the same case, and cases stand in an order that depends
on their content alone. So neither the order of the rows nor how they are weighted changes a rule.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.arrays import Floats, Ints, Words
from lukas.logic.cells import Cells
from lukas.tables.read_frame import ReadFrame

# Equal rows are taken to be equal by chance if the columns allow fewer than this many times as
# many different rows as the table has.
CHANCE_RATIO = 100
# Up to this many values, a column is taken to repeat even if it alone tells the rows apart.
FEW_VALUES = 30
# So it is if this share of the different rows come with more than one class.
CLASHING_SHARE = 0.02
# Rows are no duplicates either if this share of those that repeat come with more than one class, or
# if they are the levels of a category and each usually comes this many times.
MIXED_SHARE, LEVEL_ROWS = 0.25, 8
# A row that has this many times the usual copies is common, and no duplicate, if it makes up this
# share of the table, or if independent columns would give it this share of its copies.
HEAVY, COMMON_SHARE, EXPECTED_SHARE = 5, 0.05, 0.1
# A longer table is sampled. More rows than this would hardly change a rule that can be read.
MOST_ROWS = 200_000


@dataclass(frozen=True)
class Cases:
    """Each case counts for `weights`, and was seen `copies` times.

    `strata` and `responses` are as in `Target`. An outcome without classes has 0 `classes`.
    """

    evaluator: ReadFrame  # One for all fits, so that each column is read once.
    strata: Ints
    weights: Floats
    copies: Ints
    classes: int
    twins: Ints  # The same number for cases whose features are the same.
    responses: Floats | None = None
    groups: Ints | None = None

    @classmethod
    def merged(
        cls,
        table: ReadFrame,
        strata: Ints,
        weights: Floats,
        class_factors: Floats | None,
        responses: Floats | None = None,
        groups: Ints | None = None,
    ) -> "Cases":
        """From rows whose weights are above zero."""
        counts_rows = (weights % 1 == 0).all() and weights.sum() < 2**53
        copies: NDArray[Any] = weights if counts_rows else np.ones(len(weights))
        drawn = np.arange(len(strata))
        if len(strata) > MOST_ROWS:
            weights = sampled_weights(weights, strata, MOST_ROWS, np.random.default_rng(0))
            drawn = np.flatnonzero(weights)
            table, weights, copies = table.taken(drawn), weights[drawn], copies[drawn]
        cells = _hashed(np.zeros(len(drawn), np.uint64), starmap(_unspelled, table.items()))
        further = (each[drawn] for each in (strata, responses, groups) if each is not None)
        _, first, places = np.unique(
            _hashed(cells, further), return_index=True, return_inverse=True
        )
        rows, copies = drawn[first], np.bincount(places, copies).astype(np.int64)
        weighted: NDArray[Any] = np.bincount(places, weights)
        if class_factors is not None:
            weighted = weighted * class_factors[strata[rows]]
        return cls(
            evaluator=table.rearranged(first),
            strata=strata[rows],
            weights=weighted * (copies.sum() / weighted.sum()),
            copies=copies,
            classes=0 if class_factors is None else len(class_factors),
            twins=pd.factorize(cells[first])[0],
            responses=None if responses is None else responses[rows],
            groups=None if groups is None else pd.factorize(groups[rows])[0],
        )

    def reweighted(self, class_factors: Floats) -> "Cases":
        weights = self.weights * class_factors[self.strata]
        return replace(self, weights=weights * (self.weights.sum() / weights.sum()))

    @property
    def labels(self) -> Ints:
        """The place of each case's class."""
        assert self.classes, "this outcome has no classes"
        return self.strata

    def __len__(self) -> int:
        return len(self.strata)

    @property
    def features(self) -> pd.DataFrame:
        return self.evaluator.table

    def held_out_shares(self, folds: int, rng: np.random.Generator) -> Floats:
        """Folds × cases: how much of each case each fold holds out, evenly over the strata.

        Where rows are equal by chance, new rows will be too, so the copies of a case are dealt out
        one by one. Elsewhere they are one observation, which must not be tested on itself.
        """
        if self.groups is not None:
            return (self._group_folds(self.groups, folds, rng) == np.arange(folds)[:, None]) * 1.0
        copies = self._observations
        order = np.lexsort((rng.random(len(self)), self.strata))
        ends = np.empty_like(copies)
        ends[order] = np.cumsum(copies[order])
        turns = np.arange(folds)[:, None]
        return ((ends + turns) // folds - (ends - copies + turns) // folds) / copies

    @cached_property
    def unit(self) -> float:
        """What a usual observation weighs, and so the scale of chance: 1 in a plain table."""
        each = self.weights / self._observations
        if not np.ptp(each):
            return float(each[0])
        usual = pd.Series(each).groupby(self.strata).median()
        totals = np.bincount(self.strata, self.weights)[usual.index]
        return float(np.average(usual, weights=totals))

    @cached_property
    def _observations(self) -> Ints:
        if self.copies.max() == 1 or self._possible_rows < math.inf:
            return self.copies
        seen, rows = np.bincount(self.twins, self.copies), self.copies.sum()
        is_mixed = np.bincount(self.twins)[seen > 1] > 1
        if is_mixed.mean() >= MIXED_SHARE or (np.median(seen) >= LEVEL_ROWS and self._has_key):
            return self.copies
        heavy = np.flatnonzero(seen[self.twins] >= HEAVY * np.median(seen))
        expected = np.full(len(heavy), float(rows))
        for _, cells in self.evaluator.items() if len(heavy) else ():
            expected *= np.bincount(cells.states, self.copies)[cells.states[heavy]] / rows
        seen = seen[self.twins[heavy]]
        common = heavy[(seen >= COMMON_SHARE * rows) | (expected >= EXPECTED_SHARE * seen)]
        observations = np.ones(len(self), dtype=np.int64)
        observations[common] = self.copies[common]
        return observations

    @property
    def _has_key(self) -> bool:
        """Whether a column of text tells all rows apart, as a product does its price and weight."""
        texts = (cells for column, cells in self.evaluator.items() if column.dtype.kind == "O")
        return any(cells.states.max() >= self.twins.max() for cells in texts)

    def _group_folds(self, groups: Ints, folds: int, rng: np.random.Generator) -> Ints:
        """Groups are dealt by their mean stratum and then their weight, so that folds are alike."""
        weights = np.bincount(groups, self.weights)
        means = np.rint(4 * np.bincount(groups, self.weights * self.strata) / weights)
        order = np.lexsort((rng.random(len(weights)), np.rint(np.log2(weights)), means))
        return (np.argsort(order) % folds)[groups]

    @cached_property
    def are_all_possible(self) -> bool:
        """Whether every combination of values is there, so that no new row can differ."""
        return len(self.evaluator.names) > 1 and self._possible_rows <= len(self)

    @cached_property
    def _possible_rows(self) -> float:
        """The number of combinations of the columns' values, or infinity if they hardly repeat."""
        # A duplicate has the class of its original. Twins of different classes met by chance.
        do_clash = len(self) - 1 > (1 + CLASHING_SHARE) * (self.twins.max() + 1)
        possible, most = 1.0, math.inf if do_clash else max(FEW_VALUES, len(self) / 2)
        for _, cells in self.evaluator.items():
            values = int(cells.states.max()) + 1
            possible *= values
            if possible > CHANCE_RATIO * len(self) or values > most:
                return math.inf
        return possible


def _hashed(hashes: Words, columns: Iterable[NDArray[Any]]) -> Words:
    for column in columns:
        # Tripled, so that two cells cannot trade places unnoticed.
        hashes = pd.util.hash_array(hashes * np.uint64(3) + pd.util.hash_array(column))
    return hashes


def _unspelled(column: pd.Series, cells: Cells) -> Floats:
    """Numbers that tell the cells apart, and are the same for `yes`, `Y` and `True`."""
    if column.dtype.kind in "biuf" and not cells.are_codes:
        return np.where(cells.missing, -np.finfo(float).tiny, cells.numbers) + 0.0
    if not cells.is_numeric and (cells.is_dated or cells.is_timed):
        times = cells.dates if cells.is_dated else cells.durations
        return times.view(np.int64).astype(np.float64)
    return cells.categories.codes.astype(np.float64)


def sampled_weights(weights: Floats, strata: Ints, count: int, rng: np.random.Generator) -> Floats:
    """Weights that are zero on all but about `count` cases, with each stratum's total kept.

    Small strata are kept whole, as far as they fit.
    """
    present = np.flatnonzero(weights)
    if len(present) <= count:
        return weights
    sizes = np.bincount(strata[present])
    quota = count / np.count_nonzero(sizes)
    for _ in range(8):
        whole = sizes <= quota
        quota = (count - sizes[whole].sum()) / max(1, np.count_nonzero(~whole))
    # Halfway between equal quotas and equal chances.
    chances = (np.minimum(1, quota / np.maximum(sizes, 1)) + count / len(present)) / 2
    kept = np.zeros_like(weights)
    drawn = present[rng.random(len(present)) < chances[strata[present]]]
    kept[drawn] = weights[drawn]
    totals = np.bincount(strata, weights)
    return kept * (totals / np.maximum(np.bincount(strata, kept), 1e-300))[strata]
