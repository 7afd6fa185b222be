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
        ({"version": 2}, "has version 2.*upgrade"),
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
