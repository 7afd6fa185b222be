"""Trimming: pruning a network that is already crystallized, so that it stays so.

Optimal Brain Surgeon mends a cut with real numbers. Here a cut link's signal is replaced by the
constant 0 or 1, which moves the bias by an integer, and the error is measured, not modelled.
"""

import numpy as np

from lukas.arrays import Floats
from lukas.network.network import Network, clip
from lukas.train.examples import Examples

# A link must earn this fraction of the remaining error, so an exact network stays exact.
LINK_PRICE = 0.04
# Errors that differ by less than this differ only by rounding.
ROUNDING = 1e-9


def trim(network: Network, examples: Examples) -> Network:
    """Cut links, cheapest first, while that adds little to the mean absolute error."""
    parameters = network.parameters
    layers = network.split(parameters)
    while True:
        _cut_unused(layers)
        signals = [examples.inputs.T]
        cuts = []
        for depth, (weights, biases) in enumerate(layers):
            sums = weights @ signals[-1] + biases[:, None]
            cuts += _cuts(layers[depth:], signals[-1], sums, examples, depth)
            signals.append(clip(sums))
        error = np.abs(signals[-1][0] - examples.target) @ examples.share
        if not cuts or min(cuts)[0] > error * (1 + LINK_PRICE) + ROUNDING:
            return network.with_parameters(parameters)
        _, depth, neuron, source, constant = min(cuts)
        weights, biases = layers[depth]
        biases[neuron] += constant * weights[neuron, source]
        weights[neuron, source] = 0


def _cut_unused(layers: list[tuple[Floats, Floats]]) -> None:
    for depth in reversed(range(len(layers) - 1)):
        layers[depth][0][~layers[depth + 1][0].any(axis=0)] = 0


def _cuts(
    layers: list[tuple[Floats, Floats]],
    inputs: Floats,
    sums: Floats,
    examples: Examples,
    depth: int,
) -> list[tuple[float, int, int, int, int]]:
    weights = layers[0][0]
    neurons, sources = np.nonzero(weights)
    cuts = []
    for constant in (0, 1):
        changed = clip(
            sums[neurons] + weights[neurons, sources, None] * (constant - inputs[sources])
        )
        if len(layers) > 1:
            w, b = layers[1]
            base = w @ clip(sums) + b[:, None]
            out = clip(base + w.T[neurons, :, None] * (changed - clip(sums)[neurons])[:, None, :])
            for w, b in layers[2:]:
                out = clip(w @ out + b[:, None])
            changed = out[:, 0]
        errors = np.abs(changed - examples.target) @ examples.share
        cuts += [
            (e, depth, n, s, constant)
            for e, n, s in zip(errors.tolist(), neurons.tolist(), sources.tolist(), strict=True)
        ]
    return cuts
