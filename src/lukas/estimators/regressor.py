"""`learn` of a quantity, as a scikit-learn regressor."""

from typing import Any, Self

import numpy as np
from sklearn.base import RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted

from lukas.arrays import Floats
from lukas.data.labels import read_amounts
from lukas.estimators.base import RuleEstimator
from lukas.estimators.inputs import one_column, training_rows
from lukas.explanation.amounts import Working, workings
from lukas.learner.outcomes.amounts import Amounts
from lukas.model.model import Model
from lukas.settings import Effort
from lukas.tables.frames import as_column


class RuleRegressor(RegressorMixin, RuleEstimator):
    """Learns a sum that can be worked out by hand, from a table as it is.

    Parameters
    ----------
    max_size : int, optional
        The most tests that the sum may have. By default the data decide.
    effort : {"quick", "normal", "thorough"}, default="normal"
        A quick fit has no folds, and so no estimates, unless it has groups or a faint signal.
    time_limit : float, optional
        Seconds after which the best sum so far is taken.
    n_jobs : int, optional
        Cores to use, all by default. The sum does not depend on it.
    random_state : int, RandomState or None, default=0
        None is NumPy's global one.
    start : str, optional
        A sum or a formula whose terms to begin from.
    ramps : bool, default=True
        Whether a test may hold in part, as `age > 40..70` does.
    monotonic_cst : mapping from columns to 1, 0 or -1, or one of those for each column, optional
        With 1, more of the column never lowers the prediction. With -1 it never raises it.
    require : sequence of columns, optional
        Every sum of the front tests these.
    cuts : mapping from columns to sequences of numbers, optional
        A column's thresholds and the ends of its ramps come from these alone.
    special : sequence of numbers, or a mapping from columns to such, optional
        Numbers that are codes and no amounts, such as -7 or 999.
    max_columns : int, optional
        The most different columns that may be tested.

    Attributes
    ----------
    rule_ : Quantity
        The whole model.
    size_ : int
        Its number of tests.
    front_ : tuple
        The best sum at each size, each with `rule`, `size`, `train_r2` and `estimated_r2`.
    train_r2_ : float
    estimated_r2_, estimated_mae_ : float or None
        The cross-validated R² and mean absolute error on new rows.
    error_range_ : (float, float) or None
        On 90% of the rows held out, the true amount less the prediction lay in this range.
    notes_ : tuple of str
        Remarks, such as columns that were left out.
    timed_out_ : bool
        Whether the time limit ended the fit.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    Examples
    --------
    >>> import lukas
    >>> X = {"smoker": ["yes", "no", "no"] * 20, "ward": ["a", "b"] * 30}
    >>> lukas.RuleRegressor().fit(X, [900, 200, 200] * 20).predict(X)[:2].tolist()
    [900.0, 200.0]
    """

    def __init__(
        self,
        max_size: int | None = None,
        effort: str = "normal",
        *,
        time_limit: float | None = None,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = 0,
        start: str | None = None,
        ramps: bool = True,
        monotonic_cst: Any = None,
        require: Any = None,
        cuts: Any = None,
        special: Any = None,
        max_columns: int | None = None,
    ) -> None:
        self.max_size = max_size
        self.effort = effort
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.start = start
        self.ramps = ramps
        self.monotonic_cst = monotonic_cst
        self.require = require
        self.cuts = cuts
        self.special = special
        self.max_columns = max_columns

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Learn a sum.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)
        y : array-like of shape (rows,)
            The amount of each row.
        sample_weight : array-like of shape (rows,), optional
            A weight of 2 repeats a row.
        groups : array-like of shape (rows,), optional
            Rows that share a value, such as those of one patient, stay in one fold.

        Returns
        -------
        self

        Examples
        --------
        >>> import lukas
        >>> X, y = {"smoker": ["yes", "no", "no"] * 20}, [900, 200, 200] * 20
        >>> lukas.RuleRegressor().fit(X, y).rule_.columns
        ('smoker',)
        """
        features, amounts = training_rows(self, X, y)
        outcome = Amounts.of(amounts, sample_weight)
        return self._learn(features, outcome, groups, is_hurried=self.effort == Effort.QUICK)

    def pick(self, size: int) -> Self:
        """Switch to another sum of `front_`, without learning.

        Parameters
        ----------
        size : int
            The largest sum with at most this many tests is taken.

        Returns
        -------
        self

        Examples
        --------
        >>> import lukas
        >>> X, y = {"smoker": ["yes", "no", "no"] * 20}, [900, 200, 200] * 20
        >>> lukas.RuleRegressor().fit(X, y).pick(0).size_
        0
        """
        check_is_fitted(self)
        self._adopt(self._model.pick(size))
        return self

    def predict(self, X: Any) -> Floats:
        """The amount for each row.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)

        Returns
        -------
        ndarray of shape (rows,)

        Examples
        --------
        >>> import lukas
        >>> X, y = {"smoker": ["yes", "no", "no"] * 20}, [900, 200, 200] * 20
        >>> lukas.RuleRegressor().fit(X, y).predict({"smoker": ["no"]}).tolist()
        [200.0]
        """
        rows = self._rows(X)
        return self.rule_.predict(rows)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The R² of the predictions.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)
        y : array-like of shape (rows,)
            The amounts, which are read as `fit` reads them.
        sample_weight : array-like of shape (rows,), optional

        Returns
        -------
        float

        Examples
        --------
        >>> import lukas
        >>> X, y = {"smoker": ["yes", "no", "no"] * 20}, ["$1,900", "$200", "$200"] * 20
        >>> lukas.RuleRegressor().fit(X, y).score(X, y)
        1.0
        """
        predicted = self.predict(X)
        amounts = read_amounts(as_column(one_column(y), len(predicted)))
        return float(r2_score(amounts, predicted, sample_weight=sample_weight))

    def explain(self, X: Any) -> list[Working]:
        """How each row's amount adds up.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)

        Returns
        -------
        list of Working
            As from `lukas.explain`.

        Examples
        --------
        >>> import lukas
        >>> X, y = {"smoker": ["yes", "no", "no"] * 20}, [900, 200, 200] * 20
        >>> lukas.RuleRegressor().fit(X, y).explain({"smoker": ["yes"]})[0].prediction
        900.0
        """
        rows = self._rows(X)
        return list(workings(self.rule_, rows))

    def _adopt(self, model: Model) -> None:
        super()._adopt(model)
        chosen = model.known
        misses = chosen.estimate if chosen else None
        self.train_r2_ = chosen.train_r2 if chosen else None
        self.estimated_r2_ = misses.r2 if misses else None
        self.estimated_mae_ = misses.mae if misses else None
        self.error_range_ = (misses.low, misses.high) if misses else None

    def _figures(self) -> str:
        known = {"training R²": self.train_r2_, "estimated R² on new rows": self.estimated_r2_}
        figures = (f"{name} {r2:.3f}" for name, r2 in known.items() if r2 is not None)
        return ", ".join([f"size {self.size_}", *figures])
