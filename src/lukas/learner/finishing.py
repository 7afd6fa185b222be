"""From what the learner found to a model that can do without the training rows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.target import Labels
from lukas.learner.families import SCORES
from lukas.learner.finding import Found
from lukas.learner.front import Draft
from lukas.learner.held_out import HeldOut
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.logic.evaluation import Evaluator
from lukas.model.cut_offs import CutOff
from lukas.model.model import Alternative, Model
from lukas.model.probabilities import Probabilities
from lukas.model.risks import gate_of, rounded

# Every rule of the front is counted after the time limit has passed. This many rows keep that
# short, and still give probabilities to about two digits.
MOST_COUNTED_ROWS = 100_000


def measured(draft: Draft, rows: Evaluator, target: Labels, factors: tuple[float, ...]) -> Draft:
    """A rule as it is printed, with its errors on every row. A score's come with its cut-offs."""
    if draft.risks:
        return draft
    wrong = ERRORS.of_rule(draft.rule, rows, target.codes, target.classes)
    errors = np.bincount(target.codes[wrong], target.weights[wrong], len(target.classes))
    accuracy = float(1 - np.count_nonzero(wrong) / len(wrong))
    return draft._replace(errors=float((errors * (factors or 1)).sum()), accuracy=accuracy)


def build_model(
    chosen: Draft,
    front: list[Draft],
    found: Found,
    problem: Problem,
    table: pd.DataFrame,
    rows: Evaluator,
    target: Labels,
) -> Model:
    # Smoothing adds rows, so weights must count rows, even if they were given as shares.
    scale = max(target.given.sum(), np.count_nonzero(target.given)) / target.weights.sum()
    kept, weights = _counted_rows(target.codes, target.weights * scale)
    tested = dict.fromkeys(name for each in front if not each.risks for name in each.rule.columns)
    counted, codes = Evaluator(table[list(tested)].iloc[kept]), target.codes[kept]
    observations = float(problem.cases.weights.sum() / problem.cases.unit)
    classes, has_two = tuple(target.classes), len(target.classes) == 2

    def alternative(draft: Draft) -> Alternative:
        held_out = found.held_out if draft is chosen else None
        if draft.risks and found.validation:
            own = found.validation.of_size(SCORES, draft.rule.size)
            cut_offs = _cut_offs(draft, own, rows, target)
            point = Alternative(draft.rule, 0.0, draft.risks, cut_offs=cut_offs)
            point = _judged(point, held_out or own, has_two)
            # At its own cut-off the folds' errors are known, and need not be read off a curve.
            moved = point.at_cut_off(gate_of(draft.rule).k, observations)
            return replace(moved, estimate=point.estimate)
        shares = Probabilities.count(draft.rule, classes, counted, codes, weights, found.factors)
        return _judged(Alternative(draft.rule, draft.accuracy, shares), held_out, has_two)

    return Model(
        rule=chosen.rule,
        target=target.name,
        classes=classes,
        front=tuple(map(alternative, front)),
        positive=classes[problem.positive] if has_two else None,
        demand=problem.settings.demand,
        constraints=problem.settings.constraints,
        class_factors=() if (target.factors == 1).all() else tuple(target.factors.tolist()),
        observations=observations,
    )


def _judged(point: Alternative, held_out: HeldOut | None, has_two: bool) -> Alternative:
    if held_out is None:
        return point
    point = replace(point, estimate=held_out.estimate)
    return replace(point, estimated_auc=held_out.auc, catch=held_out.catch) if has_two else point


def _cut_offs(
    score: Draft, held_out: HeldOut | None, rows: Evaluator, target: Labels
) -> tuple[CutOff, ...]:
    """What each cut-off flags is known from the table. What that catches, the folds tell."""
    totals = rounded(rows.total(gate_of(score.rule)))
    lowest, is_positive = totals.min(), target.codes == target.classes.index(score.rule.labels[0])

    def from_each_on(weights: Floats) -> Floats:
        return np.append(np.cumsum(np.bincount(totals - lowest, weights)[::-1])[::-1], 0)

    seen = np.flatnonzero(np.append(np.bincount(totals - lowest), 1))
    right = np.count_nonzero(~is_positive) + from_each_on(2.0 * is_positive - 1)[seen]
    flagged = (from_each_on(target.weights)[seen] / target.weights.sum()).clip(0, 1)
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
