"""Whether risks mean what they say: logistic regressions of the outcome on their log odds.

The slope b is that of logit P(positive) = a + b·logit(risk). Below 1, the risks are too extreme.
The intercept is a with b held at 1, or calibration in the large. Below 0, they are too high.
"""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.model.intervals import Measure, Z
from lukas.model.ranking import Ranking

# A risk of 0 or 1 has no log odds, and counts as this far from it.
LEAST_RISK = 1e-12
# Newton's method takes some six steps, and more only if the risks are far off.
MOST_STEPS, SETTLED, LONGEST_STEP = 200, 1e-10, 3.0


class Regression(NamedTuple):
    """At each rank: the `design`'s row and the `fitted` risk. The last coefficient is wanted."""

    design: Floats
    fitted: Floats
    coefficients: Floats
    covariance: Floats

    @property
    def measure(self) -> Measure:
        value, reach = float(self.coefficients[-1]), Z * math.sqrt(self.covariance[-1, -1])
        return Measure(value, value - reach, value + reach)


def calibration(ranking: Ranking, observed: Measure, expected: float) -> dict[str, Measure | None]:
    """The measures of a ranking whose ranks are risks."""
    fits = {key: fit and fit.measure for key, fit in regressions(ranking).items()}
    return {"observed_to_expected": ratio(observed, expected), **fits}


def ratio(observed: Measure, expected: float) -> Measure | None:
    return Measure(*(each / expected for each in observed)) if expected else None


def regressions(ranking: Ranking) -> dict[str, Regression | None]:
    """None where the best fit lies at infinity."""
    slope = intercept = None
    if ranking.has_both:
        risks = ranking.ranks.clip(LEAST_RISK, 1 - LEAST_RISK)
        odds, ones = np.log(risks / (1 - risks)), np.ones(len(risks))
        intercept = _logistic(ranking, ones[:, None], odds)
        positive, negative = odds[ranking.positives > 0], odds[ranking.negatives > 0]
        if positive.min() < negative.max() and negative.min() < positive.max():
            slope = _logistic(ranking, np.column_stack([ones, odds]), 0 * odds)
    return {"calibration_slope": slope, "calibration_intercept": intercept}


def _logistic(ranking: Ranking, design: Floats, offsets: Floats) -> Regression | None:
    """By Newton's method, with each step halved until it gains."""
    _, positives, negatives = ranking
    rows, coefficients = positives + negatives, np.zeros(design.shape[1])

    def loss(at: Floats) -> float:
        odds = design @ at + offsets
        return float(positives @ np.logaddexp(0, -odds) + negatives @ np.logaddexp(0, odds))

    for _ in range(MOST_STEPS):
        fitted = np.exp(-np.logaddexp(0, -(design @ coefficients + offsets)))
        hessian = (design.T * rows * fitted * (1 - fitted)) @ design
        if np.linalg.matrix_rank(hessian) < len(hessian):
            break
        step = np.linalg.solve(hessian, design.T @ (positives - rows * fitted))
        step /= max(1, np.abs(design @ step).max() / LONGEST_STEP)
        while np.abs(step).max() > SETTLED and loss(coefficients + step) > loss(coefficients):
            step /= 2
        if np.abs(step).max() <= SETTLED:
            return Regression(design, fitted, coefficients, np.linalg.inv(hessian))
        coefficients = coefficients + step
    return None
