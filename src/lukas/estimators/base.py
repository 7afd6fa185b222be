"""What the classifier and the regressor share."""

from collections.abc import Callable
from dataclasses import replace
from html import escape
from os import PathLike
from typing import Any, Self

from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from lukas.errors import InputError
from lukas.estimators.constraints import constraints_of
from lukas.estimators.inputs import checked_path, new_rows, pass_on_warnings, seed_of
from lukas.exports.cards.card import Card
from lukas.exports.cards.scorecard import Scorecard
from lukas.files.atomic import require_writable
from lukas.learner.learn import learn
from lukas.learner.outcomes.outcome import Outcome
from lukas.logic.evaluation import Evaluator
from lukas.model.given import with_rule
from lukas.model.model import Model
from lukas.model.model_file import save_model
from lukas.model.model_text import model_text
from lukas.settings import Effort, Settings, choice
from lukas.tables.read_frame import ReadFrame
from lukas.tables.readings import Kind, Reading


class RuleEstimator(BaseEstimator):
    rule_: Any
    size_: int
    notes_: tuple[str, ...]
    _names: tuple[str, ...]
    _model: Model
    # A pickle that is older than a parameter falls back on these.
    require: Any = None
    cuts: Any = None
    special: Any = None
    max_columns: int | None = None

    def __setattr__(self, name: str, value: Any) -> None:
        """The size and the estimates follow a `rule_` that the user replaces."""
        if name != "rule_" or not hasattr(self, "_model") or value is self._model.rule:
            super().__setattr__(name, value)
        elif isinstance(value, kind := type(self._model.rule)):
            self._adopt(with_rule(self._model, value))
        else:
            raise InputError(
                f"rule_ must be a {kind.__name__}, as lukas.parse_rule gives one, "
                f"not a {type(value).__name__}"
            )

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model file that the commands and `lukas.load` read.

        Parameters
        ----------
        path : str or path

        Examples
        --------
        >>> import lukas
        >>> import tempfile
        >>> X, y = {"age": [20, 40, 60, 80] * 15}, [False, False, True, True] * 15
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     lukas.RuleClassifier(effort="quick").fit(X, y).save(f"{folder}/model.json")
        ...     lukas.load(f"{folder}/model.json").predict({"age": [80]}).tolist()
        [True]
        """
        check_is_fitted(self)
        require_writable(file := checked_path(path))
        save_model(self._saved, file)

    def text(self) -> str:
        """The whole model as text, as `lukas learn` prints it: the rule, and then its risks.

        Returns
        -------
        str
            What `lukas.load`, `lukas.refit`, `lukas.card` and the commands read.

        Examples
        --------
        >>> import lukas
        >>> X, y = {"smoker": ["yes", "no", "no"] * 20}, ["sick", "well", "well"] * 20
        >>> print(lukas.RuleClassifier(effort="quick").fit(X, y).text())
        sick if smoker = yes
        otherwise well
        with training rows of sick/well
            in branch 1: 20/0
            otherwise: 0/40
        """
        check_is_fitted(self)
        return model_text(self._saved)

    def _learn(self, features: ReadFrame, outcome: Outcome, groups: Any, **own: Any) -> Self:
        """`own` has the settings that only this estimator has parameters for."""
        given = self.get_params()
        grouping, constraints = constraints_of(given, groups, features.table)
        settings = Settings(
            **{name: given[name] for name in ("time_limit", "max_size", "ramps")},
            effort=choice(Effort, given["effort"]),
            seed=seed_of(given["random_state"]),
            jobs=given["n_jobs"],
            start=None if given["start"] is None else str(given["start"]),
            constraints=constraints,
            **own,
        )
        learned = learn(features, outcome, settings, groups=grouping)
        self._names = tuple(features.series)
        self.notes_, self.timed_out_ = learned.notes, learned.timed_out
        self._adopt(learned.model)
        pass_on_warnings(learned.notes, stacklevel=4)
        return self

    @property
    def _saved(self) -> Any:
        """The model with `rule_`, and with its columns as a file with the target last has them."""
        model = replace(self._model, rule=self.rule_)
        if getattr(self, "_was_loaded", False):
            return model
        # An old pickle knows only the names. The rule's tests say how to read their own columns.
        unknown = (Reading(name, Kind.CATEGORY) for name in self._names)
        columns = tuple(getattr(self, "_trained_values", unknown))
        if model.target and model.target not in self._names:
            columns += (Reading(model.target),)
        return replace(model, columns=columns)

    def _rows(self, X: Any) -> Evaluator:
        check_is_fitted(self)
        return new_rows(self, X, self._names, self.rule_.columns)

    def _adopt(self, model: Model) -> None:
        """Set `_model`, and then the attributes that follow from it."""
        self._model, self.front_ = model, model.front
        self.rule_, self.size_ = model.rule, model.rule.size

    def _figures(self) -> str:
        """How well the rule does, in a line."""
        raise NotImplementedError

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
        remarks = "<br>".join(map(escape, (self._figures(), *self.notes_)))
        title, rule = escape(repr(self)), escape(str(self.rule_))
        card = Card(Scorecard.of(self._saved)).to("html") if self._model.outcome.has_card else ""
        return f"<div><code>{title}</code><pre>{rule}</pre>{card}<small>{remarks}</small></div>"
