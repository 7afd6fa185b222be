"""The files in fixtures/onnx are tiny networks with random weights, as PyTorch 2.13 (both its
exporters) and Keras 3.16 (on TensorFlow and on PyTorch) wrote them, less their stack traces."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
from hypothesis import given
from onnx import helper, numpy_helper
from skl2onnx import to_onnx
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import (
    MaxAbsScaler,
    MinMaxScaler,
    PolynomialFeatures,
    RobustScaler,
    StandardScaler,
)

import lukas
from lukas import InputError, Network
from support.exact_bounds import random_network
from support.strategies import examples, formulas

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

FIXTURES = Path(__file__).parents[2] / "fixtures" / "onnx"
ROWS = np.random.default_rng(0).normal(1, 3, (40, 3)).astype(np.float32)
TABLE = pd.DataFrame(ROWS, columns=["a", "b", "c"])


def session(source):
    return onnxruntime.InferenceSession(source if isinstance(source, bytes) else str(source))


def by_runtime(source, rows):
    """The last output, a row at a time."""
    runtime, results = session(source), []
    for row in np.float32(rows):
        inputs = runtime.get_inputs()
        cells = np.split(row, len(inputs))
        shapes = [[n if isinstance(n, int) else 1 for n in each.shape] for each in inputs]
        feed = {i.name: np.resize(c, s) for i, c, s in zip(inputs, cells, shapes, strict=True)}
        last = runtime.run(None, feed)[-1]
        results.append(list(last[0].values()) if isinstance(last, list) else last.ravel())
    return np.array(results)


def assert_same(path, rows):
    network = Network.load(path)
    theirs = by_runtime(path, rows)[:, : network.outputs]
    assert network.outputs_of(rows) == pytest.approx(theirs, abs=1e-4, rel=1e-4)
    assert np.ptp(theirs) > 0
    return network


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.onnx")), ids=lambda path: path.stem)
def test_what_pytorch_and_keras_write(path):
    assert assert_same(path, ROWS).inputs == ("x0", "x1", "x2")


@pytest.mark.parametrize(("name", "inputs"), [("rain", 4), ("acas-xu-1-1", 5)])
def test_networks_that_others_trained(data_dir, name, inputs):
    assert_same(
        data_dir / "networks" / f"{name}.onnx", np.random.default_rng(0).random((20, inputs))
    )


def mlp(kind):
    return kind(hidden_layer_sizes=(5, 4), max_iter=20, random_state=0)


BY_NAME = make_column_transformer((StandardScaler(), ["c", "a"]), remainder="passthrough")
MODELS = {
    "two classes": (
        [StandardScaler(), mlp(MLPClassifier)],
        ROWS,
        np.where(ROWS[:, 0] > 1, "y", "n"),
    ),
    "three classes": ([MinMaxScaler(clip=True), mlp(MLPClassifier)], ROWS, np.arange(40) % 3 + 5),
    "several labels": ([mlp(MLPClassifier)], ROWS, ROWS > 1),
    "one amount": ([RobustScaler(), MaxAbsScaler(), mlp(MLPRegressor)], ROWS, ROWS[:, 0]),
    "two amounts": ([mlp(MLPRegressor)], ROWS, ROWS[:, :2]),
    "named columns": ([BY_NAME, mlp(MLPClassifier)], TABLE, np.arange(40) % 2),
}


@pytest.mark.parametrize("name", MODELS)
def test_scikit_learn_directly_and_through_skl2onnx(tmp_path, name):
    steps, X, y = MODELS[name]
    model = make_pipeline(*steps).fit(X, y)
    direct, wider = Network.of(model), X * 2 - 1
    due = getattr(model, "predict_proba", model.predict)(wider)
    is_pair = len(direct.classes) == 2
    assert direct.evaluate(wider) == pytest.approx(due[:, 1] if is_pair else due, abs=1e-4)
    options = {"zipmap": False} if name == "several labels" else None
    (tmp_path / "m.onnx").write_bytes(to_onnx(model, X[:1], options=options).SerializeToString())
    read = assert_same(tmp_path / "m.onnx", np.array(wider))
    assert read.evaluate(wider) == pytest.approx(due, abs=1e-4)
    assert (read.inputs, read.classes) == (direct.inputs, direct.classes)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (RandomForestClassifier(2), "not a RandomForestClassifier"),
        (MLPClassifier(activation="tanh", max_iter=1), "'tanh' is not piecewise linear"),
        (
            make_pipeline(PolynomialFeatures(), mlp(MLPClassifier)),
            "PolynomialFeatures is no scaler",
        ),
    ],
)
def test_other_models_are_refused(model, message):
    with pytest.raises(InputError, match=message):
        Network.of(model.fit(ROWS, np.arange(40) % 2))


def test_an_unfitted_model_is_refused():
    with pytest.raises(InputError, match="not fitted"):
        Network.of(MLPClassifier())


def saved(path, *nodes, shape=("n", 3), **stored):
    graph = helper.make_graph(
        [
            helper.make_node(kind, inputs.split(), [name], **more)
            for name, kind, inputs, more in nodes
        ],
        "graph",
        [helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, shape)],
        [helper.make_tensor_value_info(nodes[-1][0], onnx.TensorProto.FLOAT, None)],
        [numpy_helper.from_array(np.float32(value), name) for name, value in stored.items()],
    )
    onnx.save(
        helper.make_model_gen_version(graph, opset_imports=[helper.make_opsetid("", 17)]), path
    )
    return path


def test_rarer_forms_of_the_operators(tmp_path):
    path = saved(
        tmp_path / "m.onnx",
        ("t", "Transpose", "x", {}),
        ("u", "MatMul", "w t", {}),
        ("v", "Gemm", "u w b", {"transA": 1, "alpha": 0.5, "beta": 2.0}),
        ("a", "Abs", "v", {}),
        ("m", "Max", "a x", {}),
        ("y", "Min", "m b", {}),
        w=ROWS[:3],
        b=[9, 20, 30],
    )
    assert_same(path, ROWS)


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ([("y", "Tanh", "x", {})], "the operator Tanh"),
        ([("y", "Relu", "x", {"domain": "com.other"})], "com.other.Relu"),
        (
            [("h", "Sigmoid", "x", {}), ("y", "MatMul", "h w", {})],
            "Sigmoid is read only as the last",
        ),
        ([("h", "Softmax", "x", {}), ("y", "Relu", "h", {})], "Softmax is read only as the last"),
        ([("y", "Softmax", "x", {"axis": 0})], "all the outputs of a row"),
        ([("y", "Mul", "x x", {})], "the Mul that gives 'y'.*needs a constant"),
        ([("y", "Cast", "x", {"to": 7})], "whole numbers"),
        ([("y", "MatMul", "x v", {})], "damaged.*'v' is read before"),
        ([("y", "MatMul", "x short", {})], "damaged.*MatMul"),
        ([("y", "Div", "x zero", {})], "finite"),
        ([("y", "Relu", "y", {})], "damaged"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, nodes, message):
    path = saved(tmp_path / "m.onnx", *nodes, w=ROWS[:3], short=ROWS[:2], zero=0)
    with pytest.raises(InputError, match=f"m.onnx: .*{message}"):
        Network.load(path)


def test_a_huge_file_or_shape_is_refused(tmp_path):
    with pytest.raises(InputError, match="too large"):
        Network.load(saved(tmp_path / "m.onnx", ("y", "Relu", "x", {}), shape=(1, 10**9, 10**9)))
    with (tmp_path / "huge.onnx").open("wb") as stream:
        stream.truncate(2**33)
    with pytest.raises(InputError, match="larger than the limit"):
        Network.load(tmp_path / "huge.onnx")


@pytest.mark.parametrize("name", ["torch-residual-script", "keras-tensorflow-sigmoid"])
def test_damage_gives_a_network_or_a_clear_error(tmp_path, name):
    whole, random, refused = (FIXTURES / f"{name}.onnx").read_bytes(), np.random.default_rng(0), 0
    for trial in range(150):
        content = np.frombuffer(whole, np.uint8).copy()
        content[random.integers(len(content), size=2)] = random.integers(256, size=2)
        (tmp_path / "m.onnx").write_bytes(content[: trial * 9 if trial % 10 == 0 else None])
        try:
            Network.load(tmp_path / "m.onnx")
        except InputError:
            refused += 1
    assert 50 < refused < 150


def test_weights_are_read_beside_the_model_and_nowhere_else(tmp_path):
    (folder := tmp_path / "model").mkdir()
    model = onnx.load(saved(folder / "m.onnx", ("y", "MatMul", "x w", {}), w=ROWS[:3]))
    onnx.save(model, folder / "m.onnx", save_as_external_data=True, location="w", size_threshold=0)
    assert_same(folder / "m.onnx", ROWS)
    (folder / "w").rename(tmp_path / "w")
    (folder / "link").symlink_to(tmp_path / "w")
    for location in ("../w", str(tmp_path / "w"), "link", "w"):
        model.graph.initializer[0].external_data[0].value = location
        (folder / "m.onnx").write_bytes(model.SerializeToString())
        with pytest.raises(InputError, match="no file" if location == "w" else "outside"):
            Network.load(folder / "m.onnx")


def test_without_the_extra_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnx", None)
    with pytest.raises(InputError, match=r"\[onnx\]"):
        Network.load(FIXTURES / "torch-softmax.onnx")


@examples(25)
@given(formula=formulas())
def test_a_written_formula_runs_and_comes_back(tmp_path_factory, formula):
    path, network = tmp_path_factory.getbasetemp() / "f.onnx", lukas.inject(formula)
    path.write_bytes(lukas.export(formula, "onnx"))
    onnx.checker.check_model(path, full_check=True)
    rows = np.random.default_rng(0).random((9, len(network.inputs)), np.float32)
    (degrees,) = session(path).run(None, {"input": rows})
    assert degrees[:, 0] == pytest.approx(network.evaluate(rows), abs=1e-5)
    assert str(Network.load(path)) == str(network)


def test_a_written_network_keeps_its_names_and_classes(tmp_path):
    layers = random_network(
        np.random.default_rng(0),
        (3, 4, 4, 4, 2, 3),
        ["leaky_relu", "linear", "clip", "relu", "softmax"],
    ).layers
    Network(["a", "b c", "é"], layers, ["x", 2, 0.5]).save(tmp_path / "n.onnx")
    read = assert_same(tmp_path / "n.onnx", ROWS)
    assert (read.inputs, read.classes) == (("a", "b c", "é"), ("x", 2, 0.5))
    assert read.evaluate(ROWS) == pytest.approx(
        Network(list("abc"), layers).evaluate(ROWS), abs=1e-5
    )


def test_tests_of_columns_are_part_of_the_graph(tmp_path):
    formula = lukas.parse(
        "at least 1 points from (1 if age < 40..60, -1 if age >= 50, 1 if colour in {red, 3},"
        " -1 if colour is missing, 1 if visit < 2021-03-01, -1 if x and age is missing, 1 if n = 2)"
    )
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "age": random.choice([30, 45, 50, 70, np.nan], 200),
            "colour": random.choice(["red", "3", "blue", ""], 200),
            "visit": pd.to_datetime(random.choice(["2021-02-28", "2021-03-01", None], 200)),
            "x": random.choice([0, 0.5, 1, np.nan], 200),
            "n": random.integers(4, size=200),
        }
    )
    (path := tmp_path / "f.onnx").write_bytes(lukas.export(formula, "onnx"))
    runtime = session(path)
    columns = json.loads(runtime.get_modelmeta().custom_metadata_map["lukas.columns"])
    feed = {
        "input": table[columns["input"]].to_numpy(np.float32),
        "text": table[columns["text"]].to_numpy(object),
        "time": table[columns["time"]].to_numpy("datetime64[us]").view(np.int64),
    }
    assert runtime.run(None, feed)[0][:, 0] == pytest.approx(formula.evaluate(table))
    assert Network.load(path).evaluate(table) == pytest.approx(formula.evaluate(table))


def test_the_whole_package_still_works_after_a_file_was_read_without_it(tmp_path):
    lukas.inject("age > 50 and c = red").save(tmp_path / "f.onnx")
    code = (
        "import sys, lukas; print(lukas.Network.load(sys.argv[1]));"
        "import onnx; onnx.checker.check_model(onnx.load(sys.argv[1]))"
    )
    shown = subprocess.check_output([sys.executable, "-c", code, tmp_path / "f.onnx"])
    assert b"(age > 50), (c = red)" in shown
