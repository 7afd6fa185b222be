"""The terms that a neuron may take: each column's tests and ramps, alone or inside a crisp term."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lukas.arrays import Ints
from lukas.data.conditions import Conditions
from lukas.learner.points import kernel
from lukas.learner.points.catalogue import Listing
from lukas.learner.points.neuron import Neuron, Term
from lukas.learner.points.rows import TermRows
from lukas.logic.formula import And, Formula, Ramp, Threshold, leaves, negation
from lukas.logic.polarity import demanded_sign


class Candidate(NamedTuple):
    """A term that the kernel found, and what it gains beyond its cost."""

    value: float
    replaces: int | None
    key: tuple[int, ...]


class Design:
    """Some of the tests, and the ramps of their columns, laid out for the kernel."""

    def __init__(
        self,
        conditions: Conditions,
        tests: Ints,
        listings: Mapping[int, Listing],
        directions: Mapping[str, int],
    ) -> None:
        self.conditions, self.tests, self.directions = conditions, tests, directions
        self.columns, counts = np.unique(conditions.column[tests], return_counts=True)
        self.bins = all_bins = [conditions.columns[column] for column in self.columns]
        own = [listings[column] for column in self.columns.tolist()]
        self.knots = np.concatenate([each.knots for each in own])
        sizes = [[bins.count for bins in all_bins], counts, [len(each.knots) for each in own]]
        starts = np.cumsum([(0, 0, 0), *zip(*sizes, strict=True)], axis=0)
        offered = np.flatnonzero(np.isin(conditions.column, self.columns))
        costs = np.concatenate([each.test_costs for each in own])[np.searchsorted(offered, tests)]
        costs, signs = costs.astype(np.float64), np.zeros(len(tests), dtype=np.int64)
        for place, test in enumerate(tests if directions else ()):
            sign = demanded_sign(conditions.leaves[test], directions)
            signs[place], costs[place] = sign or 0, np.inf if sign is None else costs[place]
        centres, knots = np.zeros(starts[-1, 0]), self.knots.copy()
        for bins, (first, _, knot), (_, _, end) in zip(all_bins, starts, starts[1:], strict=False):
            if knot < end and bins.centres is not None:
                # Sums of squares lose their digits on a column that lies far from zero.
                origin = bins.centres[len(bins.centres) // 2]
                centres[first : first + len(bins.centres)] = bins.centres - origin
                knots[knot:end] -= origin
        self.layout = kernel.Layout(
            starts=starts,
            centres=centres,
            runs=np.column_stack([conditions.first, conditions.last])[tests].astype(np.int64),
            knots=knots,
            nearest=np.concatenate([each.nearest for each in own]),
            test_costs=costs,
            knot_costs=np.concatenate([each.knot_costs for each in own]),
            test_signs=signs,
            ramp_signs=np.array([directions.get(bins.name, 0) for bins in all_bins], np.int64),
            has_gaps=np.array([not bins.complete for bins in all_bins]),
            may_flip=np.array([bins.complete or bins.cuts is None for bins in all_bins]),
        )
        self.most_sums = int(np.diff(starts[:, 0] + starts[:, 2]).max()) + 2

    def test(self, candidate: Candidate) -> tuple[Formula, float]:
        """The test or ramp that a candidate stands for, and its cost."""
        column, test, low, high, flipped = candidate.key
        if test == kernel.RAMP:
            ramp = Ramp(self.bins[column].name, not flipped, *self.knots[[low, high]].tolist())
            return ramp, self.layout.knot_costs[low] + self.layout.knot_costs[high]
        leaf = self.conditions.leaves[self.tests[test]]
        return self.opposite(leaf) if flipped else leaf, self.layout.test_costs[test]

    def opposite(self, formula: Formula) -> Formula:
        return self.conditions.opposite(formula) or negation(formula)


class Candidates:
    """The terms of a design on the training rows, which are `places` among the `rows`."""

    def __init__(self, design: Design, rows: TermRows, places: Ints, least_rows: int) -> None:
        """A term must hold on `least_rows`, and fail on as many."""
        self.design, self._rows, self._places, self.least_rows = design, rows, places, least_rows
        codes = design.conditions.codes[design.columns].take(rows.kept[places], axis=1)
        self._codes = np.ascontiguousarray(codes.T)
        self._all_rows = np.arange(len(places))
        self._terms: dict[Formula, Term | None] = {}

    def best(self, neuron: Neuron, nat: float, parent: Term | None = None) -> list[Candidate]:
        """The best replacement for each term and addition from each column, where they gain."""
        design, count = self.design, len(neuron.weights)
        taken = parent.formula.columns if parent else ()
        is_free = [bins.name not in taken for bins in design.bins]
        # A second threshold on the same column makes a band.
        own = (
            is_free.index(False)
            if parent and isinstance(parent.formula, Threshold) and not all(is_free)
            else -1
        )
        columns = np.flatnonzero(np.array(is_free) | (np.arange(len(is_free)) == own))
        is_graded = parent and has_ramp(parent.formula)
        records = np.zeros(count + len(design.bins))
        records[1:count] = -nat * neuron.costs
        width = -(-(1 + count) // kernel.STRIP) * kernel.STRIP
        scan = kernel.Scan(
            codes=self._codes,
            rows=np.flatnonzero(parent.degrees) if parent else self._all_rows,
            inputs=neuron.inputs,
            gradients=neuron.gradients,
            hessians=neuron.hessians,
            inverse=neuron.inverse,
            weights=neuron.weights,
            ridge=float(neuron.ridge),
            cost_scale=float(nat),
            is_inside=parent is not None,
            parent=parent.degrees if parent else neuron.inputs[0],
            parent_input=1 + neuron.place_of(parent) if parent and is_graded else 0,
            crisp_column=own,
            parent_sign=parent.sign if parent else 0,
            strips=np.zeros((design.layout.starts[-1, 0] + 1, width), dtype=np.float32),
            sums=np.empty((design.most_sums, 3 + 2 * count)),
            values=records.copy(),
            keys=np.zeros((len(records), kernel.FLIPPED + 1), dtype=np.int64),
        )
        kernel.best_candidates(design.layout, scan, columns)
        gains, keys = (scan.values - records).tolist(), scan.keys.tolist()
        return [
            Candidate(gain, slot - 1 if slot < count else None, tuple(keys[slot]))
            for slot, gain in enumerate(gains)
            if gain > 0
        ]

    def term(self, candidate: Candidate) -> Term | None:
        return self.term_of(*self.design.test(candidate))

    def term_of(self, formula: Formula, cost: float) -> Term | None:
        """Any formula as a term, unless it has too few rows or breaks a constraint."""
        if formula not in self._terms:
            sign = demanded_sign(formula, self.design.directions)
            degrees = self._rows.inputs(formula, self._places)
            holding = float(degrees.sum())
            is_thin = min(holding, len(degrees) - holding) < self.least_rows
            self._terms[formula] = (
                None if sign is None or is_thin else Term(formula, degrees, 0, sign)
            )
        term = self._terms[formula]
        return term and term._replace(cost=float(cost))


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.operands if isinstance(formula, And) else (formula,)


def has_ramp(formula: Formula) -> bool:
    """Any other term is true or false on the training rows, where a bare column is Boolean."""
    return any(isinstance(leaf, Ramp) for leaf in leaves(formula))
