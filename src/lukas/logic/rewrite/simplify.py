"""Rewriting a formula into an equivalent one that is no larger.

Every step holds on all of [0, 1] and with missing cells. So `a and a` stays, because it is
clip(2a − 1), and so does `not (age > 50)`, because `age <= 50` differs where the age is missing.
"""

from collections import Counter
from collections.abc import Hashable, Sequence

from lukas.logic.formula import (
    FALSE,
    TRUE,
    And,
    AtLeast,
    AtMost,
    Connective,
    Constant,
    Exactly,
    Formula,
    Iff,
    Implies,
    Max,
    Min,
    Not,
    OneOf,
    Or,
    Ramp,
    Variable,
    gate,
    leaves,
    negation,
)
from lukas.logic.rewrite.normal_form import as_at_least, fingerprint, flattened, negation_normal
from lukas.logic.rewrite.value_sets import merge_sets


def simplify(formula: Formula) -> Formula:
    """An equivalent formula that is no larger, and keeps its shape unless that costs tests."""
    while True:
        formula = _settled(formula)
        # Without arrows and outer negations, more operands meet and may cancel or merge.
        normal = _settled(negation_normal(formula))
        if normal.size >= formula.size:
            return formula
        formula = normal


def _settled(formula: Formula) -> Formula:
    while (simpler := _rewritten(formula)) != formula:
        formula = simpler
    return formula


def _rewritten(formula: Formula) -> Formula:
    """One pass from the tests up."""
    if isinstance(formula, OneOf):
        return OneOf(formula.column, tuple(dict.fromkeys(formula.values)))
    if not isinstance(formula, Connective):
        return formula
    operands = [_rewritten(operand) for operand in formula.operands]
    match formula:
        case Not():
            return negation(operands[0])
        case Implies():
            return _implication(*operands)
        case Iff():
            return _equivalence(*operands)
        case And() | Or() | Min() | Max():
            return _chain(type(formula), operands)
        case AtLeast(_, k):
            operands, certain = _reduced_sum(operands)
            return gate(k - certain, operands)
        case AtMost(_, k):
            operands, certain = _reduced_sum(operands)
            excess = gate(k - certain + 1, operands)
            is_plain = not 1 <= k - certain < len(operands) - 1
            return negation(excess) if is_plain else AtMost(tuple(operands), k - certain)
        case Exactly(_, k):
            operands, certain = _reduced_sum(operands)
            return _exactly(k - certain, operands)
    raise TypeError(f"cannot simplify a {type(formula).__name__}")


def _implication(premise: Formula, conclusion: Formula) -> Formula:
    if isinstance(premise, Constant) or isinstance(conclusion, Constant):
        return _chain(Or, [negation(premise), conclusion])
    return Implies((premise, conclusion))


def _equivalence(left: Formula, right: Formula) -> Formula:
    for one, other in ((left, right), (right, left)):
        if isinstance(one, Constant):
            return other if one.value else negation(other)
    return TRUE if fingerprint(left) == fingerprint(right) else Iff((left, right))


def _exactly(k: int, operands: Sequence[Formula]) -> Formula:
    if k == 0:
        return negation(gate(1, operands))
    if 0 < k < len(operands):
        return Exactly(tuple(operands), k)
    return gate(k, operands) if k > 0 else FALSE


def _chain(kind: type[Connective], operands: Sequence[Formula]) -> Formula:
    """An `and`, `or`, `min` or `max`."""
    needs_all = kind in (And, Min)
    is_sum = kind in (And, Or)
    absorbing = Constant(not needs_all)
    operands = flattened(kind, operands)
    if absorbing in operands:
        return absorbing
    operands = [operand for operand in operands if not isinstance(operand, Constant)]
    operands = _without_repeats(operands, only_crisp=is_sum)
    operands = _join_bounds(operands, needs_all)
    if is_sum:
        k = len(operands) if needs_all else 1
        operands, certain = _reduced_sum(operands)
        if k - certain != (len(operands) if needs_all else 1):
            return absorbing
    # Crisp tests are idempotent, so here even sets that overlap may be merged.
    operands = merge_sets(operands, negated=needs_all, may_overlap=True)
    if len(operands) > 1:
        return kind(tuple(operands))
    return operands[0] if operands else negation(absorbing)


def _reduced_sum(operands: Sequence[Formula]) -> tuple[list[Formula], int]:
    """Fewer operands, and the whole number by which their sum is less."""
    certain = operands.count(TRUE)
    varying = [operand for operand in operands if not isinstance(operand, Constant)]
    unpaired = _without_complements(varying)
    certain += (len(varying) - len(unpaired)) // 2
    pooled = merge_sets(unpaired, negated=False)
    # Of `c != a` and `c != b` one always holds, so their sum is 1 + (c not in {a, b}).
    reduced = merge_sets(pooled, negated=True)
    return reduced, certain + len(pooled) - len(reduced)


def _may_have_twins(operands: Sequence[Formula]) -> bool:
    """Whether two operands test the same columns as often. It spares most of the fingerprints."""
    return len({(each.size, frozenset(each.columns)) for each in operands}) < len(operands)


def _without_complements(operands: Sequence[Formula]) -> list[Formula]:
    """Drop each pair of an operand and its negation, whose sum is 1."""
    if not _may_have_twins(operands):
        return list(operands)
    kept: dict[int, Formula] = {}
    waiting: dict[Hashable, list[int]] = {}
    for place, operand in enumerate(operands):
        if partners := waiting.get(fingerprint(negation(operand))):
            del kept[partners.pop()]
        else:
            kept[place] = operand
            waiting.setdefault(fingerprint(operand), []).append(place)
    return list(kept.values())


def _without_repeats(operands: Sequence[Formula], only_crisp: bool) -> list[Formula]:
    if not _may_have_twins(operands):
        return list(operands)
    kept: dict[Hashable, Formula] = {}
    for place, operand in enumerate(operands):
        repeats_count = only_crisp and not is_crisp(operand)
        kept.setdefault(place if repeats_count else fingerprint(operand), operand)
    return list(kept.values())


def is_crisp(formula: Formula) -> bool:
    """Whether the degree is 0 or 1 on every row, by the kind of its tests."""
    return not any(isinstance(leaf, Variable | Ramp) for leaf in leaves(formula))


def _join_bounds(operands: Sequence[Formula], needs_all: bool) -> list[Formula]:
    """`at least k of S and at most k of S` is `exactly k of S`, and dually under `or`."""
    if not _may_have_twins(operands):
        return list(operands)
    facts = list(operands) if needs_all else [negation(operand) for operand in operands]
    joined = dict(enumerate(operands))
    ceilings = {
        _bound_key(excess, excess.k - 1): place
        for place, fact in enumerate(facts)
        if (excess := as_at_least(negation_normal(negation(fact))))
    }
    used: set[int] = set()
    for place, fact in enumerate(facts):
        floor = as_at_least(negation_normal(fact))
        partner = ceilings.get(_bound_key(floor, floor.k)) if floor else None
        if floor is None or partner is None or partner == place or used & {place, partner}:
            continue
        used |= {place, partner}
        both = Exactly(floor.operands, floor.k)
        joined[place] = both if needs_all else negation(both)
        del joined[partner]
    return list(joined.values())


def _bound_key(bound: AtLeast, k: int) -> Hashable:
    return k, frozenset(Counter(map(fingerprint, bound.operands)).items())
