import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from lukas import InputError, Network
from support.strategies import awkward_leaves, examples

FIXTURE = Path(__file__).parents[1] / "fixtures" / "network-version-1.json"


def test_a_version_1_file_still_loads_and_is_still_what_is_written(tmp_path):
    network = Network.load(FIXTURE)
    table = pd.DataFrame({"age": [60, 40, None], "x": [1, 0.5, 0], "price ($)": [1, 1, 0]})
    assert network.evaluate(table).tolist() == [0.75, 0.25, 0.5]
    assert str(network) == "ψ_0.5(ψ_0((age > 50)), -ψ_-1(x, 0.75·`price ($)`))"
    network.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == FIXTURE.read_bytes()


@examples(60)
@given(leaf=awkward_leaves())
def test_any_leaf_and_number_come_back_exactly(tmp_path_factory, leaf):
    path = tmp_path_factory.getbasetemp() / "leaf.json"
    Network([leaf], [([[np.pi]], [1e-300])]).save(path)
    loaded = Network.load(path)
    assert loaded.leaves == (leaf,)
    assert loaded.parameters.tolist() == [np.pi, 1e-300]


def one_layer(weights, biases=(0,)):
    return {"layers": [{"weights": weights, "biases": biases}]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "has version 3.*upgrade"),
        ({"version": True}, "'version'"),
        ({"format": "lukas-model"}, "not a network file"),
        ({"inputs": None}, "'inputs' is missing"),
        ({"inputs": ["x", "x and y", "z"]}, "input 2 is not"),
        ({"inputs": ["x", "y", "__import__('os')"]}, "input 3"),
        ({"layers": []}, "one neuron"),
        ({"layers": [7]}, "'weights' is missing"),
        (one_layer([[1, 1]]), "layer 1 has 2 weights to a neuron but 3"),
        (one_layer([[1, 1, float("nan")]]), "layer 1: the weights must be finite"),
        (one_layer([[1, 1, 1]], [float("inf")]), "layer 1: the biases must be finite"),
        (one_layer([[1, 1, 10**400]]), "layer 1: the weights"),
        (one_layer([[1, 1, "1"]]), "no row of numbers"),
        (one_layer([[1, 1, 1], [1]]), "rows of one length"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, message):
    path = tmp_path / "bad.json"
    path.write_text(json.dumps(json.loads(FIXTURE.read_bytes()) | change))
    with pytest.raises(InputError, match=f"bad.json: .*{message}"):
        Network.load(path)


def test_a_version_2_file_has_activations_and_classes(tmp_path):
    fixture = FIXTURE.with_name("network-version-2.json")
    network = Network.load(fixture)
    chances = network.evaluate({"age": [72, 8], "smoker": ["no", "yes"]})
    assert (chances.tolist(), network.classes) == ([0.5, 0.5], ("well", "sick"))
    network.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == fixture.read_bytes()


def test_an_activation_is_never_passed_over(tmp_path):
    def loaded(layer, **more):
        head = {"format": "lukas-network", "version": 1, "inputs": ["x"], **more}
        layers = [{"weights": [[3]], "biases": [0], **layer}]
        (tmp_path / "n.json").write_text(json.dumps({**head, "layers": layers}))
        return Network.load(tmp_path / "n.json")

    assert loaded({"activation": "relu"}).evaluate({"x": [1, -1]}).tolist() == [3, 0]
    for activation in ("tanh", None, ["relu"]):
        with pytest.raises(InputError, match="layer 1: activation must be one of"):
            loaded({"activation": activation})
    with pytest.raises(InputError, match="give each layer its 'activation'"):
        loaded({}, activation="relu")
