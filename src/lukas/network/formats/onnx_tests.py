"""The part of an ONNX graph that works out tests such as `age > 50` from the columns themselves.

A tensor has one type, so there are up to three inputs, each with a column for each of its names:

    input   float32                 NaN where missing
    text    strings                 empty where missing
    time    int64 microseconds      since 1970 in UTC, or of a duration; the least int64 if missing
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import reduce
from typing import Any

import numpy as np

from lukas.logic.formula import Leaf, Missing, OneOf, Ramp, Threshold, Variable
from lukas.logic.spelling import in_utc, number_text
from lukas.network.formats.onnx_tensors import onnx_package

NUMBERS, TEXT, TIME = "input", "text", "time"
DEGREES = "degrees"
NO_TIME = np.iinfo(np.int64).min

_COMPARISONS = {"<": "Less", "<=": "LessOrEqual", ">": "Greater", ">=": "GreaterOrEqual"}


class Graph:
    """Nodes in order, and the `columns` of each input."""

    def __init__(self) -> None:
        self.nodes: list[Any] = []
        self.columns: dict[str, list[str]] = {}

    def add(self, operator: str, *inputs: str, name: str = "", **attributes: Any) -> str:
        name = name or f"{operator.lower()}{len(self.nodes)}"
        self.nodes.append(onnx_package().helper.make_node(operator, inputs, [name], **attributes))
        return name

    def constant(self, value: Any, kind: Any = np.float32) -> str:
        with np.errstate(over="ignore"):
            array = np.array(value, kind)
        return self.add("Constant", value=onnx_package().numpy_helper.from_array(array))


def tests_graph(leaves: Sequence[Leaf]) -> Graph:
    """It gives `DEGREES`, unless the leaves are just the columns. Then it has no nodes."""
    graph, names = Graph(), [leaf.column for leaf in leaves]
    if all(isinstance(leaf, Variable) for leaf in leaves) and len(set(names)) == len(names):
        graph.columns[NUMBERS] = names
        return graph
    kinds = {leaf.column: kind for leaf in leaves if (kind := _kind(leaf)) != NUMBERS}
    degrees = []
    for leaf in leaves:
        kind = kinds.get(leaf.column, NUMBERS) if isinstance(leaf, Missing | OneOf) else _kind(leaf)
        columns = graph.columns.setdefault(kind, [])
        if leaf.column not in columns:
            columns.append(leaf.column)
        place = graph.constant([columns.index(leaf.column)], np.int64)
        degree = _degree(graph, leaf, kind, graph.add("Gather", kind, place, axis=1))
        degrees.append(graph.add("Cast", degree, to=onnx_package().TensorProto.FLOAT))
    graph.add("Concat", *degrees, name=DEGREES, axis=1)
    return graph


def _kind(leaf: Leaf) -> str:
    if isinstance(leaf, OneOf) and any(isinstance(value, str) for value in leaf.values):
        return TEXT
    is_time = isinstance(leaf, Threshold) and isinstance(leaf.bound, datetime | timedelta)
    return TIME if is_time else NUMBERS


def _degree(graph: Graph, leaf: Leaf, kind: str, cell: str) -> str:
    def value(given: Any) -> str:
        if kind == TEXT:
            return graph.constant(given if isinstance(given, str) else number_text(given), object)
        if isinstance(given, datetime):
            return graph.constant(np.datetime64(in_utc(given), "us"), np.int64)
        if isinstance(given, timedelta):
            return graph.constant(np.timedelta64(given, "us"), np.int64)
        return graph.constant(given, np.int64 if kind == TIME else np.float32)

    def missing() -> str:
        if kind == NUMBERS:
            return graph.add("IsNaN", cell)
        return graph.add("Equal", cell, value("" if kind == TEXT else NO_TIME))

    match leaf:
        case Missing():
            return missing()
        case OneOf(_, values):
            matches = [graph.add("Equal", cell, value(each)) for each in values]
            never = [graph.add("Xor", missing(), missing())] if not matches else []
            return reduce(lambda one, other: graph.add("Or", one, other), matches + never)
        case Threshold(_, comparison, bound):
            passes = graph.add(_COMPARISONS[comparison], cell, value(bound))
            return graph.add("And", passes, graph.add("Not", missing()))
        case Ramp(_, rising, low, high):
            ends = (cell, value(low)) if rising else (value(high), cell)
            share = graph.add("Div", graph.add("Sub", *ends), value(high - low))
            return graph.add(
                "Where", missing(), value(0), graph.add("Clip", share, value(0), value(1))
            )
    return graph.add("Where", missing(), value(0), cell)
