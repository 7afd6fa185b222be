"""Levenberg-Marquardt, with an optional L1 penalty and some parameters held fixed.

It minimizes F(w) = ½ Σ r² + λ Σ |w|, where the second sum leaves out the biases. Each step solves

    (JᵀJ + D + μI) Δw = −(Jᵀr + Dw),   D = diag(λ / |w|),

since λw² / 2|w₀| is the parabola that, up to a constant, touches λ|w| from above at w₀. A step
that lowers F is kept and the damping μ falls. Otherwise μ rises and the step is tried again.
The damping is μI and not μ·diag(JᵀJ), because a saturated neuron has zeros on that diagonal.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.train.least_squares import LeastSquares, Point

# A mean squared error this small is a miss of 0.001, far below any step between truth values.
EXACT_ERROR = 1e-6
# Under the penalty a weight only nears 0. Below this it is set to 0, and later steps are cheaper.
VANISHING_WEIGHT = 2e-3
# The damping rises faster than it falls, since the error has a kink wherever a neuron saturates.
DAMPING_RISE = 6.0
DAMPING_FALL = 3.0
# The lower bound keeps the system regular. At the upper one a step moves nothing any more.
LEAST_DAMPING = 1e-6
MOST_DAMPING = 10.0


class Stop(StrEnum):
    EXACT = "the error is zero"
    CONVERGED = "the last steps gained almost nothing"
    STUCK = "no step lowers the error"
    OUT_OF_STEPS = "the steps ran out"


@dataclass(frozen=True)
class Training:
    """How long and how to train. `penalty` is λ, and `damping` the first μ.

    It has converged when `patience` steps in a row lower F by less than the fraction `tolerance`.
    """

    steps: int = 50
    penalty: float = 0.0
    tolerance: float = 1e-3
    patience: int = 3
    damping: float = 1e-2


@dataclass(frozen=True, eq=False)
class Fit:
    """Where training ended. `error` is Σ r², without the penalty."""

    parameters: Floats
    error: float
    steps: int
    stop: Stop


def levenberg_marquardt(
    problem: LeastSquares, start: Floats, training: Training, free: Flags | None = None
) -> Fit:
    """Train the parameters that are marked `free`, or all. Under a penalty, zero weights stay 0."""
    free = np.ones(len(start), dtype=np.bool_) if free is None else free
    penalties = training.penalty * (problem.is_weight & free)
    penalized = penalties > 0

    def objective(point: Point) -> float:
        return point.error / 2 + float(penalties @ np.abs(point.parameters))

    def ended(steps: int, stop: Stop) -> Fit:
        return Fit(point.parameters, point.error, steps, stop)

    point, damping, idle = problem.at(start), training.damping, 0
    for step in range(training.steps):
        before = objective(point)
        if before < EXACT_ERROR / 2:
            return ended(step, Stop.EXACT)
        moving = np.flatnonzero(free & ~(penalized & (point.parameters == 0)))
        values = point.parameters[moving]
        jacobian = problem.jacobian(point, moving)
        pull = penalties[moving] / np.maximum(np.abs(values), VANISHING_WEIGHT)
        gradient = point.residuals @ jacobian + pull * values
        hessian = jacobian.T @ jacobian
        while True:
            parameters = point.parameters.copy()
            parameters[moving] -= np.linalg.solve(hessian + np.diag(pull + damping), gradient)
            parameters[penalized & (np.abs(parameters) < VANISHING_WEIGHT)] = 0
            trial = problem.at(parameters)
            after = objective(trial)
            if after < before:
                break
            damping *= DAMPING_RISE
            if damping > MOST_DAMPING:
                return ended(step, Stop.STUCK)
        point, damping = trial, max(damping / DAMPING_FALL, LEAST_DAMPING)
        idle = idle + 1 if before - after < training.tolerance * before else 0
        if idle >= training.patience:
            return ended(step + 1, Stop.CONVERGED)
    return ended(training.steps, Stop.OUT_OF_STEPS)
