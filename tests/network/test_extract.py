from itertools import pairwise

import numpy as np
import pytest

from lukas import parse
from lukas.network.layer import Layer
from lukas.network.network import Network
from lukas.network.to_formula import to_formula

NAMES = ("x", "y", "z")


@pytest.mark.parametrize(
    ("weights", "bias", "text"),
    [
        ([1, 1, 0], -1, "x and y"),
        ([-1, 0, 1], 1, "not x or z"),
        ([-1, 1, 1], 0, "at least 2 of (not x, y, z)"),
        ([2, 0, 0], 0, "x or x"),
        ([0, -1, 0], 1, "not y"),
        ([1, 1, 0], -2, "0"),
        ([0, 0, 0], 1, "1"),
    ],
)
def test_a_neuron_reads_as_a_gate(weights, bias, text):
    assert to_formula(Network(NAMES, (Layer([weights], [bias]),))) == parse(text)


@pytest.mark.parametrize("seed", range(40))
def test_any_integer_network_equals_its_formula(seed):
    random = np.random.default_rng(seed)
    layers = []
    for fan_in, width in pairwise((3, 4, 3, 1)):
        weights = random.integers(-2, 3, (width, fan_in))
        layers.append(Layer(weights, random.integers(0, 2, width) - weights.sum(axis=1) // 2))
    network = Network(NAMES, tuple(layers))
    inputs = random.random((200, 3))
    degrees = to_formula(network).evaluate(dict(zip(NAMES, inputs.T, strict=True)))
    assert degrees == pytest.approx(network.evaluate(inputs))


def test_dead_and_constant_neurons_vanish():
    hidden = Layer([[1, 1, 0], [0, 0, 1], [0, 1, 1]], [1, 0, 0])
    assert to_formula(Network(NAMES, (hidden, Layer([[-1, 1, 0]], [1])))) == parse("z")


def test_inputs_may_stand_for_formulas():
    network = Network(("a", "b"), (Layer([[1, -1]], [0]),))
    inputs = [parse("age > 50"), parse("odor != none")]
    assert to_formula(network, inputs) == parse("age > 50 and odor = none")
    with pytest.raises(ValueError, match="2 inputs, not 1"):
        to_formula(network, inputs[:1])


def test_real_weights_are_refused():
    with pytest.raises(ValueError, match="crystallize it first"):
        to_formula(Network(("x",), (Layer([[0.5]], [0]),)))
