"""From what the learner found to a model that can do without the training rows."""

from typing import Any

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.labels import encode_labels
from lukas.data.weights import class_factors, row_weights
from lukas.learner.learn import Learned
from lukas.logic.evaluation import Evaluator
from lukas.model.model import Alternative, Model
from lukas.model.probabilities import Probabilities
from lukas.settings import ClassWeight

# Every rule of the front is counted after the time limit has passed. This many rows keep that
# short, and still give probabilities to about two digits.
MOST_COUNTED_ROWS = 100_000


def build_model(
    learned: Learned,
    features: pd.DataFrame,
    labels: pd.Series,
    class_weight: ClassWeight = None,
    sample_weight: Any = None,
) -> Model:
    """The model of `learned`, given the rows and weights that it was learned from."""
    classes, codes = encode_labels(labels)
    given = row_weights(sample_weight, len(codes))
    weights = given * class_factors(class_weight, classes, codes, given)[codes]
    # Smoothing adds rows, so weights must count rows, even if they were given as shares.
    weights *= max(given.sum(), np.count_nonzero(given)) / weights.sum()
    kept, weights = _counted_rows(codes, weights)
    tested = dict.fromkeys(name for point in learned.front for name in point.rule.columns)
    rows, codes = Evaluator(features[list(tested)].iloc[kept]), codes[kept]
    front = tuple(
        Alternative(
            point.rule,
            point.train_accuracy,
            Probabilities.count(point.rule, classes, rows, codes, weights),
            learned.estimate if point.rule == learned.rule else None,
        )
        for point in learned.front
    )
    return Model(learned.rule, str(labels.name), tuple(classes), front)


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
