"""`learn` as a scikit-learn classifier."""

from collections.abc import Callable
from html import escape
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from lukas.arrays import Floats
from lukas.data.labels import encode_labels
from lukas.estimators.inputs import new_rows, pass_on_warnings, seed_of, training_rows
from lukas.explanation.reasons import Explanation, explain_rows
from lukas.learner.learn import learn_rule
from lukas.learner.modelling import build_model
from lukas.logic.evaluation import Evaluator
from lukas.model.model import Model
from lukas.settings import ClassWeight, Effort, Method, Settings, choice


class RuleClassifier(ClassifierMixin, BaseEstimator):
    """Learns a short rule from a table as it is: text, numbers, dates and gaps.

    Parameters
    ----------
    max_size : the most leaves that the rule may have. By default the data decide.
    effort : "quick", "normal" or "thorough".
    time_limit : seconds after which the best rule so far is taken.
    class_weight : "balanced", or a mapping from classes to factors.
    n_jobs : cores to use, all by default. The rule does not depend on it.
    random_state : a seed, a `RandomState`, or None for NumPy's global one.
    method : "auto", "network", "search" or "paper".
    start : a formula or rule to begin from.
    pure : whether to use only `not`, `and`, `or` and `->`.

    Attributes
    ----------
    rule_, size_ : the whole model, and its number of leaves.
    front_ : the best rule at each size, each with `rule`, `size` and `train_accuracy`.
    train_accuracy_ : the plain share of the training rows that the rule gets right.
    estimated_accuracy_ : the cross-validated accuracy on new rows, or None.
    notes_, timed_out_ : remarks such as columns left out, and whether the limit ended the fit.
    classes_, n_features_in_, feature_names_in_ : as everywhere in scikit-learn.

    Examples
    --------
    >>> X = {"colour": ["red", "green", "blue"] * 20, "age": [30, 70] * 30}
    >>> y = ["well", "well", "well", "sick", "well", "well"] * 10
    >>> RuleClassifier().fit(X, y).predict({"colour": ["red"], "age": [70]}).tolist()
    ['sick']
    """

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

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Learn from rows × columns and a class for each row. A weight of 2 repeats a row."""
        settings = Settings(
            method=choice(Method, self.method),
            effort=choice(Effort, self.effort),
            seed=seed_of(self.random_state),
            jobs=self.n_jobs,
            time_limit=self.time_limit,
            max_size=self.max_size,
            pure=self.pure,
            start=None if self.start is None else str(self.start),
            class_weight=self.class_weight,
        )
        features, labels = training_rows(self, X, y)
        learned = learn_rule(features, labels, settings, sample_weight=sample_weight)
        model = build_model(learned, features, labels, self.class_weight, sample_weight)
        first_rows = np.unique(encode_labels(labels)[1], return_index=True)[1]
        self.classes_ = np.asarray(labels)[first_rows]
        if isinstance(y, np.ndarray) and y.dtype.kind in "US":
            self.classes_ = self.classes_.astype(y.dtype)
        self._names = tuple(features.columns)
        self.notes_, self.timed_out_ = learned.notes, learned.timed_out
        self._adopt(model)
        pass_on_warnings(learned.notes)
        return self

    def pick(self, size: int) -> Self:
        """Switch to the largest rule of `front_` with at most `size` leaves, without learning."""
        check_is_fitted(self)
        self._adopt(self._model.pick(size))
        return self

    def predict(self, X: Any) -> np.ndarray:
        """The class of each row, as one of `classes_`."""
        rows = self._rows(X)
        places = [self._model.classes.index(label) for label in self.rule_.labels]
        return self.classes_[places][self.rule_.decide(rows)]

    def predict_proba(self, X: Any) -> Floats:
        """Rows × `classes_`, from the training rows that the rule decides the same way."""
        rows = self._rows(X)
        return self._model.predict_proba(rows)

    def explain(self, X: Any) -> list[Explanation]:
        """For each row, why it gets its class and what would change that. See `lukas.explain`."""
        rows = self._rows(X)
        own = dict(zip(self._model.classes, self.classes_.tolist(), strict=True))
        return [one.relabelled(own) for one in explain_rows(self._model, Evaluator(rows))]

    def _rows(self, X: Any) -> Any:
        check_is_fitted(self)
        return new_rows(self, X, self._names, self.rule_.columns)

    def _adopt(self, model: Model) -> None:
        chosen = model.chosen
        self._model, self.front_ = model, model.front
        self.rule_, self.size_ = chosen.rule, chosen.size
        self.train_accuracy_ = chosen.train_accuracy
        self.estimated_accuracy_ = None if chosen.estimate is None else chosen.estimate.accuracy

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "rule_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    # Notebooks ask for either of the next two. Before `fit`, scikit-learn's diagram answers.
    @property
    def _repr_html_(self) -> Callable[[], str]:
        return self._rule_html if self.__sklearn_is_fitted__() else super()._repr_html_

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        if self.__sklearn_is_fitted__():
            return {"text/plain": repr(self), "text/html": self._rule_html()}
        return super()._repr_mimebundle_(**options)

    def _rule_html(self) -> str:
        figures = f"size {self.size_}, training accuracy {self.train_accuracy_:.2%}"
        if self.estimated_accuracy_ is not None:
            figures += f", estimated accuracy on new rows {self.estimated_accuracy_:.1%}"
        remarks = "<br>".join(map(escape, (figures, *self.notes_)))
        title, rule = escape(repr(self)), escape(str(self.rule_))
        return f"<div><code>{title}</code><pre>{rule}</pre><small>{remarks}</small></div>"
