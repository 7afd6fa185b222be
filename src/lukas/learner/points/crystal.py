"""Crystallization: from a neuron's real weights to small whole points, or to round amounts."""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.data.round_numbers import roundest
from lukas.learner.points.candidates import has_ramp
from lukas.learner.points.neuron import Neuron
from lukas.runtime.compiling import entry_point

MOST_POINTS = 9
# The largest weight is scaled to each of these. Beyond 9 it is cut, so that the others gain digits.
SCALES = np.concatenate([np.arange(1, 9.5, 0.25), np.arange(9.5, 20, 0.5)])
NUDGES = 3
# Small points are easier to add. Each point of the largest term costs this many nats.
POINT_COST = 0.1
# An amount may move by this many standard errors to be rounder, which costs a small share of a nat.
ROUNDING_REACH = 0.5


class Crystal(NamedTuple):
    """The neuron's weights are about `slope` times the `points`, at this much more loss."""

    points: list[int]
    slope: float
    added_loss: float


def crystallize(neuron: Neuron, most: int = MOST_POINTS) -> Crystal:
    """The points whose best multiple lies nearest the weights, as the Hessian measures it."""
    weights, ways, least = neuron.weights[1:], neuron.ways, neuron.needed.astype(np.float64)
    if not (largest := (ways * weights).max(initial=0)):
        return Crystal((ways * least).astype(int).tolist(), 1e-6 * least.any(), 0.0)
    hessian = neuron.curvature * ways * ways[:, None]
    aim, is_whole = hessian @ (ways * weights), not any(has_ramp(t.formula) for t in neuron.terms)
    # A total with ramps is rounded, which is noise of variance 1/12.
    noise = 0.0 if is_whole else float(neuron.products[0, 0]) / 12
    widening = max(most / MOST_POINTS, 1)
    points = np.rint(SCALES[:, None] * (widening * ways * weights / largest)).clip(least, most)
    along, length = np.empty((2, len(SCALES)))
    _nudge(points, hessian, aim, least, float(most), noise, along, length)
    losses = ((ways * weights) @ aim - along**2 / length) / 2
    best = int((losses + POINT_COST / widening * points.max(axis=1)).argmin())
    slope = max(float(along[best] / length[best]), 1e-6)
    return Crystal((ways * points[best]).astype(int).tolist(), slope, float(losses[best]))


@entry_point
def _nudge(
    points: Floats,
    hessian: Floats,
    aim: Floats,
    least: Floats,
    most: float,
    noise: float,
    along: Floats,
    length: Floats,
) -> None:
    """At each scale, move one term at a time by a point, while that raises along² / length."""
    for scale in range(len(points)):
        along[scale], length[scale], total = 0.0, noise, 0.0
        for term in range(len(aim)):
            along[scale] += points[scale, term] * aim[term]
            total += points[scale, term]
            for other in range(len(aim)):
                length[scale] += points[scale, term] * hessian[term, other] * points[scale, other]
        for _ in range(NUDGES):
            record, best, way, added = along[scale] ** 2 / length[scale] * (1 + 1e-9), -1, 0, 0.0
            for term in range(len(aim)):
                shared = 0.0
                for other in range(len(aim)):
                    shared += hessian[term, other] * points[scale, other]
                for step in range(-1, 2, 2):
                    more = 2 * step * shared + hessian[term, term]
                    fit = (along[scale] + step * aim[term]) ** 2 / max(length[scale] + more, 1e-12)
                    is_allowed = least[term] <= points[scale, term] + step <= most
                    if fit > record and is_allowed and total + step > 0:
                        record, best, way, added = fit, term, step, more
            if best < 0:
                break
            points[scale, best] += way
            along[scale] += way * aim[best]
            length[scale] += added
            total += way


def round_amounts(neuron: Neuron, unit: float, slack: float) -> Floats:
    """The terms' weights times `unit`, each as round as its error and a `slack` of loss allow.

    They are rounded from the vaguest on, and each time the others make up for it as Optimal Brain
    Surgeon would have them.
    """
    weights, inverse = neuron.weights.copy(), neuron.inverse.copy()
    amounts = np.zeros(len(weights))
    for at in 1 + np.argsort(-inverse.diagonal()[1:], kind="stable"):
        variance = max(inverse[at, at], 1e-300)
        reach = np.sqrt(variance * (ROUNDING_REACH**2 * neuron.nat + 2 * slack))
        amounts[at] = roundest(unit * (weights[at] - reach), unit * (weights[at] + reach))
        if amounts[at] * neuron.terms[at - 1].sign < 0:
            amounts[at] = 0
        if neuron.needed[at - 1] and not amounts[at]:
            amounts[at] = neuron.ways[at - 1] * roundest(unit * reach / 10, unit * reach)
        weights += inverse[at] * (amounts[at] / unit - weights[at]) / variance
        inverse -= np.outer(inverse[at], inverse[at]) / variance
    return amounts[1:]
