"""Crystallization: from real weights to integers.

The smooth and crisp forms and the representation error are those of Carlos Leandro, "Reverse
Engineering and Symbolic Knowledge Extraction on Łukasiewicz Fuzzy Logics using Linear Neural
Networks". All take a vector of parameters, such as `Network.parameters`.
"""

from dataclasses import replace

import numpy as np

from lukas.arrays import Floats
from lukas.network.training.least_squares import LeastSquares
from lukas.network.training.levenberg_marquardt import levenberg_marquardt
from lukas.network.training.optimal_brain_surgeon import REFIT, Surgery

# A neuron is stretched about the value at which it clips, 0 or 1, or about the middle if both.
PIVOTS = (0.0, 1.0, 0.5)
# A weight of ±2 repeats a test, so it must cut the representation error to this fraction.
DOUBLING_GAIN = 0.5
# No weight may make up for the others by growing past the ±1 that it will be rounded to.
BOUNDED_REFIT = replace(REFIT, bound=1.0)
# Parameters are fixed without a refit between them until their saliencies add up to this.
REFIT_AFTER = 1e-3


def smooth_crystallization(parameters: Floats, n: int = 2) -> Floats:
    """Υ_n(w) = sign(w) · (cos((1 − frac|w|) · π/2)ⁿ + ⌊|w|⌋), a pull towards the integers."""
    fraction, whole = np.modf(np.abs(parameters))
    return np.sign(parameters) * (np.sin(fraction * np.pi / 2) ** n + whole)


def crisp_crystallization(parameters: Floats) -> Floats:
    """The nearest integers."""
    return np.rint(parameters)


def representation_error(parameters: Floats) -> float:
    """Δ, the summed distance to the nearest integers."""
    return float(np.abs(parameters - crisp_crystallization(parameters)).sum())


def crystallize(problem: LeastSquares, parameters: Floats) -> Floats:
    """Integer weights and biases, reached stepwise so that the fit survives.

    After `rescale`, the parameter with the least saliency goes to its nearest integer and stays
    there, the others are trained to make up for it, and so on until none is left. Each unit of
    weight is a test of the formula, so no weight is rounded to more than ±1.
    """
    parameters = rescale(problem, parameters)
    free = ~problem.is_weight | (parameters != crisp_crystallization(parameters))
    limits = np.where(problem.is_weight, BOUNDED_REFIT.bound, np.inf)
    while free.any():
        parameters = levenberg_marquardt(problem, parameters, BOUNDED_REFIT, free).parameters
        surgery, spent = Surgery(problem, parameters, free), 0.0
        while surgery.free.any():
            goals = crisp_crystallization(surgery.parameters).clip(-limits, limits)
            saliencies = surgery.saliencies(goals)
            cheapest = int(saliencies.argmin())
            if spent > 0 and spent + saliencies[cheapest] > REFIT_AFTER:
                break
            surgery.fix(cheapest, goals[cheapest])
            spent += saliencies[cheapest]
        parameters, free = surgery.parameters, surgery.free
    return parameters


def rescale(problem: LeastSquares, parameters: Floats) -> Floats:
    """Make the largest weight of each hidden neuron ±1, and let the next layer undo it.

    A neuron that clips only at the pivot p has clip(u) − p = s · (clip(p + (u − p) / s) − p), so
    training leaves its scale s open, and rounding alone would fail. Each neuron takes the pivot
    that keeps the error least. If its other weights are half the largest, that becomes ±2.
    """
    for depth, layer in enumerate(problem.network.layers[:-1]):
        for neuron in range(layer.width):
            if problem.network.split(parameters)[depth][0][neuron].any():
                options = [_stretched(problem, parameters, depth, neuron, p) for p in PIVOTS]
                parameters = min(options, key=lambda option: problem.at(option).error)
    return parameters


def _stretched(
    problem: LeastSquares, parameters: Floats, depth: int, neuron: int, pivot: float
) -> Floats:
    parameters = parameters.copy()
    layers = problem.network.split(parameters)
    (weights, biases), (next_weights, next_biases) = layers[depth : depth + 2]
    scale = _unit(weights[neuron])
    weights[neuron] /= scale
    biases[neuron] = pivot + (biases[neuron] - pivot) / scale
    next_biases += next_weights[:, neuron] * pivot * (1 - scale)
    next_weights[:, neuron] *= scale
    return parameters


def _unit(weights: Floats) -> float:
    largest = np.abs(weights).max()
    once, twice = (representation_error(weights * times / largest) for times in (1, 2))
    return largest / 2 if twice < DOUBLING_GAIN * once else largest
