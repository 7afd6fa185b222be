"""`select` as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from lukas.arrays import Flags
from lukas.data.frames import as_column, as_frame
from lukas.selection import select_columns
from lukas.settings import Effort, Settings, choice


class RuleSelector(SelectorMixin, BaseEstimator):
    """Keeps the columns that a short rule needs. After `fit`, `rule_` is that rule."""

    def __init__(
        self,
        *,
        effort: str = "normal",
        time_limit: float | None = None,
        n_jobs: int | None = None,
        random_state: int = 0,
    ) -> None:
        self.effort = effort
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        settings = Settings(
            effort=choice(Effort, self.effort),
            seed=self.random_state,
            jobs=self.n_jobs,
            time_limit=self.time_limit,
        )
        features = as_frame(X)
        validate_data(self, X, skip_check_array=True)
        selection = select_columns(features, as_column(y, len(features)), settings)
        self.rule_ = selection.learned.rule
        self.support_ = np.isin(features.columns, selection.columns)
        return self

    def _get_support_mask(self) -> Flags:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.target_tags.required = True
        return tags
