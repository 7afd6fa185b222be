"""What a rule does on labelled rows, counted batch by batch in constant memory."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Flags, Ints
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.rule import HOLDS_FROM
from lukas.model.measures import score_rule
from lukas.model.model import Model
from lukas.page.checklist import checklist
from lukas.tables.words import same_name

# Enough wrong rows to see a pattern, and few enough for half a printed page.
WRONG_ROWS = 20
# So that the commonest kind of mistake leaves room for the others.
WRONG_ROWS_OF_A_KIND = 5


@dataclass
class Coverage:
    rows: int = 0
    right: int = 0

    def add(self, covered: Flags, right: Flags) -> None:
        self.rows += int(np.count_nonzero(covered))
        self.right += int(np.count_nonzero(covered & right))


class WrongRow(NamedTuple):
    """`written` and `read` hold the tested columns, as the file and as the rule has them."""

    number: int
    label: str
    branch: int
    written: list[str]
    read: list[str]


class Tally:
    """A class is known by its place in `classes`. One place further stands for any other label."""

    def __init__(self, model: Model, target: str) -> None:
        self.model, self.target = model, target
        self.classes = tuple(dict.fromkeys((*model.classes, *model.rule.labels)))
        self.checklist = checklist(model.rule)
        self.unlabelled = 0
        # Rows by true class and given class.
        self.confusion: Counter[tuple[int, int]] = Counter()
        self.branches = [Coverage() for _ in model.rule.labels]
        # By a line's number, among the rows that no earlier branch has taken.
        self.lines: dict[str, Coverage] = defaultdict(Coverage)
        self.wrong_rows: list[WrongRow] = []
        self._kept: Counter[tuple[int, int]] = Counter()
        self._given = np.array([self.classes.index(label) for label in model.rule.labels])

    @property
    def total(self) -> Coverage:
        return Coverage(sum(b.rows for b in self.branches), sum(b.right for b in self.branches))

    def add(self, typed: pd.DataFrame, cells: pd.DataFrame) -> None:
        """Count one batch, as `Rows.batches` gives it."""
        evaluator = Evaluator(typed)
        codes, texts = evaluator.cells(self.target).categories
        respelled = score_rule(self.model.rule, typed, self.target, self.model.classes).respelled
        labels = Cells(self.target, [respelled.get(text, text) for text in texts])
        # Classes × labels. The last column is for code -1, a row with no label.
        fits = np.array([np.append(labels.matches([label]), False) for label in self.classes])
        labelled, deciding = codes >= 0, self.model.rule.decide(evaluator)
        self.unlabelled += int(np.count_nonzero(~labelled))

        for place, coverage in enumerate(self.branches):
            right = fits[self._given[place]][codes]
            coverage.add(labelled & (deciding == place), right)
            if place < len(self.checklist):
                reached = labelled & (deciding >= place)
                for line in self.checklist[place].walk():
                    holds = evaluator.compact_degrees(line.formula) >= HOLDS_FROM
                    self.lines[line.number].add(reached & holds, right)

        given = self._given[deciding]
        true = np.where(fits.any(axis=0), fits.argmax(axis=0), len(self.classes))[codes]
        true = np.where(fits[given, codes], given, true)
        rows = np.flatnonzero(labelled)
        kinds = true[rows] * len(self.classes) + given[rows]
        for row in self._count_kinds(kinds, rows):
            self.wrong_rows.append(self._wrong_row(typed, cells, row, int(deciding[row])))

    def _count_kinds(self, kinds: Ints, rows: Ints) -> list[int]:
        """Add to the confusion matrix, and give the wrong rows that there is still room for."""
        room = WRONG_ROWS - len(self.wrong_rows)
        wanted: list[tuple[int, tuple[int, int]]] = []
        for kind, count in zip(*np.unique(kinds, return_counts=True), strict=True):
            pair = divmod(int(kind), len(self.classes))
            self.confusion[pair] += int(count)
            if room and pair[0] != pair[1]:
                first = rows[kinds == kind][: WRONG_ROWS_OF_A_KIND - self._kept[pair]]
                wanted += [(int(row), pair) for row in first]
        wanted = sorted(wanted)[:room]
        self._kept.update(pair for _, pair in wanted)
        return [row for row, _ in wanted]

    def _wrong_row(
        self, typed: pd.DataFrame, cells: pd.DataFrame, row: int, branch: int
    ) -> WrongRow:
        columns = self.model.rule.columns
        names = [same_name(name, cells.columns) or name for name in columns]
        return WrongRow(
            int(typed.index[row]) + 1,
            _text(cells[self.target], row),
            branch,
            [_text(cells[name], row) for name in names],
            [_text(typed[name], row) for name in columns],
        )


def _text(column: pd.Series, row: int) -> str:
    return "".join(Cells(str(column.name), column.iloc[row : row + 1]).categories.texts)
