"""How closely a student mimics its teacher on real rows that it did not learn from."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lukas.arrays import Flags
from lukas.distillation.lesson import FITTED_ROWS, Lesson
from lukas.learner.learn import learn
from lukas.learner.outcomes.labels import Labels
from lukas.logic.formula import Formula, negation
from lukas.logic.rewrite.normal_form import negation_normal
from lukas.logic.rule import HOLDS_FROM
from lukas.model.model import Model
from lukas.model.phrases import counted, percent
from lukas.settings import BALANCED, Effort, Form, Method, Settings

# Of a quantity, this share of the rows with the widest gaps count as those of disagreement.
WIDEST_SHARE = 0.1
# The place of disagreement is told in this many tests, and this many of its rows are listed.
PLACE_SIZE, LISTED_ROWS = 2, 5


@dataclass(frozen=True)
class Disagreement:
    """Where a distilled rule and its model differ, on the `held_out` rows of the table.

    A gap is the share of rows with another class, or the mean absolute difference of two amounts.
    It is `gap` in all, `gap_there` on the `rows_there` at which the formula `where` holds, and
    `gap_elsewhere` on the others. `worst` has the rows that differ most. Rows count from 0.
    """

    fidelity: float
    has_classes: bool
    held_out: tuple[int, ...]
    worst: tuple[int, ...]
    gap: float
    where: Formula | None = None
    rows_there: int = 0
    gap_there: float | None = None
    gap_elsewhere: float | None = None

    def remarks(self, first_row: int = 0) -> list[str]:
        """In words, with rows that count from `first_row`."""
        rows = f"{counted(len(self.held_out), 'real row')} that it did not learn from"
        if self.has_classes:
            error = np.sqrt(self.gap * (1 - self.gap) / len(self.held_out))
            lines = [
                f"fidelity {percent(self.fidelity)}: the rule gives the model's class on that "
                f"share of {rows} (standard error {error:.2%})"
            ]
        else:
            lines = [
                f"fidelity {self.fidelity:.4f}: the R² of the sum against the model on {rows}; "
                f"they differ by {self.gap:.3g} on average"
            ]
        if self.where is not None:
            where, there = " ".join(str(self.where).split()), counted(self.rows_there, "row")
            gaps = (
                f"on {self.gap_there:.0%} of {there}, against {self.gap_elsewhere:.0%}"
                if self.has_classes
                else f"by {self.gap_there:.3g} on {there}, against {self.gap_elsewhere:.3g}"
            )
            lines.append(f"they differ most where {where}: {gaps} elsewhere")
        if self.worst:
            listed = ", ".join(str(row + first_row) for row in self.worst)
            lines.append(f"the widest gaps are in row{'s' * (len(self.worst) > 1)} {listed}")
        return lines

    def __str__(self) -> str:
        return "\n".join(self.remarks())


def disagreement_of(model: Model, lesson: Lesson, seed: int) -> Disagreement:
    held = lesson.held_out
    widths = gaps = lesson.gaps(model.rule, held)
    if held.chances is not None:
        # The less the model believes in the rule's class, the wider the gap.
        beliefs = held.chances[np.arange(len(held)), lesson.decisions(model.rule, held)]
        widths = gaps * (2 - beliefs)
    order = np.argsort(-widths, kind="stable")[:LISTED_ROWS]
    worst = held.parents[order[widths[order] > 0]]
    place = _place(model, lesson, gaps, seed) if gaps.any() else ()
    rows = tuple(held.parents.tolist()), tuple(worst.tolist())
    fidelity = lesson.fidelity(model.rule, held)
    return Disagreement(fidelity, bool(lesson.classes), *rows, float(gaps.mean()), *place)


def _place(model: Model, lesson: Lesson, gaps: np.ndarray, seed: int) -> tuple[Any, ...]:
    """It is sought on the rows that were learned from, so that the others judge it fairly."""
    rows = lesson.asked.at(slice(FITTED_ROWS[Effort.NORMAL]))
    own = lesson.gaps(model.rule, rows)
    differs: Flags = own > (0 if lesson.classes else np.quantile(own, 1 - WIDEST_SHARE))
    if differs.all() or not differs.any():
        return ()
    settings = Settings(
        Method.SEARCH,
        Effort.QUICK,
        seed,
        1,
        max_size=PLACE_SIZE,
        pure=True,
        form=Form.LOGIC,
        ramps=False,
    )
    labels = Labels.of(pd.Series(differs * 1, name="differs"), BALANCED)
    rule = learn(rows.features, labels, settings).model.rule
    if len(rule.formulas) != 1:
        return ()
    where = rule.formulas[0] if rule.labels[0] else negation_normal(negation(rule.formulas[0]))
    there = lesson.held_out.evaluator.degrees(where) >= HOLDS_FROM
    if there.all() or not there.any() or gaps[there].mean() <= gaps[~there].mean():
        return ()
    return where, int(there.sum()), float(gaps[there].mean()), float(gaps[~there].mean())
