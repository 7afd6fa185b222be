"""Writing a formula as a network of integers.

`and`, `or`, `->`, `at least` and `at most` are one neuron each, and `not a` is 1 − a in the sum
of the next. The other connectives take two layers:

    min(a, b) = a − clip(a − b)        a <-> b      = 1 − clip(a − b) − clip(b − a)
    max(a, b) = a + clip(b − a)        exactly k of = at least k of and at most k of
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lukas.errors import InputError
from lukas.logic.formula import (
    And,
    AtLeast,
    AtMost,
    Connective,
    Constant,
    Exactly,
    Formula,
    Iff,
    Implies,
    Leaf,
    Max,
    Min,
    Not,
    Or,
    leaves,
)
from lukas.logic.spelling import natural_key
from lukas.logic.text.parser import as_formula
from lukas.network.layer import Layer
from lukas.network.network import Network

# Layers are full matrices. This many weights make a file of 30 MB, which can be read again.
MAX_WEIGHTS = 10_000_000


def inject(formula: Formula | str) -> Network:
    """The network that equals a formula on every row.

    Parameters
    ----------
    formula : Formula or str

    Returns
    -------
    Network
        With integer weights, and an input for each distinct test.

    Examples
    --------
    >>> import lukas
    >>> print(lukas.inject("x and y -> z"))
    ψ_1(ψ_0(z), -ψ_-1(x, y))
    """
    formula = as_formula(formula)
    inputs = sorted(dict.fromkeys(leaves(formula)), key=lambda leaf: natural_key(leaf.column))
    circuit = _Circuit(inputs)
    return Network(inputs, circuit.layers(circuit.degree(formula)))


class _Sum(NamedTuple):
    """bias + Σ weight · unit, over `links` of (unit, weight). A unit is an input or a neuron."""

    links: tuple[tuple[int, int], ...]
    bias: int

    def negated(self) -> "_Sum":
        return _Sum(tuple((unit, -weight) for unit, weight in self.links), 1 - self.bias)

    def times(self, factor: int) -> "_Sum":
        links = tuple((unit, factor * weight) for unit, weight in self.links)
        return _Sum(links, factor * self.bias)


def _unit(number: int) -> _Sum:
    return _Sum(((number, 1),), 0)


class _Circuit:
    """Neurons that may be fed from any depth. Equal ones are made once."""

    def __init__(self, inputs: Sequence[Leaf]) -> None:
        self._inputs = {leaf: unit for unit, leaf in enumerate(inputs)}
        self._units: dict[_Sum, int] = {}
        self._depths = [0] * len(inputs)

    def degree(self, formula: Formula) -> _Sum:
        """The formula as a constant, a unit or a negated unit."""
        if isinstance(formula, Constant):
            return _Sum((), int(formula.value))
        if isinstance(formula, Leaf):
            return _unit(self._inputs[formula])
        assert isinstance(formula, Connective)
        # Reading min or max back repeats the first operand, so the smallest should come first.
        operands = sorted(formula.operands, key=lambda operand: operand.size)
        parts = [
            self.degree(operand)
            for operand in (operands if isinstance(formula, Min | Max) else formula.operands)
        ]
        opposites = [part.negated() for part in parts]
        match formula:
            case Not():
                return opposites[0]
            case And():
                return self._at_least(len(parts), parts)
            case Or():
                return self._at_least(1, parts)
            case Implies():
                return self._at_least(1, [opposites[0], parts[1]])
            case Iff():
                ways = zip(opposites, parts[::-1], strict=True)
                return self._at_least(2, [self._at_least(1, way) for way in ways])
            case Min():
                return self._least(parts)
            case Max():
                return self._least(opposites).negated()
            case AtLeast(_, k):
                return self._at_least(k, map(_Sum.times, parts, formula.weights))
            case AtMost(_, k):
                return self._at_least(len(parts) - k, opposites)
            case Exactly(_, k):
                sides = [self._at_least(k, parts), self._at_least(len(parts) - k, opposites)]
                return self._at_least(2, sides)
        raise TypeError(f"cannot inject a {type(formula).__name__}")

    def layers(self, output: _Sum) -> list[Layer]:
        """Layers from the output back. ψ_0(x) carries a unit over the layers that it skips."""
        sums = {unit: total for total, unit in self._units.items()}
        depth = max((self._depths[unit] for unit, _ in output.links), default=0)
        neurons = [output]
        if depth:
            # The last neuron takes in a negation, as 1 − clip(s) = clip(1 − s).
            ((unit, sign),) = output.links
            neurons = [sums[unit] if sign > 0 else sums[unit].negated()]
        layers: list[tuple[list[_Sum], Sequence[int]]] = []
        weights = 0
        for level in range(depth - 1, 0, -1):
            feeding = sorted({unit for neuron in neurons for unit, _ in neuron.links})
            layers.append((neurons, feeding))
            _require_few(weights := weights + len(neurons) * len(feeding))
            neurons = [sums[u] if self._depths[u] == level else _unit(u) for u in feeding]
        layers.append((neurons, range(len(self._inputs))))
        _require_few(weights + len(neurons) * len(self._inputs))
        return [_layer(*layer) for layer in reversed(layers)]

    def _least(self, parts: Sequence[_Sum]) -> _Sum:
        if len(parts) == 1:
            return parts[0]
        middle = len(parts) // 2
        first, second = self._least(parts[:middle]), self._least(parts[middle:])
        return self._at_least(2, [first, self._at_least(1, [first.negated(), second])])

    def _at_least(self, k: int, parts: Iterable[_Sum]) -> _Sum:
        weights: Counter[int] = Counter()
        bias = 1 - k
        for part in parts:
            weights.update(dict(part.links))
            bias += part.bias
        lowest = bias + sum(min(weight, 0) for weight in weights.values())
        highest = bias + sum(max(weight, 0) for weight in weights.values())
        if lowest >= 1 or highest <= 0:
            return _Sum((), int(lowest >= 1))
        total = _Sum(tuple(sorted(link for link in weights.items() if link[1])), bias)
        if total not in self._units:
            self._units[total] = len(self._depths)
            self._depths.append(1 + max(self._depths[unit] for unit, _ in total.links))
        return _unit(self._units[total])


def _require_few(weights: int) -> None:
    if weights > MAX_WEIGHTS:
        raise InputError(f"the network would have more than the limit of {MAX_WEIGHTS:,} weights")


def _layer(neurons: Sequence[_Sum], feeding: Sequence[int]) -> Layer:
    places = {unit: place for place, unit in enumerate(feeding)}
    weights = np.zeros((len(neurons), len(feeding)))
    for row, neuron in zip(weights, neurons, strict=True):
        for unit, weight in neuron.links:
            row[places[unit]] = weight
    return Layer(weights, [neuron.bias for neuron in neurons])
