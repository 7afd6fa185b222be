"""What the classifier and the regressor share."""

from collections.abc import Callable
from html import escape
from typing import Any

from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from lukas.estimators.inputs import new_rows


class RuleEstimator(BaseEstimator):
    rule_: Any
    size_: int
    notes_: tuple[str, ...]
    _names: tuple[str, ...]

    def _rows(self, X: Any) -> Any:
        check_is_fitted(self)
        return new_rows(self, X, self._names, self.rule_.columns)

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
        return f"<div><code>{title}</code><pre>{rule}</pre><small>{remarks}</small></div>"
