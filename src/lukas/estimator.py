"""`learn` as a scikit-learn classifier."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from lukas.data.frames import as_column, as_frame
from lukas.data.labels import encode_labels
from lukas.learning import learn_rule
from lukas.settings import Effort, Method, Settings, choice


class RuleClassifier(ClassifierMixin, BaseEstimator):
    """Learns a short rule from a table as it is: text, numbers and gaps.

    After `fit`, `rule_` is the model, `size_` its number of leaves, and `front_` the best rule
    that was found at each size.
    """

    def __init__(
        self,
        max_size: int | None = None,
        effort: str = "normal",
        time_limit: float | None = None,
        n_jobs: int | None = None,
        random_state: int = 0,
        method: str = "auto",
        start: str | None = None,
        pure: bool = False,
    ) -> None:
        self.max_size = max_size
        self.effort = effort
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.method = method
        self.start = start
        self.pure = pure

    def fit(self, X: Any, y: Any) -> Self:
        settings = Settings(
            method=choice(Method, self.method),
            effort=choice(Effort, self.effort),
            seed=self.random_state,
            jobs=self.n_jobs,
            time_limit=self.time_limit,
            max_size=self.max_size,
            pure=self.pure,
            start=None if self.start is None else str(self.start),
        )
        features = as_frame(X)
        labels = as_column(y, len(features))
        learned = learn_rule(features, labels, settings)
        self._labels, codes = encode_labels(labels)
        self.classes_ = np.asarray(labels)[np.unique(codes, return_index=True)[1]]
        self.rule_, self.size_, self.front_ = learned.rule, learned.rule.size, learned.front
        return self

    def predict(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        places = [self._labels.index(label) for label in self.rule_.labels]
        return self.classes_[places][self.rule_.decide(as_frame(X))]
