"""A rule or a quantity as one SQL expression.

A condition may be NULL where it does not hold. A degree is never NULL.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from lukas.errors import InputError
from lukas.exports.chances import Chances, Stairs, total_of
from lukas.exports.cuts import boolean_parts
from lukas.exports.dialects import Dialect
from lukas.exports.layout import Code, chain, enclosed, indented, joined, shifted
from lukas.exports.spellings import Spellings
from lukas.exports.sql_leaves import Leaves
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
    Value,
    Variable,
    points_of,
)
from lukas.logic.quantity import Quantity
from lukas.logic.rewrite.points import total_range
from lukas.logic.rewrite.simplify import is_crisp
from lukas.logic.rule import Rule
from lukas.logic.spelling import number_text
from lukas.model.probabilities import STEPS_PER_LEAF

# The engines share no function for the least of two numbers, so clipping repeats its operand and
# nested degrees grow exponentially. No reader or engine wants more lines than this.
MAX_LINES = 20_000

_SIGNS: dict[type, str] = {AtLeast: ">=", AtMost: "<=", Exactly: "="}


def sql(subject: Rule | Quantity | Chances, dialect: Dialect, spellings: Spellings) -> str:
    """One expression for the class, the amount or the probability."""
    _require_distinct_names(subject.columns)
    writer = _Writer(Leaves(dialect, spellings))
    if isinstance(subject, Chances):
        lines = writer.probability(subject)
    else:
        lines = writer.label(subject) if isinstance(subject, Rule) else writer.amount(subject)
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class _Writer:
    leaves: Leaves

    def label(self, rule: Rule) -> Code:
        *labels, otherwise = map(self.leaves.dialect.literal, _of_one_type(rule.labels))
        cases: Code = []
        for label, formula in zip(labels, rule.formulas, strict=True):
            cases += _when(self.holds(formula), [label])
        return ["CASE", *indented([*cases, f"ELSE {otherwise}"]), "END"] if cases else [otherwise]

    def amount(self, quantity: Quantity) -> Code:
        dialect = self.leaves.dialect
        # A float to start from keeps the engines from adding up in decimals.
        base = [f"CAST({dialect.literal(quantity.base)} AS {dialect.double})"]
        terms = [
            joined(f"{dialect.literal(amount)} * ", self._degree(formula))
            for amount, formula in quantity.terms
        ]
        return enclosed("(", chain("+", [base, *terms]), ")") if terms else base

    def probability(self, chances: Chances) -> Code:
        share = self._risk(chances) if chances.is_score else self._share(chances)
        return joined("CAST(", share, f" AS {self.leaves.dialect.double})")

    def _risk(self, chances: Chances) -> Code:
        """A line for each total, so that the total is spelled only once."""
        (starts, shares), total = chances.stairs[0], total_of(chances.rule)
        lowest, highest = total_range([int(points) for points, _ in total.terms])
        _require_short(highest - lowest)
        cases = [
            f"WHEN {whole} THEN {self.leaves.dialect.literal(shares[bisect_right(starts, whole)])}"
            for whole in range(lowest, highest + 1)
        ]
        # The slack lifts a half, which engines round in different ways.
        head = joined(
            "CASE ROUND(", self.amount(total), f" + 1e-9{self.leaves.dialect.rounding_places})"
        )
        return [*head, *indented(cases), "END"]

    def _share(self, chances: Chances) -> Code:
        strengths = list(map(self.amount, chances.strengths))
        cases = [
            (self.holds(formula), self._climbed(stairs, [strength], STEPS_PER_LEAF))
            for formula, stairs, strength in zip(
                chances.rule.formulas, chances.stairs, strengths, strict=False
            )
        ]
        otherwise = self._climbed(chances.stairs[-1], strengths or [["0"]], -STEPS_PER_LEAF)
        return _case(cases, otherwise) if cases else otherwise

    def _climbed(self, stairs: Stairs, strengths: Sequence[Code], scale: int) -> Code:
        """The share of the highest step that all the strengths reach. A half rounds to even."""
        lowest, *shares = ([self.leaves.dialect.literal(share)] for share in stairs.shares)
        cases = []
        for start, share in zip(stairs.starts, shares, strict=True):
            reached = f" {'>' if start % 2 else '>='} {start - 0.5}"
            tests = [joined(f"{scale} * ", strength, reached) for strength in strengths]
            cases.append((chain("AND", tests), share))
        return _case(cases[::-1], lowest) if cases else lowest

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
                return self.leaves.missing(column)
            case Threshold():
                return self.leaves.threshold(formula)
            case OneOf():
                return self.leaves.one_of(formula)
            case Not((operand,)):
                opening, after, closing = self.leaves.dialect.negation
                return enclosed(opening, joined(self.holds(operand), after), closing)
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
        if isinstance(formula, Constant):
            return [f"{formula.value:d}"]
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
                return joined("COALESCE(", self.leaves.number(column), ", 0)")
            case Ramp():
                return self.leaves.ramp(formula)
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


def _of_one_type(labels: Sequence[Value]) -> Sequence[Value]:
    """The results of a `CASE` must be so."""
    if not any(isinstance(label, str) for label in labels):
        return labels
    return [label if isinstance(label, str) else number_text(label) for label in labels]


def _require_short(lines: int) -> None:
    if lines > MAX_LINES:
        raise InputError(
            f"the rule nests so many degrees that its SQL would pass {MAX_LINES:,} lines; "
            "export it to python"
        )


def _require_distinct_names(columns: Sequence[str]) -> None:
    # Most engines ignore the case of ASCII letters, even in quotes.
    seen: dict[bytes, str] = {}
    for column in columns:
        if not column:
            raise InputError("SQL cannot name a column whose name is empty; rename it")
        other = seen.setdefault(column.encode(errors="surrogatepass").lower(), column)
        if other != column:
            raise InputError(f"SQL takes the columns {other!r} and {column!r} for one; rename one")
