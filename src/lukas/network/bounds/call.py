"""`lukas.bound`: both ends of a formula, a network or a difference."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.network.bounds.circuit import Circuit, Sum
from lukas.network.bounds.domain import Domain, Objective
from lukas.network.bounds.search import Search, run
from lukas.network.bounds.simplex import EPSILON
from lukas.network.bounds.subjects import (
    Columns,
    Output,
    Subject,
    as_premises,
    as_subjects,
    inputs_of,
    sum_of,
    values_of,
)
from lukas.network.bounds.units import SIGMOID, activation
from lukas.network.layer import Activation
from lukas.runtime.clock import Clock
from lukas.settings import Settings

# A search aims at this share of the tolerance, which leaves room to round its point.
AIM = 0.1


@dataclass(frozen=True)
class End:
    """The `value` at the inputs `at`, and a `limit` that no input passes.

    The first two are None if time ran out before any input was found that meets the premises.
    """

    value: float | None
    at: dict[str, float] | None
    limit: float


@dataclass(frozen=True)
class Bounds:
    """The answer of `bound`.

    Attributes
    ----------
    least, greatest : End
        Each has a `value`, the inputs `at` which it is taken, and a `limit` that no input passes.
    proved : bool
        Whether value and limit agree at both ends. If not, the true end lies between them.
    tolerance : float
        How near they must be to agree.

    Examples
    --------
    >>> import lukas
    >>> found = lukas.bound("max(x, not x)")
    >>> found.least.value, found.least.at, found.proved
    (0.5, {'x': 0.5}, True)
    """

    least: End
    greatest: End
    proved: bool
    tolerance: float


def bound(
    f: Any,
    minus: Any = None,
    ranges: Any = None,
    premises: Any = (),
    *,
    output: int | str | None = None,
    time_limit: float | None = 60.0,
) -> Bounds:
    """The least and the greatest value of a formula, a network, or the difference of two.

    Parameters
    ----------
    f : Formula, str, Network, Quantity, or a fitted MLP or RuleRegressor
    minus : the same, optional
        What to subtract. Inputs with the same name are the same.
    ranges : mapping or DataFrame, optional
        For an input's name, (low, high) or one number. Other inputs range over [0, 1]. A DataFrame
        gives every input the range of its column.
    premises : iterable of Formula, str, Rule or (Rule, class), default=()
        Only those inputs count at which each formula is 1, and each rule or fitted RuleClassifier
        gives the class, by default that of its first line.
    output : int or str, optional
        Which of a network's outputs, by its place from 0 or by its class. Of two classes, the
        second is taken by default.
    time_limit : float or None, default=60.0
        Seconds after which the limits proved so far are given.

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import lukas
    >>> lukas.bound("y", premises=["x >= 0.75", "x -> y"]).least.value
    0.75
    >>> network = lukas.Network(["x", "y"], [([[1, 1]], [-0.75], "relu")])
    >>> found = lukas.bound(network, minus="x and y")
    >>> found.least.value, found.greatest.value
    (0.0, 0.25)
    """
    clock = clock_for(time_limit)
    subjects = as_subjects([f] if minus is None else [f, minus], output)
    return bounds_of(subjects, Domain(subjects, as_premises(premises), ranges), clock)


def clock_for(time_limit: float | None) -> Clock:
    return Clock.start(Settings(time_limit=time_limit).time_limit)


def bounds_of(subjects: Sequence[Subject], domain: Domain, clock: Clock) -> Bounds:
    """Of one subject, or of the first less the second."""
    gauge = _gauge(subjects, domain.circuit)
    searches = {sign: _search(gauge, sign, domain) for sign in (-1, 1)}
    run(list(searches.values()), clock, lambda: False)
    if any(search.limit == -math.inf for search in searches.values()):
        raise InputError("no input within the ranges meets the premises")
    least, greatest = (
        _end(search, gauge, sign, partial(difference, subjects, sign), domain)
        for sign, search in searches.items()
    )
    gaps = (math.inf if end.value is None else end.limit - end.value for end in (least, greatest))
    proved = all(abs(gap) <= domain.tolerance for gap in gaps)
    return Bounds(least, greatest, proved, domain.tolerance)


def difference(subjects: Sequence[Subject], sign: int, columns: Columns) -> Floats:
    first, *others = (values_of(subject, columns) for subject in subjects)
    return sign * (first - sum(others))


def difference_sum(subjects: Sequence[Subject], circuit: Circuit) -> Sum:
    first, *others = (sum_of(subject, circuit) for subject in subjects)
    return first.minus(others[0]) if others else first


class _Gauge(NamedTuple):
    """What the search raises: the value itself, or the log odds of a probability."""

    total: Sum
    objective: Objective
    is_log_odds: bool


def _gauge(subjects: Sequence[Subject], circuit: Circuit) -> _Gauge:
    first = subjects[0]
    if len(subjects) == 1 and isinstance(first, Output):
        last = first.network.layers[-1]
        if last.activation is Activation.SIGMOID or (
            last.activation is Activation.SOFTMAX and last.width > 1
        ):
            return _Gauge(circuit.log_odds(*first), partial(_log_odds, first), True)
    return _Gauge(difference_sum(subjects, circuit), partial(difference, subjects, 1), False)


def _log_odds(output: Output, columns: Columns) -> Floats:
    network, place = output
    sums = network.last_sums(inputs_of(network, columns))
    if network.layers[-1].activation is Activation.SIGMOID:
        return sums[:, place]
    return sums[:, place] - np.logaddexp.reduce(np.delete(sums, place, axis=1), axis=1)


def _search(gauge: _Gauge, sign: int, domain: Domain) -> Search:
    low, high = domain.circuit.reach(gauge.total)
    # Values that are all tiny get a tolerance to match.
    gap = AIM * domain.tolerance * (1.0 if gauge.is_log_odds else min(1.0, high - low))
    good_enough: Callable[[float], float] = (
        partial(_log_odds_above, gap) if gauge.is_log_odds else lambda value: value + gap
    )
    total = Sum.of([(sign, gauge.total)])
    return domain.search(total, lambda columns: sign * gauge.objective(columns), good_enough)


def _log_odds_above(gap: float, log_odds: float) -> float:
    """Those of a probability that is higher by the gap."""
    if log_odds == -math.inf:
        return log_odds
    chance, against = (activation(SIGMOID, 0.0, side) for side in (log_odds, -log_odds))
    return math.log((chance + gap) / (against - gap)) if against > gap else 1e300


def _end(search: Search, gauge: _Gauge, sign: int, objective: Objective, domain: Domain) -> End:
    limit = search.limit
    if gauge.is_log_odds:
        chance = activation(SIGMOID, 0.0, sign * limit) * (1 + sign * 16 * EPSILON)
        limit = sign * min(chance, 1.0)
    if search.best.point is None:
        return End(None, None, sign * limit + 0.0)
    point = domain.rounded(search.best.point, objective)
    value = float(objective(domain.columns(point[None]))[0])
    return End(sign * value + 0.0, domain.named(point), sign * max(limit, value) + 0.0)
