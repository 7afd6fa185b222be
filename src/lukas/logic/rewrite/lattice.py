"""`min` and `max` where they are spelled out: `a and (a -> b)`, and `(a -> b) -> b`.

In negation normal form a and b melt into the chains around them, so that neither is a subformula.
"""

from collections.abc import Sequence

from lukas.logic.formula import And, Connective, Formula, Max, Min, Or, negation
from lukas.logic.rewrite.normal_form import DUALS, fingerprint
from lukas.logic.rewrite.simplify import is_crisp


def with_min_or_max(formula: Formula) -> Formula | None:
    """An equal, smaller formula, if this one in negation normal form spells out either."""
    if not isinstance(formula, Connective):
        return None
    for place, operand in enumerate(formula.operands):
        others = [*formula.operands[:place], *formula.operands[place + 1 :]]
        if isinstance(formula, And | Or) and (joined := _joined(type(formula), others, operand)):
            return joined
        if inner := with_min_or_max(operand):
            return formula.over([*others[:place], inner, *others[place:]])
    return None


def _joined(kind: type[Connective], others: Sequence[Formula], inner: Formula) -> Formula | None:
    """The chain of the others and `inner`, where that is a dual chain that negates some of them."""
    if not isinstance(inner, DUALS[kind]):
        return None
    rest, marks = list(inner.operands), list(map(fingerprint, inner.operands))
    shared, kept = [], []
    for other in others:
        if (mark := fingerprint(negation(other))) in marks:
            del rest[marks.index(mark)]
            marks.remove(mark)
            shared.append(other)
        else:
            kept.append(other)
    if not (rest and any(each.size for each in shared)):
        return None
    sides = _chain(kind, shared), _chain(DUALS[kind], rest)
    join = kind if any(map(is_crisp, sides)) else Min if kind is And else Max
    return _chain(kind, [*kept, join(sides)])


def _chain(kind: type[Connective], operands: Sequence[Formula]) -> Formula:
    return operands[0] if len(operands) == 1 else kind(tuple(operands))
