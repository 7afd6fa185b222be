from itertools import pairwise

import numpy as np
import pytest

import lukas
from lukas import parse
from lukas.network.layer import Layer
from lukas.network.network import Network
from lukas.network.to_formula import to_formula
from support.exact_bounds import random_network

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


def widest_sampled_gap(network, formula):
    rows = np.random.default_rng(0).random((5_000, len(network.inputs)))
    degrees = formula.evaluate(dict(zip(network.inputs, rows.T, strict=True)))
    return np.abs(network.evaluate(rows) - degrees).max()


@pytest.mark.parametrize(
    ("layers", "text"),
    [
        ([([[1, 1, 0]], [-1], "relu")], "x and y"),
        ([([[1, -1, 0]], [0], "leaky_relu", -1)], "not (x <-> y)"),
        (
            [([[1, 1, 1]] * 2, [-1, -2], "relu"), ([[1, -1]], [0], "linear")],
            "at least 2 of (x, y, z)",
        ),
        (
            [([[3, 0, 0]], [0], "linear"), ([[1], [1]], [0, -1], "relu"), ([[1, -1]], [0], "relu")],
            "x or x or x",
        ),
    ],
)
def test_whole_relus_with_outputs_in_the_unit_interval_are_exact(layers, text):
    found = lukas.extract(Network(NAMES, layers))
    assert (found.lambda_, found.worst, found.proved) == (0, 0, True)
    assert lukas.prove(found.formula, equals=text)


@pytest.mark.parametrize("seed", range(6))
def test_any_whole_network_reads_as_its_clipped_output(seed):
    activations = ["relu", "relu", "linear" if seed % 2 else "clip"]
    random = np.random.default_rng(seed)
    network = random_network(random, (3, 3, 2, 1), activations, whole=True, names=NAMES)
    found, rows = lukas.extract(network), random.random((200, 3))
    degrees = found.formula.evaluate(dict(zip(NAMES, rows.T, strict=True)))
    assert degrees == pytest.approx(network.evaluate(rows).clip(0, 1))
    assert widest_sampled_gap(network, found.formula) <= found.worst + 1e-12


@pytest.mark.parametrize("last", ["clip", "linear", "sigmoid"])
def test_the_worst_gap_is_a_limit_and_is_attained(last):
    hidden = "clip" if last == "clip" else "relu"
    network = random_network(np.random.default_rng(4), (3, 4, 1), [hidden, last], names=NAMES)
    found = lukas.extract(network)
    assert found.proved
    assert widest_sampled_gap(network, found.formula) <= found.worst
    gap = network.evaluate(found.worst_at) - found.formula.evaluate(found.worst_at)
    assert abs(gap) == pytest.approx(found.worst, abs=1e-6)


def test_a_peak_between_the_rows_of_the_table_is_not_passed_over():
    network = Network(["x"], [([[20.5]] * 3, [-1.1, -2.1, -3.1]), ([[1, -1, 0]], [0])])
    found = lukas.extract(network)
    assert found.formula.size
    assert 0 < widest_sampled_gap(network, found.formula) <= found.worst < 0.5


def test_a_range_makes_an_input_a_ramp():
    network = Network(["age"], [([[0.02]], [-0.4], "relu")])
    found = lukas.extract(network, ranges={"age": (20, 70)})
    assert found.formula == parse("age > 20..70")
    assert found.worst < 1e-7
