"""The model behind whatever a caller of the library hands over."""

from dataclasses import replace
from typing import Any

from lukas.errors import InputError
from lukas.logic.clauses import NO_CLAUSES
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.model.model import Model
from lukas.model.model_text import stated_model


def model_of(subject: Any, wanted: str) -> Model:
    """From a model, a rule, a quantity or a fitted estimator. The error begins with `wanted`."""
    rule = getattr(subject, "rule_", subject)
    if isinstance(rule, Rule | Quantity):
        return with_rule(subject._model, rule) if hasattr(subject, "_model") else stated_model(rule)
    if isinstance(subject, Model):
        return subject
    kind = f"{'an unfitted' if hasattr(subject, 'fit') else 'a'} {type(subject).__name__}"
    raise InputError(f"{wanted}, not {kind}")


def with_rule(model: Model, rule: Rule | Quantity) -> Model:
    """The model with another rule, and with the risks and the readings of its clauses."""
    if rule.clauses == NO_CLAUSES:
        return replace(model, rule=rule)
    stated = stated_model(rule)
    if stated.classes and stated.classes != model.classes:
        raise InputError("the lines after the rule are about other classes than the model's")
    readings = {each.name: each for each in (*model.columns, *stated.columns)}
    model = replace(model, horizon=stated.horizon or model.horizon)
    return replace(model, rule=stated.rule, stated=stated.stated, columns=tuple(readings.values()))
