"""From formulas, rules and quantities to text that parses back to the same thing."""

from collections.abc import Sequence

from lukas.logic.formula import (
    And,
    AtLeast,
    AtMost,
    Connective,
    Constant,
    Count,
    Exactly,
    Formula,
    Iff,
    Implies,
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
from lukas.logic.text.clauses import INDENT, LINE_WIDTH, clause_lines
from lukas.logic.times import bound_text

__all__ = ["formula_text", "gate_name", "name_text", "number_text", "rule_text", "value_text"]

_INFIXES: dict[type, str] = {And: "and", Or: "or", Implies: "->", Iff: "<->"}
_GATES: dict[type, str] = {
    AtLeast: "at least",
    AtMost: "at most",
    Exactly: "exactly",
    Min: "min",
    Max: "max",
}


def formula_text(formula: Formula) -> str:
    """The formula on one line. Every infix connective inside another is bracketed."""
    match formula:
        case Constant(value):
            return "1" if value else "0"
        case Variable(column):
            return name_text(column)
        case Rank():
            return f"{_rank_opening(formula)}{' < '.join(map(value_text, formula.order))})"
        case OneOf():
            return _set_text(formula, negated=False)
        case Not((OneOf() as test,)) if not isinstance(test, Rank):
            return _set_text(test, negated=True)
        case Threshold(column, comparison, bound):
            return f"{name_text(column)} {comparison} {bound_text(bound)}"
        case Ramp(column, rising, low, high):
            sign = ">" if rising else "<"
            return f"{name_text(column)} {sign} {number_text(low)}..{number_text(high)}"
        case Missing(column):
            return f"{name_text(column)} is missing"
        case Not((Missing(column),)):
            return f"{name_text(column)} is not missing"
        case Not((operand,)):
            return f"not {_text(operand, _bracketed_after_not(operand))}"
        case Connective(operands) if _is_infix(formula):
            texts = [_text(operand, _is_infix(operand)) for operand in operands]
            return f" {_INFIXES[type(formula)]} ".join(texts)
        case Connective():
            texts = [lead + formula_text(operand) for lead, operand in _led_operands(formula)]
            return f"{gate_name(formula)}{_bracket(formula)}{', '.join(texts)})"
    raise TypeError(f"cannot print a {type(formula).__name__}")


def rule_text(rule: Rule) -> str:
    """The rule, a branch to a line. A long formula becomes a checklist on indented lines."""
    lines = []
    for label, formula in rule.branches:
        start = f"{value_text(label)} if "
        if points_of(formula):
            lines += _gate_lines(formula, start, INDENT)
        elif _is_infix(formula) and len(start + formula_text(formula)) > LINE_WIDTH:
            lines += _chain_lines(formula, start, INDENT)
        else:
            lines += _lines(formula, start, INDENT)
    return "\n".join(
        [*lines, f"otherwise {value_text(rule.otherwise)}", *clause_lines(rule.clauses)]
    )


def quantity_text(quantity: Quantity) -> str:
    """The name and the base, then a term to a line."""
    start = f"{name_text(quantity.name)} = {number_text(quantity.base)}"
    terms = [(f"{number_text(amount)} if ", formula) for amount, formula in quantity.terms]
    lines = _list_lines(terms, f"{start} plus (", INDENT) if terms else [start]
    return "\n".join([*lines, *clause_lines(quantity.clauses)])


def gate_name(gate: Connective) -> str:
    """What stands before a gate's bracket: `at least 2 of`, `at least 9 points from`, `min`."""
    name = _GATES[type(gate)]
    if not isinstance(gate, Count):
        return name
    return f"{name} {gate.k} {'points from' if points_of(gate) else 'of'}"


def _is_infix(formula: Formula) -> bool:
    return type(formula) in _INFIXES


def _bracketed_after_not(operand: Formula) -> bool:
    # `not age > 50` is legal, but makes a reader wonder what is negated.
    return _is_infix(operand) or isinstance(operand, Threshold | Rank | Ramp | Missing)


def _text(formula: Formula, bracketed: bool) -> str:
    return f"({formula_text(formula)})" if bracketed else formula_text(formula)


def _bracket(gate: Connective) -> str:
    return " (" if isinstance(gate, Count) else "("


def _led_operands(gate: Connective) -> list[tuple[str, Formula]]:
    """Each operand after what leads it: its points, if it has any."""
    leads = [f"{points} if " for points in points_of(gate)] or [""] * len(gate.operands)
    return list(zip(leads, gate.operands, strict=True))


def _rank_opening(test: Rank) -> str:
    return f"{name_text(test.column)} {test.comparison} {value_text(test.level)} in ("


def _set_opening(test: OneOf, negated: bool) -> str:
    return f"{name_text(test.column)} {'not in' if negated else 'in'} {{"


def _set_text(test: OneOf, negated: bool) -> str:
    if len(test.values) == 1:
        return f"{name_text(test.column)} {'!=' if negated else '='} {value_text(test.values[0])}"
    return f"{_set_opening(test, negated)}{', '.join(map(value_text, test.values))}}}"


def _lines(
    formula: Formula, start: str, margin: str, end: str = "", bracketed: bool = False
) -> list[str]:
    """The formula between `start` and `end`. If it is split, its bracket closes at `margin`."""
    whole = start + _text(formula, bracketed) + end
    if len(whole) <= LINE_WIDTH:
        return [whole]
    inner = margin + INDENT
    match formula:
        case Rank(order=order):
            levels = _value_lines(order, inner, " <")
            return [
                start + "(" * bracketed + _rank_opening(formula),
                *levels,
                f"{margin}){')' * bracketed}{end}",
            ]
        case OneOf(_, values) if len(values) > 1:
            opening = _set_opening(formula, negated=False)
            return [start + opening, *_value_lines(values, inner), f"{margin}}}{end}"]
        case Not((OneOf(_, values) as test,)) if not isinstance(test, Rank):
            if len(values) == 1:
                return [whole]
            opening = _set_opening(test, negated=True)
            return [start + opening, *_value_lines(values, inner), f"{margin}}}{end}"]
        case Not((Missing(),)):
            return [whole]
        case Not((operand,)):
            return _lines(operand, f"{start}not ", margin, end, _bracketed_after_not(operand))
        case Connective() if _is_infix(formula):
            return [f"{start}(", *_chain_lines(formula, inner, inner), f"{margin}){end}"]
        case Connective():
            return _gate_lines(formula, start, margin, end)
    return [whole]


def _gate_lines(gate: Formula, start: str, margin: str, end: str = "") -> list[str]:
    assert isinstance(gate, Connective)
    return _list_lines(_led_operands(gate), start + gate_name(gate) + _bracket(gate), margin, end)


def _list_lines(
    items: Sequence[tuple[str, Formula]], opening: str, margin: str, end: str = ""
) -> list[str]:
    """After the opening line, each formula with its lead on a line, and the closing bracket."""
    inner = margin + INDENT
    lines = [opening]
    for place, (lead, formula) in enumerate(items, 1):
        lines += _lines(formula, inner + lead, inner, "," if place < len(items) else "")
    return [*lines, f"{margin}){end}"]


def _chain_lines(chain: Formula, start: str, margin: str) -> list[str]:
    """An operand to a line, each after the first led by the connective."""
    assert isinstance(chain, Connective)
    lines = []
    for operand in chain.operands:
        lines += _lines(operand, start, margin, bracketed=_is_infix(operand))
        start = f"{margin}{_INFIXES[type(chain)]} "
    return lines


def _value_lines(values: tuple[Value, ...], margin: str, joint: str = ",") -> list[str]:
    """The values of a set or an order, as many to a line as fit."""
    first, *others = map(value_text, values)
    lines = [margin + first]
    for text in others:
        if len(f"{lines[-1]}{joint} {text}{joint}") <= LINE_WIDTH:
            lines[-1] += f"{joint} {text}"
        else:
            lines[-1] += joint
            lines.append(margin + text)
    return lines
