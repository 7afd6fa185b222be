"""Rows that were followed until an event or until they were censored, and what they show.

Where an event and a censoring have the same time, the event comes first. So a row that is censored
at the horizon itself is known to have been free of the event by then.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats, Ints


class Pairs(NamedTuple):
    """For each row, the weight of the rows that it can be compared with, and is in order with."""

    comparable: Floats
    concordant: Floats


@dataclass(frozen=True)
class FollowUp:
    """Row i, of weight `weights[i]`, left at `times[i]`: by the event, or else censored."""

    times: Floats
    events: Flags
    weights: Floats

    @classmethod
    def of(cls, times: Floats, events: Flags, weights: Floats | None = None) -> "FollowUp":
        return cls(times, events, np.ones(len(times)) if weights is None else weights)

    def __getitem__(self, rows: Any) -> "FollowUp":
        return FollowUp(self.times[rows], self.events[rows], self.weights[rows])

    def until(self, end: float) -> "FollowUp":
        """As if the study had stopped then."""
        return FollowUp(np.minimum(self.times, end), self.events_by(end), self.weights)

    def events_by(self, horizon: float) -> Flags:
        return self.events & (self.times <= horizon)

    def free_at(self, horizon: float) -> Flags:
        """The rows that are known to have had no event by then."""
        return (self.times >= horizon) & ~self.events_by(horizon)

    def reaches(self, horizon: float) -> bool:
        """Whether the risk by then can be known: some row is followed so far, or none is left."""
        return bool(self.weights @ self.free_at(horizon)) or self.risk_by(horizon) == 1

    @property
    def distinct_times(self) -> Floats:
        return self._ranked[0]

    @property
    def ranks(self) -> Ints:
        """The place of each row's time among the `distinct_times`."""
        return self._ranked[1]

    @property
    def exits(self) -> Ints:
        """Numbers in the order in which the rows leave. Those of events are even."""
        return 2 * self.ranks + ~self.events

    def risks_by(self, times: Floats) -> Floats:
        """One minus the Kaplan-Meier estimate, at each of these times."""
        events, _, later = self._counts
        survival = np.append(1, np.cumprod(_ratio(later, later + events, 1)))
        return 1 - survival[np.searchsorted(self.distinct_times, times, side="right")]

    def risk_by(self, horizon: float) -> float:
        return float(self.risks_by(np.array([horizon]))[0])

    def variance_by(self, horizon: float) -> float:
        """Of `risk_by`, by Greenwood's formula."""
        events, _, later = self._counts
        parts = _ratio(events, later * (later + events), 0)[self.distinct_times <= horizon]
        return float((1 - self.risk_by(horizon)) ** 2 * parts.sum())

    def at_risk(self, times: Floats) -> Floats:
        """The weight of the rows that are still followed at each of these times."""
        events, _, later = self._counts
        return np.append(later + events, 0)[np.searchsorted(self.distinct_times, times)]

    def censoring_weights(self, horizon: float) -> Floats:
        """The weights with which the rows whose fate by the horizon is known stand for all.

        Each is divided by the chance of not being censored until its fate was known, and a row that
        was censored sooner gets 0. The events' share of these weights is `risk_by` the horizon.
        """
        _, censored, later = self._counts
        staying = np.append(1, np.cumprod(1 - _ratio(censored, later, 0)))
        known_at = np.minimum(self.ranks, np.searchsorted(self.distinct_times, horizon))
        is_known = self.events | (self.times >= horizon)
        return _ratio(self.weights * is_known, staying[known_at], 0)

    def pairs(self, risks: Floats) -> Pairs:
        """Harrell's pairs: a row with an event, and one that outlasts it. A tie in risk is half.

        The work is the distinct times × the distinct risks, of which a score has few.
        """
        exits, length = self.exits, 2 * len(self.distinct_times)
        is_event = np.arange(length) % 2 == 0

        def outlasting(weights: Floats) -> Floats:
            return (weights.sum() - weights.cumsum()) * is_event

        def outlasted(weights: Floats) -> Floats:
            return (weights * is_event).cumsum() - weights * is_event

        every, lower = sums(exits, self.weights, length), np.zeros(length)
        order, concordant = np.argsort(risks, kind="stable"), np.zeros(len(risks))
        for rows in np.split(order, 1 + np.flatnonzero(np.diff(risks[order]))):
            tied = sums(exits[rows], self.weights[rows], length)
            below = lower + tied / 2
            concordant[rows] = (outlasting(below) + outlasted(every - below))[exits[rows]]
            lower += tied
        return Pairs((outlasting(every) + outlasted(every))[exits], concordant)

    def concordance(self, risks: Floats) -> float | None:
        """Harrell's C: the share of the `pairs` in which the earlier event has the higher risk."""
        comparable, concordant = (self.weights @ each for each in self.pairs(risks))
        return float(np.clip(concordant / comparable, 0, 1)) if comparable > 0 else None

    @cached_property
    def _ranked(self) -> tuple[Floats, Ints]:
        return np.unique(self.times, return_inverse=True)

    @cached_property
    def _counts(self) -> tuple[Floats, Floats, Floats]:
        """At each distinct time: the events, the censored, and all who outlast those events."""
        leaving = sums(self.exits, self.weights, 2 * len(self.distinct_times))
        staying = leaving[::-1].cumsum()[::-1]
        return leaving[::2], leaving[1::2], staying[1::2]


def sums(places: Ints, weights: Floats | Flags, length: int = 0) -> Floats:
    """The weight at each place."""
    return np.bincount(places, weights, length).astype(np.float64, copy=False)


def _ratio(part: Floats, whole: Floats, otherwise: float) -> Floats:
    return np.divide(part, whole, out=np.full(len(part), float(otherwise)), where=whole > 0)
