"""What each branch and test of a rule does on labelled rows, counted batch by batch."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lukas.arrays import Flags, Ints
from lukas.logic.evaluation import Evaluator
from lukas.logic.rule import HOLDS_FROM
from lukas.model.class_measures import ClassScoring
from lukas.page.checklist import checklist
from lukas.page.shown_rows import SHOWN_ROWS, ShownRow, shown_row

# So that the commonest kind of mistake leaves room for the others.
WRONG_ROWS_OF_A_KIND = 5


@dataclass
class Coverage:
    rows: int = 0
    right: int = 0

    def add(self, covered: Flags, right: Flags) -> None:
        self.rows += int(np.count_nonzero(covered))
        self.right += int(np.count_nonzero(covered & right))


class Tally:
    def __init__(self, scoring: ClassScoring, show_rows: bool) -> None:
        self.scoring, self.show_rows = scoring, show_rows
        self.branches = [Coverage() for _ in scoring.given]
        # By a line's number, among the rows that no earlier branch has taken.
        self.lines: dict[str, Coverage] = defaultdict(Coverage)
        self.shown_rows: list[ShownRow] = []
        self._checklist = checklist(scoring.model.rule)
        self._kept: Counter[int] = Counter()

    def add(self, typed: pd.DataFrame, cells: pd.DataFrame) -> None:
        """Count one batch, as `Rows.batches` gives it."""
        rows = Evaluator(typed)
        true, deciding = self.scoring.add(rows)
        labelled = true >= 0
        for place, coverage in enumerate(self.branches):
            right = true == self.scoring.given[place]
            coverage.add(labelled & (deciding == place), right)
            if place < len(self._checklist):
                reached = labelled & (deciding >= place)
                for line in self._checklist[place].walk():
                    holds = rows.compact_degrees(line.formula) >= HOLDS_FROM
                    self.lines[line.number].add(reached & holds, right)
        if self.show_rows and len(self.shown_rows) < SHOWN_ROWS:
            given = self.scoring.given[deciding]
            wrong = np.flatnonzero(labelled & (true != given))
            for row in self._first_of_each(true * len(self.scoring.classes) + given, wrong):
                self.shown_rows.append(shown_row(self.scoring, typed, cells, row, deciding[row]))

    def _first_of_each(self, kinds: Ints, wrong: Ints) -> list[int]:
        """The wrong rows that there is still room for, by their kind of mistake."""
        wanted: list[int] = []
        for kind in np.unique(kinds[wrong]).tolist():
            room = WRONG_ROWS_OF_A_KIND - self._kept[kind]
            wanted += wrong[kinds[wrong] == kind][:room].tolist()
        wanted = sorted(wanted)[: SHOWN_ROWS - len(self.shown_rows)]
        self._kept.update(kinds[wanted].tolist())
        return wanted
