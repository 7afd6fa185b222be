"""Growing topologies: the network that each attempt starts from."""

from itertools import pairwise

import numpy as np

from lukas.network.layer import Layer
from lukas.network.network import Network

# The hidden layers' widths. A fit comes more easily with neurons to spare, so they grow fast.
TOPOLOGIES = ((), (3,), (4,), (6,), (8,), (4,), (6,), (8,), (6, 3))
# The spread of a new neuron's sum: small enough that it starts unsaturated on most rows.
STARTING_SPREAD = 1.0
# The same under connectives. With six inputs, half of the weights are then nearer to ±1 than to 0.
CONNECTIVES_SPREAD = 1.7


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


def random_connectives(
    inputs: tuple[str, ...], hidden: tuple[int, ...], random: np.random.Generator
) -> Network:
    """A random first layer, under neurons that are each an `and` or an `or` with random signs.

    Smooth crystallization wipes out small weights before they have learned anything, so these are
    large. Each neuron leans to 0 or to 1: the end at which it leaves the gates above it open.
    """
    first, *later = (*hidden, 1)
    leans = random.integers(2, size=first)
    weights = random.normal(0, CONNECTIVES_SPREAD / np.sqrt(len(inputs)), (first, len(inputs)))
    layers = [Layer(weights, (1 - weights.sum(axis=1)) / 2 + (2 * leans - 1))]
    for width in later:
        below, leans = leans, random.integers(2, size=width)
        weights = np.where(leans[:, None] == below, 1.0, -1.0)
        layers.append(Layer(weights, leans - weights @ below))
    return Network(inputs, tuple(layers))
