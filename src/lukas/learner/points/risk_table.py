"""From a score's totals on the training rows to its cut-off and its table of risks."""

import math

import numpy as np

from lukas.arrays import Ints
from lukas.learner.points.crystal import Crystal
from lukas.learner.points.neuron import Neuron, Sample, trained
from lukas.logic.rewrite.points import total_range
from lukas.model.risks import Curve, Risks

# Terms were picked for their luck too. Each test hides about this many nats of it, and the log odds
# shrink by the share that this is of all that the score explains.
LUCK = 1.0
LEAST_SHRINKAGE = 0.3


def risk_table(
    neuron: Neuron, crystal: Crystal, points: list[int], totals: Ints, explained: float
) -> tuple[int, Risks]:
    """The first total whose risk is over one half, and the risks: a logistic curve in the total."""
    sample, lowest, highest = neuron.sample, int(totals.min()), int(totals.max())
    weights = np.bincount(totals - lowest, sample.weights)
    shares = np.bincount(totals - lowest, sample.weights * sample.targets) / weights.clip(1e-30)
    middle = float(totals @ neuron.hessians / neuron.hessians.sum())
    inputs = [np.ones(len(weights)), crystal.slope * (np.arange(lowest, highest + 1) - middle)]
    line = trained(
        Sample(sample.objective, shares.astype(np.float32), weights.astype(np.float32)),
        terms=(),
        inputs=np.array(inputs, dtype=np.float32),
        weights=np.array([neuron.outputs @ neuron.hessians / neuron.hessians.sum(), 1.0]),
        ridge=neuron.ridge * crystal.slope**2 * sum(each**2 for each in points),
    )
    shrinkage = max(1 - LUCK * neuron.size / max(explained, 1e-9), LEAST_SHRINKAGE)
    # The middle's log odds make up for the flatter curve, so that the mean risk stays.
    flatter = (shrinkage - 1) * line.weights[1]
    at_middle = line.weights[0] + flatter * line.inverse[0, 1] / line.inverse[1, 1]
    slope = max(shrinkage * line.weights[1] * crystal.slope, 1e-6)

    def total_at(log_odds: float) -> float:
        return middle + (log_odds - at_middle) / slope

    least, most = total_range(points)
    cut_off = min(max(math.floor(total_at(0)) + 1, least), most + 1)
    # The table ends with the training rows, or where they can no longer tell a risk from certainty.
    sure = math.log(2 * max(float(weights.sum()), 1) + 1)
    lowest = min(max(lowest, math.floor(total_at(-sure))), highest, max(cut_off - 1, least))
    highest = max(min(highest, math.ceil(total_at(sure))), lowest, min(cut_off, most))
    reach = max(highest - total_at(0), total_at(0) - lowest, 1e-9)
    curve = Curve.printable(total_at(0), min(slope, 2 * sure / reach))
    return cut_off, Risks.along(curve, lowest, highest)
