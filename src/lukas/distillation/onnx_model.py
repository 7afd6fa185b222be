"""An ONNX file that is no network of ours, such as trees or tanh layers, run by ONNX Runtime."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lukas.distillation.teacher import Answers, Teacher, greatest
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.network.formats.onnx_reader import classes_in, entry_shapes, input_names
from lukas.network.formats.onnx_tensors import MAX_BYTES, Tensors, onnx_package, parsed_model
from lukas.settings import Task

# Rows that are run at once, if the graph takes any number.
BATCH = 4_096


class OnnxModel:
    """`inputs` names the columns that it reads, in order, and `are_texts` says which as text."""

    def __init__(self, path: Path) -> None:
        import onnxruntime

        with path.open("rb") as stream:
            model = parsed_model(stream.read(MAX_BYTES))
        graph, tensors = model.graph, Tensors(path.parent)
        attributes = [each for node in graph.node for each in node.attribute]
        inner = [
            t for each in attributes for t in (each.t, *each.tensors, each.sparse_tensor.values)
        ]
        # A loop might never end, and the runtime must open no file of its own accord.
        has_graphs = model.functions or any(
            each.HasField("g") or each.graphs for each in attributes
        )
        if has_graphs or graph.sparse_initializer or any(each.external_data for each in inner):
            raise InputError("it has graphs within its graph, or weights that lukas does not read")
        for tensor in graph.initializer:
            tensors.take_in(tensor)
        stored = {tensor.name: tensor for tensor in graph.initializer}
        given = [each for each in graph.input if each.name not in stored]
        self._shapes, rows = entry_shapes(given)
        if sum(map(math.prod, self._shapes.values())) > MAX_BYTES // BATCH or rows > BATCH:
            raise InputError("it has too many inputs")
        axes = given[0].type.tensor_type.shape.dim if given else ()
        self._batch = rows if not axes or axes[0].HasField("dim_value") else BATCH
        self._types = {
            each.name: onnx_package().helper.tensor_dtype_to_np_dtype(
                each.type.tensor_type.elem_type
            )
            for each in given
        }
        self.inputs = [leaf.column for leaf in input_names(self._shapes)]
        self.are_texts = [
            self._types[name].kind == "O"
            for name, shape in self._shapes.items()
            for _ in range(math.prod(shape))
        ]
        self._classes = classes_in(model, stored, tensors)
        self._ends_in_sigmoid = any(node.op_type == "Sigmoid" for node in graph.node[-2:])
        options = onnxruntime.SessionOptions()
        options.log_severity_level = 4
        try:
            self._session = onnxruntime.InferenceSession(model.SerializeToString(), options)
        except Exception as error:  # The runtime's errors share no other base.
            raise InputError(f"ONNX Runtime cannot open it: {error}") from None

    def teacher(self, task: Task, output: int | str | None, sample: pd.DataFrame) -> Teacher:
        """It takes frames that have its inputs as their columns. `sample` is one."""
        labels, scores = self._run(sample[:1])
        width = 0 if scores is None else scores.shape[1]
        gives_classes = labels is not None or width > 1 or self._ends_in_sigmoid
        if task is Task.CLASSIFY or (task is Task.AUTO and gives_classes and output is None):
            return Teacher(self._classify, Task.CLASSIFY, self._classes)
        place = width - 1 if output is None and width <= 1 + (labels is not None) else output
        if not (isinstance(place, int) and 0 <= place < width):
            raise InputError(f"the model has {width} outputs of numbers; --only takes one's place")
        return Teacher(lambda rows: Answers(np.asarray(self._run(rows)[1])[:, place]), Task.REGRESS)

    def _classify(self, rows: pd.DataFrame) -> Answers:
        labels, scores = self._run(rows)
        if scores is None:
            return Answers(np.asarray(labels))
        answers = greatest(scores, range(max(scores.shape[1], 2)))
        totals = np.asarray(answers.chances).sum(axis=1)
        are_chances = not (scores < 0).any() and not (np.abs(totals - 1) > 1e-3).any()
        targets = answers.targets if labels is None else labels
        targets = (
            targets
            if answers.are_given.all()
            else np.where(answers.are_given, targets, np.array(None))
        )
        return Answers(targets, answers.chances if are_chances else None)

    def _run(self, rows: pd.DataFrame) -> tuple[np.ndarray | None, np.ndarray | None]:
        """The predicted classes and the numbers (rows × outputs), if the graph gives them."""
        feed, first = {}, 0
        for name, shape in self._shapes.items():
            columns = rows.iloc[:, first : (first := first + math.prod(shape))]
            feed[name] = _cells(columns, self._types[name])
        batches = [self._run_batch(feed, at) for at in range(0, len(rows), self._batch)]
        results = [np.concatenate(each)[: len(rows)] for each in zip(*batches, strict=True)]
        labels = [each[:, 0] for each in results if each.dtype.kind != "f" and each.shape[1] == 1]
        scores = [each.astype(np.float64) for each in results if each.dtype.kind == "f"]
        if not (labels or scores):
            raise InputError("the model gives neither a class nor numbers")
        return labels[0] if labels else None, scores[-1] if scores else None

    def _run_batch(self, feed: dict[str, np.ndarray], first: int) -> Sequence[np.ndarray]:
        total, tensors = len(next(iter(feed.values()))), {}
        count = min(BATCH, total - first) if self._batch == BATCH else self._batch
        for name, shape in self._shapes.items():
            cells = feed[name].take(range(first, first + count), axis=0, mode="wrap")
            tensors[name] = cells.reshape(shape if count == 1 else (count, *shape[1:]))
        try:
            results = self._session.run(None, tensors)
            return [np.reshape(_unzipped(each), (count, -1)) for each in results]
        except Exception as error:
            raise InputError(f"ONNX Runtime cannot run the model on these rows: {error}") from None


def _cells(columns: pd.DataFrame, kind: np.dtype) -> np.ndarray:
    if kind.kind == "O":
        return columns.astype(str).where(columns.notna(), "").to_numpy(object)
    numbers = np.column_stack([Cells(str(name), each).numbers for name, each in columns.items()])
    if kind.kind != "f" and (numbers % 1 != 0).any():
        raise InputError(f"the model takes whole numbers with no gaps in {columns.columns[0]!r}")
    return numbers.astype(kind)


def _unzipped(result: Any) -> Any:
    """skl2onnx gives probabilities as a mapping for each row."""
    return [list(row.values()) for row in result] if isinstance(result, list) else result
