"""`select` as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from lukas.arrays import Flags
from lukas.estimators.inputs import pass_on_warnings, seed_of, training_rows
from lukas.learner.selection import select_columns
from lukas.settings import ClassWeight, Effort, Settings, choice


class RuleSelector(SelectorMixin, BaseEstimator):
    """Keeps the columns that a short rule needs. After `fit`, `rule_` is that rule.

    The parameters are those of `RuleClassifier`.
    """

    def __init__(
        self,
        *,
        effort: str = "normal",
        time_limit: float | None = None,
        class_weight: ClassWeight = None,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.effort = effort
        self.time_limit = time_limit
        self.class_weight = class_weight
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        settings = Settings(
            effort=choice(Effort, self.effort),
            seed=seed_of(self.random_state),
            jobs=self.n_jobs,
            time_limit=self.time_limit,
            class_weight=self.class_weight,
        )
        features, labels = training_rows(self, X, y)
        selection = select_columns(features, labels, settings)
        self.rule_ = selection.learned.rule
        self.support_ = np.isin(features.columns, selection.columns)
        pass_on_warnings(selection.learned.notes)
        return self

    def _get_support_mask(self) -> Flags:
        check_is_fitted(self, "support_")
        return self.support_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        tags.target_tags.required = True
        return tags
