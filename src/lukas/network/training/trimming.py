"""Trimming: pruning a network that is already crystallized, so that it stays so.

Optimal Brain Surgeon mends a cut with real numbers. Here a cut link's signal is replaced by the
constant 0 or 1, which moves the bias by an integer, and the error is measured, not modelled.
"""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.network.layer import clip
from lukas.network.network import Network
from lukas.network.training.examples import Examples

# A link must earn this fraction of the remaining error, so an exact network stays exact.
LINK_PRICE = 0.04
# Errors that differ by less than this differ only by rounding.
ROUNDING = 1e-9


Layers = list[tuple[Floats, Floats]]


class Cut(NamedTuple):
    """The error that is left if a neuron reads `constant` in place of `source`."""

    error: float
    depth: int
    neuron: int
    source: int
    constant: int


def trim(network: Network, examples: Examples) -> Network:
    """Cut links, cheapest first, while that adds little to the mean absolute error."""
    parameters = network.parameters
    layers = network.split(parameters)
    while True:
        _cut_unread_neurons(layers)
        signals = [np.ascontiguousarray(examples.inputs.T)]
        for weights, biases in layers:
            signals.append(clip(weights @ signals[-1] + biases[:, None]))
        linked = [depth for depth, (weights, _) in enumerate(layers) if weights.any()]
        cut = min(
            (_cheapest_cut(layers, depth, signals, examples) for depth in linked), default=None
        )
        error = np.abs(signals[-1][0] - examples.target) @ examples.share
        if cut is None or cut.error > error * (1 + LINK_PRICE) + ROUNDING:
            return network.with_parameters(parameters)
        weights, biases = layers[cut.depth]
        biases[cut.neuron] += cut.constant * weights[cut.neuron, cut.source]
        weights[cut.neuron, cut.source] = 0


def _cut_unread_neurons(layers: Layers) -> None:
    for depth in reversed(range(len(layers) - 1)):
        layers[depth][0][~layers[depth + 1][0].any(axis=0)] = 0


def _cheapest_cut(layers: Layers, depth: int, signals: list[Floats], examples: Examples) -> Cut:
    """Try both cuts of each link into one layer at once, along two leading axes."""
    weights, biases = layers[depth]
    neurons, sources = np.nonzero(weights)
    sums = weights @ signals[depth] + biases[:, None]
    shifts = np.array([0.0, 1.0])[:, None, None] - signals[depth][sources]
    outputs = np.tile(signals[depth + 1], (2, len(neurons), 1, 1))
    links = np.arange(len(neurons))
    outputs[:, links, neurons] = clip(sums[neurons] + weights[neurons, sources, None] * shifts)
    for weights, biases in layers[depth + 1 :]:
        outputs = clip(weights @ outputs + biases[:, None])
    errors = np.abs(outputs[:, :, 0] - examples.target) @ examples.share
    constant, link = divmod(int(errors.argmin()), len(links))
    return Cut(float(errors.min()), depth, int(neurons[link]), int(sources[link]), constant)
