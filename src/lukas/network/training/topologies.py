"""Growing topologies: the network that each attempt starts from."""

from itertools import pairwise

import numpy as np

from lukas.network.layer import Layer
from lukas.network.network import Network

# The hidden layers' widths. A fit comes more easily with neurons to spare, so they grow fast.
TOPOLOGIES = ((), (3,), (4,), (6,), (8,), (4,), (6,), (8,), (6, 3))
# The spread of a new neuron's sum: small enough that it starts unsaturated on most rows.
STARTING_SPREAD = 1.0


def topology(attempt: int) -> tuple[int, ...]:
    """The widths of the hidden layers: none at attempt 0, then more, and then round again."""
    return TOPOLOGIES[attempt % len(TOPOLOGIES)]


def random_network(
    inputs: tuple[str, ...], hidden: tuple[int, ...], random: np.random.Generator
) -> Network:
    """Random weights, and biases that put each neuron at ½ when all its inputs are ½."""
    layers = []
    for fan_in, width in pairwise((len(inputs), *hidden, 1)):
        weights = random.normal(0, STARTING_SPREAD / np.sqrt(fan_in), (width, fan_in))
        layers.append(Layer(weights, (1 - weights.sum(axis=1)) / 2))
    return Network(inputs, tuple(layers))
