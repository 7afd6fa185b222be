"""The crisp tests that a rule may be made of, over all columns."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from lukas.arrays import Flags, Ints
from lukas.data.bins import OPPOSITE, column_bins, single_test
from lukas.data.cases import Cases
from lukas.data.class_cuts import Trainings
from lukas.logic.formula import Formula, Leaf, Ramp, Rank, Threshold


class Conditions:
    """Test i is `leaves[i]`, and holds on bins `first[i]` to `last[i]` of `column[i]`."""

    def __init__(
        self,
        cases: Cases,
        trainings: Trainings | None = None,
        extra: Sequence[Formula] = (),
        monotone: Collection[str] = (),
    ) -> None:
        evaluator = cases.evaluator
        self.columns = [
            bins
            for name, column in cases.features.items()
            for bins in column_bins(column, evaluator.cells(str(name)), trainings, name in monotone)
        ]
        known = {test.leaf for bins in self.columns for test in bins.tests} if extra else set()
        self.columns += [
            single_test(leaf, evaluator.degrees(leaf))
            for leaf in dict.fromkeys(extra)
            if leaf not in known
        ]
        self._complete = {bins.name: bins for bins in self.columns if bins.complete}
        self.codes = np.empty((len(self.columns), len(cases)), dtype=np.uint8)
        for place, bins in enumerate(self.columns):
            self.codes[place] = bins.codes
        tests = [(place, test) for place, bins in enumerate(self.columns) for test in bins.tests]
        self.leaves = [test.leaf for _, test in tests]
        self.column = np.array([place for place, _ in tests], dtype=np.int64)
        self.first = np.array([test.first for _, test in tests], dtype=np.uint8)
        self.last = np.array([test.last for _, test in tests], dtype=np.uint8)
        self._trainings = np.array([test.trainings for _, test in tests], dtype=np.int64)

    def open_to(self, training: int) -> Flags:
        """The conditions that this set of training rows may use."""
        return (self._trainings >> training) & 1 > 0

    def holds(self, conditions: Ints, rows: Ints) -> Flags:
        """Tests × rows."""
        columns, places = np.unique(self.column[conditions], return_inverse=True)
        codes = self.codes[columns].take(rows, axis=1)[places]
        # A bin before the first wraps round to a large byte.
        codes -= self.first[conditions, None]
        return codes < (self.last - self.first)[conditions, None]

    def opposite(self, leaf: Formula) -> Formula | None:
        """A test that says `not leaf` on all of these rows, if there is one."""
        bins = self._complete.get(leaf.column) if isinstance(leaf, Leaf) else None
        if bins is None:
            return None
        if isinstance(leaf, Threshold | Rank):
            return replace(leaf, comparison=OPPOSITE[leaf.comparison])
        if isinstance(leaf, Ramp):
            return replace(leaf, rising=not leaf.rising)
        return bins.opposites.get(leaf)
