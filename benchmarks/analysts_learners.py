"""The learners for risks and for quantities. A peer's package is imported only when it is run."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import lukas
from benchmarks.peers_learners import one_hot

CUBIST_RULES = 4  # About as many numbers as a person will read.


class Fitted(NamedTuple):
    model: Any
    size: int | None  # Tests, or coefficients and conditions. A sum of trees has none.


Learner = Callable[[pd.DataFrame, np.ndarray], Fitted]


def ours(kind: Any, features: pd.DataFrame, target: np.ndarray, **options: Any) -> Fitted:
    model = kind(n_jobs=1, **options).fit(features, target)
    return Fitted(model, model.size_)


def fast_risk_score(size: int, features: pd.DataFrame, target: np.ndarray) -> Fitted:
    from imodels import FastRiskScoreClassifier

    model = FastRiskScoreClassifier(k=size).fit(features, target)
    return Fitted(model, len(model.points_))


def linear(last: Callable[[], Any], features: pd.DataFrame, target: np.ndarray) -> Fitted:
    model = make_pipeline(one_hot(), StandardScaler(), last()).fit(features, target)
    return Fitted(model, model[-1].coef_.size)


def boosting(kind: Any, features: pd.DataFrame, target: np.ndarray) -> Fitted:
    model = make_pipeline(one_hot(), kind(early_stopping=True, random_state=0))
    return Fitted(model.fit(features, target), None)


def cubist(features: pd.DataFrame, target: np.ndarray) -> Fitted:
    from cubist import Cubist

    model = make_pipeline(one_hot(), Cubist(n_rules=CUBIST_RULES, random_state=0))
    rules = model.fit(features, target)[-1]
    coefficients = rules.coeffs_.drop(columns=["(Intercept)", "committee", "rule"]).notna()
    return Fitted(model, len(rules.splits_) + int(coefficients.to_numpy().sum()))


_classifier, _regressor = partial(ours, lukas.RuleClassifier), partial(ours, lukas.RuleRegressor)

FOR_RISKS: dict[str, Learner] = {
    "auto": _classifier,
    "points 5": partial(_classifier, form="points", max_size=5),
    "points 10": partial(_classifier, form="points", max_size=10),
    "quick 10": partial(_classifier, form="points", max_size=10, effort="quick"),
    "recall 0.8": partial(_classifier, recall=0.8),
    "FastRiskScore 5": partial(fast_risk_score, 5),
    "FastRiskScore 10": partial(fast_risk_score, 10),
    "logistic": partial(linear, partial(LogisticRegression, max_iter=1000)),
    "boosting": partial(boosting, HistGradientBoostingClassifier),
}
FOR_QUANTITIES: dict[str, Learner] = {
    "auto": _regressor,
    "size 20": partial(_regressor, max_size=20),
    "quick": partial(_regressor, effort="quick"),
    "Cubist": cubist,
    "ridge": partial(linear, Ridge),
    "boosting": partial(boosting, HistGradientBoostingRegressor),
}
FOR_MANY_CLASSES: dict[str, Learner] = {"auto": _classifier, "boosting": FOR_RISKS["boosting"]}
