"""`learn` as a scikit-learn classifier."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.base import ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from lukas.arrays import Floats
from lukas.data.labels import class_place
from lukas.data.weights import row_weights
from lukas.errors import InputError
from lukas.estimators.base import RuleEstimator
from lukas.estimators.inputs import one_column, pass_on_warnings, training_rows
from lukas.estimators.timed_inputs import events_and_times, without_time
from lukas.explanation.reasons import Explanation, explain_rows
from lukas.learner.outcomes.labels import Labels
from lukas.learner.outcomes.time_leaks import follow_up_warnings
from lukas.learner.outcomes.times import Times
from lukas.logic.cells import Cells
from lukas.logic.spelling import value_text
from lukas.model.follow_up import FollowUp
from lukas.model.model import Model
from lukas.model.time_measures import event_of
from lukas.settings import ClassWeight, Effort, Form, Method, OperatingPoint, choice
from lukas.tables.frames import as_column


class RuleClassifier(ClassifierMixin, RuleEstimator):
    """Learns a short rule from a table as it is: text, numbers, dates and gaps.

    Parameters
    ----------
    max_size : int, optional
        The most tests that the rule may have. By default the data decide.
    effort : {"quick", "normal", "thorough"}, default="normal"
        A quick fit with `form="points"` has no folds, and so no estimates, unless it has groups or
        sets a cut-off.
    time_limit : float, optional
        Seconds after which the best rule so far is taken.
    class_weight : "balanced" or mapping from classes to factors, optional
    n_jobs : int, optional
        Cores to use, all by default. The rule does not depend on it.
    random_state : int, RandomState or None, default=0
        None is NumPy's global one.
    method : {"auto", "network", "search", "paper"}, default="auto"
    start : str, optional
        A formula or rule to begin from.
    pure : bool, default=False
        Whether to use only `not`, `and`, `or` and `->`.
    form : {"auto", "logic", "points"}, default="auto"
        Exact logic or a points score. By default rows that are held out choose.
    ramps : bool, default=True
        Whether a test may hold in part, as `age > 40..70` does.
    monotonic_cst : mapping from columns to 1, 0 or -1, or one of those for each column, optional
        With 1, more of the column never lowers the probability of the positive class. With -1 it
        never raises it.
    positive : class, optional
        The class whose risk a score gives. By default it is the rarer of two.
    recall, precision, miss_cost : float, optional
        One of them sets the cut-off: catch this share of the positive rows, be right on this share
        of the flagged ones, or count a miss as this many false alarms.
    require : sequence of columns, optional
        Every rule of the front tests these.
    cuts : mapping from columns to sequences of numbers, optional
        A column's thresholds and the ends of its ramps come from these alone.
    special : sequence of numbers, or a mapping from columns to such, optional
        Numbers that are codes and no amounts, such as -7 or 999.
    max_columns : int, optional
        The most different columns that may be tested.
    horizon : number or duration, optional
        With one, y says whether an event was seen, and the score gives its risk by this time.
        `positive` then names the class of the event, which by default is 1, True or yes.

    Attributes
    ----------
    rule_ : Rule
        The whole model.
    size_ : int
        Its number of tests.
    front_ : tuple
        The best rule at each size, each with `rule`, `size` and `train_accuracy`.
    train_accuracy_ : float
        The plain share of the training rows that the rule gets right.
    estimated_accuracy_ : float or None
        The cross-validated accuracy on new rows.
    estimated_auc_ : float or None
        The same for the area under the ROC curve, of two classes.
    estimated_c_index_ : float or None
        The same for Harrell's concordance, with a horizon.
    notes_ : tuple of str
        Remarks, such as columns that were left out.
    timed_out_ : bool
        Whether the time limit ended the fit.
    classes_, n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    Examples
    --------
    >>> import lukas
    >>> X = {"colour": ["red", "green", "blue"] * 20, "age": [30, 70] * 30}
    >>> y = ["well", "well", "well", "sick", "well", "well"] * 10
    >>> lukas.RuleClassifier().fit(X, y).predict({"colour": ["red"], "age": [70]}).tolist()
    ['sick']
    """

    # A pickle that is older than a parameter falls back on these.
    form, ramps = "auto", True
    monotonic_cst: Any = None
    positive: Any = None
    recall: float | None = None
    precision: float | None = None
    miss_cost: float | None = None
    horizon: Any = None

    def __init__(
        self,
        max_size: int | None = None,
        effort: str = "normal",
        time_limit: float | None = None,
        class_weight: ClassWeight = None,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = 0,
        *,
        method: str = "auto",
        start: str | None = None,
        pure: bool = False,
        form: str = "auto",
        ramps: bool = True,
        monotonic_cst: Any = None,
        positive: Any = None,
        recall: float | None = None,
        precision: float | None = None,
        miss_cost: float | None = None,
        require: Any = None,
        cuts: Any = None,
        special: Any = None,
        max_columns: int | None = None,
        horizon: Any = None,
    ) -> None:
        self.max_size = max_size
        self.effort = effort
        self.time_limit = time_limit
        self.class_weight = class_weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.method = method
        self.start = start
        self.pure = pure
        self.form = form
        self.ramps = ramps
        self.monotonic_cst = monotonic_cst
        self.positive = positive
        self.recall = recall
        self.precision = precision
        self.miss_cost = miss_cost
        self.require = require
        self.cuts = cuts
        self.special = special
        self.max_columns = max_columns
        self.horizon = horizon

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None, *, time: Any = None
    ) -> Self:
        """Learn a rule.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)
        y : array-like of shape (rows,)
            The class of each row. With a horizon, it may be scikit-survival's structured array.
        sample_weight : array-like of shape (rows,), optional
            A weight of 2 repeats a row.
        groups : array-like of shape (rows,), optional
            Rows that share a value, such as those of one patient, stay in one fold.
        time : str or array-like of shape (rows,), optional
            With a horizon, how long each row was followed, or the column of X that says so.

        Returns
        -------
        self

        Examples
        --------
        >>> import lukas
        >>> X, y = {"age": [20, 40, 60, 80] * 15}, ["well", "well", "sick", "sick"] * 15
        >>> lukas.RuleClassifier(effort="quick").fit(X, y).rule_.columns
        ('age',)
        """
        y, times = events_and_times(X, y, time)
        if y is not None and (times is None) != (self.horizon is None):
            raise InputError("a horizon and the times go together: give both horizon= and time=")
        features, labels = training_rows(self, X if times is None else without_time(X, times), y)
        outcome: Labels | Times
        if times is None:
            outcome = Labels.of(labels, self.class_weight, sample_weight)
            codes = outcome.strata
        else:
            outcome = Times.of(labels, times, self.horizon, self.positive, sample_weight)
            codes = np.where(outcome.follow_up.events, outcome.event, 1 - outcome.event)
        self._learn(
            features,
            outcome,
            groups,
            method=choice(Method, self.method),
            pure=self.pure,
            class_weight=self.class_weight,
            form=choice(Form, self.form),
            positive=self.positive,
            operating_point=OperatingPoint.of(self.recall, self.precision, self.miss_cost),
            is_hurried=self.effort == Effort.QUICK and self.form == Form.POINTS,
        )
        if times is None:
            pass_on_warnings(leaks := tuple(follow_up_warnings(features.table, labels)))
            self.notes_ += leaks
        self.classes_ = np.asarray(labels)[np.unique(codes, return_index=True)[1]]
        if len(self.classes_) < len(outcome.classes):
            # No row was censored, so the other class is made up.
            is_boolean = self.classes_.dtype.kind == "b"
            self.classes_ = np.array([False, True] if is_boolean else outcome.classes)
        elif isinstance(y, np.ndarray) and y.dtype.kind in "US":
            self.classes_ = self.classes_.astype(y.dtype)
        return self

    def pick(
        self,
        size: int | None = None,
        *,
        positive: Any = None,
        recall: float | None = None,
        precision: float | None = None,
        miss_cost: float | None = None,
    ) -> Self:
        """Switch to another rule of `front_`, or move a score's cut-off, without learning.

        Parameters
        ----------
        size : int, optional
            The largest rule with at most this many tests is taken.
        positive, recall, precision, miss_cost : optional
            As for the class.

        Returns
        -------
        self

        Examples
        --------
        >>> import lukas
        >>> X, y = {"age": [20, 40, 60, 80] * 15}, ["well", "well", "sick", "sick"] * 15
        >>> model = lukas.RuleClassifier(effort="quick").fit(X, y)
        >>> model.size_, model.pick(0).size_
        (1, 0)
        """
        check_is_fitted(self)
        model = self._current if size is None else self._model.pick(size)
        model = model if positive is None else model.about(positive)
        wanted = OperatingPoint.of(recall, precision, miss_cost)
        self._adopt(model.meeting(wanted) if wanted else model)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """The class of each row.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)

        Returns
        -------
        ndarray of shape (rows,)
            Each is one of `classes_`.

        Examples
        --------
        >>> import lukas
        >>> X, y = {"age": [20, 40, 60, 80] * 15}, ["well", "well", "sick", "sick"] * 15
        >>> model = lukas.RuleClassifier(effort="quick").fit(X, y)
        >>> model.predict({"age": [25, 80]}).tolist()
        ['well', 'sick']
        """
        rows = self._rows(X)
        for label in self.rule_.labels:
            if label not in self._model.classes:
                known = ", ".join(map(value_text, self._model.classes))
                raise InputError(f"rule_ gives {value_text(label)}, but the classes are {known}")
        places = [self._model.classes.index(label) for label in self.rule_.labels]
        return self.classes_[places].take(self.rule_.decide(rows))

    def predict_proba(self, X: Any) -> Floats:
        """A score's risk at the row's total; or the classes' shares among like training rows.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)

        Returns
        -------
        ndarray of shape (rows, classes)
            In the order of `classes_`.

        Examples
        --------
        >>> import lukas
        >>> X, y = {"age": [20, 40, 60, 80] * 15}, ["well", "well", "sick", "sick"] * 15
        >>> model = lukas.RuleClassifier(effort="quick").fit(X, y)
        >>> model.predict_proba({"age": [80]}).round(2).tolist()
        [[0.97, 0.03]]
        """
        rows = self._rows(X)
        if not self._current.probabilities:
            why = "rule_ was replaced" if self.front_ else "the model was loaded from rule text"
            raise InputError(f"{why}, and no probabilities are known for this rule; refit it")
        return self._current.predict_proba(rows)

    def score(self, X: Any, y: Any, sample_weight: Any = None, *, time: Any = None) -> float:
        """The accuracy; or, of rows with times, Harrell's concordance.

        Parameters
        ----------
        X, y, sample_weight, time
            As for `fit`. By default the times are in the column of X that `fit` knew them by.

        Returns
        -------
        float

        Examples
        --------
        >>> import lukas
        >>> X, died = {"age": [20, 40, 60, 80] * 15}, [0, 0, 1, 1] * 15
        >>> days = [900, 800, 200, 200] * 15
        >>> model = lukas.RuleClassifier(effort="quick", horizon=365).fit(X, died, time=days)
        >>> model.score(X, died, time=days)
        1.0
        """
        check_is_fitted(self)
        horizon = self._model.horizon
        y, times = events_and_times(X, y, time, own=horizon and horizon.time)
        if not horizon:
            if times is not None:
                raise InputError("this model has no horizon, so it cannot be scored on times")
            return float(super().score(X, y, sample_weight))
        assert times is not None
        model = self._current
        event = event_of(model, model.classes, None)
        risks = self.predict_proba(X)[:, event]
        labels = Cells("y", as_column(one_column(y), len(risks)))
        spans = horizon.times(Cells(horizon.time, times))
        if (gaps := labels.missing | np.isnan(spans)).any():
            raise InputError(f"the event or the time is missing in row {gaps.argmax() + 1}")
        codes, texts = labels.categories
        events = np.array([class_place(text, model.classes) == event for text in texts])[codes]
        found = FollowUp(spans, events, row_weights(sample_weight, len(risks))).concordance(risks)
        return np.nan if found is None else found

    def explain(self, X: Any) -> list[Explanation]:
        """Why each row gets its class, and what would change that.

        Parameters
        ----------
        X : DataFrame, mapping or array-like of shape (rows, columns)

        Returns
        -------
        list of Explanation
            As from `lukas.explain`, and each with its `probability`.

        Examples
        --------
        >>> import lukas
        >>> X, y = {"age": [20, 40, 60, 80] * 15}, ["well", "well", "sick", "sick"] * 15
        >>> model = lukas.RuleClassifier(effort="quick").fit(X, y)
        >>> why = model.explain({"age": [80]})[0]
        >>> why.label, why.change.label
        ('sick', 'well')
        """
        rows = self._rows(X)
        own = dict(zip(self._model.classes, self.classes_.tolist(), strict=True))
        return [one.relabelled(own) for one in explain_rows(self._current, rows)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if self.horizon is not None:
            # Or cross-validation would stratify by a structured y, in which each time is a class.
            tags.estimator_type = None
        return tags

    @property
    def _current(self) -> Model:
        """The model with `rule_`, which the user may have replaced."""
        return replace(self._model, rule=self.rule_)

    @property
    def _saved(self) -> Model:
        kind = self.classes_.dtype
        name = kind.name if kind.kind in "biufMm" else "object"
        classes = self._model.classes if len(self.classes_) > 1 else ()
        return replace(super()._saved, classes=classes, class_type=name)

    def _adopt(self, model: Model) -> None:
        super()._adopt(model)
        chosen = model.known
        self.train_accuracy_ = chosen.train_accuracy if chosen else None
        self.estimated_accuracy_ = chosen.estimate.accuracy if chosen and chosen.estimate else None
        self.estimated_auc_ = chosen.estimated_auc if chosen else None
        self.estimated_c_index_ = chosen.estimated_c_index if chosen else None

    def _figures(self) -> str:
        figures = f"size {self.size_}"
        if horizon := self._model.horizon:
            c_index = self.estimated_c_index_
            estimate = "" if c_index is None else f", estimated concordance {c_index:.3f}"
            return f"{figures}, risks by {horizon}{estimate}"
        if self.train_accuracy_ is not None:
            figures += f", training accuracy {self.train_accuracy_:.2%}"
        if self.estimated_accuracy_ is not None:
            figures += f", estimated accuracy on new rows {self.estimated_accuracy_:.1%}"
        return figures
