"""From what the learner found to a model that can do without the training rows."""

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.target import Labels
from lukas.learner.front import Draft
from lukas.learner.objectives import ERRORS
from lukas.logic.evaluation import Evaluator
from lukas.logic.rule import Rule
from lukas.model.model import Alternative, Estimate, Model
from lukas.model.probabilities import Probabilities

# Every rule of the front is counted after the time limit has passed. This many rows keep that
# short, and still give probabilities to about two digits.
MOST_COUNTED_ROWS = 100_000


def measured(rule: Rule, rows: Evaluator, target: Labels) -> Draft:
    """A rule as it is printed, with its errors on every row of the table."""
    wrong = ERRORS.of_rule(rule, rows, target.codes, target.classes)
    errors = float(target.weights[wrong].sum())
    return Draft(rule, errors, errors, accuracy=float(1 - np.count_nonzero(wrong) / len(wrong)))


def build_model(
    chosen: Draft,
    front: list[Draft],
    estimate: Estimate | None,
    table: pd.DataFrame,
    target: Labels,
) -> Model:
    # Smoothing adds rows, so weights must count rows, even if they were given as shares.
    scale = max(target.given.sum(), np.count_nonzero(target.given)) / target.weights.sum()
    kept, weights = _counted_rows(target.codes, target.weights * scale)
    tested = dict.fromkeys(name for draft in front for name in draft.rule.columns)
    rows, codes = Evaluator(table[list(tested)].iloc[kept]), target.codes[kept]
    alternatives = tuple(
        Alternative(
            draft.rule,
            draft.accuracy,
            Probabilities.count(draft.rule, target.classes, rows, codes, weights),
            estimate if draft is chosen else None,
        )
        for draft in front
    )
    return Model(chosen.rule, target.name, tuple(target.classes), alternatives)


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
