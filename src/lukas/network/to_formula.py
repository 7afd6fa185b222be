"""Reading a crystallized network as a formula.

Since −x = (not x) − 1, a neuron with integer weights whose negative ones sum to −n is
clip(Σ literals + b − n), with each literal repeated |w| times: `at least n − b + 1 of` them.
Without repeats, it is `at least 1 − b points from` its inputs, each with its weight.
"""

import math
from collections.abc import Sequence

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.formula import FALSE, MAX_POINTS, Constant, Formula, gate
from lukas.logic.rewrite.points import Term, positive_terms, repeated, score
from lukas.network.layer import live_neurons
from lukas.network.network import Network


def to_formula(
    network: Network,
    inputs: Sequence[Formula] | None = None,
    most_leaves: float = math.inf,
    *,
    points: bool = False,
) -> Formula:
    """The formula that equals the network on all of [0, 1].

    `inputs` says what each input stands for. By default it is the network's own test.
    A formula is a tree, so it spells a neuron out at each use; past `most_leaves` it is refused.
    With `points`, a neuron with a weight beyond ±1 is a points gate. The annealer takes none.
    """
    if not network.is_lukasiewicz:
        raise ValueError("only a network of clipped neurons reads as a formula")
    if not network.is_crystallized:
        raise ValueError("only a network of integers reads as a formula: crystallize it first")
    formulas: Sequence[Formula] = network.leaves if inputs is None else inputs
    if len(formulas) != len(network.inputs):
        raise ValueError(f"the network has {len(network.inputs)} inputs, not {len(formulas)}")
    for layer, live in zip(network.layers, live_neurons(network.layers), strict=True):
        formulas = [
            _neuron(weights, bias, formulas, most_leaves, points) if is_live else FALSE
            for weights, bias, is_live in zip(layer.weights, layer.biases, live, strict=True)
        ]
    return formulas[0]


def _neuron(
    weights: Floats, bias: float, inputs: Sequence[Formula], most_leaves: float, points: bool
) -> Formula:
    k = 1 - int(bias)
    terms: list[Term] = []
    for place in np.flatnonzero(weights).tolist():
        weight, operand = int(weights[place]), inputs[place]
        if isinstance(operand, Constant):
            k -= weight * operand.value
        else:
            terms.append((weight, operand))
    count, literals = positive_terms(k, terms)
    if not 0 < count <= sum(times for times, _ in literals):
        return Constant(count <= 0)
    heaviest = max(times for times, _ in literals)
    if points and heaviest > MAX_POINTS:
        raise InputError(f"a weight of {heaviest:,} is beyond the limit of {MAX_POINTS:,} points")
    if sum(literal.size * (1 if points else times) for times, literal in literals) > most_leaves:
        raise InputError(
            f"the network's formula would have more than {most_leaves:,} tests, since each use "
            "of a neuron repeats all that feeds it; prune the network"
        )
    return score(k, terms) if points and heaviest > 1 else gate(count, repeated(literals))
