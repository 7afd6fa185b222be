"""The model behind whatever a caller of the library hands over."""

from dataclasses import replace
from typing import Any

from lukas.errors import InputError
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.model.model import Model


def model_of(subject: Any, wanted: str) -> Model:
    """From a model, a rule, a quantity or a fitted estimator. The error begins with `wanted`."""
    rule = getattr(subject, "rule_", subject)
    if isinstance(rule, Rule | Quantity):
        return replace(getattr(subject, "_model", Model(rule)), rule=rule)
    if isinstance(subject, Model):
        return subject
    kind = f"{'an unfitted' if hasattr(subject, 'fit') else 'a'} {type(subject).__name__}"
    raise InputError(f"{wanted}, not {kind}")
