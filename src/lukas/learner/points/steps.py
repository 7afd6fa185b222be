"""Ramps that are easy to work out: one point for each round step, as in "1 for each 5 years"."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.bins import Bins
from lukas.data.conditions import Conditions
from lukas.data.round_numbers import digits_of
from lukas.learner.points.catalogue import DIGIT_COST
from lukas.learner.points.crystal import MOST_POINTS, Crystal
from lukas.learner.points.neuron import Neuron
from lukas.logic.formula import Formula, Ramp

# A step is round if it has one digit, or two of which the last is 5.
ROUND_DIGITS = 1.5
# In nats: what a ramp may lose to have such a step.
STEP_WORTH = 3.0


class _Option(NamedTuple):
    points: int
    ramp: Ramp


class RoundSteps:
    """For the neurons of one growth, whose training rows are these `cases`.

    `nat` is the loss that counts as one nat. The user's `own` ramps keep their ends.
    """

    def __init__(
        self, conditions: Conditions, cases: Ints, nat: float, own: Collection[Formula]
    ) -> None:
        self._own = own
        self._special, self._cases, self._nat = conditions.special, cases, nat
        self._bins = {bins.name: bins for bins in conditions.columns if len(bins.ramp_ends)}
        self._options: dict[_Option, list[_Option]] = {}

    def terms(self, neuron: Neuron, crystal: Crystal) -> list[tuple[int, Formula]]:
        """The crystal's terms, with an end or the points of a ramp moved a little."""
        terms = [(p, term.formula) for p, term in zip(crystal.points, neuron.terms, strict=True)]
        ramps = {at: t.bare for at, t in enumerate(neuron.terms) if isinstance(t.bare, Ramp)}
        for at, ramp in ramps.items():
            given = _Option(terms[at][0], ramp)
            if (
                not given.points
                or ramp.column not in self._bins
                or _step_digits(given) <= ROUND_DIGITS
            ):
                continue
            if given not in self._options:
                self._options[given] = self._ranked(given, neuron, crystal.slope)
            for points, new in self._options[given]:
                is_free = not any(overlap(new, ramps[other]) for other in ramps if other != at)
                if is_free and self._special.guard_size(new) == self._special.guard_size(ramp):
                    terms[at], ramps[at] = (points, self._special.guarded(new)), new
                    break
        return terms

    def _ranked(self, given: _Option, neuron: Neuron, slope: float) -> list[_Option]:
        """The ramps with round steps that are worth their loss, the best first."""
        bins = self._bins[given.ramp.column]
        options = list(
            dict.fromkeys(_near(given, bins, bins.has_given_cuts or given.ramp in self._own))
        )
        if bins.centres is None or not options:
            return []
        hessians = np.bincount(bins.codes[self._cases], neuron.hessians, bins.count)
        totals = _totals([given, *options], bins.centres)
        changes = slope * (totals[1:] - totals[0])
        changes -= (changes @ hessians / hessians.sum())[:, None]
        costs = changes**2 @ hessians / 2 / self._nat
        costs += DIGIT_COST * (np.array(list(map(_digits, options))) - _digits(given))
        return [options[at] for at in costs.argsort(kind="stable") if costs[at] < STEP_WORTH]


def overlap(one: Formula, other: Formula) -> bool:
    if not (isinstance(one, Ramp) and isinstance(other, Ramp)):
        return False
    return one.column == other.column and max(one.low, other.low) < min(one.high, other.high)


def _near(given: _Option, bins: Bins, is_given: bool) -> Iterator[_Option]:
    """Each keeps one end, has about the same points, and lies within the column's range."""
    ramp, sign = given.ramp, 1 if given.points > 0 else -1
    is_whole = ramp.low % 1 == ramp.high % 1 == 0
    least, most = bins.ramp_ends[[0, -1]].tolist()
    for points in range(max(abs(given.points) - 1, 1), min(abs(given.points) + 1, MOST_POINTS) + 1):
        if _step_digits(same := _Option(sign * points, ramp)) <= ROUND_DIGITS:
            yield same
        if is_given:
            continue
        step = (ramp.high - ramp.low) / abs(given.points)
        unit = 10.0 ** math.floor(math.log10(step)) / 2
        for span in (points * unit * (math.floor(step / unit) + more) for more in (0, 1)):
            # Without the last bits that adding floats leaves.
            digits = 9 - math.floor(math.log10(span))
            for low, high in ((ramp.low, ramp.low + span), (ramp.high - span, ramp.high)):
                low, high = round(low, digits) + 0.0, round(high, digits) + 0.0
                is_odd = is_whole and (low % 1 or high % 1)
                if least <= low < high <= most and not is_odd:
                    yield _Option(sign * points, Ramp(ramp.column, ramp.rising, low, high))


def _totals(options: list[_Option], centres: Floats) -> Floats:
    """Options × bins, of which the last has the gaps."""
    points, rising, low, high = np.array(
        [(points, ramp.rising, ramp.low, ramp.high) for points, ramp in options]
    ).T[..., None]
    degrees = ((centres - low) / (high - low)).clip(0, 1)
    return np.hstack([points * np.where(rising, degrees, 1 - degrees), 0 * points])


def _step_digits(option: _Option) -> float:
    return digits_of((option.ramp.high - option.ramp.low) / option.points, 6)


def _digits(option: _Option) -> float:
    ends = (max(digits_of(end), 1) for end in (option.ramp.low, option.ramp.high))
    return sum(ends) + min(_step_digits(option), 2)
