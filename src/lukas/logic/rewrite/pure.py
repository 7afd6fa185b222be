"""The exact translation of any formula into `not`, `and`, `or` and `->`.

Write A_i for `at least i of A`, so that A_0 is 1. If a gate's operands are split into A and B,

    at least k of (A, B)  =  the `or`  of all (A_i and B_j) with i + j = k
                          =  the `and` of all (A_i or B_j)  with i + j = k + 1

on all of [0, 1], because the A_i are the unit layers of A's sum: ones, a fraction, then zeros.
Splitting near the middle keeps the result far shorter than taking off one operand at a time.

A term of P points is P operands. If it is crisp, all its layers are the operand c itself, so

    at least k of (P times c, B)  =  (c and B_(k − P)) or B_k
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from lukas.errors import InputError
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
    Or,
    Variable,
    gate,
    is_deeper_than,
    leaves,
    negation,
    points_of,
)
from lukas.logic.rewrite.normal_form import flattened
from lukas.logic.rewrite.points import Term, positive_terms, repeated
from lukas.logic.rewrite.readable import readable
from lukas.logic.rewrite.simplify import is_crisp, simplify
from lukas.logic.text.parser import MAX_DEPTH

# Some twenty pages of text: more than anyone reads, and still quick to build.
MAX_PURE_SIZE = 5_000
# Up to this many operands every split is tried. Larger gates are halved, which costs little more.
SEARCHED_OPERANDS = 24
# Each operand of a `min` or `max` adds two levels, so longer ones are taken in groups.
CHAINED_OPERANDS = 16


def pure(formula: Formula) -> Formula:
    """Rewrite a formula with only `not`, `and`, `or` and `->`.

    Parameters
    ----------
    formula : Formula

    Returns
    -------
    Formula
        An equivalent one, or the same if it has no other connective.

    Raises
    ------
    InputError
        If the result would have more than 5,000 tests, or be nested too deeply to parse.

    Examples
    --------
    >>> import lukas
    >>> print(lukas.pure(lukas.parse("min(x, y)")))
    x and (x -> y)
    """
    if is_pure(formula):
        return formula
    # Subformulas are shared up to here, so the size is known before anything is written out.
    shared = translated(simplify(formula))
    _require_depth(shared, 2 * MAX_DEPTH)
    plain_variables = all(isinstance(leaf, Variable) for leaf in leaves(formula))
    result = readable(shared, implications=plain_variables)
    _require_depth(result, MAX_DEPTH)
    return result


def is_pure(formula: Formula) -> bool:
    """Whether the formula has no connective but `not`, `and`, `or` and `->`."""
    if not isinstance(formula, Connective):
        return True
    return isinstance(formula, Not | And | Or | Implies) and all(map(is_pure, formula.operands))


def without_points(formula: Formula) -> Formula:
    """An equivalent formula with plain gates for its points gates. It may be much longer."""
    if not isinstance(formula, Connective):
        return formula
    operands = [without_points(operand) for operand in formula.operands]
    if isinstance(formula, AtLeast) and points_of(formula):
        return _spelled(formula.over(operands), gate)
    return formula.over(operands)


_Counter = Callable[[int, Sequence[Formula]], Formula]


def _spelled(neuron: AtLeast, count: _Counter) -> Formula:
    """The shorter of two ways to write a points gate: by repeats, or by cases of crisp terms."""
    k, terms = positive_terms(neuron.k, neuron.terms)
    terms.sort(key=lambda term: (not is_crisp(term[1]), -term[0]))
    heavy = sum(points > 1 and is_crisp(operand) for points, operand in terms)
    ways, refusals = [], []
    for cases in dict.fromkeys((0, min(heavy, MAX_DEPTH // 2))):
        try:
            ways.append(_by_cases(k, terms, cases, count))
        except InputError as refusal:
            refusals.append(refusal)
    if not ways:
        raise refusals[-1]
    return min(ways, key=lambda way: way.size)


def _by_cases(k: int, terms: Sequence[Term], cases: int, count: _Counter) -> Formula:
    """Each of the first `cases` terms holds or fails. The others are repeated and counted."""

    @cache
    def rest(k: int, start: int) -> Formula:
        most = sum(points for points, _ in terms[start:])
        if not 1 <= k <= most:
            return Constant(k < 1)
        if start == cases:
            _require_size(most)
            result = count(k, repeated(terms[start:]))
        else:
            points, operand = terms[start]
            held, failed = rest(k - points, start + 1), rest(k, start + 1)
            result = failed
            if held != failed:
                result = _all_of(flattened(And, [operand] + [held] * (held != TRUE)))
                result = gate(1, flattened(Or, [result] + [failed] * (failed != FALSE)))
        _require_size(result.size)
        return result

    return rest(k, 0)


def translated(formula: Formula, stays: Callable[[Connective], bool] = lambda _: False) -> Formula:
    """The formula with each gate spelled out, unless it `stays`. Subformulas may be shared."""
    if not isinstance(formula, Connective):
        return formula
    operands = [translated(operand, stays) for operand in formula.operands]
    result: Formula
    match formula:
        case _ if stays(formula):
            result = formula.over(operands)
        case AtLeast(_, _, points) if points:
            result = _spelled(formula.over(operands), _at_least)
        case AtLeast(_, k):
            result = _at_least(k, operands)
        case AtMost(_, k):
            result = negation(_at_least(k + 1, operands))
        case Exactly(_, k):
            result = And((_at_least(k, operands), negation(_at_least(k + 1, operands))))
        case Iff():
            left, right = operands
            result = And((Implies((left, right)), Implies((right, left))))
        case Min():
            result = _least(operands)
        case Max():
            result = negation(_least([negation(operand) for operand in operands]))
        case _:
            result = formula.over(operands)
    _require_size(result.size)
    return result


def _least(operands: Sequence[Formula]) -> Formula:
    """min(a, b) is `a and (a -> b)`, or just `a and b` if one of them is crisp."""
    factors = [operand for operand in operands if is_crisp(operand)]
    graded = [operand for operand in operands if not is_crisp(operand)]
    while len(graded) > 1:
        starts = range(0, len(graded), CHAINED_OPERANDS)
        graded = [_least_chain(graded[start : start + CHAINED_OPERANDS]) for start in starts]
    return _all_of(factors + graded)


def _least_chain(operands: Sequence[Formula]) -> Formula:
    # Only the innermost operand is written once, so it is the largest.
    *others, least = sorted(operands, key=lambda operand: operand.size)
    for operand in reversed(others):
        least = And((operand, Implies((operand, least))))
    return least


class _Plan(NamedTuple):
    """How to write a gate: its tests, how many operands go into A, and the outer connective."""

    size: int
    split: int
    outer: type[Connective]


def _at_least(k: int, operands: Sequence[Formula]) -> Formula:
    # Khrapchenko's bound: no formula is shorter. It spares planning a gate that is far too large.
    _require_size(k * (len(operands) - k + 1))
    _require_size(_plan(k, len(operands)).size)
    # A is the smaller part, whose operands are repeated less often.
    ordered = sorted(operands, key=lambda operand: -operand.size)

    @cache
    def layer(k: int, start: int, stop: int) -> Formula:
        count = stop - start
        if not 1 < k < count:
            return gate(k, ordered[start:stop])
        _, split, outer = _plan(k, count)
        terms = []
        for i, j in _pairs(k, split, count - split, outer):
            sides = ((i, start, start + split), (j, start + split, stop))
            parts = [layer(n, low, high) for n, low, high in sides if 1 <= n <= high - low]
            terms.append(_all_of(parts) if outer is Or else gate(1, parts))
        return outer(tuple(terms))

    return layer(k, 0, len(ordered))


@cache
def _plan(k: int, count: int) -> _Plan:
    if not 1 < k < count:
        return _Plan(count if 1 <= k <= count else 0, 0, Or)
    half = count // 2
    plans = []
    for split in range(1 if count <= SEARCHED_OPERANDS else half, half + 1):
        rest = count - split
        for outer in (Or, And):
            pairs = _pairs(k, split, rest, outer)
            size = sum(_plan(i, split).size + _plan(j, rest).size for i, j in pairs)
            plans.append(_Plan(size, split, outer))
    return min(plans, key=lambda plan: plan.size)


def _pairs(k: int, left: int, right: int, outer: type[Connective]) -> Iterator[tuple[int, int]]:
    """The i and j of each term that is not constant, for parts of `left` and `right` operands."""
    shift = int(outer is And)
    for i in range(max(0, k - right - shift), min(left, k - shift) + 1):
        yield i + shift, k - i


def _all_of(operands: Sequence[Formula]) -> Formula:
    return gate(len(operands), operands)


def _require_size(size: int) -> None:
    if size > MAX_PURE_SIZE:
        raise _refusal(f"have at least {size:,} tests, and the limit is {MAX_PURE_SIZE:,}")


def _require_depth(formula: Formula, limit: int) -> None:
    if is_deeper_than(formula, limit):
        raise _refusal(f"be nested more than {MAX_DEPTH} levels deep")


def _refusal(fault: str) -> InputError:
    return InputError(
        f"with only not, and, or and -> this formula would {fault}; "
        "`lukas approximate` replaces its counting gates with short formulas that are close"
    )
