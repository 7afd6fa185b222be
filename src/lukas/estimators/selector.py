"""`select` as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from lukas.arrays import Flags
from lukas.errors import InputError
from lukas.estimators.inputs import pass_on_warnings, seed_of, training_rows
from lukas.learner.outcomes import outcome_of
from lukas.learner.selection import select_columns
from lukas.settings import ClassWeight, Effort, Settings, Task, choice
from lukas.tables.frames import as_frame, named_frame, unmasked


class RuleSelector(SelectorMixin, BaseEstimator):
    """Keeps the columns that a short rule needs.

    Parameters
    ----------
    effort : {"quick", "normal", "thorough"}, default="normal"
    time_limit : float, optional
        Seconds after which the best rule so far is taken.
    class_weight : "balanced" or mapping from classes to factors, optional
    n_jobs : int, optional
        Cores to use, all by default. The rule does not depend on it.
    random_state : int, RandomState or None, default=0
        None is NumPy's global one.
    task : {"auto", "classify", "regress"}, default="auto"
        By default the target is a quantity where it is no set of classes.

    Attributes
    ----------
    rule_ : Rule or Quantity
        That rule.
    support_ : ndarray of shape (columns,)
        Whether each column is kept.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    Examples
    --------
    >>> import lukas
    >>> X = {"age": [20, 40, 60, 80] * 15, "ward": ["a", "b", "c"] * 20}
    >>> y = ["well", "well", "sick", "sick"] * 15
    >>> lukas.RuleSelector(effort="quick").fit(X, y).get_feature_names_out().tolist()
    ['age']
    """

    task = "auto"  # For a pickle that is older than this parameter.

    def __init__(
        self,
        *,
        effort: str = "normal",
        time_limit: float | None = None,
        class_weight: ClassWeight = None,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = 0,
        task: str = "auto",
    ) -> None:
        self.effort = effort
        self.time_limit = time_limit
        self.class_weight = class_weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.task = task

    def fit(self, X: Any, y: Any) -> Self:
        """Find the columns to keep.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)
        y : array-like of shape (rows,)
            The class or the amount of each row.

        Returns
        -------
        self

        Examples
        --------
        >>> import lukas
        >>> X = {"age": [20, 40, 60, 80] * 15, "ward": ["a", "b", "c"] * 20}
        >>> y = ["well", "well", "sick", "sick"] * 15
        >>> lukas.RuleSelector(effort="quick").fit(X, y).support_.tolist()
        [True, False]
        """
        settings = Settings(
            effort=choice(Effort, self.effort),
            seed=seed_of(self.random_state),
            jobs=self.n_jobs,
            time_limit=self.time_limit,
            class_weight=self.class_weight,
        )
        table, labels = training_rows(self, X, y)
        features = table.table
        learned = select_columns(
            features, outcome_of(labels, choice(Task, self.task), self.class_weight), settings
        )
        self._names = list(features.columns)
        self.rule_ = learned.model.rule
        self.support_ = np.isin(features.columns, self.rule_.columns)
        pass_on_warnings(learned.notes)
        return self

    def transform(self, X: Any) -> Any:
        """The kept columns.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)

        Returns
        -------
        ndarray of shape (rows, kept columns)
            Or a DataFrame, after `set_output`.

        Examples
        --------
        >>> import lukas
        >>> X = {"age": [20, 40, 60, 80] * 15, "ward": ["a", "b", "c"] * 20}
        >>> y = ["well", "well", "sick", "sick"] * 15
        >>> lukas.RuleSelector(effort="quick").fit(X, y).transform(X)[:2].tolist()
        [[20], [40]]
        """
        frame = named_frame(X)
        if frame is None:
            if isinstance(X, list | tuple):
                X = as_frame(X).to_numpy()
            return super().transform(unmasked(X) if isinstance(X, np.ma.MaskedArray) else X)
        # scikit-learn would first force all columns into one type, which not all mixes allow.
        kept = self.get_support()
        validate_data(self, frame, skip_check_array=True, reset=False)
        # It compares only names that are strings.
        given, names = list(map(str, frame.columns)), getattr(self, "_names", [])
        if given != names and set(given) == set(names):
            raise InputError(f"X must have its columns in the order of fit: {', '.join(names)}")
        output = getattr(self, "_sklearn_output_config", {}).get("transform")
        output = output or get_config()["transform_output"]
        if output == "default":
            return frame.loc[:, kept].to_numpy()
        if output == "polars" and hasattr(X, "to_arrow"):
            return X[:, np.flatnonzero(kept).tolist()]
        return frame.loc[:, kept]

    def _get_support_mask(self) -> Flags:
        check_is_fitted(self, "support_")
        return self.support_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        tags.target_tags.required = True
        return tags
