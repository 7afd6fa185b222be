"""The terms that a neuron may take: each column's tests and ramps, alone or inside a crisp term."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lukas.arrays import Ints
from lukas.data.conditions import Conditions
from lukas.learner.points import kernel
from lukas.learner.points.catalogue import Listing
from lukas.learner.points.neuron import Neuron, Term
from lukas.learner.points.rows import TermRows
from lukas.logic.formula import And, Formula, Leaf, Ramp, Threshold, leaves, negation
from lukas.logic.polarity import demanded_sign

# In nats: of two directions that do as well, the one that needs no guard against codes should win.
GUARD_COST = 2.0


class Candidate(NamedTuple):
    """A term that the kernel found, and what it gains beyond its cost."""

    value: float
    replaces: int | None
    key: list[int]


class Design:
    """Some of the tests, and the ramps of their columns, laid out for the kernel."""

    def __init__(
        self,
        conditions: Conditions,
        tests: Ints,
        listings: Mapping[int, Listing],
        may_subtract: bool,
        saves_a_test: Collection[str] = (),
    ) -> None:
        """A rising test of a column with gaps takes a negative weight if it `may_subtract`.

        It also does in the columns where that `saves_a_test`: of the gaps, or against codes.
        """
        self.conditions, self.tests, self._may_subtract = conditions, tests, may_subtract
        self.columns, counts = np.unique(conditions.column[tests], return_counts=True)
        self.bins = all_bins = [conditions.columns[column] for column in self.columns]
        self._saves_a_test = saves_a_test
        own = [listings[column] for column in self.columns.tolist()]
        self.knots = np.concatenate([each.knots for each in own])
        sizes = [[bins.count for bins in all_bins], counts, [len(each.knots) for each in own]]
        starts = np.cumsum([(0, 0, 0), *zip(*sizes, strict=True)], axis=0)
        offered = np.flatnonzero(np.isin(conditions.column, self.columns))
        costs = np.concatenate([each.test_costs for each in own])[np.searchsorted(offered, tests)]
        costs, signs = costs.astype(np.float64), np.zeros(len(tests), dtype=np.int64)
        special, directions = conditions.special, conditions.wishes.directions
        is_plain = np.array([bins.complete and bins.name not in special for bins in all_bins])
        is_free = is_plain & [bins.name not in directions for bins in all_bins]
        for place in np.flatnonzero(~np.repeat(is_free, counts)).tolist():
            signs[place], further = self._terms_of_use(conditions.leaves[tests[place]])
            costs[place] += further
        ramps = np.zeros((len(all_bins), 2, 2))
        for place, (bins, each) in enumerate(zip(all_bins, own, strict=True)):
            if len(each.knots) and not is_free[place]:
                both = (Ramp(bins.name, way, *each.knots[[0, -1]]) for way in (True, False))
                ramps[place] = list(map(self._terms_of_use, both))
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
            ramp_signs=ramps[..., 0].astype(np.int64),
            ramp_costs=ramps[..., 1].copy(),
            has_gaps=~is_plain,
            may_flip=is_plain | [bins.cuts is None for bins in all_bins],
        )
        self.most_sums = int(np.diff(starts[:, 0] + starts[:, 2]).max()) + 2
        self.every_column = np.arange(len(all_bins))

    def joinable(self, parent: Term) -> tuple[Ints, int]:
        """The columns whose tests may join the term, and which of them is its own, or else −1."""
        taken = parent.formula.columns
        is_free = [bins.name not in taken for bins in self.bins]
        own = -1
        # A second threshold on the same column makes a band.
        if isinstance(parent.bare, Threshold) and not all(is_free):
            is_free[own := is_free.index(False)] = True
        return self.every_column[is_free], own

    def test(self, candidate: Candidate) -> tuple[Formula, float]:
        """The test or ramp that a candidate stands for, and its cost."""
        column, test, low, high, flipped = candidate.key
        if test == kernel.RAMP:
            ramp = Ramp(self.bins[column].name, not flipped, *self.knots[[low, high]].tolist())
            ends = self.layout.knot_costs[low] + self.layout.knot_costs[high]
            return ramp, ends + self.layout.ramp_costs[column, flipped]
        leaf = self.conditions.leaves[self.tests[test]]
        return self.opposite(leaf) if flipped else leaf, self.layout.test_costs[test]

    def opposite(self, formula: Formula) -> Formula:
        return self.conditions.opposite(formula) or negation(formula)

    def sign(self, formula: Formula) -> int | None:
        """That a weight on a bare formula must have: 0 for either, and None if neither will do.

        Where a column has gaps, no wording makes a negative weight positive. So its tests, which
        come in both directions, take positive weights, and the gaps may get a term of their own.
        """
        sign, conditions = self.conditions.demanded_sign(formula), self.conditions
        if not any(map(conditions.is_one_sided, leaves(formula))):
            return sign
        is_rising = isinstance(formula, Leaf) and demanded_sign(formula, {formula.column: 1}) == 1
        saves_a_test = formula.columns[0] in self._saves_a_test and self._is_unguarded(formula)
        if is_rising and (self._may_subtract or saves_a_test):
            return sign
        return 1 if sign in (0, 1) else None

    def _is_unguarded(self, test: Formula) -> bool:
        return not self.conditions.special.guard_size(test)

    def _terms_of_use(self, test: Formula) -> tuple[int, float]:
        """The sign of its weight, and what it costs further."""
        sign, guards = self.sign(test), self.conditions.special.guard_size(test)
        return (0, np.inf) if sign is None else (sign, GUARD_COST * guards)


class Candidates:
    """The terms of a design on the training rows, which are `places` among the `rows`."""

    def __init__(self, design: Design, rows: TermRows, places: Ints, least_rows: int) -> None:
        """A term must hold on `least_rows`, and fail on as many."""
        self.design, self._rows, self._places, self.least_rows = design, rows, places, least_rows
        self.cases = rows.kept[places]
        codes = design.conditions.codes[design.columns].take(self.cases, axis=1)
        self._codes = np.ascontiguousarray(codes.T)
        self._all_rows = np.arange(len(places))
        self._terms: dict[Formula, tuple[Term | None, bool]] = {}

    def best(
        self,
        neuron: Neuron,
        nat: float,
        parent: Term | None = None,
        among: Collection[str] | None = None,
        least: float = 0.0,
    ) -> list[Candidate]:
        """The best replacement for each term and addition from each column, if it gains `least`.

        With `among`, only those columns are looked at.
        """
        design, count = self.design, len(neuron.weights)
        columns, own = design.joinable(parent) if parent else (design.every_column, -1)
        if among is not None:
            columns = columns[[design.bins[column].name in among for column in columns]]
        is_graded = parent and has_ramp(parent.formula)
        records = np.zeros(count + len(design.bins))
        records[1:count] = -nat * neuron.costs
        width = -(-(1 + count) // kernel.STRIP) * kernel.STRIP
        scan = kernel.Scan(
            codes=self._codes,
            rows=(parent.degrees > 0).nonzero()[0] if parent else self._all_rows,
            inputs=neuron.inputs,
            gradients=neuron.gradients,
            hessians=neuron.hessians,
            inverse=neuron.inverse,
            weights=neuron.weights,
            ridge=float(neuron.ridge),
            cost_scale=float(nat),
            trusted_step=neuron.trusted_step,
            is_inside=parent is not None,
            parent=parent.degrees if parent else neuron.inputs[0],
            parent_input=1 + neuron.place_of(parent) if parent and is_graded else 0,
            crisp_column=own,
            parent_sign=parent.sign if parent else 0,
            strips=np.zeros((design.layout.starts[-1, 0] + 1, width), dtype=np.float32),
            sums=np.empty((design.most_sums, 3 + 2 * count)),
            values=records + least,
            keys=np.zeros((len(records), kernel.FLIPPED + 1), dtype=np.int64),
        )
        kernel.best_candidates(design.layout, scan, columns)
        slots = (scan.values > records + least).nonzero()[0]
        found = (each[slots].tolist() for each in (scan.values - records, scan.keys))
        return [
            Candidate(gain, slot - 1 if slot < count else None, key)
            for slot, gain, key in zip(slots.tolist(), *found, strict=True)
        ]

    def of_column(self, neuron: Neuron, nat: float, name: str) -> Iterator[Term]:
        """The column's best addition however little it gains, then its most even tests."""
        found = self.best(neuron, nat, among=[name], least=-1e9)
        additions = sorted((c for c in found if c.replaces is None), key=lambda c: -c.value)
        tests = [test.leaf for bins in self.design.bins if bins.name == name for test in bins.tests]
        terms = filter(None, (self.term_of(test, 0, is_needed=True) for test in tests))
        yield from filter(None, map(self.term, additions))
        yield from sorted(terms, key=lambda term: abs(term.degrees.mean() - 0.5))

    def term(self, candidate: Candidate) -> Term | None:
        return self.term_of(*self.design.test(candidate))

    def term_of(self, formula: Formula, cost: float, is_needed: bool = False) -> Term | None:
        """Any formula as a term, unless it has too few rows or breaks a constraint."""
        if formula not in self._terms:
            special = self.design.conditions.special
            guarded = special.guarded(bare := special.bare(formula))
            sign, degrees = self.design.sign(bare), self._rows.inputs(guarded, self._places)
            slope = isinstance(bare, Leaf) and demanded_sign(bare, {bare.column: 1})
            holding = float(degrees.sum())
            unguarded = None if guarded is bare else bare
            term = Term(guarded, degrees, 0, sign or 0, unguarded, slope or 0)
            is_thin = min(holding, len(degrees) - holding) < self.least_rows
            self._terms[formula] = None if sign is None else term, is_thin
        known, is_thin = self._terms[formula]
        return known._replace(cost=float(cost)) if known and (is_needed or not is_thin) else None


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.operands if isinstance(formula, And) else (formula,)


def has_ramp(formula: Formula) -> bool:
    """Any other term is true or false on the training rows, where a bare column is Boolean."""
    return any(isinstance(leaf, Ramp) for leaf in leaves(formula))
