"""The crisp tests that a rule may be made of, over all columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lukas.arrays import Flags, Ints
from lukas.data.bins import OPPOSITE, column_bins, single_test
from lukas.data.cases import Cases
from lukas.data.class_cuts import Trainings
from lukas.data.scales import scale_of
from lukas.data.special_codes import CodedColumn, SpecialCodes
from lukas.logic.formula import Formula, Leaf, Ramp, Rank, Threshold
from lukas.logic.polarity import demanded_sign
from lukas.settings import UNCONSTRAINED, Constraints


class Conditions:
    """Test i is `leaves[i]`, and holds on bins `first[i]` to `last[i]` of `column[i]`.

    The leaves are bare: see `special_codes.py`.
    """

    def __init__(
        self,
        cases: Cases,
        trainings: Trainings | None = None,
        extra: Sequence[Formula] = (),
        wishes: Constraints = UNCONSTRAINED,
    ) -> None:
        evaluator, self.wishes, self.special = cases.evaluator, wishes, SpecialCodes()
        for column, cells in evaluator.items() if wishes.special else ():
            name, scale, codes = cells.name, scale_of(column, cells), wishes.codes_of(cells.name)
            if codes and scale and scale.is_number:
                may_cut = name not in dict(wishes.cuts)
                self.special[name] = CodedColumn.of(name, scale.values, codes, may_cut)
        self.columns = [
            bins
            for column, cells in evaluator.items()
            for bins in column_bins(column, cells, trainings, wishes)
        ]
        known = {test.leaf for bins in self.columns for test in bins.tests} if extra else set()
        self.columns += [
            single_test(leaf, evaluator.degrees(self.special.guarded(leaf)))
            for leaf in dict.fromkeys(extra)
            if leaf not in known
        ]
        self._directions = wishes.directions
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
        other = bins.opposites.get(leaf)
        if isinstance(leaf, Threshold | Rank):
            other = replace(leaf, comparison=OPPOSITE[leaf.comparison])
        elif isinstance(leaf, Ramp):
            other = replace(leaf, rising=not leaf.rising)
        return None if other is None or self.special.guard_size(other) else other

    def is_one_sided(self, leaf: Formula) -> bool:
        """Whether it is a threshold or ramp of a column with gaps or codes, where it fails."""
        if not isinstance(leaf, Threshold | Ramp | Rank):
            return False
        return leaf.column in self.special or leaf.column not in self._complete

    def demanded_sign(self, formula: Formula) -> int | None:
        """The sign of a weight that obeys the user's directions: 0 for any, None for none."""
        return demanded_sign(self.special.as_gaps(formula), self._directions)
