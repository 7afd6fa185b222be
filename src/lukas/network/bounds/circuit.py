"""Formulas and networks as one circuit: units that each apply a function to a sum of earlier ones.

Equal units are made once, so what a formula and a network share cancels without any search.
A softmax is a sigmoid of log Σ exp, and log(eᵃ + eᵇ) = a + softplus(b − a).
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from functools import reduce
from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.errors import InputError
from lukas.logic.formula import (
    Connective,
    Constant,
    Exactly,
    Formula,
    Iff,
    Leaf,
    Max,
    Min,
    Missing,
    Not,
    OneOf,
    Ramp,
    Threshold,
    Variable,
)
from lukas.logic.rewrite.normal_form import as_at_least, negation_normal
from lukas.network.bounds.simplex import EPSILON
from lukas.network.bounds.units import CLIP, LINEAR, RELU, SIGMOID, SOFTPLUS, STEP, band
from lukas.network.bounds.wiring import Wiring
from lukas.network.layer import Activation, Layer
from lukas.network.network import Network

# Beyond this, a product of two such numbers would overflow.
LARGEST = 1e100
# Only to lay out more would take many seconds.
MOST_WEIGHTS = 2_000_000
# Units that are still bent in this share of an input's range have their kinks in one place.
FINEST = 2**-10


class Sum(NamedTuple):
    """bias + Σ weight · unit, over `links` of (unit, weight) in the order of the units."""

    links: tuple[tuple[int, float], ...] = ()
    bias: float = 0.0

    @staticmethod
    def of(terms: Iterable[tuple[float, Sum]], bias: float = 0.0) -> Sum:
        weights: defaultdict[int, float] = defaultdict(float)
        for factor, term in terms:
            bias += factor * term.bias
            for unit, weight in term.links:
                weights[unit] += factor * weight
        return Sum(tuple(sorted(link for link in weights.items() if link[1])), bias)

    def __neg__(self) -> Sum:
        return Sum.of([(-1, self)])

    def minus(self, other: Sum) -> Sum:
        return Sum.of([(1, self), (-1, other)])

    def plus(self, other: Sum) -> Sum:
        return Sum.of([(1, self), (1, other)])


ZERO, ONE = Sum(), Sum((), 1.0)


class Unit(NamedTuple):
    kind: int
    parameter: float
    total: Sum


class Circuit:
    """Its first units are the inputs, each with its range.

    An input in `levels` stands for the nearest of that many evenly spaced degrees.
    """

    def __init__(
        self, ranges: Mapping[str, tuple[float, float]], levels: Mapping[str, int]
    ) -> None:
        self._places = {name: place for place, name in enumerate(ranges)}
        self._levels = levels
        self.units = [Unit(LINEAR, FINEST * (high - low), ZERO) for low, high in ranges.values()]
        # Of each unit, what its sum and what its output can reach, by interval arithmetic.
        self._sums = list(ranges.values())
        self._outputs = list(ranges.values())
        self._made: dict[Unit, Sum] = {}
        self._premises: dict[int, tuple[float, float]] = {}

    def degree(self, formula: Formula) -> Sum:
        return self._degree(negation_normal(formula))

    def last_sums(self, network: Network) -> list[Sum]:
        """The sums of the last layer, before its activation."""
        if (weights := weights_in(network)) > MOST_WEIGHTS:
            raise InputError(f"the network has {weights:,} weights; bounds take {MOST_WEIGHTS:,}")
        signals = [self._leaf(leaf) for leaf in network.leaves]
        for layer in network.layers[:-1]:
            signals = [self._neuron(layer, total) for total in self._weighted(layer, signals)]
        return self._weighted(network.layers[-1], signals)

    def outputs(self, network: Network) -> list[Sum]:
        """Those of a network that gives no probabilities."""
        return [self._neuron(network.layers[-1], total) for total in self.last_sums(network)]

    def output(self, network: Network, place: int) -> Sum:
        last = network.layers[-1]
        if last.activation is Activation.SOFTMAX and last.width == 1:
            return ONE
        if last.activation.gives_probabilities:
            return self.unit(SIGMOID, self.log_odds(network, place))
        return self._neuron(last, self.last_sums(network)[place])

    def log_odds(self, network: Network, place: int) -> Sum:
        """Those of one output of a sigmoid or a softmax."""
        sums = self.last_sums(network)
        own = sums.pop(place)
        if network.layers[-1].activation is Activation.SIGMOID:
            return own
        return -reduce(self._soft_greatest, (other.minus(own) for other in sums))

    def greatest(self, sums: Sequence[Sum]) -> Sum:
        return reduce(lambda one, other: one.plus(self.unit(RELU, other.minus(one))), sums)

    def require(self, total: Sum, low: float = -math.inf, high: float = math.inf) -> None:
        """Leave out the inputs at which the sum is not in this range."""
        if len(total.links) == 1 and self.units[total.links[0][0]].kind == CLIP:
            ((unit, weight),), bias = total
            # A degree between 0 and 1 is its own sum, and a range for that needs no relaxation.
            if (weight, bias) in ((1, 0), (-1, 1)) and low <= 1 and high >= 0:
                inner = Sum.of([(weight, self.units[unit].total)], bias)
                self.require(inner, low if low > 0 else -math.inf, high if high < 1 else math.inf)
                return
        self._premises[self._add(Unit(LINEAR, 1.0, total))] = low, high

    def unit(self, kind: int, total: Sum, parameter: float = 0.0) -> Sum:
        """The output of the unit with this sum, which is made unless it is there or needless."""
        if kind == CLIP:
            low, high = self.reach(total)
            if high <= 0 or low >= 1:
                return ONE if low >= 1 else ZERO
            if _is_whole(total):
                if low >= 0 and high <= 1:
                    return total
                if total.links[-1][1] < 0:
                    return ONE.minus(self.unit(CLIP, ONE.minus(total)))
        unit = Unit(kind, parameter, total)
        if unit not in self._made:
            self._made[unit] = Sum(((self._add(unit), 1.0),))
        return self._made[unit]

    def reach(self, total: Sum) -> tuple[float, float]:
        """A range that holds the sum on all inputs."""
        low = high = size = total.bias
        size, is_exact = abs(size), _is_whole(total)
        for unit, weight in total.links:
            least, greatest = self._outputs[unit]
            low += weight * (least if weight > 0 else greatest)
            high += weight * (greatest if weight > 0 else least)
            size += abs(weight) * max(-least, greatest)
            is_exact = is_exact and least % 1 == greatest % 1 == 0
        if not size < LARGEST:
            raise InputError(f"a sum could pass ±{LARGEST:g} in these ranges; narrow them")
        slack = 0 if is_exact and size < 2**52 else (len(total.links) + 4) * EPSILON * size
        return low - slack, high + slack

    def wiring(self, objective: Sum) -> tuple[Wiring, Floats, Flags]:
        """The units that matter, with the objective last, their ranges, and which are premises."""
        units = [*self.units, Unit(LINEAR, 0.0, objective)]
        needed = {*self._places.values(), *self._premises, len(self.units)}
        for place in reversed(range(len(units))):
            if place in needed:
                needed.update(source for source, _ in units[place].total.links)
        order = sorted(needed)
        kept = [units[place] for place in order]
        links = np.array([link for unit in kept for link in unit.total.links]).reshape(-1, 2)
        wiring = Wiring(
            len(self._places),
            np.array([unit.kind for unit in kept], np.int64),
            np.array([unit.parameter for unit in kept], np.float64),
            np.array([unit.total.bias for unit in kept], np.float64),
            np.cumsum([0, *(len(unit.total.links) for unit in kept)], dtype=np.int64),
            np.searchsorted(order, links[:, 0]).astype(np.int64),
            links[:, 1].astype(np.float64),
        )
        ranges = np.array([*self._sums, self.reach(objective)], np.float64)
        for place, (low, high) in self._premises.items():
            ranges[place] = max(ranges[place, 0], low), min(ranges[place, 1], high)
        return wiring, ranges[order].T.copy(), np.isin(order, list(self._premises))

    def _add(self, unit: Unit) -> int:
        low, high = self.reach(unit.total)
        least, greatest = band(unit.kind, unit.parameter, low, high, 0.0)
        is_exact = unit.kind in (LINEAR, CLIP, STEP) or (unit.kind == RELU and not unit.parameter)
        slack = 0 if is_exact else 8 * EPSILON * max(-least, greatest)
        self.units.append(unit)
        self._sums.append((low, high))
        self._outputs.append((least - slack, greatest + slack))
        return len(self.units) - 1

    def _weighted(self, layer: Layer, signals: Sequence[Sum]) -> list[Sum]:
        if not (layer.weights % 1 == 0).all() or not (layer.biases % 1 == 0).all():
            # Multiplying out would round, and nothing would account for that.
            signals = [self.single(signal) for signal in signals]
        return [
            Sum.of(
                ((float(row[at]), signals[at]) for at in np.flatnonzero(row).tolist()), float(bias)
            )
            for row, bias in zip(layer.weights, layer.biases, strict=True)
        ]

    def single(self, total: Sum) -> Sum:
        """The same as one unit, which can be multiplied without rounding."""
        is_single = not total.bias and [weight for _, weight in total.links] in ([], [1])
        return total if is_single else self.unit(LINEAR, total)

    def _neuron(self, layer: Layer, total: Sum) -> Sum:
        if layer.activation is Activation.LINEAR:
            return self.single(total)
        return self.unit(CLIP if layer.activation is Activation.CLIP else RELU, total, layer.slope)

    def _soft_greatest(self, one: Sum, other: Sum) -> Sum:
        return one.plus(self.unit(SOFTPLUS, other.minus(one)))

    def _degree(self, formula: Formula) -> Sum:
        if isinstance(formula, Leaf):
            return self._leaf(formula)
        if not isinstance(formula, Connective):
            return ONE if formula == Constant(True) else ZERO
        operands = [self._degree(operand) for operand in formula.operands]
        if gate := as_at_least(formula):
            return self.unit(CLIP, Sum.of(zip(gate.weights, operands, strict=True), 1.0 - gate.k))
        match formula:
            case Not():
                return ONE.minus(operands[0])
            case Exactly(_, k):
                count = Sum.of(((1, operand) for operand in operands), -float(k))
                return self.unit(CLIP, count.plus(ONE)).minus(self.unit(CLIP, count))
            case Iff():
                return ONE.minus(self._excess(*operands)).minus(self._excess(*operands[::-1]))
            case Min():
                return reduce(lambda one, other: one.minus(self._excess(one, other)), operands)
            case Max():
                return reduce(lambda one, other: one.plus(self._excess(other, one)), operands)
        raise TypeError(f"cannot encode a {type(formula).__name__}")

    def _excess(self, one: Sum, other: Sum) -> Sum:
        return self.unit(CLIP, one.minus(other))

    def _leaf(self, leaf: Leaf) -> Sum:
        cell = Sum(((self._places[leaf.column], 1.0),))

        def reaches(bound: float, strictly: bool = False) -> Sum:
            # Cells are floats, so to be above one is to reach the next.
            return self.unit(STEP, cell, math.nextafter(bound, math.inf) if strictly else bound)

        match leaf:
            case Variable(column) if column in self._levels:
                steps = self._levels[column] - 1
                stairs = ((1 / steps, reaches((step + 0.5) / steps)) for step in range(steps))
                return self.single(Sum.of(stairs))
            case Variable():
                return cell
            case Missing():
                return ZERO
            case Ramp(_, rising, low, high):
                start = self.unit(LINEAR, Sum(cell.links, -float(low)))
                climbed = self.unit(CLIP, Sum.of([(1 / (high - low), start)]))
                return climbed if rising else ONE.minus(climbed)
            case Threshold(_, comparison, bound) if not isinstance(bound, datetime | timedelta):
                above = reaches(float(bound), strictly=comparison in (">", "<="))
                return above if comparison.startswith(">") else ONE.minus(above)
            case OneOf(_, values) if not any(isinstance(value, str) for value in values):
                numbers = sorted(set(map(float, values)))
                return Sum.of((1, reaches(each).minus(reaches(each, True))) for each in numbers)
        raise InputError(
            f"only numbers have ranges, but '{leaf}' tests a text or a time; "
            "put a variable in its place"
        )


def weights_in(network: Network) -> int:
    return sum(int(np.count_nonzero(layer.weights)) for layer in network.layers)


def _is_whole(total: Sum) -> bool:
    return total.bias % 1 == 0 and all(weight % 1 == 0 for _, weight in total.links)
