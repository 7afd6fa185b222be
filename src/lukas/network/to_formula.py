"""Reading a crystallized network as a formula.

Since −x = (not x) − 1, a neuron with integer weights whose negative ones sum to −n is
clip(Σ literals + b − n), with each literal repeated |w| times: `at least n − b + 1 of` them.
"""

import math
from collections.abc import Sequence

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.formula import FALSE, Constant, Formula, gate, negation
from lukas.network.layer import live_neurons
from lukas.network.network import Network


def to_formula(
    network: Network, inputs: Sequence[Formula] | None = None, most_leaves: float = math.inf
) -> Formula:
    """The formula that equals the network on all of [0, 1].

    `inputs` says what each input stands for. By default it is the network's own test.
    A formula is a tree, so it spells a neuron out at each use; past `most_leaves` it is refused.
    """
    if not network.is_crystallized:
        raise ValueError("only a network of integers reads as a formula: crystallize it first")
    formulas: Sequence[Formula] = network.leaves if inputs is None else inputs
    if len(formulas) != len(network.inputs):
        raise ValueError(f"the network has {len(network.inputs)} inputs, not {len(formulas)}")
    for layer, live in zip(network.layers, live_neurons(network.layers), strict=True):
        formulas = [
            _neuron(weights, bias, formulas, most_leaves) if is_live else FALSE
            for weights, bias, is_live in zip(layer.weights, layer.biases, live, strict=True)
        ]
    return formulas[0]


def _neuron(weights: Floats, bias: float, inputs: Sequence[Formula], most_leaves: float) -> Formula:
    k = 1 - int(bias)
    repeated: list[tuple[Formula, int]] = []
    for place in np.flatnonzero(weights).tolist():
        weight, operand = int(weights[place]), inputs[place]
        if isinstance(operand, Constant):
            k -= weight * operand.value
        elif weight > 0:
            repeated.append((operand, weight))
        else:
            repeated.append((negation(operand), -weight))
            k -= weight
    if not 0 < k <= sum(times for _, times in repeated):
        return Constant(k <= 0)
    if sum(literal.size * times for literal, times in repeated) > most_leaves:
        raise InputError(
            f"the network's formula would have more than {most_leaves:,} tests, since each unit "
            "of weight repeats all that feeds it; prune the network or make its weights smaller"
        )
    return gate(k, (literal for literal, times in repeated for _ in range(times)))
