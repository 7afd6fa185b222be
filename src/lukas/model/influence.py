"""How far each row moves each measure: the infinitesimal jackknife.

A measure's error is about the sum of its rows' influences, so its variance is the sum of their
squares. Rows that belong together are added up before squaring, and two models on the same rows
are compared by the differences of their influences. Censoring weights are taken as given.
"""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.model.calibration import regressions
from lukas.model.follow_up import FollowUp
from lukas.model.ranking import Ranking


class Influence(NamedTuple):
    value: float
    of_rows: Floats


Influences = dict[str, Influence]


class Calls(NamedTuple):
    """What each row is, and what a rule made of it. With `has_risks`, a rank is a risk."""

    is_positive: Flags
    flagged: Flags
    ranks: Floats
    weights: Floats
    has_risks: bool

    def influences(self) -> Influences:
        is_positive, flagged, ranks, weights, has_risks = self
        found = {
            "recall": mean(flagged, weights * is_positive),
            "precision": mean(is_positive, weights * flagged),
            "specificity": mean(~flagged, weights * ~is_positive),
            "observed": mean(is_positive, weights),
            "brier": mean((ranks - is_positive) ** 2, weights) if has_risks else None,
        }
        ranking = Ranking.of(ranks, is_positive, weights)
        if not ranking.has_both:
            return known(found)
        steps, above = np.searchsorted(ranking.ranks, ranks), ranks >= ranking.widest.rank
        hits, alarms = (mean(above, weights * kind) for kind in (is_positive, ~is_positive))
        if hits and alarms:
            found["ks"] = Influence(abs(hits.value - alarms.value), hits.of_rows - alarms.of_rows)
        found["auc"] = self._auc(ranking, steps)
        for key, fit in regressions(ranking).items() if has_risks else ():
            if fit:
                levers, residuals = fit.design @ fit.covariance[-1], is_positive - fit.fitted[steps]
                found[key] = Influence(fit.measure.value, weights * residuals * levers[steps])
        return known(found)

    def _auc(self, ranking: Ranking, steps: Ints) -> Influence:
        """DeLong's placements, scaled so that their squares add up to his variance."""
        _, positives, negatives = ranking
        beats = (negatives.cumsum() - negatives / 2) / negatives.sum()
        yields = 1 - (positives.cumsum() - positives / 2) / positives.sum()
        of_rows = np.zeros(len(steps))
        for places, kind in ((beats, self.is_positive), (yields, ~self.is_positive)):
            own, count = mean(places[steps], self.weights * kind), (self.weights[kind] > 0).sum()
            assert own
            of_rows += own.of_rows * math.sqrt(count / max(count - 1, 1))
        return Influence(float(np.average(beats, weights=positives)), of_rows)


def mean(values: Floats | Flags, weights: Floats | None = None) -> Influence | None:
    weights = np.ones(len(values)) if weights is None else weights
    return ratio(values * weights, weights)


def ratio(parts: Floats, wholes: Floats) -> Influence | None:
    """Of two sums over the rows."""
    if not (whole := float(wholes.sum())):
        return None
    value = float(parts.sum()) / whole
    return Influence(value, (parts - value * wholes) / whole)


def of_concordance(follow_up: FollowUp, ranks: Floats) -> Influence | None:
    comparable, concordant = follow_up.pairs(ranks)
    found = ratio(concordant, comparable)
    # Each pair stands with both of its rows.
    return found and Influence(found.value, 2 * found.of_rows)


def of_amounts(true: Floats, predicted: Floats) -> Influences:
    errors, shared = true - predicted, np.minimum(true, predicted)
    left, squares = ratio(errors**2, (true - true.mean()) ** 2), mean(errors**2)
    assert squares
    rmse = math.sqrt(squares.value)
    return known(
        {
            "r2": left and Influence(1 - left.value, -left.of_rows),
            "mae": mean(np.abs(errors)),
            "rmse": Influence(rmse, squares.of_rows / (2 * rmse or 1)),
            "mean_error": mean(errors),
            "consistency": ratio(shared, predicted),
            "coverage": ratio(shared, true),
        }
    )


def known(found: dict[str, Influence | None]) -> Influences:
    return {key: each for key, each in found.items() if each}
