"""Between a points gate and a plain count: a term of P points is its operand taken P times."""

from collections import Counter
from collections.abc import Iterable, Sequence

from lukas.logic.formula import MAX_POINTS, AtLeast, AtMost, Connective, Formula, negation

Term = tuple[int, Formula]


def score(k: int, terms: Iterable[Term]) -> AtLeast:
    """`at least k points from` the terms."""
    points, operands = zip(*terms, strict=True)
    return AtLeast(operands, k, points)


def total_range(weights: Sequence[int]) -> tuple[int, int]:
    """The lowest and the highest total of independent operands with these weights."""
    return sum(min(weight, 0) for weight in weights), sum(max(weight, 0) for weight in weights)


def positive_terms(k: int, terms: Sequence[Term]) -> tuple[int, list[Term]]:
    """The same gate with only positive points, since −a is (not a) − 1."""
    lowest, _ = total_range([points for points, _ in terms])
    return k - lowest, [
        (abs(points), operand if points > 0 else negation(operand))
        for points, operand in terms
        if points
    ]


def repeated(terms: Iterable[Term]) -> tuple[Formula, ...]:
    """Each operand once for each of its points, which must be positive."""
    return tuple(operand for points, operand in terms for _ in range(points))


def gathered(formula: Formula) -> Formula:
    """The formula with points for each `at least` or `at most` that repeats an operand."""
    if not isinstance(formula, Connective):
        return formula
    formula = formula.over(map(gathered, formula.operands))
    if isinstance(formula, AtMost) or (isinstance(formula, AtLeast) and not formula.points):
        times = Counter(formula.operands)
        if 1 < max(times.values()) <= MAX_POINTS:
            terms = [(count, operand) for operand, count in times.items()]
            if isinstance(formula, AtMost):
                return negation(score(formula.k + 1, terms))
            return score(formula.k, terms)
    return formula
