"""A rule as an `align*` environment of amsmath, with the symbols of Łukasiewicz logic."""

from datetime import datetime, timedelta

from lukas.exports.latex_text import typed
from lukas.logic.formula import (
    And,
    Connective,
    Constant,
    Count,
    Formula,
    Iff,
    Implies,
    Leaf,
    Max,
    Min,
    Missing,
    Not,
    OneOf,
    Or,
    Ramp,
    Rank,
    Threshold,
    Value,
    Variable,
    points_of,
)
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.logic.spelling import name_text, number_text, value_text
from lukas.logic.text.printer import gate_name
from lukas.logic.times import bound_text

# A formula of at most this many letters of rule text fits a line of an article.
LINE_LETTERS = 52

_INFIXES = {And: r"\otimes", Or: r"\oplus", Implies: r"\Rightarrow", Iff: r"\Leftrightarrow"}
_COMPARISONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}


def rule_latex(rule: Rule) -> str:
    """A branch to a row. A long formula goes on over more rows, an operand to each."""
    rows = []
    for label, formula in rule.branches:
        first, *others = _rows(formula)
        rows.append(rf"{_value(label)} \quad & \text{{if }} {first}")
        rows += [rf"& \quad {row}" for row in others]
    rows.append(rf"{_value(rule.otherwise)} \quad & \text{{otherwise}}")
    return _aligned(rows)


def quantity_latex(quantity: Quantity) -> str:
    """The base, then a row for each amount times its formula's degree."""
    rows = [f"{typed(name_text(quantity.name))} = {{}} & {_value(quantity.base)}"]
    for amount, formula in quantity.terms:
        first, *others = _bracketed("(", _rows(formula))
        rows.append(rf"& {'-' if amount < 0 else '+'} {_value(abs(amount))} \cdot {first}")
        rows += [rf"& \quad {row}" for row in others]
    return _aligned(rows)


def formula_latex(formula: Formula) -> str:
    """A formula by itself, laid out as in a rule."""
    return _aligned([f"& {row}" for row in _rows(formula)])


def _aligned(rows: list[str]) -> str:
    return "\\begin{align*}\n  " + " \\\\\n  ".join(rows) + "\n\\end{align*}\n"


def _rows(formula: Formula) -> list[str]:
    match formula:
        case Constant(value):
            return [str(int(value))]
        case Leaf():
            return [_test(formula)]
        case Not((OneOf() as test,)) if _is_negated_set(formula):
            return [_set(test, "\\ne", "\\notin")]
        case Not((operand,)):
            rows = _rows(operand)
            if isinstance(operand, Threshold | Rank | Ramp | Missing) or type(operand) in _INFIXES:
                rows = _bracketed("(", rows)
            return [rf"\neg {rows[0]}", *rows[1:]]
    assert isinstance(formula, Connective)
    operands = list(map(_rows, formula.operands))
    if symbol := _INFIXES.get(type(formula)):
        for place, operand in enumerate(formula.operands):
            if type(operand) in _INFIXES:
                operands[place] = _bracketed("(", operands[place])
            elif isinstance(operand, OneOf | Threshold | Ramp | Missing) or _is_negated_set(
                operand
            ):
                # A relation binds more loosely than ⊕ in a mathematician's eye.
                operands[place] = [f"({operands[place][0]})"]
        for later in operands[1:]:
            later[0] = f"{{}} {symbol} {later[0]}"
    else:
        for place, points in enumerate(points_of(formula)):
            # The braces keep a minus from being spaced as a subtraction.
            operands[place][0] = rf"{{{points}}} \text{{ if }} {operands[place][0]}"
        for earlier in operands[:-1]:
            earlier[-1] += r",\,"
    rows = [row for operand in operands for row in operand]
    if len(str(formula)) <= LINE_LETTERS:
        rows = [" ".join(row.removeprefix("{} ") for row in rows)]
    return rows if symbol else _bracketed(_opening(formula), rows)


def _is_negated_set(formula: Formula) -> bool:
    return isinstance(formula, Not) and type(formula.operands[0]) is OneOf


def _opening(gate: Connective) -> str:
    if isinstance(gate, Count):
        return rf"\text{{{gate_name(gate).replace('-', '$-$')} }}("
    return {Min: r"\min(", Max: r"\max("}[type(gate)]


def _bracketed(opening: str, rows: list[str]) -> list[str]:
    if len(rows) == 1:
        return [f"{opening}{rows[0]})"]
    return [opening, *(rf"\quad {row}" for row in rows), ")"]


def _test(leaf: Leaf) -> str:
    name = typed(name_text(leaf.column))
    match leaf:
        case Variable():
            return name
        case Missing():
            return rf"{name} \text{{ is missing}}"
        case Rank(comparison=comparison, level=level, order=order):
            levels = " < ".join(map(_value, order))
            return rf"{name} {_COMPARISONS[comparison]} {_value(level)} \text{{ in }} ({levels})"
        case OneOf():
            return _set(leaf, "=", "\\in")
        case Threshold(_, comparison, bound):
            text = (
                typed(bound_text(bound))
                if isinstance(bound, datetime | timedelta)
                else _value(bound)
            )
            return f"{name} {_COMPARISONS[comparison]} {text}"
        case Ramp(_, rising, low, high):
            return rf"{name} {'>' if rising else '<'} {_value(low)} \mathbin{{..}} {_value(high)}"
    raise TypeError(f"cannot export a {type(leaf).__name__}")


def _set(test: OneOf, equal: str, among: str) -> str:
    name, values = typed(name_text(test.column)), ", ".join(map(_value, test.values))
    return f"{name} {equal} {values}" if test.size == 1 else rf"{name} {among} \{{{values}\}}"


def _value(value: Value) -> str:
    if isinstance(value, str | bool):
        return typed(value_text(value))
    digits, _, exponent = number_text(value).partition("e")
    return rf"{digits} \cdot 10^{{{exponent}}}" if exponent else digits
