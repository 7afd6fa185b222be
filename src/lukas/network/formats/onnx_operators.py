"""What each ONNX operator that lukas reads does to traced tensors."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.errors import InputError
from lukas.network.formats.tracing import Affine, Tensor, Trace, constant
from lukas.network.layer import USUAL_SLOPE, Activation

# The numbers of `TensorProto`'s types FLOAT, FLOAT16, DOUBLE and BFLOAT16.
FLOAT_TYPES = (1, 10, 11, 16)
# Writers give the largest float32 for a side that is not clipped.
UNLIMITED = 3e38


class Step(NamedTuple):
    """A node with its inputs' values. `batch` is the number of rows that the graph was made for."""

    trace: Trace
    inputs: list[Any]
    attributes: dict[str, Any]
    version: int
    batch: int

    def setting(self, place: int, name: str, default: Any = None) -> Any:
        """What later versions of an operator take as an input, and earlier ones as an attribute."""
        if place < len(self.inputs) and self.inputs[place] is not None:
            return constant(self.inputs[place]).tolist()
        return self.attributes.get(name, default)

    def moved(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Tensor:
        return self.trace.moved(self.inputs[0], move)

    def activated(self, activation: Activation, slope: float = 0.0) -> Tensor:
        return self.trace.activated(self.inputs[0], activation, slope)

    def scaled(self, offset: Any, factor: Any, shift: Any = 0.0) -> Tensor:
        """(x − offset) · factor + shift."""
        centred = self.trace.less(self.inputs[0], np.asarray(offset))
        return self.trace.added(self.trace.multiplied(centred, factor), np.asarray(shift))


def _gemm(step: Step) -> Tensor:
    trace, given = step.trace, step.attributes
    left, right = (
        trace.moved(tensor, np.transpose) if given.get(flag) else tensor
        for tensor, flag in zip(step.inputs, ("transA", "transB"), strict=False)
    )
    product = trace.multiplied(trace.product(left, right), given.get("alpha", 1.0))
    biases = [trace.multiplied(c, given.get("beta", 1.0)) for c in step.inputs[2:] if c is not None]
    return reduce(trace.added, biases, product)


def _div(step: Step) -> Tensor:
    tensor, divisor = step.inputs[0], constant(step.inputs[1])
    quotient = step.trace.multiplied(tensor, 1 / divisor)
    if divisor.dtype.kind == "i":
        return np.trunc(constant(quotient).round(9)).astype(np.int64)
    return quotient


def _batch_normalization(step: Step) -> Tensor:
    if step.attributes.get("training_mode"):
        raise InputError("it is in training mode")
    shape = -1, *[1] * (len(step.inputs[0].shape) - 2)
    scale, shift, mean, variance = (constant(each).reshape(shape) for each in step.inputs[1:])
    return step.scaled(
        mean, scale / np.sqrt(variance + step.attributes.get("epsilon", 1e-5)), shift
    )


def _dropout(step: Step) -> Tensor:
    if step.setting(2, "training_mode"):
        raise InputError("it is in training mode")
    return step.inputs[0]


def _cast(step: Step) -> Tensor:
    if step.attributes["to"] in FLOAT_TYPES:
        return step.trace.multiplied(step.inputs[0], 1.0)
    if isinstance(step.inputs[0], Affine):
        raise InputError("it rounds what depends on the inputs to whole numbers")
    return step.moved(lambda array: array.astype(np.int64))


def _clip(step: Step) -> Tensor:
    low = np.asarray(step.setting(1, "min", -math.inf)).item()
    high = np.asarray(step.setting(2, "max", math.inf)).item()
    limits = -math.inf if low < -UNLIMITED else low, math.inf if high > UNLIMITED else high
    return step.trace.clipped(step.inputs[0], *limits)


def _two_slopes(step: Step, below: Any) -> Tensor:
    """z above 0, and `below` · z under it."""
    trace = step.trace
    sunk = trace.activated(trace.multiplied(step.inputs[0], -1), Activation.RELU)
    return trace.less(step.activated(Activation.RELU), trace.multiplied(sunk, constant(below)))


def _hard_sigmoid(step: Step) -> Tensor:
    line = step.scaled(0.0, step.attributes.get("alpha", 0.2), step.attributes.get("beta", 0.5))
    return step.trace.activated(line, Activation.CLIP)


def _softmax(step: Step) -> Tensor:
    shape = step.inputs[0].shape
    axis = step.attributes.get("axis", -1 if step.version >= 13 else 1)
    together = shape[axis] if step.version >= 13 else math.prod(shape[axis:])
    if together != math.prod(shape):
        raise InputError("it does not take all the outputs of a row together")
    return step.activated(Activation.SOFTMAX)


def _reshape(step: Step) -> Tensor:
    own = step.inputs[0].shape
    shape = list(step.setting(1, "shape"))
    if not step.attributes.get("allowzero"):
        shape = [length or own[axis] for axis, length in enumerate(shape)]
    if isinstance(step.inputs[0], Affine) and shape[:1] == [step.batch]:
        shape[0] = 1
    return step.moved(lambda array: array.reshape(shape))


def _flatten(step: Step) -> Tensor:
    rows = math.prod(step.inputs[0].shape[: step.attributes.get("axis", 1)])
    return step.moved(lambda array: array.reshape(rows, -1))


def _squeeze(step: Step) -> Tensor:
    axes = step.setting(1, "axes")
    return step.moved(lambda array: array.squeeze(None if axes is None else tuple(axes)))


def _picked(step: Step, places: NDArray[Any], axis: int) -> Tensor:
    shape = step.inputs[0].shape
    step.trace.spend(math.prod(shape) // max(shape[axis], 1) * places.size)
    return step.moved(lambda array: np.take(array, places, axis))


def _slice(step: Step) -> Tensor:
    starts, ends = step.setting(1, "starts"), step.setting(2, "ends")
    axes = step.setting(3, "axes", range(len(starts)))
    strides = step.setting(4, "steps", [1] * len(starts))
    slices = [slice(None)] * len(step.inputs[0].shape)
    for axis, *numbers in zip(axes, starts, ends, strides, strict=True):
        slices[axis] = slice(*numbers)
    return step.moved(lambda array: array[tuple(slices)])


def _shape(step: Step) -> Tensor:
    part = slice(step.attributes.get("start"), step.attributes.get("end"))
    return np.array(step.inputs[0].shape[part], np.int64)


def _constant(step: Step) -> Tensor:
    (value,) = step.attributes.values()
    return np.asarray(value)


def _of_constants(function: Callable[..., Any]) -> Callable[[Step], Tensor]:
    """An operator that writers use only to prepare weights."""

    def apply(step: Step) -> Tensor:
        arrays = list(map(constant, step.inputs))
        step.trace.spend(math.prod(np.broadcast_shapes(*(array.shape for array in arrays))))
        return np.asarray(function(*arrays))

    return apply


OPERATORS: dict[str, Callable[[Step], Tensor]] = {
    # Affine maps
    "Gemm": _gemm,
    "MatMul": lambda step: step.trace.product(*step.inputs),
    "Add": lambda step: step.trace.added(*step.inputs),
    "Sum": lambda step: reduce(step.trace.added, step.inputs),
    "Sub": lambda step: step.trace.less(*step.inputs),
    "Mul": lambda step: step.trace.multiplied(*step.inputs),
    "Div": _div,
    "Neg": lambda step: step.trace.multiplied(step.inputs[0], -1),
    "BatchNormalization": _batch_normalization,
    "Scaler": lambda step: step.scaled(
        step.attributes.get("offset", 0.0), np.asarray(step.attributes.get("scale", 1.0))
    ),
    # Activations
    "Relu": lambda step: step.activated(Activation.RELU),
    "LeakyRelu": lambda step: step.activated(
        Activation.LEAKY_RELU, step.attributes.get("alpha", USUAL_SLOPE)
    ),
    "PRelu": lambda step: _two_slopes(step, step.inputs[1]),
    "Abs": lambda step: _two_slopes(step, np.array(-1)),
    "Clip": _clip,
    "HardSigmoid": _hard_sigmoid,
    "Max": lambda step: reduce(step.trace.greater, step.inputs),
    "Min": lambda step: reduce(step.trace.lesser, step.inputs),
    "Sigmoid": lambda step: step.activated(Activation.SIGMOID),
    "Softmax": _softmax,
    # What only passes cells on
    "Identity": lambda step: step.inputs[0],
    "ZipMap": lambda step: step.inputs[0],
    "Dropout": _dropout,
    "Cast": _cast,
    "Reshape": _reshape,
    "Flatten": _flatten,
    "Squeeze": _squeeze,
    "Unsqueeze": lambda step: step.moved(
        lambda array: np.expand_dims(array, tuple(np.ravel(step.setting(1, "axes"))))
    ),
    "Transpose": lambda step: step.moved(
        lambda array: array.transpose(step.attributes.get("perm"))
    ),
    "Concat": lambda step: step.trace.joined(step.inputs, step.attributes["axis"]),
    "Gather": lambda step: _picked(step, constant(step.inputs[1]), step.attributes.get("axis", 0)),
    "ArrayFeatureExtractor": lambda step: _picked(step, constant(step.inputs[1]).ravel(), -1),
    "Slice": _slice,
    # Constants
    "Constant": _constant,
    "Shape": _shape,
    "Sqrt": _of_constants(np.sqrt),
    "Reciprocal": _of_constants(np.reciprocal),
    "Pow": _of_constants(np.power),
}
