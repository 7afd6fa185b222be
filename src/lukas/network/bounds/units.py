"""The functions of one number that a circuit is made of, and the lines that enclose them.

These are kernels: see `compiled.py`.
"""

import math

# A unit's kind. Its `parameter` is the slope of RELU below 0, and the place at which STEP jumps.
LINEAR, RELU, CLIP, STEP, SIGMOID, SOFTPLUS = range(6)
# No enclosing line is steeper than this many times the chord, or its row would be ill-conditioned.
STEEPEST = 1e4
# A band this thin, for the size of its output, is as good as a line.
EXACT = 1e-13


def activation(kind: int, parameter: float, z: float) -> float:
    if kind == RELU:
        return z if z > 0 else parameter * z
    if kind == CLIP:
        return min(max(z, 0.0), 1.0)
    if kind == STEP:
        return 1.0 if z >= parameter else 0.0
    if kind == SIGMOID:
        return math.exp(min(z, 0.0)) / (1 + math.exp(-abs(z)))
    if kind == SOFTPLUS:
        return max(z, 0.0) + math.log1p(math.exp(-abs(z)))
    return z


def is_bent(kind: int, parameter: float, low: float, high: float) -> bool:
    """Whether the function is no straight line between `low` and `high`."""
    if kind == RELU:
        return low < 0 < high
    if kind == CLIP:
        return low < 0 < high or low < 1 < high
    if kind == STEP:
        return low < parameter <= high
    return kind != LINEAR and low < high


def slopes(kind: int, parameter: float, low: float, high: float) -> tuple[float, float, float]:
    """The slopes of three bands around the graph. Any would be sound, and these are tight.

    Where the function is piecewise linear, the bands meet in the convex hull of its graph.
    """
    if kind == RELU and not low < 0 < high:
        return (1.0 if high > 0 else parameter), 0.0, 0.0
    if kind == LINEAR or (kind == CLIP and low >= 0 and high <= 1):
        return 1.0, 0.0, 0.0
    if not is_bent(kind, parameter, low, high):
        return 0.0, 0.0, 0.0
    width = high - low
    if kind == STEP or (kind == CLIP and low < 0 and high > 1):
        foot, top = (parameter, parameter) if kind == STEP else (0.0, 1.0)
        shortest = max(width / STEEPEST, 1e-300)
        return 0.0, 1 / max(top - low, shortest), 1 / max(high - foot, shortest)
    chord = (activation(kind, parameter, high) - activation(kind, parameter, low)) / width
    if kind == RELU:
        return chord, parameter, 1.0
    if kind == CLIP:
        return chord, 0.0, 1.0
    first, last = activation(SIGMOID, 0.0, low), activation(SIGMOID, 0.0, high)
    if kind == SOFTPLUS:
        return chord, first, last
    if low < 0 < high:
        return min(first * (1 - first), last * (1 - last)), 1 / (4 - low), 1 / (4 + high)
    return chord, first * (1 - first), last * (1 - last)


def band(kind: int, parameter: float, low: float, high: float, slope: float) -> tuple[float, float]:
    """The least and greatest of f(z) − slope·z from `low` to `high`.

    They lie at an end, at a kink, or where f has that slope.
    """
    first = second = 0.0
    if kind == CLIP:
        second = 1.0
    elif kind == SOFTPLUS and 0 < slope < 1:
        first = math.log(slope) - math.log1p(-slope)
    elif kind == SIGMOID and 0 < slope < 0.25:
        first = 2 * math.log((1 + math.sqrt(1 - 4 * slope)) / 2) - math.log(slope)
        second = -first
    least, greatest = math.inf, -math.inf
    for place in (low, high, first, second):
        z = min(max(place, low), high)
        offset = activation(kind, parameter, z) - slope * z
        least, greatest = min(least, offset), max(greatest, offset)
    if kind == STEP and low < parameter <= high:
        return min(least, -slope * parameter), max(greatest, 1 - slope * parameter)
    return least, greatest


def place_to_cut(kind: int, parameter: float, low: float, high: float, z: float) -> float:
    """Where to divide the range of a bent unit, whose relaxation has strayed at `z`."""
    if kind == STEP:
        return parameter
    if kind == CLIP:
        return 1.0 if low >= 0 or (high > 1 and z > 0.5) else 0.0
    if kind == RELU or (low < -1 and high > 1):
        return 0.0
    return min(max(z, 0.75 * low + 0.25 * high), 0.25 * low + 0.75 * high)
