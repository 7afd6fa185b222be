"""Levenberg-Marquardt, with an optional L1 penalty, a bound on weights and fixed parameters.

It minimizes F(w) = ½ Σ r² + λ Σ |w|, where the second sum leaves out the biases. Each step solves

    (JᵀJ + D + μI) Δw = −(Jᵀr + Dw),   D = diag(λ / |w|),

since λw² / 2|w₀| is the parabola that, up to a constant, touches λ|w| from above at w₀. A step
that lowers F is kept and the damping μ falls. Otherwise μ rises and the step is tried again.
The damping is μI and not μ·diag(JᵀJ), because a saturated neuron has zeros on that diagonal.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.network.training.least_squares import LeastSquares, Point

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
    """How long and how to train. `penalty` is λ, `bound` the largest |w|, `damping` the first μ.

    It has converged when `patience` steps in a row lower F by less than the fraction `tolerance`.
    """

    steps: int = 50
    penalty: float = 0.0
    bound: float = np.inf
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
    objective = _Objective(problem, training, free)
    point, damping, idle = objective.at(start), training.damping, 0
    for step in range(training.steps):
        before = objective.value(point)
        if before < EXACT_ERROR / 2:
            return Fit(point.parameters, point.error, step, Stop.EXACT)
        moving, gradient, hessian = objective.quadratic_model(point)
        while True:
            parameters = point.parameters.copy()
            parameters[moving] -= np.linalg.solve(hessian + damping * np.eye(len(moving)), gradient)
            trial = objective.at(parameters)
            gain = before - objective.value(trial)
            if gain > 0:
                break
            damping *= DAMPING_RISE
            if damping > MOST_DAMPING:
                return Fit(point.parameters, point.error, step, Stop.STUCK)
        point, damping = trial, max(damping / DAMPING_FALL, LEAST_DAMPING)
        idle = idle + 1 if gain < training.tolerance * before else 0
        if idle >= training.patience:
            return Fit(point.parameters, point.error, step + 1, Stop.CONVERGED)
    return Fit(point.parameters, point.error, training.steps, Stop.OUT_OF_STEPS)


class _Objective:
    """F, and the weights that it allows. The penalty and the bound apply to free weights only."""

    def __init__(self, problem: LeastSquares, training: Training, free: Flags) -> None:
        self._problem = problem
        self._free = free
        self._penalties = training.penalty * (problem.is_weight & free)
        self._floors = VANISHING_WEIGHT * (self._penalties > 0)
        self._bounds = np.where(problem.is_weight & free, training.bound, np.inf)

    def at(self, parameters: Floats) -> Point:
        """The forward pass at the nearest parameters that are allowed."""
        sizes = np.minimum(np.abs(parameters), self._bounds)
        return self._problem.at(np.copysign(sizes * (sizes >= self._floors), parameters))

    def value(self, point: Point) -> float:
        return point.error / 2 + float(self._penalties @ np.abs(point.parameters))

    def quadratic_model(self, point: Point) -> tuple[Ints, Floats, Floats]:
        """The positions of the parameters that can move, and Jᵀr + Dw and JᵀJ + D for them."""
        moving = np.flatnonzero(self._free & (np.abs(point.parameters) >= self._floors))
        values = point.parameters[moving]
        jacobian = self._problem.jacobian(point, moving)
        pull = self._penalties[moving] / np.maximum(np.abs(values), VANISHING_WEIGHT)
        gradient = point.residuals @ jacobian + pull * values
        # A weight that presses against its bound sits this step out.
        inside = (np.abs(values) < self._bounds[moving]) | (gradient * values > 0)
        if not inside.all():
            jacobian = jacobian[:, inside]
        return moving[inside], gradient[inside], jacobian.T @ jacobian + np.diag(pull[inside])
