"""The network file: JSON that holds each input as formula text, and each layer as numbers."""

import json
from collections.abc import Sequence
from typing import Any

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.files.documents import Format
from lukas.logic.formula import Leaf
from lukas.logic.text.parser import parse
from lukas.network.layer import Layer

FORMAT = Format("network", version=1, command="lukas inject FORMULA -o NETWORK")
# Each input and layer costs far more to load than its few bytes suggest. These take seconds.
MAX_INPUTS = 100_000
MAX_LAYERS = 10_000


def network_json(leaves: Sequence[Leaf], layers: Sequence[Layer]) -> str:
    """The file's text, with a neuron's weights to a line so that they read as a matrix."""
    head = FORMAT.document({"inputs": [str(leaf) for leaf in leaves]})
    lines = [f'  "{key}": {json.dumps(value, ensure_ascii=False)},' for key, value in head.items()]
    matrices = ",\n".join(map(_layer_json, layers))
    return "\n".join(["{", *lines, '  "layers": [', matrices, "  ]", "}\n"])


def network_parts(text: str) -> tuple[list[Leaf], list[tuple[Any, Any]]]:
    """The inputs, and each layer's weights and biases."""
    document = FORMAT.read(text)
    inputs = enumerate(_entries(document, "inputs", MAX_INPUTS), start=1)
    layers = enumerate(_entries(document, "layers", MAX_LAYERS), start=1)
    leaves = [_leaf(entry, number) for number, entry in inputs]
    matrices = [_matrices(entry, number) for number, entry in layers]
    return leaves, matrices


def _entries(document: dict[str, Any], key: str, most: int) -> list[Any]:
    entries: list[Any] = FORMAT.field(document, key, list)
    if len(entries) > most:
        raise InputError(f"the network has {len(entries):,} {key}, more than the limit of {most:,}")
    return entries


def _layer_json(layer: Layer) -> str:
    rows = ",\n".join(f"      {_row_json(row)}" for row in layer.weights)
    return f'    {{"weights": [\n{rows}\n    ], "biases": {_row_json(layer.biases)}}}'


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


def _matrices(layer: Any, number: int) -> tuple[list[list[float]], list[float]]:
    weights, biases = (FORMAT.field(layer, key, list) for key in ("weights", "biases"))
    for row in [*weights, biases]:
        # NumPy would take `true` and "1" for numbers.
        if not isinstance(row, list) or not set(map(type, row)) <= {int, float}:
            raise FORMAT.damaged(f"layer {number} has weights or biases that are no row of numbers")
    return weights, biases
