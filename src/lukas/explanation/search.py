"""Finding the variant of a row with another class: fewest columns, then least movement.

Every change of one column is tried, then of two, and so on while a budget lasts. After that a beam
search follows the tests that must still turn. No clock is read, so the answer is repeatable.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, product
from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.explanation.choices import Choices
from lukas.explanation.trials import Trials, two_way_columns
from lukas.logic.formula import Value, leaves
from lukas.logic.rule import Rule

# Variants × tests that each of the searches may evaluate: a fraction of a second.
BUDGET = 20_000_000
# Making a variant costs about as much as evaluating this many tests on it.
VARIANT_COST = 100
# Cells of the variants that are held at once.
BATCH_CELLS = 500_000
# Variants that the beam keeps, and that are slid back along their ramps.
BEAM = 8


class Found(NamedTuple):
    """A place in each column's choices, or None, and what is certain about it.

    Without a variant, `fewest` says that there is none.
    """

    variant: Ints | None
    fewest: bool
    nearest: bool


class ChangeSearch:
    """The search for variants to which the rule does not give `label`."""

    def __init__(self, rule: Rule, label: Value, columns: Sequence[Choices]) -> None:
        self._rule, self._label, self._columns = rule, label, columns
        self._all = [column.distinct(np.arange(len(column.values))) for column in columns]
        self._two_way = two_way_columns(rule, label) & {c.column for c in columns if c.is_graded}
        self._corners = [
            column.distinct(column.corners()) if column.is_graded else places
            for column, places in zip(columns, self._all, strict=True)
        ]
        self._coarse = [
            places if column.column in self._two_way else corners
            for column, places, corners in zip(columns, self._all, self._corners, strict=True)
        ]
        tests = sum(1 for formula in rule.formulas for _ in leaves(formula))
        self._affordable = BUDGET // (tests + VARIANT_COST)

    def run(self) -> Found:
        if len(set(self._rule.labels)) == 1:
            return Found(None, fewest=True, nearest=True)
        is_crisp = not any(column.is_graded for column in self._columns)
        # Where ramps pull both ways, another class may hide between two steps.
        is_complete = not self._two_way
        left = self._affordable
        for count, variants in enumerate(self._counts(self._coarse), 1):
            left -= variants
            if left < 0:
                variant = self._follow_beam()
                if variant is None and self._two_way:
                    variant = self._try_corners()
                is_next = variant is not None and np.count_nonzero(variant) == count
                return Found(variant, is_complete and bool(is_next), nearest=False)
            is_fine = count == 1 and sum(map(len, self._all)) <= self._affordable
            if len(best := self._try_all(count, self._all if is_fine else self._coarse)):
                nearest = is_crisp or (is_fine and is_complete)
                return Found(self._polished(best), is_complete or count == 1, nearest)
        return Found(None, is_complete, is_complete)

    def _try_corners(self) -> Ints | None:
        """Where the steps of two-way ramps are too many to combine, their ends may not be."""
        for count, spent in enumerate(accumulate(self._counts(self._corners)), 1):
            if spent > self._affordable:
                break
            if len(best := self._try_all(count, self._corners)):
                return self._polished(best)
        return None

    def _counts(self, tried: Sequence[Ints]) -> Iterator[int]:
        """The number of variants that change one column, two, and so on."""
        sizes = [len(places) for places in tried if len(places)]
        ending_at = sizes
        for _ in sizes:
            yield sum(ending_at)
            before, longer = 0, []
            for size, number in zip(sizes, ending_at, strict=True):
                longer.append(before * size)
                before += number
            ending_at = longer

    def _try_all(self, count: int, tried: Sequence[Ints]) -> Ints:
        """The nearest variants with another class among those that change `count` columns."""
        best = np.zeros((0, len(self._columns)), dtype=np.int64)
        for variants in self._batches(count, tried):
            best = self._nearest(np.vstack([best, variants[self._leave(variants)]]))
        return best

    def _batches(self, count: int, tried: Sequence[Ints]) -> Iterator[Ints]:
        options = [places.tolist() for places in tried]
        open_columns = [column for column, places in enumerate(options) if places]
        columns: list[tuple[int, ...]] = []
        places: list[tuple[int, ...]] = []
        for chosen in combinations(open_columns, count):
            for picked in product(*(options[column] for column in chosen)):
                columns.append(chosen)
                places.append(picked)
                if len(places) * len(options) >= BATCH_CELLS:
                    yield self._spread(columns, places)
                    columns, places = [], []
        if places:
            yield self._spread(columns, places)

    def _spread(self, columns: list[tuple[int, ...]], places: list[tuple[int, ...]]) -> Ints:
        variants = np.zeros((len(places), len(self._columns)), dtype=np.int64)
        np.put_along_axis(variants, np.array(columns), np.array(places), axis=1)
        return variants

    def _follow_beam(self) -> Ints | None:
        beam = np.zeros((1, len(self._columns)), dtype=np.int64)
        moves = sum(map(len, self._coarse))
        width = int(np.clip(self._affordable // (moves * len(self._columns)), 1, BEAM))
        for _ in range(min(len(self._columns), self._affordable // moves)):
            steps = [
                _with_each(variant, column, places)
                for variant in beam
                for column, places in enumerate(self._coarse)
                if not variant[column]
            ]
            if not len(variants := np.vstack([beam[:0], *steps])):
                break
            if (leaving := self._leave(variants)).any():
                return self._polished(self._nearest(variants[leaving])[:width])
            trials = Trials(self._columns, variants)
            distance = trials.distance_from_leaving(self._rule, self._label)
            order = np.lexsort((self._movement(variants), distance))
            different = {variants[place].tobytes(): place for place in order[: width * width]}
            beam = variants[list(different.values())[:width]]
        return None

    def _polished(self, variants: Ints) -> Ints:
        """The best of the variants, once each cell is as near its old value as the rest allow."""
        for variant in variants:
            for column in np.flatnonzero(variant).tolist():
                tried = _with_each(variant, column, np.append(0, self._all[column]))
                variant[:] = tried[self._leave(tried).argmax()]
        best: Ints = self._nearest(variants)[0]
        return best

    def _nearest(self, variants: Ints) -> Ints:
        order = np.lexsort((self._movement(variants), np.count_nonzero(variants, axis=1)))
        is_crisp = not any(column.is_graded for column in self._columns)
        return variants[order[: 1 if is_crisp else BEAM]]

    def _movement(self, variants: Ints) -> Floats:
        pairs = zip(self._columns, variants.T, strict=True)
        return sum((column.movement[places] for column, places in pairs), np.zeros(len(variants)))

    def _leave(self, variants: Ints) -> Flags:
        return ~Trials(self._columns, variants).gives(self._rule, self._label)


def _with_each(variant: Ints, column: int, places: Ints) -> Ints:
    variants = np.tile(variant, (len(places), 1))
    variants[:, column] = places
    return variants
