"""Writing a network as ONNX: a Gemm and an activation for each layer, in float32."""

import json

import numpy as np

from lukas.errors import InputError
from lukas.network.formats.onnx_tensors import onnx_package
from lukas.network.formats.onnx_tests import DEGREES, NUMBERS, TEXT, TIME, tests_graph
from lukas.network.formats.parts import Parts
from lukas.network.layer import Activation

# Keys of the file's metadata, which each hold JSON.
INPUTS_KEY, CLASSES_KEY, COLUMNS_KEY = "lukas.inputs", "lukas.classes", "lukas.columns"
# The oldest versions that have what is used, so that old runtimes and verifiers open the file.
VERSION, VERSION_WITH_TEXT = 13, 19

_OPERATORS = {Activation.RELU: "Relu", Activation.SIGMOID: "Sigmoid", Activation.SOFTMAX: "Softmax"}


def onnx_bytes(parts: Parts) -> bytes:
    onnx = onnx_package()
    helper, types = onnx.helper, onnx.TensorProto
    graph, stored = tests_graph(parts.inputs), []

    def store(name: str, numbers: np.ndarray | float) -> str:
        if np.abs(numbers).max(initial=0) > np.finfo(np.float32).max:
            raise InputError("the network has a weight or bias that is too large for float32")
        stored.append(onnx.numpy_helper.from_array(np.array(numbers, np.float32), name))
        return name

    signals = DEGREES if graph.nodes else NUMBERS
    for number, layer in enumerate(parts.layers, start=1):
        numbers = store(f"weights{number}", layer.weights), store(f"biases{number}", layer.biases)
        signals = graph.add("Gemm", signals, *numbers, transB=1)
        if layer.activation is Activation.CLIP:
            signals = graph.add(
                "Clip", signals, store(f"low{number}", 0), store(f"high{number}", 1)
            )
        elif layer.activation is Activation.LEAKY_RELU:
            signals = graph.add("LeakyRelu", signals, alpha=layer.slope)
        elif layer.activation is not Activation.LINEAR:
            signals = graph.add(_OPERATORS[layer.activation], signals)
    graph.nodes[-1].output[0] = "output"
    kinds = {NUMBERS: types.FLOAT, TEXT: types.STRING, TIME: types.INT64}
    inputs = [
        helper.make_tensor_value_info(name, kind, ["rows", len(graph.columns[name])])
        for name, kind in kinds.items()
        if name in graph.columns
    ]
    output = helper.make_tensor_value_info("output", types.FLOAT, ["rows", parts.layers[-1].width])
    version = helper.make_opsetid("", VERSION_WITH_TEXT if TEXT in graph.columns else VERSION)
    model = helper.make_model_gen_version(
        helper.make_graph(graph.nodes, "network", inputs, [output], stored),
        opset_imports=[version],
        producer_name="lukas",
    )
    notes: dict[str, object] = {
        INPUTS_KEY: list(map(str, parts.inputs)),
        COLUMNS_KEY: graph.columns,
    }
    notes |= {CLASSES_KEY: list(parts.classes)} if parts.classes else {}
    helper.set_model_props(model, {key: json.dumps(note) for key, note in notes.items()})
    return model.SerializeToString()
