"""From drafts to a model with a horizon, whose figures allow for the rows that were censored."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from lukas.arrays import Floats
from lukas.data.target import Target
from lukas.learner.families.hazards import followed
from lukas.learner.finding import Found
from lukas.learner.front import Draft
from lukas.learner.held_out import HeldOut
from lukas.learner.outcomes.class_model import ClassFinish
from lukas.learner.problem import Problem
from lukas.logic.formula import Value
from lukas.logic.rule import Rule
from lukas.model.cut_offs import CutOff
from lukas.model.follow_up import FollowUp
from lukas.model.model import Alternative
from lukas.model.risks import gate_of, rounded
from lukas.tables.read_frame import ReadFrame


class CensoredHeldOut(HeldOut):
    """The same trials, in which a case whose fate is known stands for some that were censored."""

    def __init__(self, plain: HeldOut, follow_up: FollowUp, stands_for: Floats) -> None:
        self._plain, self._follow_up = plain._trials, follow_up
        trials = list(map(copy, plain._trials))
        for trial in trials:
            trial.weights = trial.weights * stands_for[trial.rows]
            vars(trial).pop("gains", None)
        super().__init__(plain._problem, [trial for trial in trials if trial.weights.any()])

    @property
    def concordance(self) -> float | None:
        """Over the pairs within each fold."""
        sums = np.zeros(2)
        for trial in self._plain:
            rows = replace(self._follow_up[trial.rows], weights=trial.weights)
            sums += np.array(rows.pairs(trial.risks)) @ trial.weights
        return float(np.clip(sums[1] / sums[0], 0, 1)) if sums[0] > 0 else None


class TimeFinish(ClassFinish):
    """The `target` has the class of each row at the horizon, and its censoring weight."""

    def __init__(
        self,
        target: Target,
        classes: Sequence[Value],
        found: Found,
        problem: Problem,
        table: ReadFrame,
        horizon_rank: float,
    ) -> None:
        super().__init__(target, classes, found, problem, table)
        self._follow_up = followed(problem.cases)
        self._stands_for = self._follow_up.censoring_weights(horizon_rank) / problem.cases.weights

    def measured(self, draft: Draft) -> Draft:
        if draft.risks:
            return draft
        is_right = self._target.strata == self._classes.index(draft.rule.otherwise)
        return draft._replace(accuracy=float(np.average(is_right, weights=self._target.weights)))

    def _censored(self, held_out: HeldOut | None) -> CensoredHeldOut | None:
        return CensoredHeldOut(held_out, self._follow_up, self._stands_for) if held_out else None

    def _judged(self, point: Alternative, held_out: HeldOut | None) -> Alternative:
        censored = self._censored(held_out)
        point = super()._judged(point, censored)
        return replace(point, estimated_c_index=censored.concordance if censored else None)

    def _cut_offs(self, score: Rule, held_out: HeldOut | None) -> tuple[CutOff, ...]:
        totals, seen = np.unique(rounded(self._rows.total(gate_of(score))), return_inverse=True)
        shares = self._target.weights / self._target.weights.sum()
        events = shares * (self._target.strata == self._problem.positive)
        flagged, caught = (
            np.append(np.bincount(seen, each)[::-1].cumsum()[::-1], 0).clip(0, 1)
            for each in (shares, events)
        )
        right = (1 - caught[0] - flagged + 2 * caught).clip(0, 1)
        censored = self._censored(held_out)
        catches = censored.catches(flagged) if censored else [None] * len(flagged)
        return tuple(map(CutOff, [*totals.tolist(), int(totals[-1]) + 1], right.tolist(), catches))
