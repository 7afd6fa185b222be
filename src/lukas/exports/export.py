"""`lukas.export`: choosing the writer for a subject and a language."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Any, Protocol, TypeVar

from lukas.errors import InputError
from lukas.exports.cards.scorecard import Scorecard
from lukas.exports.cards.wording import worded
from lukas.exports.chances import Chances, all_chances, chances_of, total_of
from lukas.exports.dot import formula_dot, network_dot, quantity_dot, rule_dot
from lukas.exports.languages import Answer, Engine, Language
from lukas.exports.latex import formula_latex, quantity_latex, rule_latex
from lukas.exports.python import python
from lukas.exports.spellings import Spellings
from lukas.exports.sql import sql
from lukas.exports.svg import formula_svg, network_svg, quantity_svg, rule_svg
from lukas.exports.warehouses import dialect_of
from lukas.exports.workbook import workbook
from lukas.logic.formula import Formula
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.model.given import model_of
from lukas.model.model import Model
from lukas.model.model_text import model_text
from lukas.network.formats.onnx_writer import onnx_bytes
from lukas.network.inject import inject
from lukas.network.network import Network

Choice = TypeVar("Choice", bound=StrEnum)

_TAKES = "export takes a Rule, a Quantity, a fitted estimator, a Formula or a Network"
_FIGURES: dict[type, dict[str, Callable[[Any], str]]] = {
    Rule: {"latex": rule_latex, "dot": rule_dot, "svg": rule_svg},
    Quantity: {"latex": quantity_latex, "dot": quantity_dot, "svg": quantity_svg},
    Formula: {"latex": formula_latex, "dot": formula_dot, "svg": formula_svg},
    Network: {"dot": network_dot, "svg": network_svg},
}


class Fitted(Protocol):
    """An estimator after `fit`."""

    @property
    def rule_(self) -> Rule | Quantity: ...


def export(
    subject: Rule | Quantity | Fitted | Model | Formula | Network,
    to: str,
    *,
    dialect: str | None = None,
    give: str | None = None,
) -> Any:
    """Write a rule, a quantity, a formula or a network in another language.

    Parameters
    ----------
    subject : Rule, Quantity, fitted estimator, Formula or Network
    to : {"sql", "xlsx", "python", "latex", "dot", "svg", "onnx"}
        A formula takes only the last four, a network the last three, and a rule all but the last.
    dialect : str, optional
        The engine for `sql`: "sqlite", "duckdb", "postgres", "mysql", "mariadb", "spark",
        "databricks", "bigquery", "snowflake" or "sqlserver". By default it is written for the
        first three at once.
    give : {"class", "points", "probability"}, optional
        What `sql` and `python` compute of a rule: by default its class. The probability needs a
        fitted estimator.

    Returns
    -------
    str or bytes
        The text, or for `xlsx` and `onnx` the file.

    Examples
    --------
    >>> import lukas
    >>> rule = lukas.parse_rule("old if age > 50 otherwise young")
    >>> print(lukas.export(rule, to="sql", dialect="sqlite"), end="")
    CASE
        WHEN CASE WHEN `age` = CAST(`age` AS NUMERIC) THEN CAST(`age` AS REAL) END > 50 THEN 'old'
        ELSE 'young'
    END
    """
    language = _chosen(to, Language, "the language")
    engine = None if dialect is None else _chosen(dialect, Engine, "the dialect")
    answer = None if give is None else _chosen(give, Answer, "what to give")
    if engine and language is not Language.SQL:
        raise InputError(f"a dialect is for sql, not for {language}")
    is_figure = language in _FIGURES[Rule]
    if is_figure and answer not in (None, Answer.CLASS):
        raise InputError(f"{language} shows the rule; for the {answer}, export to sql or python")
    if language is Language.ONNX:
        if answer is not None or not isinstance(subject, Network | Formula):
            raise InputError("onnx is for the degree of a formula or the outputs of a network")
        return onnx_bytes((inject(subject) if isinstance(subject, Formula) else subject).parts)
    if isinstance(subject, Network | Formula):
        return _figure(subject, language)
    model = model_of(subject, _TAKES)
    if is_figure:
        return _figure(model.rule, language)
    computed = _computed(model, answer)
    # The commands, which hand over a model, respell cells, and so does an estimator from a file.
    is_loaded = getattr(subject, "_was_loaded", False)
    is_stated = model.columns and not hasattr(subject, "rule_")
    memory = model.columns if subject is model or is_loaded or is_stated else None
    spellings = Spellings(model.rule.formulas, memory)
    for warning in spellings.warnings() if is_loaded else ():
        warnings.warn(warning, UserWarning, stacklevel=2)
    if language is Language.SQL:
        return sql(computed, dialect_of(engine), spellings)
    if language is Language.PYTHON:
        return python(computed, model.rule, spellings)
    bands = worded(Scorecard.of(model)) if model.outcome.has_card else None
    return workbook(model.rule, all_chances(model), spellings, model_text(model), bands)


def advice(subject: object, to: Language, give: Answer | None, result: Any) -> Iterator[str]:
    """What the user of an export must know, and cannot see in it."""
    if to is Language.LATEX and not result.isascii():
        yield (
            r"pdfLaTeX needs \usepackage[T1]{fontenc} for this text; "
            "scripts other than Latin need XeLaTeX or LuaLaTeX"
        )
    if isinstance(subject, Model) and to not in _FIGURES[Rule]:
        if give is Answer.PROBABILITY:
            chances = chances_of(subject)
            yield f"this gives the {chances.title}" + ", which is no true risk" * chances.weighted
        for warning in Spellings(subject.rule.formulas, subject.columns).warnings():
            yield f"warning: {warning}"


def _chosen(name: str, choices: type[Choice], what: str) -> Choice:
    try:
        return choices(str(name).lower())
    except ValueError:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {name!r}") from None


def _figure(subject: Rule | Quantity | Formula | Network, to: Language) -> str:
    writers = _FIGURES[Formula if isinstance(subject, Formula) else type(subject)]
    if to in writers:
        return writers[to](subject)
    if isinstance(subject, Network):
        raise InputError(f"a network can be exported to onnx, dot or svg, not to {to}")
    raise InputError(
        f"a formula can be exported to onnx, latex, dot or svg; {to} gives a class, so it needs "
        "a rule such as 'yes if FORMULA otherwise no'"
    )


def _computed(model: Model, answer: Answer | None) -> Rule | Quantity | Chances:
    if answer is not None:
        model.outcome.require_classes(answer)
    if answer is Answer.POINTS:
        return total_of(model.rule)
    return chances_of(model) if answer is Answer.PROBABILITY else model.rule
