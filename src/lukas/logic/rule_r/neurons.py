"""Integer neurons: their kinds, rule R, and the set S(α) of their rewritings.

A neuron with p positive and n negative inputs and bias b is `at least n − b + 1 of` its inputs,
with `not` on the negative ones.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, groupby
from typing import Literal, NamedTuple

from lukas.errors import InputError
from lukas.logic.formula import And, AtLeast, Formula, Or, gate
from lukas.logic.rewrite.points import positive_terms, repeated

Kind = Literal["constant", "conjunction", "disjunction", "unrepresentable"]


def classify(weights: Iterable[float], bias: float) -> Kind:
    """The kind of the neuron clip(bias + weights · x).

    A weight of 2 is an input taken twice, and a lone input counts as a conjunction.

    >>> classify([-1, 1, 1], 0)
    'unrepresentable'
    """
    weights = list(weights)
    for number in (*weights, bias):
        if not float(number).is_integer():
            raise InputError(f"a neuron's weights and bias must be whole numbers, not {number}")
    positive = sum(weight for weight in weights if weight > 0)
    negative = -sum(weight for weight in weights if weight < 0)
    if not 1 - positive <= bias <= negative:
        return "constant"
    if bias == 1 - positive:
        return "conjunction"
    return "disjunction" if bias == negative else "unrepresentable"


def rule_r(neuron: AtLeast) -> Iterator[Formula]:
    """Each way to split one input off the neuron, such that neither neuron left is constant."""
    k, terms = positive_terms(neuron.k, neuron.terms)
    operands = repeated(terms)
    for place, operand in enumerate(operands):
        rest = operands[:place] + operands[place + 1 :]
        if 1 <= k <= len(rest):
            yield Or((operand, gate(k, rest)))
        if 1 <= k - 1 <= len(rest):
            yield And((operand, gate(k - 1, rest)))


def rewritings(neuron: AtLeast) -> Iterator[Formula]:
    """S(α): where rule R ends, lazily, and once for all orders within an `and` or an `or`."""
    k, terms = positive_terms(neuron.k, neuron.terms)
    return _rewritings(k, repeated(terms), (And, Or))


def _rewritings(
    k: int, operands: Sequence[Formula], outers: Sequence[type[And | Or]]
) -> Iterator[Formula]:
    count = len(operands)
    if not 1 < k < count:
        yield gate(k, operands)
        return
    for outer in outers:
        inner = Or if outer is And else And
        for taken in range(1, k if outer is And else count - k + 1):
            for places in combinations(range(count), taken):
                rest = [operand for place, operand in enumerate(operands) if place not in places]
                for tail in _rewritings(k - taken if outer is And else k, rest, [inner]):
                    yield outer((*(operands[place] for place in places), tail))


class Chain(NamedTuple):
    """A member of S(α), from the outside in.

    Operand `order[i]` is joined to all later ones by `and` if `ands[i]`, else by `or`.
    A chain for `at least k` has k − 1 `and`s.
    """

    order: tuple[int, ...]
    ands: tuple[bool, ...]

    def formula(self, operands: Sequence[Formula]) -> Formula:
        links = zip(self.ands, self.order[:-1], strict=True)
        runs = [
            (is_and, [place for _, place in run])
            for is_and, run in groupby(links, key=lambda link: link[0])
        ]
        runs[-1][1].append(self.order[-1])
        tail: list[Formula] = []
        for is_and, places in reversed(runs):
            joined = (*(operands[place] for place in sorted(places)), *tail)
            tail = [And(joined) if is_and else Or(joined)]
        return tail[0]
