"""From a score's totals on rows that were followed up to its cut-off and its risks by a horizon.

The risk at a total is 1 − exp(−H · exp(slope · total)), where H is the baseline hazard by then.
"""

import math

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.weights import quantiles
from lukas.learner.objectives import LARGEST_LOG_ODDS
from lukas.learner.partial_likelihood import PartialLikelihood
from lukas.learner.points.crystal import Crystal
from lukas.learner.points.neuron import NEWTON_STEPS, Neuron
from lukas.learner.points.risk_table import LEAST_SHRINKAGE, LUCK
from lukas.logic.rewrite.points import total_range
from lukas.model.follow_up import FollowUp, sums
from lukas.model.risks import Curve, Risks

# Effects often fade with time, so the slope is fitted again to the events by the horizon. Before
# those are seen, it is expected within about this share of the slope on all follow-up.
SLOPE_DRIFT = 0.3
# The fit of a slope ends with a step below this share of it.
SETTLED = 0.003
LEAST_SLOPE = 1e-6
# The curve nears 100% fast, and only the rows above its middle bear that out. They are counted with
# this many more, so that a table may always reach 95%.
IMAGINED_LIKELY = 20
# But totals that share a risk are no longer ranked, so the table covers this share of the rows.
RANKED = 0.98


def hazard_table(
    neuron: Neuron,
    crystal: Crystal,
    points: list[int],
    totals: Ints,
    explained: float,
    horizon: float,
) -> tuple[int, Risks]:
    """As `risk_table`, for a neuron that was trained on a `PartialLikelihood`."""
    objective = neuron.sample.objective
    assert isinstance(objective, PartialLikelihood)
    follow_up = objective.follow_up
    ridge = neuron.ridge * sum(each**2 for each in points)
    expected = max(crystal.slope, LEAST_SLOPE)
    slope = hazard_slope(follow_up, horizon, totals, ridge, expected)
    shrinkage = max(1 - LUCK * neuron.size / max(explained, 1e-9), LEAST_SHRINKAGE)
    return hazard_risks(follow_up, horizon, points, totals, shrinkage * slope)


def hazard_slope(
    follow_up: FollowUp, horizon: float, totals: Ints, ridge: float, expected: float = 0.0
) -> float:
    """The log hazard ratio of a point until the horizon, drawn to an `expected` one if given."""
    objective, slope = PartialLikelihood(follow_up.until(horizon)), expected
    firmness = (SLOPE_DRIFT * expected) ** -2 if expected else 0.0
    longest = 1 / max(float(totals.std()), 1e-9)
    for _ in range(NEWTON_STEPS):
        _, slopes, curvatures = objective.derivatives(slope * totals)
        hessians = curvatures * follow_up.weights
        centred = totals - totals @ hessians / max(hessians.sum(), 1e-30)
        gradient = centred @ (slopes * follow_up.weights) + ridge * slope
        gradient += firmness * (slope - expected)
        step = float(gradient / (centred**2 @ hessians + ridge + firmness + 1e-30))
        slope -= min(max(step, -longest), longest)
        if abs(step) <= SETTLED * abs(slope):
            break
    return slope


def hazard_risks(
    follow_up: FollowUp, horizon: float, points: list[int], totals: Ints, slope: float
) -> tuple[int, Risks]:
    """The first total whose risk is over one half, and the risks, for a slope that is given."""
    rows, centre = max(float(follow_up.weights.sum()), 1), float(totals.mean())
    slope = min(max(slope, LEAST_SLOPE), LARGEST_LOG_ODDS / max(float(np.ptp(totals)), 1))
    baseline = _baseline(follow_up, horizon, slope * (totals - centre))

    def total_at(hazard: float) -> float:
        return centre + math.log(hazard / baseline) / slope

    middle, (least, most) = total_at(math.log(2)), total_range(points)
    cut_off = min(max(math.floor(middle) + 1, least), most + 1)
    # The table ends with the training rows, or where they can no longer tell a risk from certainty.
    first = max(int(totals.min()), math.floor(total_at(0.5 / rows)))
    likely = float(follow_up.weights @ (totals > middle))
    sure = math.floor(total_at(math.log(2 * likely + IMAGINED_LIKELY)))
    last = min(
        int(totals.max()),
        max(sure, int(quantiles(totals.astype(np.float64), follow_up.weights, [RANKED])[0])),
    )
    first = min(first, int(totals.max()), max(cut_off - 1, least))
    curve = Curve.printable(middle, slope, of_hazard=True)
    return cut_off, Risks.along(curve, first, max(last, first, min(cut_off, most)))


def _baseline(follow_up: FollowUp, horizon: float, outputs: Floats) -> float:
    """The hazard by the horizon at an output of 0, with which the risks add up to the events.

    A row that was censored sooner counts as an event by its risk in the time that it lacks. So the
    mean risk is right where hazards are not proportional, and where censoring follows the total.
    """
    objective, weights = PartialLikelihood(follow_up.until(horizon)), follow_up.weights
    ratios, lived = np.exp(outputs), objective.derivatives(outputs)[2]
    lacking = (objective.baseline(outputs) * ratios - lived).clip(0)
    events = float(weights @ np.where(objective.follow_up.events, 1, -np.expm1(-lacking)))
    # Half a row of each kind keeps the hazard finite and above 0.
    half = min(0.5, weights.sum() / 4)
    events = min(max(events, half), weights.sum() - half)
    ratios, places = np.unique(ratios, return_inverse=True)
    weights, baseline = sums(places, weights), 0.0
    # The sum of the risks is concave in the baseline, so Newton's steps climb to it from below.
    for _ in range(10 * NEWTON_STEPS):
        free = weights * np.exp(-baseline * ratios)
        if (short := events - (weights - free).sum()) < SETTLED * half:
            break
        baseline += short / (free @ ratios)
    return float(baseline)
