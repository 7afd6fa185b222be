"""A rule or a quantity as a Python module that defines `predict(row)` and imports nothing."""

import ast
import inspect
from collections.abc import Iterable
from datetime import datetime, timedelta

from lukas.errors import InputError
from lukas.exports import python_helpers
from lukas.exports.chances import Chances, Stairs, total_of
from lukas.exports.cuts import boolean_parts
from lukas.exports.diagram import one_line
from lukas.exports.layout import WIDTH, Code, chain, enclosed, indented, joined, listed
from lukas.exports.spellings import Spellings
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
    Leaf,
    Max,
    Min,
    Missing,
    Not,
    OneOf,
    Or,
    Ramp,
    Threshold,
    Value,
    Variable,
    points_of,
)
from lukas.logic.quantity import Quantity
from lukas.logic.rewrite.simplify import is_crisp
from lukas.logic.rule import Rule
from lukas.logic.spelling import BOOLEAN_NUMBERS, date_text, number_text
from lukas.logic.times import duration_text
from lukas.model.probabilities import STEPS_PER_LEAF

_SIGNS: dict[type, str] = {AtLeast: ">=", AtMost: "<=", Exactly: "=="}
_FUNCTIONS: dict[type, str] = {
    And: "all_of",
    Or: "any_of",
    Implies: "implies",
    Iff: "equivalent",
    Min: "min",
    Max: "max",
    AtLeast: "at_least",
    AtMost: "at_most",
    Exactly: "exactly",
}


def python(subject: Rule | Quantity | Chances, rule: Rule | Quantity, spellings: Spellings) -> str:
    """The rule as a comment, then `predict` of the subject, then the functions that it calls."""
    match subject:
        case Rule():
            gives, body = "class", _classes(subject)
        case Quantity():
            gives, body = "total", joined("return ", _amount(subject))
        case Chances():
            gives, body = "probability", _probability(subject)
    about = f"The {gives} of a row: a dict from column names to cells, with None for missing."
    tidying = _tidying(spellings) if spellings.respells and spellings.readings else []
    body = [f'"""{about}"""', *["row = tidied(row)"] * bool(tidying), *body]
    predict = "\n".join(["def predict(row):", *indented(body), *tidying])
    comment = "\n".join(f"# {one_line(line)}" for line in str(rule).split("\n"))
    # Python obeys a comment that names an encoding in the first two lines, so the rule is below.
    head = f'"""A rule exported by lukas."""\n\n{comment}'
    try:
        helpers = _helpers_of(predict)
    except (SyntaxError, RecursionError):
        raise InputError("the rule is nested more deeply than Python can read") from None
    return "\n\n\n".join([head, predict, *helpers]) + "\n"


def _tidying(spellings: Spellings) -> Code:
    """The function `tidied`. Columns that have the same words for a gap share a line."""

    def sequence(values: Iterable[Value]) -> Code:
        return _wrapped("[", map(_literal, dict.fromkeys(values)), "]")

    alike: dict[tuple[tuple[Value, ...], tuple[str, ...]], list[str]] = {}
    for column in spellings.readings:
        gaps, exceptions = spellings.gaps(column)
        if words := (*gaps.any_case, *gaps.numbers):
            alike.setdefault((words, tuple(exceptions)), []).append(column)
    body = ['"""The row with its cells as the rule spells them."""', "row = dict(row)"]
    for (words, kept), columns in alike.items():
        body += _call("empty", ["row"], *map(sequence, (columns, words, kept)))
    for column in spellings.readings:
        if others := spellings.other_spellings(column):
            pairs = (f"{_literal(word)}: {_literal(value)}" for word, value in others.items())
            body += _call("respell", ["row"], [_literal(column)], _wrapped("{", pairs, "}"))
    return ["", "", "def tidied(row):", *indented([*body, "return row"])]


def _wrapped(opening: str, items: Iterable[str], closing: str) -> Code:
    """With as many items to a line as fit."""
    lines: Code = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < WIDTH:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{item},")
    return enclosed(opening, lines if lines[1:] else ["".join(lines)[:-1]], closing)


def _classes(rule: Rule) -> Code:
    body = []
    for label, formula in rule.branches:
        test = _condition(formula)
        body += [f"if {test[0]}:"] if len(test) == 1 else enclosed("if (", test, "):")
        body += indented([f"return {_literal(label)}"])
    return [*body, f"return {_literal(rule.otherwise)}"]


def _amount(quantity: Quantity) -> Code:
    terms = [_times(amount, formula) for amount, formula in quantity.terms]
    total = chain("+", [[repr(float(quantity.base))], *terms])
    return total if len(total) == 1 else enclosed("(", total, ")")


def _probability(chances: Chances) -> Code:
    def climbed(stairs: Stairs, height: str) -> Code:
        table = zip([None, *stairs.starts], stairs.shares, strict=True)
        steps = [[f"({start}, {share!r})"] for start, share in table]
        return enclosed(f"return climbed({height}, [", listed(steps), "])")

    body = [f"# The {one_line(chances.title)}."]
    if chances.is_score:
        body += joined("total = ", _amount(total_of(chances.rule)))
        return body + climbed(chances.stairs[0], "(total + 0.5 + 1e-9) // 1")
    body.append("nearest = -1e999" if chances.strengths else "nearest = 0")
    for strength, stairs in zip(chances.strengths, chances.stairs, strict=False):
        body += [*joined("strength = ", _amount(strength)), "if holds(strength):"]
        body += indented(climbed(stairs, f"round({STEPS_PER_LEAF} * strength)"))
        body.append("nearest = max(nearest, strength)")
    return body + climbed(chances.stairs[-1], f"round(-{STEPS_PER_LEAF} * nearest)")


def _condition(formula: Formula) -> Code:
    """Whether the formula holds, as an expression that gives True or False."""
    if parts := boolean_parts(formula):
        return chain("and" if isinstance(formula, And | Min) else "or", list(map(_operand, parts)))
    if not is_crisp(formula):
        return _call("holds", _degree(formula))
    match formula:
        case Constant(value):
            return [str(value)]
        case Missing():
            return [f"text({_cell(formula)}) is None"]
        case Not((Missing() as test,)):
            return [f"text({_cell(test)}) is not None"]
        case Threshold(_, comparison, datetime() as bound):
            return [f'moment({_cell(formula)}) {comparison} moment("{date_text(bound)}")']
        case Threshold(_, comparison, timedelta() as bound):
            return [f'duration({_cell(formula)}) {comparison} duration("{duration_text(bound)}")']
        case Threshold(_, comparison, float() | int() as bound):
            return [f"number({_cell(formula)}) {comparison} {_literal(bound)}"]
        case OneOf():
            return _membership(formula, negated=False)
        case Not((OneOf() as test,)):
            return _membership(test, negated=True)
        case Not((operand,)):
            return enclosed("not (", _condition(operand), ")")
        case Implies((premise, conclusion)):
            return _condition(Or((Not((premise,)), conclusion)))
        case Iff(operands):
            return chain("==", [enclosed("(", _condition(each), ")") for each in operands])
        case Count(_, k):
            return enclosed("sum([", listed(_terms(formula)), f"]) {_SIGNS[type(formula)]} {k}")
    raise TypeError(f"cannot export a {type(formula).__name__}")


def _operand(formula: Formula) -> Code:
    is_bare = not isinstance(formula, Connective) or isinstance(formula, Not | Count)
    return _condition(formula) if is_bare else enclosed("(", _condition(formula), ")")


def _degree(formula: Formula) -> Code:
    if is_crisp(formula):
        return _condition(formula)
    match formula:
        case Variable():
            return [f"degree({_cell(formula)})"]
        case Ramp(_, rising, low, high):
            start, end = map(_literal, (low, high) if rising else (high, low))
            return [f"ramp({_cell(formula)}, {start}, {end})"]
        case Not((operand,)):
            inner = _degree(operand)
            return enclosed("1 - (", inner, ")") if type(operand) is Not else joined("1 - ", inner)
        case Min((only,)) | Max((only,)):
            return enclosed("(", _degree(only), ")")
        case Connective():
            count = [[str(formula.k)]] if isinstance(formula, Count) else []
            return _call(_FUNCTIONS[type(formula)], *count, *_terms(formula))
    raise TypeError(f"cannot export a {type(formula).__name__}")


def _terms(gate: Connective) -> list[Code]:
    """The degree of each operand, times its points if it has any."""
    if points := points_of(gate):
        return list(map(_times, points, gate.operands))
    return list(map(_degree, gate.operands))


def _times(amount: float, formula: Formula) -> Code:
    degree = _degree(formula)
    is_call = isinstance(formula, Variable | Ramp)
    return joined(f"{_literal(amount)} * ", degree if is_call else enclosed("(", degree, ")"))


def _membership(test: OneOf, negated: bool) -> Code:
    """A text matches the cell's trimmed text, and a number its value."""
    literals: dict[str, list[str]] = {}
    for value in test.values:
        reader = "text" if isinstance(value, str) else "value"
        reader = "boolean" if value in BOOLEAN_NUMBERS else reader
        literals.setdefault(reader, []).append(_literal(value))
    equal, among, joint = ("!=", "not in", "and") if negated else ("==", "in", "or")
    ways = [
        [f"{reader}({_cell(test)}) {equal} {values[0]}"]
        if len(values) == 1
        else [f"{reader}({_cell(test)}) {among} {{{', '.join(values)}}}"]
        for reader, values in literals.items()
    ]
    return ways[0] if len(ways) == 1 else enclosed("(", chain(joint, ways), ")")


def _call(function: str, *arguments: Code) -> Code:
    return enclosed(f"{function}(", listed(arguments), ")")


def _cell(leaf: Leaf) -> str:
    return f"row[{_literal(leaf.column)}]"


def _literal(value: Value) -> str:
    if isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        return number_text(value)
    spelled = repr(str(value))
    return spelled if '"' in value else f'"{spelled[1:-1]}"'


def _helpers_of(source: str) -> list[str]:
    """The source of each helper that is called, directly or not, in order of first call."""
    helpers = dict(inspect.getmembers(python_helpers, inspect.isfunction))
    sources = [source]
    for caller in sources:
        for node in ast.walk(ast.parse(caller)):
            if isinstance(node, ast.Name) and node.id in helpers:
                sources.append(inspect.getsource(helpers.pop(node.id)).rstrip())
    return sources[1:]
