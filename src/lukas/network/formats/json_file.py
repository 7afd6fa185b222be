"""The network file: JSON that holds each input as formula text, and each layer as numbers."""

import json
from typing import Any

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.files.documents import Format
from lukas.logic.formula import Leaf
from lukas.logic.text.parser import parse
from lukas.network.formats.parts import Parts
from lukas.network.layer import Activation, Layer

# Version 2 added activations and classes. A network that has no use for them stays at version 1.
FORMAT = Format("network", version=2, command="lukas inject FORMULA -o NETWORK")
# Each input and layer costs far more to load than its few bytes suggest. These take seconds.
MAX_INPUTS = 100_000
MAX_LAYERS = 10_000


def network_json(parts: Parts) -> str:
    """The file's text, with a neuron's weights to a line so that they read as a matrix."""
    leaves, layers, classes = parts
    head = FORMAT.document({"inputs": [str(leaf) for leaf in leaves]})
    if classes:
        head["classes"] = list(classes)
    elif all(layer.activation is Activation.CLIP for layer in layers):
        head["version"] = 1
    lines = [f'  "{key}": {json.dumps(value, ensure_ascii=False)},' for key, value in head.items()]
    matrices = ",\n".join(map(_layer_json, layers))
    return "\n".join(["{", *lines, '  "layers": [', matrices, "  ]", "}\n"])


def network_parts(text: str) -> Parts:
    document = FORMAT.read(text)
    # Other unknown keys are passed over, but these would change what the network computes.
    for key in ("activation", "activations"):
        if document.get(key, Activation.CLIP) != Activation.CLIP:
            raise InputError(
                f"the network has an {key!r} of its own; give each layer its 'activation' instead"
            )
    inputs = enumerate(_entries(document, "inputs", MAX_INPUTS), start=1)
    layers = enumerate(_entries(document, "layers", MAX_LAYERS), start=1)
    leaves = [_leaf(entry, number) for number, entry in inputs]
    classes = FORMAT.field(document, "classes", list) if "classes" in document else ()
    return Parts(leaves, [_layer(entry, number) for number, entry in layers], classes)


def _entries(document: dict[str, Any], key: str, most: int) -> list[Any]:
    entries: list[Any] = FORMAT.field(document, key, list)
    if len(entries) > most:
        raise InputError(f"the network has {len(entries):,} {key}, more than the limit of {most:,}")
    return entries


def _layer_json(layer: Layer) -> str:
    rows = ",\n".join(f"      {_row_json(row)}" for row in layer.weights)
    more = "" if layer.activation is Activation.CLIP else f', "activation": "{layer.activation}"'
    if layer.activation is Activation.LEAKY_RELU:
        more += f', "slope": {layer.slope!r}'
    return f'    {{"weights": [\n{rows}\n    ], "biases": {_row_json(layer.biases)}{more}}}'


def _row_json(row: Floats) -> str:
    # Most weights of a large network are zero.
    texts = ["0"] * len(row)
    for place in row.nonzero()[0]:
        number = float(row[place])
        texts[place] = repr(int(number) if number.is_integer() else number)
    return f"[{', '.join(texts)}]"


def _leaf(text: Any, number: int) -> Leaf:
    try:
        leaf = parse(text) if isinstance(text, str) else None
    except InputError as error:
        raise FORMAT.damaged(f"input {number}: {error}") from None
    if not isinstance(leaf, Leaf):
        raise FORMAT.damaged(f"input {number} is not the text of a variable or of one test")
    return leaf


def _layer(layer: Any, number: int) -> tuple[Any, ...]:
    weights, biases = (FORMAT.field(layer, key, list) for key in ("weights", "biases"))
    for row in [*weights, biases]:
        # NumPy would take `true` and "1" for numbers.
        if not isinstance(row, list) or not set(map(type, row)) <= {int, float}:
            raise FORMAT.damaged(f"layer {number} has weights or biases that are no row of numbers")
    activation = layer.get("activation", Activation.CLIP)
    return (
        weights,
        biases,
        activation,
        layer.get("slope") if activation != Activation.CLIP else None,
    )
