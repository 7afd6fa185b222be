"""A network's error on examples as a least-squares problem, with its analytic Jacobian.

With z the output neuron's sum, t the target and s the row's share, the residual is

    r = √s · (z − t),   or 0 where t = 1 and z > 1, or t = 0 and z < 0.

It is zero exactly where clip(z) = t. But unlike clip(z) − t it keeps its slope where the output
is saturated on the wrong side, which is where a fit would otherwise stall.

A weight from a signal a into a neuron with sum u has ∂r/∂w = ∂r/∂u · a, where a bias has a = 1.
The factors ∂r/∂u come from back-propagation, with clip′(u) = 1 on [0, 1] and 0 outside.
"""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.network.layer import clip
from lukas.network.network import Network
from lukas.network.training.examples import Examples


class Point(NamedTuple):
    """One forward pass, kept so that the Jacobian need not repeat it."""

    parameters: Floats
    sums: list[Floats]  # neurons × rows, for each layer
    outputs: list[Floats]  # neurons × rows, for each hidden layer
    residuals: Floats
    error: float  # Σ r², a weighted mean since the shares sum to 1


class LeastSquares:
    """The residuals of one topology on fixed examples, as a function of its parameters."""

    def __init__(self, network: Network, examples: Examples) -> None:
        self.network = network
        self.examples = examples
        self.is_weight = network.is_weight
        self._inputs = np.ascontiguousarray(examples.inputs.T)
        self._ones = np.ones((1, len(examples)))
        self._scale = np.sqrt(examples.share)
        self._least = np.where(examples.target <= 0, 0.0, -np.inf)
        self._most = np.where(examples.target >= 1, 0.0, np.inf)
        self._neuron, self._signal = _wiring(network)

    def at(self, parameters: Floats) -> Point:
        sums: list[Floats] = []
        outputs = [self._inputs]
        for weights, biases in self.network.split(parameters):
            if sums:
                outputs.append(clip(sums[-1]))
            sums.append(weights @ outputs[-1] + biases[:, None])
        residuals = self.misses(sums[-1][0]) * self._scale
        return Point(parameters, sums, outputs[1:], residuals, float(residuals @ residuals))

    def jacobian(self, point: Point, free: Ints) -> Floats:
        """∂r/∂w (rows × free) for the parameters at the positions `free`."""
        slopes = [self._scale * self.has_slope(point.sums[-1])]
        layers = self.network.split(point.parameters)
        for depth in reversed(range(len(point.outputs))):
            unsaturated = point.sums[depth] == point.outputs[depth]
            slopes.insert(0, np.dot(layers[depth + 1][0].T, slopes[0]) * unsaturated)
        signals = np.concatenate([self._ones, self._inputs, *point.outputs])
        transposed = np.concatenate(slopes)[self._neuron[free]]
        transposed *= signals[self._signal[free]]
        return transposed.T

    def misses(self, sums: Floats) -> Floats:
        """The residuals before weighting, from the output neuron's sums."""
        return np.minimum(np.maximum(sums - self.examples.target, self._least), self._most)

    def has_slope(self, sums: Floats) -> Flags:
        """Where `misses` has the slope 1, and not 0."""
        gaps = sums - self.examples.target
        return (gaps >= self._least) & (gaps <= self._most)


def _wiring(network: Network) -> tuple[Ints, Ints]:
    """For each parameter, the neuron that it feeds and the signal that it multiplies.

    Neurons are numbered through the layers. Signals are the constant 1, the inputs, the neurons.
    """
    neurons, signals = [], []
    first_neuron, first_signal = 0, 1
    for layer in network.layers:
        width, fan_in = layer.weights.shape
        own = first_neuron + np.arange(width)
        neurons += [np.repeat(own, fan_in), own]
        signals += [np.tile(first_signal + np.arange(fan_in), width), np.zeros(width, np.int64)]
        first_neuron += width
        first_signal += fan_in
    return np.concatenate(neurons), np.concatenate(signals)
