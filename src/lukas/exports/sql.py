"""A rule as one SQL expression that gives the class, in SQLite and in DuckDB.

A condition may be NULL where it does not hold. A degree is never NULL.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from lukas.errors import InputError
from lukas.exports import sql_leaves
from lukas.exports.cuts import boolean_parts
from lukas.exports.layout import Code, chain, enclosed, indented, joined, shifted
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
    Threshold,
    Variable,
    points_of,
)
from lukas.logic.rewrite.simplify import is_crisp
from lukas.logic.rule import Rule
from lukas.logic.spelling import number_text

# The engines share no function for the least of two numbers, so clipping repeats its operand and
# nested degrees grow exponentially. No reader or engine wants more lines than this.
MAX_LINES = 20_000

_SIGNS: dict[type, str] = {AtLeast: ">=", AtMost: "<=", Exactly: "="}


def rule_sql(rule: Rule, numeric: Collection[str] = ()) -> str:
    """A `CASE` expression. The `numeric` columns are known to hold no words."""
    _require_distinct_names(rule.columns)
    writer = _Writer(numeric)
    *labels, otherwise = _labels(rule)
    cases: Code = []
    for label, formula in zip(labels, rule.formulas, strict=True):
        cases += _when(writer.holds(formula), [label])
    lines = ["CASE", *indented([*cases, f"ELSE {otherwise}"]), "END"] if cases else [otherwise]
    text = "\n".join(lines) + "\n"
    if unfit := next((sign for sign in text if sign == "\0" or "\ud800" <= sign <= "\udfff"), None):
        raise InputError(f"a name or value holds the character {unfit!r}, which SQL cannot spell")
    return text


@dataclass(frozen=True)
class _Writer:
    numeric: Collection[str]

    def holds(self, formula: Formula) -> Code:
        """The condition that the degree is at least one half."""
        if parts := boolean_parts(formula):
            joint = "AND" if isinstance(formula, And | Min) else "OR"
            return chain(joint, list(map(self._operand, parts)))
        if not is_crisp(formula):
            # Clipping never moves a sum across one half.
            return joined(self._unclipped(formula), " >= 0.5 - 1e-9")
        match formula:
            case Constant(value):
                return ["1 = 1" if value else "1 = 0"]
            case Missing(column):
                return [f"COALESCE({sql_leaves.text_in(column)}, '') = ''"]
            case Threshold():
                return sql_leaves.threshold(formula)
            case OneOf(column):
                return sql_leaves.one_of(formula, column in self.numeric)
            case Not((operand,)):
                # In SQLite, FALSE would name a column if the table had one called so.
                return enclosed("NOT COALESCE(", joined(self.holds(operand), ", 1 = 0"), ")")
            case Implies((premise, conclusion)):
                return self.holds(Or((Not((premise,)), conclusion)))
            case Iff(operands):
                return chain("=", list(map(self._degree, operands)))
            case Count(_, k):
                return joined(self._sum(formula), f" {_SIGNS[type(formula)]} {k}")
        raise TypeError(f"cannot export a {type(formula).__name__}")

    def _operand(self, formula: Formula) -> Code:
        code = self.holds(formula)
        is_bare = not isinstance(formula, Connective) or isinstance(formula, Not | Count)
        return code if is_bare else enclosed("(", code, ")")

    def _degree(self, formula: Formula) -> Code:
        """The degree, as a term that needs no brackets."""
        if is_crisp(formula):
            return _case([(self.holds(formula), ["1"])], ["0"])
        value = self._unclipped(formula)
        if isinstance(formula, Not | Iff):
            return enclosed("(", value, ")")
        cases = []
        if isinstance(formula, Or | Implies | AtLeast | AtMost):
            cases.append((joined(value, " > 1"), ["1"]))
        if isinstance(formula, And | Count):
            cases.append((joined(value, " < 0"), ["0"]))
        return _case(cases, value) if cases else value

    def _unclipped(self, formula: Formula) -> Code:
        match formula:
            case Variable(column):
                return [f"COALESCE({sql_leaves.number_in(column)}, 0)"]
            case Ramp():
                return sql_leaves.ramp(formula)
            case Not((operand,)):
                return joined("1 - ", self._degree(operand))
            case Implies(operands):
                return joined("1 - ", chain("+", list(map(self._degree, operands))))
            case Iff(operands):
                return enclosed("1 - ABS(", chain("-", list(map(self._degree, operands))), ")")
            case Min(operands) | Max(operands):
                sign = " <= " if isinstance(formula, Min) else " >= "
                return _extreme(sign, list(map(self._degree, operands)))
            case Or():
                return self._sum(formula)
            case And(operands):
                return shifted(self._sum(formula), 1 - len(operands))
            case AtLeast(_, k):
                return shifted(self._sum(formula), 1 - k)
            case AtMost(_, k):
                return joined(f"{k + 1} - ", self._sum(formula))
            case Exactly(_, k):
                return joined("1 - ABS(", shifted(self._sum(formula), -k), ")")
        raise TypeError(f"cannot export a {type(formula).__name__}")

    def _sum(self, gate: Connective) -> Code:
        terms = list(map(self._degree, gate.operands))
        for place, points in enumerate(points_of(gate)):
            terms[place] = joined(f"{points} * ", terms[place])
        return enclosed("(", chain("+", terms), ")")


def _extreme(sign: str, degrees: Sequence[Code]) -> Code:
    """The first degree that beats all those after it."""
    _require_short(len(degrees) * sum(map(len, degrees)))
    cases = [
        (chain("AND", [joined(degree, sign, other) for other in degrees[place:]]), degree)
        for place, degree in enumerate(degrees[:-1], 1)
    ]
    return _case(cases, degrees[-1]) if cases else degrees[-1]


def _case(cases: Sequence[tuple[Code, Code]], otherwise: Code) -> Code:
    lines = [line for case in cases for line in _when(*case)] + joined("ELSE ", otherwise)
    _require_short(len(lines))
    if len(lines) == 2 and otherwise == ["0"]:
        return [f"CASE {' '.join(lines)} END"]
    return ["CASE", *indented(lines), "END"]


def _when(condition: Code, result: Code) -> Code:
    if len(condition) == 1:
        return joined("WHEN ", condition, " THEN ", result)
    return ["WHEN", *indented(condition), *joined("THEN ", result)]


def _labels(rule: Rule) -> list[str]:
    """The classes in one type, as the results of a `CASE` must be."""
    labels = rule.labels
    if any(isinstance(label, str) for label in labels):
        labels = tuple(label if isinstance(label, str) else number_text(label) for label in labels)
    return list(map(sql_leaves.literal, labels))


def _require_short(lines: int) -> None:
    if lines > MAX_LINES:
        raise InputError(
            f"the rule nests so many degrees that its SQL would pass {MAX_LINES:,} lines; "
            "export it to python"
        )


def _require_distinct_names(columns: Sequence[str]) -> None:
    # Both engines ignore the case of ASCII letters, even in quotes.
    seen: dict[bytes, str] = {}
    for column in columns:
        if not column:
            raise InputError("SQL cannot name a column whose name is empty; rename it")
        other = seen.setdefault(column.encode(errors="surrogatepass").lower(), column)
        if other != column:
            raise InputError(f"SQL takes the columns {other!r} and {column!r} for one; rename one")
