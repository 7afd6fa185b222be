import numpy as np
import pytest

from lukas.network.layer import Layer
from lukas.network.network import Network

XOR = Network(("x", "y"), (Layer([[1, -1], [-1, 1]], [0, 0]), Layer([[1, 1]], [0])))


def test_the_xor_network_computes_the_distance_between_its_inputs():
    inputs = np.random.default_rng(0).random((50, 2))
    assert XOR.evaluate(inputs) == pytest.approx(np.abs(inputs[:, 0] - inputs[:, 1]))


def test_parameters_list_each_layers_weights_and_then_its_biases():
    assert XOR.parameters.tolist() == [1, -1, -1, 1, 0, 0, 1, 1, 0]
    assert XOR.is_weight.tolist() == [1, 1, 1, 1, 0, 0, 1, 1, 0]
    renumbered = XOR.with_parameters(np.arange(9.0))
    assert renumbered.layers[0].weights.tolist() == [[0, 1], [2, 3]]
    assert renumbered.layers[1].biases.tolist() == [8]


def test_a_network_cannot_be_changed():
    parameters = XOR.parameters
    network = XOR.with_parameters(parameters)
    parameters[0] = 7
    assert network.layers[0].weights[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        network.layers[0].weights[0, 0] = 7


def test_shapes_must_fit():
    with pytest.raises(ValueError, match="a bias for each neuron"):
        Layer([[1, 1]], [0, 0])
    with pytest.raises(ValueError, match="layer 1 has 2 weights to a neuron but 1 inputs"):
        Network(("x",), XOR.layers)
    with pytest.raises(ValueError, match="one neuron"):
        Network(("x", "y"), XOR.layers[:1])
