"""A layer of neurons clip(w·x + b)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lukas.arrays import Flags, Floats
from lukas.errors import InputError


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


def live_neurons(layers: Sequence[Layer]) -> list[Flags]:
    """For each layer, which of its neurons have a path to the output."""
    live = [np.ones(1, dtype=np.bool_)]
    for layer in layers[:0:-1]:
        live.append(np.any(layer.weights[live[-1]] != 0, axis=0))
    return live[::-1]
