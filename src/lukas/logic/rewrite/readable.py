"""Among the ways to write a formula at one size, the way that a person would choose.

Each subformula is worded twice, as itself and as its negation, and its parent picks the
wordings that need the fewest negations.
"""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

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
    Not,
    OneOf,
    Or,
    Ramp,
    Threshold,
    Value,
    leaves,
    negation,
)
from lukas.logic.rewrite.normal_form import DUALS, negation_normal
from lukas.logic.spelling import natural_key

# What a negation costs its reader. `!=` hardly reads as one, and `not (…)` must be carried
# through the bracket: it is worse than one `not`, but better than two.
UNEQUAL_COST = 1
NOT_COST = 4
NOT_BRACKET_COST = 6


class _Wording(NamedTuple):
    cost: int
    formula: Formula


class _Sides(NamedTuple):
    """The best wording of a formula, and that of its negation."""

    plain: _Wording
    negated: _Wording

    def flipped(self) -> "_Sides":
        return _Sides(self.negated, self.plain)


def readable(formula: Formula, implications: bool) -> Formula:
    """An equivalent formula of the same size, with few negations and its operands in order.

    With `implications` it may use `->` and `<->`. Without, it has neither.
    """
    return _sides(negation_normal(formula), implications).plain.formula


def negations(formula: Formula) -> int:
    """How many times the formula says `not`."""
    if not isinstance(formula, Connective):
        return 0
    return isinstance(formula, Not) + sum(map(negations, formula.operands))


def _sides(formula: Formula, implications: bool) -> _Sides:
    if isinstance(formula, Constant):
        return _Sides(_Wording(0, formula), _Wording(0, negation(formula)))
    if type(formula) is OneOf:
        test = OneOf(formula.column, tuple(sorted(formula.values, key=_value_order)))
        return _Sides(_Wording(0, test), _Wording(UNEQUAL_COST, Not((test,))))
    if not isinstance(formula, Connective):
        return _Sides(_Wording(0, formula), _Wording(NOT_COST, Not((formula,))))
    parts = [_sides(operand, implications) for operand in formula.operands]
    opposites = [part.flipped() for part in parts]
    match formula:
        case Not():
            return opposites[0]
        case Iff():
            return _exactly(1, [parts[0], opposites[1]], implications)
        case Exactly(_, k):
            return _exactly(k, parts, implications)
        case AtLeast(_, _, points) if points:
            # A score's author has chosen the order and the signs of its terms.
            cost = sum(part.plain.cost for part in parts)
            kept = formula.over(part.plain.formula for part in parts)
            return _Sides(_Wording(cost, kept), _Wording(cost + NOT_BRACKET_COST, Not((kept,))))
        case AtLeast(_, k):
            return _Sides(_at_least(k, parts), _at_least(max(len(parts) - k + 1, 0), opposites))
    kind = type(formula)
    return _Sides(_chain(kind, parts, implications), _chain(DUALS[kind], opposites, implications))


def _chain(kind: type[Connective], parts: Sequence[_Sides], implications: bool) -> _Wording:
    """An `and`, `or`, `min` or `max`."""
    options = [_joined(kind, [part.plain for part in parts])]
    dual = _joined(DUALS[kind], [part.negated for part in parts])
    # A negation inside a negation is harder to read than any number of them side by side.
    if dual.cost == 0:
        options.append(_Wording(NOT_BRACKET_COST, Not((dual.formula,))))
    if implications and kind is Or:
        premises = [part.negated for part in parts if part.negated.cost < part.plain.cost]
        conclusions = [part.plain for part in parts if part.negated.cost >= part.plain.cost]
        if premises and conclusions:
            options.append(_implications(premises, conclusions))
    return min(options, key=lambda option: option.cost)


def _implications(premises: Sequence[_Wording], conclusions: Sequence[_Wording]) -> _Wording:
    """One implication, or an `or` of several where one would say `a and a`."""
    repeats = max(Counter(premises).values())
    count = min(repeats, len(conclusions))
    premises, conclusions = _sorted(premises), _sorted(conclusions)
    arrows = []
    for first in range(count):
        premise = _joined(And, premises[first::count])
        conclusion = _joined(Or, conclusions[first::count])
        arrow = Implies((premise.formula, conclusion.formula))
        arrows.append(_Wording(premise.cost + conclusion.cost, arrow))
    return _joined(Or, arrows)


def _at_least(k: int, parts: Sequence[_Sides]) -> _Wording:
    options = [_counted(AtLeast, k, [part.plain for part in parts])]
    if k <= len(parts):
        options.append(_counted(AtMost, len(parts) - k, [part.negated for part in parts]))
    return min(options, key=lambda option: option.cost)


def _exactly(k: int, parts: Sequence[_Sides], implications: bool) -> _Sides:
    options = [_counted(Exactly, k, [part.plain for part in parts])]
    if k <= len(parts):
        options.append(_counted(Exactly, len(parts) - k, [part.negated for part in parts]))
    if implications and k == 1 and len(parts) == 2:
        left, right = parts
        options.append(_joined(Iff, [left.plain, right.negated]))
        options.append(_joined(Iff, [left.negated, right.plain]))
    best = min(options, key=lambda option: (option.cost, _order(option.formula)))
    return _Sides(best, _Wording(best.cost + NOT_BRACKET_COST, Not((best.formula,))))


def _joined(kind: type[Connective], wordings: Sequence[_Wording]) -> _Wording:
    if len(wordings) == 1 and kind in (And, Or):
        return wordings[0]
    return _Wording(sum(wording.cost for wording in wordings), kind(_in_order(wordings)))


def _counted(kind: type[Count], k: int, wordings: Sequence[_Wording]) -> _Wording:
    return _Wording(sum(wording.cost for wording in wordings), kind(_in_order(wordings), k))


def _in_order(wordings: Sequence[_Wording]) -> tuple[Formula, ...]:
    return tuple(wording.formula for wording in _sorted(wordings))


def _sorted(wordings: Sequence[_Wording]) -> list[_Wording]:
    return sorted(wordings, key=lambda wording: _order(wording.formula))


def _order(formula: Formula) -> tuple[Any, ...]:
    """Tests before subformulas, then by the names in them, and a lower bound before an upper."""
    core = formula.operands[0] if isinstance(formula, Not) else formula
    tests = [_leaf_order(leaf) for leaf in leaves(formula)]
    # Longer formulas with the very same tests are too rare to be worth printing each one here.
    text = str(formula) if 1 < len(tests) <= 3 else ""
    names = [test[:2] for test in tests]
    return isinstance(core, Connective), names, core is not formula, tests, text


@lru_cache(maxsize=4096)
def _leaf_order(leaf: Leaf) -> tuple[Any, ...]:
    return natural_key(leaf.column), _is_upper_bound(leaf), natural_key(str(leaf))


def _is_upper_bound(leaf: Leaf) -> bool:
    if isinstance(leaf, Threshold):
        return leaf.comparison.startswith("<")
    return isinstance(leaf, Ramp) and not leaf.rising


def _value_order(value: Value) -> tuple[bool, Any]:
    return (True, natural_key(value)) if isinstance(value, str) else (False, value)
