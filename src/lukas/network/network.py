"""The network: layers of neurons clip(w·x + b), of which the last has a single neuron."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lukas.arrays import Flags, Floats


def clip(sums: Floats) -> Floats:
    """The activation: the identity, cut to [0, 1]."""
    return np.minimum(np.maximum(sums, 0.0), 1.0)


@dataclass(frozen=True, eq=False, init=False)
class Layer:
    """Read-only `weights` (neurons × inputs) and `biases` (neurons,)."""

    weights: Floats
    biases: Floats

    def __init__(self, weights: ArrayLike, biases: ArrayLike) -> None:
        for name, numbers in (("weights", weights), ("biases", biases)):
            array = np.array(numbers, dtype=np.float64)
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if self.weights.ndim != 2 or self.biases.shape != self.weights.shape[:1]:
            raise ValueError(
                "a layer needs a row of weights and a bias for each neuron, "
                f"not weights of shape {self.weights.shape} and biases of {self.biases.shape}"
            )

    @property
    def width(self) -> int:
        return len(self.biases)

    def sums(self, inputs: Floats) -> Floats:
        """w·x + b, from (… × rows × inputs) to (… × rows × neurons)."""
        return inputs @ self.weights.T + self.biases


@dataclass(frozen=True, eq=False)
class Network:
    """A feed-forward network over named inputs.

    >>> both = Network(("x", "y"), (Layer([[1, 1]], [-1]),))
    >>> both.evaluate(np.array([[1.0, 0.5], [0.25, 0.5]]))
    array([0.5, 0. ])
    """

    inputs: tuple[str, ...]
    layers: tuple[Layer, ...]

    def __post_init__(self) -> None:
        width = len(self.inputs)
        for number, layer in enumerate(self.layers, start=1):
            if layer.weights.shape[1] != width:
                raise ValueError(
                    f"layer {number} has {layer.weights.shape[1]} weights to a neuron "
                    f"but {width} inputs"
                )
            width = layer.width
        if not self.layers or width != 1:
            raise ValueError("a network must end in a layer of one neuron")

    def evaluate(self, inputs: Floats) -> Floats:
        """The output (rows,) on `inputs` (rows × inputs)."""
        for layer in self.layers:
            inputs = clip(layer.sums(inputs))
        return inputs[:, 0]

    @property
    def parameters(self) -> Floats:
        """A new vector of all the numbers: each layer's weights by row, and then its biases."""
        return _joined((layer.weights, layer.biases) for layer in self.layers)

    @property
    def is_weight(self) -> Flags:
        """Which of the `parameters` are weights, and not biases."""
        marks = ((np.ones(layer.weights.shape), np.zeros(layer.width)) for layer in self.layers)
        return _joined(marks) > 0

    @property
    def is_crystallized(self) -> bool:
        """Whether every weight and bias is an integer."""
        parameters = self.parameters
        return bool(np.isfinite(parameters).all() and (parameters == np.rint(parameters)).all())

    def split(self, parameters: Floats) -> list[tuple[Floats, Floats]]:
        """A vector laid out as `parameters`, seen as each layer's weights and biases."""
        views, start = [], 0
        for layer in self.layers:
            middle = start + layer.weights.size
            weights = parameters[start:middle].reshape(layer.weights.shape)
            start = middle + layer.width
            views.append((weights, parameters[middle:start]))
        return views

    def with_parameters(self, parameters: Floats) -> Network:
        """The same topology with other numbers."""
        return Network(self.inputs, tuple(Layer(*pair) for pair in self.split(parameters)))


def _joined(pairs: Iterable[tuple[Floats, Floats]]) -> Floats:
    return np.concatenate([array.ravel() for pair in pairs for array in pair])
