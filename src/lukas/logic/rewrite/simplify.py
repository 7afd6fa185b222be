"""Rewriting a formula into an equivalent one that is no larger.

Every step holds on all of [0, 1] and with missing cells. So `a and a` stays, because it is
clip(2a − 1), and so does `not (age > 50)`, because `age <= 50` differs where the age is missing.
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence

from lukas.logic.formula import (
    FALSE,
    MAX_POINTS,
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
    points_of,
)
from lukas.logic.rewrite.normal_form import as_at_least, fingerprint, flattened, negation_normal
from lukas.logic.rewrite.points import Term, score, total_range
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
    if type(formula) is OneOf:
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
        case AtLeast(_, k, points) if points:
            return _score(k, list(zip(points, operands, strict=True)))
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


def _score(k: int, terms: Sequence[Term]) -> Formula:
    """A points gate, with its terms in their order."""
    terms, certain = _merged_terms(terms)
    k -= certain
    weights, operands = [points for points, _ in terms], [operand for _, operand in terms]
    lowest, highest = total_range(weights)
    if not lowest < k <= highest:
        return Constant(k <= lowest)
    # With a degree between 0 and 1, the points also say how steeply the gate rises.
    if all(map(is_crisp, operands)):
        factor = math.gcd(*weights)
        k, weights = -(-k // factor), [points // factor for points in weights]
    if weights == [-1]:
        return negation(operands[0])
    return (
        gate(k, operands) if set(weights) == {1} else score(k, zip(weights, operands, strict=True))
    )


def _merged_terms(terms: Sequence[Term]) -> tuple[list[Term], int]:
    """A term for each operand that counts, and the whole number by which their total is less."""
    certain = sum(points for points, operand in terms if operand == TRUE)
    merged: list[Term] = []
    places: dict[Hashable, tuple[int, int]] = {}
    for points, operand in terms:
        if isinstance(operand, Constant):
            continue
        key = fingerprint(operand)
        place, sign = places.get(key, (0, 0))
        if sign and abs(together := merged[place][0] + sign * points) <= MAX_POINTS:
            merged[place] = together, merged[place][1]
            certain += points * (sign < 0)
        else:
            places[key], places[fingerprint(negation(operand))] = (
                (len(merged), 1),
                (len(merged), -1),
            )
            merged.append((points, operand))
    return [term for term in merged if term[0]], certain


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
        if (excess := _plain_count(negation(fact)))
    }
    used: set[int] = set()
    for place, fact in enumerate(facts):
        floor = _plain_count(fact)
        partner = ceilings.get(_bound_key(floor, floor.k)) if floor else None
        if floor is None or partner is None or partner == place or used & {place, partner}:
            continue
        used |= {place, partner}
        both = Exactly(floor.operands, floor.k)
        joined[place] = both if needs_all else negation(both)
        del joined[partner]
    return list(joined.values())


def _plain_count(formula: Formula) -> AtLeast | None:
    normal = negation_normal(formula)
    return None if points_of(normal) else as_at_least(normal)


def _bound_key(bound: AtLeast, k: int) -> Hashable:
    return k, frozenset(Counter(map(fingerprint, bound.operands)).items())
