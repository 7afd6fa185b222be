"""Reading a feed-forward network from ONNX, by tracing one row through its graph."""

import json
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from lukas.errors import InputError
from lukas.logic.formula import Leaf, Value, Variable
from lukas.logic.text.parser import parse
from lukas.network.formats.onnx_operators import FLOAT_TYPES, OPERATORS, Step
from lukas.network.formats.onnx_tensors import Tensors, damaged, parsed_model
from lukas.network.formats.onnx_tests import DEGREES, tests_graph
from lukas.network.formats.onnx_writer import CLASSES_KEY, INPUTS_KEY
from lukas.network.formats.parts import Parts, unnamed
from lukas.network.formats.tracing import Affine, Tensor, Trace
from lukas.network.layer import Activation, Layer

DOMAINS = ("", "ai.onnx", "ai.onnx.ml")
# Before this version, operators broadcast by other rules.
OLDEST_VERSION = 7
# `TensorProto`'s types up to this are real numbers, whole numbers, Booleans and strings.
LAST_PLAIN_TYPE = 13

Shapes = dict[str, tuple[int, ...]]


def onnx_parts(content: bytes, folder: Path | None) -> Parts:
    model = parsed_model(content)
    graph, tensors = model.graph, Tensors(folder)
    stored = {tensor.name: tensor for tensor in graph.initializer}
    own = _own_inputs(model)
    entries: Shapes = {DEGREES: (1, len(own))} if own and _begins_with_tests(graph, own) else {}
    outputs = _outputs(graph)
    nodes, needed = _needed(graph.node, outputs, entries)
    _require_known(nodes)
    batch = 1
    if not entries:
        entries, batch = entry_shapes([each for each in graph.input if each.name not in stored])
    sizes = list(map(math.prod, entries.values()))
    trace = Trace(sum(sizes))
    values: dict[str, Tensor] = {
        name: trace.neurons(0, first, shape)
        for (name, shape), first in zip(entries.items(), accumulate([0, *sizes]), strict=False)
    }
    values |= {name: tensors.read(stored[name]) for name in stored if name in needed}
    version = _version(model)
    for node in nodes:
        inputs = [_value(values, name) if name else None for name in node.input]
        values[node.output[0]] = _result(node, Step(trace, inputs, {}, version, batch), tensors)
    with np.errstate(all="ignore"):
        flat = [trace.moved(_value(values, name), np.ravel) for name in outputs]
        layers = trace.layers(trace.joined(flat, 0))
    if all(layer.activation is Activation.CLIP for layer in layers) and not (
        own is not None and layers[-1].width == 1
    ):
        # Clipped layers alone would make it a Łukasiewicz network, which takes only degrees.
        layers.append(Layer(np.eye(layers[-1].width), np.zeros(layers[-1].width), "linear"))
    classes = classes_in(model, stored, tensors)
    fits = len(set(classes)) == len(classes) == max(layers[-1].width, 2)
    is_named = own is not None and len(own) == sum(sizes)
    is_named = is_named and (DEGREES in entries or all(isinstance(x, Variable) for x in own or ()))
    return Parts(own or () if is_named else input_names(entries), layers, classes if fits else ())


def _version(model: Any) -> int:
    version = max(
        (each.version for each in model.opset_import if each.domain in DOMAINS[:2]),
        default=OLDEST_VERSION,
    )
    if version < OLDEST_VERSION and any(
        each.name == "broadcast" and any(other.name == "axis" for other in node.attribute)
        for node in model.graph.node
        for each in node.attribute
    ):
        raise InputError(f"its operators are of version {version}; export it with a later one")
    return version


def _outputs(graph: Any) -> list[str]:
    """The outputs that are numbers. A predicted class follows from them, and is left out."""
    names = [
        each.name
        for each in graph.output
        if each.type.tensor_type.elem_type in (0, *FLOAT_TYPES) and not _is_label(graph, each.name)
    ]
    scores = [name for node in graph.node if node.op_type == "ArgMax" for name in node.input]
    return names or scores[:1] or [graph.output[0].name]


def _is_label(graph: Any, name: str) -> bool:
    return any(node.op_type == "ArgMax" for node in _needed(graph.node, [name], ())[0])


def _needed(
    nodes: Sequence[Any], outputs: Iterable[str], entries: Iterable[str]
) -> tuple[list[Any], set[str]]:
    """The nodes between the entries and the outputs, and the names that they read."""
    needed, chosen, given = set(outputs), [], set(entries)
    for node in reversed(nodes):
        if any(name and name in needed and name not in given for name in node.output):
            chosen.append(node)
            needed.update(node.input)
    return chosen[::-1], needed


def _require_known(nodes: Iterable[Any]) -> None:
    unknown = dict.fromkeys(
        str(node.op_type) if node.domain in DOMAINS else f"{node.domain}.{node.op_type}"
        for node in nodes
        if node.op_type not in OPERATORS or node.domain not in DOMAINS
    )
    if unknown:
        raise InputError(
            f"lukas cannot read the operator{'s' * (len(unknown) > 1)} "
            f"{', '.join(list(unknown)[:10])}; it reads feed-forward networks of linear, ReLU, "
            "leaky ReLU and clip layers, with a last sigmoid or softmax"
        )


def entry_shapes(inputs: Sequence[Any]) -> tuple[Shapes, int]:
    """The shape of each input for one row, and the number of rows that the graph expects."""
    shapes, batch, with_rows = {}, 1, []
    for each in inputs:
        kind = each.type.tensor_type
        if not 0 < kind.elem_type <= LAST_PLAIN_TYPE:
            raise InputError(f"the input {each.name!r} is no tensor of a usual type")
        lengths = [axis.dim_value if axis.HasField("dim_value") else -1 for axis in kind.shape.dim]
        with_rows.append(lengths[:1] == [-1])
        if lengths and (len(lengths) > 1 or lengths[0] < 0):
            batch, lengths[0] = max(lengths[0], 1), 1
        if not kind.HasField("shape") or min(lengths, default=0) < 0:
            raise InputError(f"the input {each.name!r} has no fixed size; export it with one")
        shapes[each.name] = tuple(lengths)
    if any(with_rows) and not all(with_rows):
        # Keras on TensorFlow does this to the mean of a Normalization layer.
        name = inputs[with_rows.index(False)].name
        raise InputError(
            f"the input {name!r} does not grow with the rows, so it seems to be a weight that the "
            "export left out"
        )
    return shapes, batch


def input_names(entries: Shapes) -> list[Leaf]:
    """An input for each column names it, and one tensor for all columns does not."""
    sizes = {str(name): math.prod(shape) for name, shape in entries.items()}
    if len(sizes) > 1 and set(sizes.values()) == {1}:
        return list(map(Variable, sizes))
    return unnamed(sum(sizes.values()))


def _value(values: dict[str, Tensor], name: str) -> Tensor:
    if name not in values:
        raise damaged(f"{name!r} is read before anything gives it a value")
    return values[name]


def _result(node: Any, step: Step, tensors: Tensors) -> Tensor:
    place = f"the {node.op_type} that gives {node.output[0]!r}"
    try:
        for each in node.attribute:
            step.attributes[each.name] = _attribute(each, tensors)
        with np.errstate(all="ignore"):
            result = OPERATORS[node.op_type](step)
        if not isinstance(result, Affine) and result.dtype.kind not in "if":
            raise ValueError("it gives no numbers")
    except InputError as error:
        raise InputError(f"cannot read {place}: {error}") from None
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
        raise damaged(f"{place} has inputs or attributes that do not fit it") from None
    return result


def _attribute(given: Any, tensors: Tensors) -> Any:
    if given.type == given.TENSOR:
        return tensors.read(given.t)
    values = {given.FLOAT: given.f, given.INT: given.i, given.STRING: given.s}
    lists = {given.FLOATS: given.floats, given.INTS: given.ints, given.STRINGS: given.strings}
    return values[given.type] if given.type in values else list(lists[given.type])


def _metadata(model: Any, key: str) -> list[Any] | None:
    for entry in model.metadata_props:
        with suppress(ValueError, RecursionError):
            if entry.key == key and isinstance(value := json.loads(entry.value), list):
                return value
    return None


def _own_inputs(model: Any) -> list[Leaf] | None:
    """What the inputs stand for, if lukas wrote the file."""
    texts = _metadata(model, INPUTS_KEY)
    formulas = [parse(str(text)) for text in texts or ()]
    leaves = [each for each in formulas if isinstance(each, Leaf)]
    return leaves if texts is not None and len(leaves) == len(texts) else None


def _begins_with_tests(graph: Any, leaves: Sequence[Leaf]) -> bool:
    """Whether the graph works out these tests as lukas writes them, so that they can be skipped."""
    nodes = tests_graph(leaves).nodes
    return bool(nodes) and list(graph.node[: len(nodes)]) == nodes


def classes_in(model: Any, stored: dict[str, Any], tensors: Tensors) -> list[Value]:
    """From lukas's own note, or from where skl2onnx lists them."""
    if (own := _metadata(model, CLASSES_KEY)) is not None:
        return [each for each in own if isinstance(each, str | int | float)]
    greatest = {
        name for node in model.graph.node if node.op_type == "ArgMax" for name in node.output
    }
    for node in model.graph.node:
        is_lookup = node.op_type in ("ArrayFeatureExtractor", "Gather") and len(node.input) == 2
        if is_lookup and node.input[0] in stored and node.input[1] in greatest:
            return tensors.read(stored[node.input[0]]).ravel().tolist()
        for each in node.attribute:
            if str(each.name).startswith("classlabels_"):
                return [text.decode(errors="replace") for text in each.strings] or list(each.ints)
    return []
