"""`lukas.export`: choosing the writer for a subject and a language."""

from __future__ import annotations

from typing import Protocol

from lukas.errors import InputError
from lukas.exports.dot import formula_dot, network_dot, rule_dot
from lukas.exports.languages import Language
from lukas.exports.latex import formula_latex, rule_latex
from lukas.exports.python import rule_python
from lukas.exports.sql import rule_sql
from lukas.exports.svg import formula_svg, network_svg, rule_svg
from lukas.logic.formula import Formula
from lukas.logic.rule import Rule
from lukas.model.model import Model
from lukas.network.network import Network
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import Kind

_RULE_WRITERS = {"python": rule_python, "latex": rule_latex, "dot": rule_dot, "svg": rule_svg}
_FORMULA_WRITERS = {"latex": formula_latex, "dot": formula_dot, "svg": formula_svg}
_NETWORK_WRITERS = {"dot": network_dot, "svg": network_svg}


class Fitted(Protocol):
    """An estimator after `fit`."""

    rule_: Rule


def export(subject: Rule | Fitted | Model | Formula | Network, to: str) -> str:
    """Write a rule, a formula or a network in another language.

    Parameters
    ----------
    subject : Rule, fitted RuleClassifier, Formula or Network
    to : {"sql", "python", "latex", "dot", "svg"}
        A formula takes only the last three, and a network the last two.

    Returns
    -------
    str

    Examples
    --------
    >>> import lukas
    >>> print(lukas.export(lukas.parse_rule("old if age > 50 otherwise young"), to="sql"), end="")
    CASE
        WHEN CAST("age" AS DOUBLE) > 50 THEN 'old'
        ELSE 'young'
    END
    """
    if to not in list(Language):
        raise InputError(f"the language must be one of {', '.join(Language)}, not {to!r}")
    if isinstance(subject, Network):
        if to not in _NETWORK_WRITERS:
            raise InputError(f"a network can be exported to dot or svg, not to {to}")
        return _NETWORK_WRITERS[to](subject)
    if isinstance(subject, Formula):
        if to not in _FORMULA_WRITERS:
            raise InputError(
                f"a formula can be exported to latex, dot or svg; {to} gives a class, so it needs "
                "a rule such as 'yes if FORMULA otherwise no'"
            )
        return _FORMULA_WRITERS[to](subject)
    model = _model_of(subject)
    if to == Language.SQL:
        return rule_sql(model.rule, _numeric_columns(model))
    return _RULE_WRITERS[to](model.rule)


def _model_of(subject: object) -> Model:
    if isinstance(subject, Model):
        return subject
    rule = getattr(subject, "rule_", subject)
    if not isinstance(rule, Rule):
        raise InputError(
            "export takes a Rule, a fitted RuleClassifier, a Formula or a Network, "
            f"not {'an unfitted' if hasattr(subject, 'fit') else 'a'} {type(subject).__name__}"
        )
    return Model(rule)


def _numeric_columns(model: Model) -> set[str]:
    return {
        reading.name
        for reading in readings_for(model.rule.formulas, model.columns)
        if reading.kind in (Kind.NUMBER, Kind.DEGREE)
        and not any(isinstance(value, str) for value in reading.values)
    }
