"""From drafts that give classes to a model that can do without the training rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.target import Target
from lukas.learner.finding import Found
from lukas.learner.front import Draft
from lukas.learner.held_out import HeldOut
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.logic.formula import Value
from lukas.logic.rule import Rule
from lukas.model.cut_offs import CutOff
from lukas.model.model import Alternative, Model
from lukas.model.probabilities import Probabilities, short
from lukas.model.risks import gate_of, rounded
from lukas.tables.read_frame import ReadFrame

# Every rule of the front is counted after the time limit has passed. This many rows keep that
# short, and still give probabilities to about two digits.
MOST_COUNTED_ROWS = 100_000


class ClassFinish:
    """Measures the drafts that were `found` on every row of the table."""

    def __init__(
        self,
        target: Target,
        classes: Sequence[Value],
        found: Found,
        problem: Problem,
        table: ReadFrame,
    ) -> None:
        self._target, self._classes, self._found = target, tuple(classes), found
        self._problem, self._rows = problem, table
        self._weights = target.weights
        self._observations = float(problem.cases.weights.sum() / problem.cases.unit)

    def measured(self, draft: Draft) -> Draft:
        """A worded rule with its errors on every row. A score's come with its cut-offs."""
        if draft.risks:
            return draft
        codes, weights = self._target.strata, self._target.weights
        wrong = ERRORS.of_rule(draft.rule, self._rows, codes, self._classes)
        errors = np.bincount(codes[wrong], weights[wrong], len(self._classes))
        accuracy = float(1 - np.count_nonzero(wrong) / len(wrong))
        counted = errors * (self._found.factors or 1)
        return draft._replace(errors=float(counted.sum()), accuracy=accuracy)

    def model(self, chosen: Draft, front: list[Draft]) -> Model[Rule]:
        target, classes, found = self._target, self._classes, self._found
        # Smoothing adds rows, so weights must count rows, even if they were given as shares.
        scale = max(target.given.sum(), np.count_nonzero(target.given)) / target.weights.sum()
        kept, weights = _counted_rows(target.strata, target.weights * scale)
        tested = {name: 0 for each in front if not each.risks for name in each.rule.columns}
        counted, codes = self._rows.of_rows(kept, tested), target.strata[kept]

        def alternative(draft: Draft) -> Alternative:
            held_out = found.held_out if draft is chosen else None
            if draft.risks:
                return self._score(draft, held_out)
            rule = draft.rule
            shares = Probabilities.count(rule, classes, counted, codes, weights, found.factors)
            return self._judged(
                Alternative(rule, draft.accuracy, shares.printable(len(classes))), held_out
            )

        factors, settings = np.asarray(target.class_factors), self._problem.settings
        return Model(
            rule=chosen.rule,
            target=target.name,
            classes=classes,
            front=tuple(map(alternative, front)),
            positive=classes[self._problem.positive] if len(classes) == 2 else None,
            operating_point=settings.operating_point,
            constraints=settings.constraints,
            class_factors=() if (factors == 1).all() else tuple(map(short, factors)),
            observations=self._observations,
        )

    def _score(self, draft: Draft, held_out: HeldOut | None) -> Alternative:
        own = self._found.of_size(draft.rule.size)
        point = Alternative(draft.rule, 0.0, draft.risks, cut_offs=self._cut_offs(draft.rule, own))
        point = self._judged(point, held_out or own)
        # At its own cut-off the folds' errors are known, and need not be read off a curve.
        moved = point.at_cut_off(gate_of(draft.rule).k, self._observations)
        return replace(moved, estimate=point.estimate)

    def _judged(self, point: Alternative, held_out: HeldOut | None) -> Alternative:
        if held_out and len(self._classes) == 2:
            point = replace(point, estimated_auc=held_out.auc, catch=held_out.catch)
        return replace(point, estimate=held_out and held_out.estimate)

    def _cut_offs(self, score: Rule, held_out: HeldOut | None) -> tuple[CutOff, ...]:
        """What each cut-off flags is known from the table. What that catches, the folds tell."""
        totals, weights = rounded(self._rows.total(gate_of(score))), self._weights
        lowest = totals.min()
        is_positive = self._target.strata == self._classes.index(score.labels[0])
        steps = totals - lowest
        counts = np.bincount(steps, minlength=steps.max() + 2)

        def from_each_on(weights: Floats) -> Floats:
            return np.bincount(steps, weights, len(counts))[::-1].cumsum()[::-1]

        counts[-1] = 1
        seen = counts.nonzero()[0]
        right = np.count_nonzero(~is_positive) + from_each_on(2.0 * is_positive - 1)[seen]
        flagged = (from_each_on(weights)[seen] / weights.sum()).clip(0, 1)
        catches = held_out.catches(flagged) if held_out else [None] * len(seen)
        return tuple(map(CutOff, (lowest + seen).tolist(), (right / len(totals)).tolist(), catches))


def _counted_rows(codes: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """The rows that have weight. Of too many, a sample whose weights stand for them all."""
    kept = np.flatnonzero(weights)
    if len(kept) <= MOST_COUNTED_ROWS:
        return kept, weights[kept]
    totals = np.bincount(codes, weights)
    # Each class gets an equal part of the sample, so a rare one is kept whole.
    chance = weights / totals[codes].clip(min=np.finfo(float).tiny)
    chance = np.minimum(1, chance * MOST_COUNTED_ROWS / np.count_nonzero(totals))
    kept = np.flatnonzero(np.random.default_rng(0).random(len(codes)) < chance)
    return kept, weights[kept] / chance[kept]
