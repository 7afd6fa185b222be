"""Crystallization: from a neuron's real weights to small whole points, or to round amounts."""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.data.round_numbers import roundest
from lukas.learner.points.candidates import has_ramp
from lukas.learner.points.neuron import Neuron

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
    weights, hessian = neuron.weights[1:], np.linalg.inv(neuron.inverse[1:, 1:])
    ways, least = neuron.ways, neuron.needed * 1
    if not (ways * weights > 0).any():
        return Crystal((ways * least).astype(int).tolist(), 1e-6 * least.any(), 0.0)
    aim, is_whole = hessian @ weights, not any(has_ramp(term.formula) for term in neuron.terms)
    # A total with ramps is rounded, which is noise of variance 1/12.
    noise = 0.0 if is_whole else float(neuron.hessians.sum()) / 12
    scales = SCALES * max(most / MOST_POINTS, 1)
    points = ways * np.rint(scales[:, None] * ways * weights / (ways * weights).max()).clip(
        least, most
    )
    tries, steps = np.arange(len(points)), np.array([-1, 1])[:, None]
    for turn in range(NUDGES + 1):
        shared = points @ hessian
        along, length = points @ aim, (shared * points).sum(axis=1) + noise
        if turn == NUDGES:
            break
        # Scales × steps × terms: how well the points fit with one of them moved by one.
        lengths = length[:, None, None] + 2 * steps * shared[:, None] + hessian.diagonal()
        fits = (along[:, None, None] + steps * aim) ** 2 / np.maximum(lengths, 1e-12)
        moved = (points[:, None] + steps) * ways
        is_left = np.abs(points).sum(axis=1)[:, None, None] + moved - np.abs(points[:, None]) > 0
        fits = np.where((moved >= least) & (moved <= most) & is_left, fits, 0).reshape(
            len(points), -1
        )
        way, term = np.divmod(fits.argmax(axis=1), len(weights))
        points[tries, term] += (2 * way - 1) * (fits.max(axis=1) > along**2 / length * (1 + 1e-9))
    losses = (weights @ aim - along**2 / length) / 2
    best = int(
        (losses + POINT_COST * np.abs(points).max(axis=1) / max(most / MOST_POINTS, 1)).argmin()
    )
    slope = max(float(along[best] / length[best]), 1e-6)
    return Crystal(points[best].astype(int).tolist(), slope, float(losses[best]))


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
