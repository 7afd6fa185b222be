"""A layer of neurons f(w·x + b). The paper's activation f is the clip."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from lukas.arrays import Flags, Floats
from lukas.errors import InputError
from lukas.settings import choice

# What ONNX and PyTorch give a leaky ReLU that names no slope.
USUAL_SLOPE = 0.01


class Activation(StrEnum):
    CLIP = "clip"
    RELU = "relu"
    LEAKY_RELU = "leaky_relu"
    LINEAR = "linear"
    SIGMOID = "sigmoid"
    SOFTMAX = "softmax"

    @property
    def gives_probabilities(self) -> bool:
        """These are not piecewise linear, and only the last layer may have one."""
        return self in (Activation.SIGMOID, Activation.SOFTMAX)


def clip(sums: Floats) -> Floats:
    """The identity, cut to [0, 1]."""
    return np.minimum(np.maximum(sums, 0.0), 1.0)


@dataclass(frozen=True, eq=False, init=False)
class Layer:
    """Read-only `weights` (neurons × inputs) and `biases` (neurons,).

    `slope` is that of a leaky ReLU below 0, and 0 under any other activation.
    """

    weights: Floats
    biases: Floats
    # An old pickle has neither, and so gets these.
    activation: Activation = Activation.CLIP
    slope: float = 0.0

    def __init__(
        self,
        weights: ArrayLike,
        biases: ArrayLike,
        activation: str = Activation.CLIP,
        slope: float | None = None,
    ) -> None:
        object.__setattr__(self, "activation", choice(Activation, activation))
        object.__setattr__(self, "slope", _checked_slope(slope, self.activation))
        for name, numbers in (("weights", weights), ("biases", biases)):
            try:
                array = np.array(numbers, dtype=np.float64)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"the {name} must be numbers, in rows of one length") from None
            if not np.isfinite(array).all():
                raise InputError(f"the {name} must be finite numbers")
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if self.weights.ndim != 2 or self.biases.shape != self.weights.shape[:1]:
            raise InputError(
                "a layer needs a row of weights and a bias for each neuron, "
                f"not weights of shape {self.weights.shape} and biases of {self.biases.shape}"
            )

    @property
    def width(self) -> int:
        return len(self.biases)

    def sums(self, inputs: Floats) -> Floats:
        """w·x + b, from (… × rows × inputs) to (… × rows × neurons)."""
        return inputs @ self.weights.T + self.biases

    def activated(self, sums: Floats) -> Floats:
        match self.activation:
            case Activation.CLIP:
                return clip(sums)
            case Activation.RELU | Activation.LEAKY_RELU:
                return np.maximum(sums, 0.0) + self.slope * np.minimum(sums, 0.0)
            case Activation.SIGMOID:
                return sigmoid(sums)
            case Activation.SOFTMAX:
                shares = np.exp(sums - sums.max(axis=-1, keepdims=True))
                return shares / shares.sum(axis=-1, keepdims=True)
        return sums

    def with_numbers(self, weights: ArrayLike, biases: ArrayLike) -> "Layer":
        """A layer with the same activation."""
        return Layer(weights, biases, self.activation, self.slope)


def sigmoid(sums: Floats) -> Floats:
    """1 / (1 + exp(−sums)), without overflow."""
    return np.exp(np.minimum(sums, 0.0)) / (1 + np.exp(-np.abs(sums)))


def _checked_slope(slope: float | None, activation: Activation) -> float:
    if activation is not Activation.LEAKY_RELU:
        if slope:
            raise InputError(f"only leaky_relu has a slope, not {activation}")
        return 0.0
    if slope is not None and not (isinstance(slope, Real) and -1e12 < slope < 1e12):
        raise InputError(f"the slope must be a finite number, not {slope!r}")
    return USUAL_SLOPE if slope is None else float(slope)


def live_neurons(layers: Sequence[Layer]) -> list[Flags]:
    """For each layer, which of its neurons have a path to an output."""
    live = [np.ones(layers[-1].width, dtype=np.bool_)]
    for layer in layers[:0:-1]:
        live.append(np.any(layer.weights[live[-1]] != 0, axis=0))
    return live[::-1]
