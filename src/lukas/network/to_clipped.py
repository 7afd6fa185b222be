"""Any network as one of clipped neurons alone, for inputs in [0, 1].

A ReLU whose sum is at most U is U · clip(z / U). It is also clip(z) + clip(z − 1) + … in ⌈U⌉
terms, which keeps whole weights whole. A leaky ReLU is relu(z) − slope · relu(−z), and a linear
layer is folded into the next. The output is clipped, so it is the same where it lies in [0, 1].
"""

import math
from collections.abc import Callable

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.network.layer import Activation, Layer
from lukas.network.network import Network

# The line ½ + z/5, clipped, is within 0.08 of the sigmoid.
SIGMOID_SLOPE = 0.2
# A layer of more terms makes a formula that no one reads.
MOST_TERMS = 2_000

# Gives, of a network with one output, a number that it does not pass for inputs in [0, 1].
Ceiling = Callable[[Network], float]


def one_output(network: Network, place: int) -> Network:
    """The network with only this output. A softmax of several classes needs them all."""
    *hidden, last = network.layers
    if last.activation is not Activation.SOFTMAX:
        alone = last.with_numbers(last.weights[[place]], last.biases[[place]])
    elif last.width == 2:
        signs = np.where(np.arange(2) == place, 1.0, -1.0)[None]
        alone = Layer(signs @ last.weights, signs @ last.biases, Activation.SIGMOID)
    else:
        raise InputError(
            "one output of a softmax of several classes is no network of its own; "
            "lukas distill finds a rule for such a network"
        )
    return Network(network.inputs, [*hidden, alone])


def to_clipped(network: Network, *, whole: bool, ceiling: Ceiling | None = None) -> Network:
    """Of a network with one output. A last sigmoid is approximated, and all else is exact.

    With `whole`, ReLUs become several terms each, and a `ceiling` keeps those few.
    """
    layers: list[Layer] = []
    # The outputs of the latest layer, as weights on the latest clipped neurons, and offsets.
    mixing, offsets = np.eye(len(network.inputs)), np.zeros(len(network.inputs))
    *hidden, last = network.layers
    for depth, layer in enumerate(hidden):
        weights, biases = layer.weights @ mixing, layer.sums(offsets)
        if layer.activation is Activation.LINEAR:
            mixing, offsets = weights, biases
            continue
        mixing, offsets = np.eye(layer.width), np.zeros(layer.width)
        if layer.activation is not Activation.CLIP:
            signs = np.vstack([mixing, -mixing]) if layer.slope else mixing
            mixing = np.hstack([mixing, -layer.slope * mixing]) if layer.slope else mixing
            weights, biases = signs @ weights, signs @ biases
            tops = biases + np.maximum(weights, 0).sum(axis=1)
            # The sums of a first layer do reach those tops.
            for place in np.flatnonzero(tops > 1) if ceiling and layers else ():
                assert ceiling is not None
                own = Layer(signs[[place]] @ layer.weights, signs[[place]] @ layer.biases, "linear")
                tops[place] = min(
                    tops[place], ceiling(Network(network.inputs, [*hidden[:depth], own]))
                )
            weights, biases, mixing = (_terms if whole else _shrunk)(weights, biases, mixing, tops)
        layers.append(Layer(weights, biases))
    weights, biases = last.weights @ mixing, last.sums(offsets)
    if last.activation is Activation.SIGMOID:
        weights, biases = SIGMOID_SLOPE * weights, SIGMOID_SLOPE * biases + 0.5
    elif last.slope < 0:
        # Both sides of it rise, so it needs a layer of its own.
        longer = Network(network.inputs, [*network.layers, ([[1]], [0], Activation.LINEAR)])
        return to_clipped(longer, whole=whole, ceiling=ceiling)
    return Network(network.inputs, [*layers, Layer(weights, biases)])


def _shrunk(
    weights: Floats, biases: Floats, mixing: Floats, tops: Floats
) -> tuple[Floats, Floats, Floats]:
    scales = np.where(tops > 1e-12, tops, 1.0)
    return weights / scales[:, None], biases / scales, mixing * scales


def _terms(
    weights: Floats, biases: Floats, mixing: Floats, tops: Floats
) -> tuple[Floats, Floats, Floats]:
    if np.maximum(tops, 1).sum() > MOST_TERMS:
        raise InputError(
            f"the network's formula would have more than {MOST_TERMS:,} terms in one layer, since "
            "a ReLU takes one for each whole number that it reaches; prune the network"
        )
    counts = [max(1, math.ceil(top)) for top in tops]
    owners = np.repeat(np.arange(len(tops)), counts)
    steps = np.concatenate([np.arange(count) for count in counts])
    return weights[owners], biases[owners] - steps, mixing[:, owners]
