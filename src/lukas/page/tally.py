"""What each branch and test of a rule does on labelled rows, counted batch by batch."""

from base64 import b64encode
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lukas.arrays import Flags, Ints
from lukas.exports.svg import rule_svg
from lukas.logic.evaluation import Evaluator
from lukas.logic.rule import HOLDS_FROM
from lukas.model.class_measures import ClassScoring
from lukas.model.cut_off_table import cut_off_table
from lukas.model.model import class_words
from lukas.model.risks import is_score
from lukas.page.answers import class_answers, class_name
from lukas.page.checklist import checklist
from lukas.page.confusion import Confusion
from lukas.page.plots import calibration_plot, roc_plot
from lukas.page.ranges import Ranges
from lukas.page.shown_rows import SHOWN_ROWS, ShownRow, shown_row
from lukas.tables.write import cell_text

# So that the commonest kind of mistake leaves room for the others.
WRONG_ROWS_OF_A_KIND = 5
CLASSES_IN_A_TITLE = 4


@dataclass
class Coverage:
    rows: int = 0
    right: int = 0

    def add(self, covered: Flags, right: Flags) -> None:
        self.rows += int(np.count_nonzero(covered))
        self.right += int(np.count_nonzero(covered & right))


class Tally:
    template = "classes.html"

    def __init__(self, scoring: ClassScoring, show_rows: bool) -> None:
        self.scoring, self.show_rows = scoring, show_rows
        self.branches = [Coverage() for _ in scoring.given]
        # By a line's number, among the rows that no earlier branch has taken.
        self.lines: dict[str, Coverage] = defaultdict(Coverage)
        self.shown_rows: list[ShownRow] = []
        self.ranges = Ranges(scoring.model)
        self._checklist = checklist(scoring.model.rule)
        self._kept: Counter[int] = Counter()

    @property
    def title(self) -> str:
        """It names the classes, since a target is often called no more than class or label."""
        scoring, model = self.scoring, self.scoring.model
        kind = "A score" if is_score(model.rule) else "A rule"
        if len(scoring.classes) == 2:
            named = replace(model, target=scoring.target)
            return f"{kind} for {class_words(named, model.rule.labels[0])}"
        *others, last = map(cell_text, scoring.classes)
        listed = f": {', '.join(others)} or {last}" * (0 < len(others) < CLASSES_IN_A_TITLE)
        return f"{kind} for {scoring.target}{listed}"

    def add(self, typed: pd.DataFrame, cells: pd.DataFrame) -> None:
        """Count one batch, as `Rows.batches` gives it."""
        rows = Evaluator(typed)
        true, deciding = self.scoring.add(rows)
        self.ranges.add(rows)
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

    def answers(self) -> dict[str, Any]:
        """What the form's script needs to give an answer."""
        return class_answers(self.scoring.model)

    def context(self) -> dict[str, Any]:
        """What its template needs beyond what every page has."""
        model, rule, figures = self.scoring.model, self.scoring.model.rule, self.scoring.overall
        lines = (line for top in self._checklist for line in top.walk())
        return self._of_outcome() | {
            "labels": [cell_text(label) for label in rule.labels],
            "class_names": [class_name(model, label) for label in rule.labels],
            "is_score": is_score(rule),
            "has_points": any(line.points is not None for line in lines),
            "chosen": model.known,
            "of_a_kind": WRONG_ROWS_OF_A_KIND,
            "roc": roc_plot(figures),
            "cut_offs": cut_off_table(self.scoring),
            # As an image, the diagram can neither style the page nor run anything in it.
            "diagram": None if is_score(rule) else b64encode(rule_svg(rule).encode()).decode(),
        }

    def _of_outcome(self) -> dict[str, Any]:
        """The parts of the context that need every row's true class."""
        figures = self.scoring.overall
        return {"confusion": Confusion(figures), "calibration": calibration_plot(figures)}

    def _first_of_each(self, kinds: Ints, wrong: Ints) -> list[int]:
        """The wrong rows that there is still room for, by their kind of mistake."""
        wanted: list[int] = []
        for kind in np.unique(kinds[wrong]).tolist():
            room = WRONG_ROWS_OF_A_KIND - self._kept[kind]
            wanted += wrong[kinds[wrong] == kind][:room].tolist()
        wanted = sorted(wanted)[: SHOWN_ROWS - len(self.shown_rows)]
        self._kept.update(kinds[wanted].tolist())
        return wanted
