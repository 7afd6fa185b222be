"""Negation normal form, and a key that is blind to how a formula was arranged."""

from collections import Counter
from collections.abc import Hashable, Iterable

from lukas.logic.formula import (
    And,
    AtLeast,
    AtMost,
    Connective,
    Count,
    Exactly,
    Formula,
    Iff,
    Implies,
    Max,
    Min,
    Not,
    OneOf,
    Or,
    gate,
    negation,
    points_of,
)

DUALS: dict[type[Connective], type[Connective]] = {And: Or, Or: And, Min: Max, Max: Min}


def negation_normal(formula: Formula) -> Formula:
    """An equivalent formula of the same size, with `not` pushed inwards.

    `not` stays on tests, `<->`, `exactly` and points gates, whose terms keep their signs. There is
    no `->` and no `at most`, and no `and`, `or`, `min` or `max` directly inside its like.
    """
    return _normal(formula, negated=False)


def flattened(kind: type[Connective], operands: Iterable[Formula]) -> list[Formula]:
    """The operands, with each one of this kind replaced by its own."""
    return [
        inner
        for operand in operands
        for inner in (operand.operands if isinstance(operand, kind) else (operand,))
    ]


def as_at_least(formula: Formula) -> AtLeast | None:
    """An `and`, `or` or `at least` as the neuron that it is."""
    match formula:
        case And(operands):
            return AtLeast(operands, len(operands))
        case Or(operands):
            return AtLeast(operands, 1)
    return formula if isinstance(formula, AtLeast) else None


def fingerprint(formula: Formula) -> Hashable:
    """Equal for formulas that differ only in the order of operands and the place of negations."""
    return _unordered(negation_normal(formula))


def _unordered(formula: Formula) -> Hashable:
    if type(formula) is OneOf:
        return formula.column, frozenset(formula.values)
    if not isinstance(formula, Connective):
        return formula
    k = formula.k if isinstance(formula, Count) else None
    parts = list(map(_unordered, formula.operands))
    if points := points_of(formula):
        parts = list(zip(points, parts, strict=True))
    return type(formula).__name__, k, frozenset(Counter(parts).items())


def _normal(formula: Formula, negated: bool) -> Formula:
    match formula:
        case Not((operand,)):
            return _normal(operand, not negated)
        case Implies((premise, conclusion)):
            return _normal(Or((negation(premise), conclusion)), negated)
        case AtMost(operands, k):
            return _normal(AtLeast(operands, k + 1), not negated)
        case AtLeast(operands, k, points=()):
            count = len(operands)
            k = max(count - k + 1 if negated else k, 0)
            inner = tuple([_normal(operand, negated) for operand in operands])
            # `gate` would fold a k that is out of range to a constant, and so change the size.
            plain = gate(k, inner) if 1 <= k <= count else AtLeast(inner, k)
            if count > 1 and isinstance(plain, And | Or):
                return plain.over(flattened(type(plain), inner))
            return plain
        case And(operands) | Or(operands) | Min(operands) | Max(operands):
            kind = DUALS[type(formula)] if negated else type(formula)
            return kind(tuple(flattened(kind, [_normal(operand, negated) for operand in operands])))
        case Iff(operands) | Exactly(operands) | AtLeast(operands):
            formula = formula.over([_normal(operand, False) for operand in operands])
    return negation(formula) if negated else formula
