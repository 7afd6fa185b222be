"""Cox's partial likelihood as an objective, with Efron's correction for tied times.

Outputs are log hazard ratios. With r = exp(output), an event costs log(S) − output, where S sums r
over the rows still at risk. Tied events are taken to leave one after another in an unknown order,
so each sees S less a share of the tied rows' r. The baseline hazard rises by 1 / S at each event.

With m = r × the baseline hazard that a row lived through, its gradient is m − event. Its curvature
is taken as m, as in the Poisson model that has this baseline. That errs on the high side, so
Newton's steps stay safe, and it is the form that the kernel of candidates takes.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Floats
from lukas.learner.objectives import LARGEST_LOG_ODDS, LOG_LOSS, Derivatives
from lukas.model.follow_up import FollowUp

# What follows the horizon tells of the risk by then only if the hazards stay proportional. So
# follow-up beyond it is used just until this many events have been seen, which pin a score down.
ENOUGH_EVENTS = 1000


class PartialLikelihood:
    """It is bound to the rows of one `follow_up`, so it makes no use of `targets`."""

    has_fixed_curvature = False
    joining_cost = LOG_LOSS.joining_cost

    def __init__(self, follow_up: FollowUp) -> None:
        """Weights count observations."""
        self.follow_up = follow_up
        events = np.flatnonzero(follow_up.events & (follow_up.weights > 0))
        self._events = events = events[np.argsort(follow_up.times[events], kind="stable")]
        moments, self._ties = np.unique(follow_up.times[events], return_inverse=True)
        # For each row, how many of the events' times it was at risk at.
        self._passed = np.searchsorted(moments, follow_up.times, side="right")
        self._weights = weights = follow_up.weights[events]
        tied = np.bincount(self._ties, weights)
        before = weights.cumsum() - weights - (tied.cumsum() - tied)[self._ties]
        # The share of its tie that has left before each event. A heavy row is several events.
        self._gone = ((before + (weights - 1).clip(0) / 2) / tied[self._ties]).clip(0, 1 - 1e-9)

    @classmethod
    def for_horizon(cls, follow_up: FollowUp, horizon: float) -> "PartialLikelihood":
        """On the part of the follow-up that a score for this horizon is learned from."""
        seen = np.bincount(follow_up.ranks, follow_up.weights * follow_up.events).cumsum()
        enough = min(int(np.searchsorted(seen, ENOUGH_EVENTS)), len(seen) - 1)
        return cls(follow_up.until(max(horizon, follow_up.distinct_times[enough])))

    def losses(self, outputs: NDArray[Any], targets: Any = None) -> NDArray[Any]:
        return self.derivatives(outputs)[0]

    def constant(self, targets: Any, weights: Any) -> float:
        """Any would do, as the baseline hazard makes up for it."""
        return 0.0

    def derivatives(self, outputs: NDArray[Any], targets: Any = None) -> Derivatives:
        logs = (outputs.astype(np.float64) - outputs.max()).clip(-2 * LARGEST_LOG_ODDS)
        ratios, events = np.exp(logs), self._events
        at_risk = self._at_risk(ratios)
        rises = self._weights / at_risk
        hazards = np.append(0, np.bincount(self._ties, rises).cumsum())[self._passed]
        hazards[events] -= np.bincount(self._ties, rises * self._gone)[self._ties]
        expected, losses = (ratios * hazards).astype(outputs.dtype), np.zeros(len(logs))
        losses[events] = np.log(at_risk) - logs[events]
        return losses, expected - self.follow_up.events, expected

    def nat(self, slopes: Any, weights: Any) -> float:
        return 1.0

    def baseline(self, outputs: Floats) -> float:
        """The cumulative hazard at the end of follow-up, of a row whose output is 0."""
        return float((self._weights / self._at_risk(np.exp(outputs))).sum())

    def _at_risk(self, ratios: Floats) -> Floats:
        """S, for each event."""
        weighted = ratios * self.follow_up.weights
        staying = np.bincount(self._passed, weighted)[::-1].cumsum()[::-1][1:]
        tied = np.bincount(self._ties, weighted[self._events])
        return staying[self._ties] - self._gone * tied[self._ties]
