"""Optimal Brain Surgeon (Hassibi, Stork and Wolff): remove weights, and mend with the rest.

Near a minimum the error Σ r² grows by δwᵀHδw, with H = JᵀJ. The cheapest way to move one
parameter q by d, and what it costs, are

    δw = d · H⁻¹e_q / [H⁻¹]_qq,   saliency = d² / [H⁻¹]_qq.

Pruning takes d = −w_q. Stepwise crystallization takes the way to the nearest integer.
"""

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.network.training.least_squares import LeastSquares
from lukas.network.training.levenberg_marquardt import Training, levenberg_marquardt

# Added to H, which is singular when neurons are redundant. It also discourages long moves.
RIDGE = 1e-4
# After a move the rest is already near its best, so a few steps mend it.
REFIT = Training(steps=4, tolerance=0.02, patience=1, damping=1e-3)


class Surgery:
    """The quadratic model of the error around `parameters`, in which they are fixed one by one."""

    def __init__(self, problem: LeastSquares, parameters: Floats, free: Flags) -> None:
        self.parameters = parameters.copy()
        self.free = free.copy()
        self._positions = np.flatnonzero(free)
        jacobian = problem.jacobian(problem.at(parameters), self._positions)
        self._inverse = np.linalg.inv(jacobian.T @ jacobian + RIDGE * np.eye(jacobian.shape[1]))

    def saliencies(self, goals: Floats | float) -> Floats:
        """The cost of moving each parameter alone to its goal. Infinite if it is not free."""
        diagonal = np.ones(len(self.parameters))
        diagonal[self._positions] = self._inverse.diagonal()
        squares = (self.parameters - goals) ** 2
        return np.divide(squares, diagonal, out=np.full(len(squares), np.inf), where=self.free)

    def moved(self, position: int, goal: float) -> Floats:
        """The parameters if one went to `goal`, and the free ones made up for it."""
        parameters = self.parameters.copy()
        parameters[self._positions] += (goal - parameters[position]) * self._response(position)
        parameters[position] = goal
        return parameters

    def fix(self, position: int, goal: float) -> None:
        """Move one parameter to `goal` for good."""
        self.parameters = self.moved(position, goal)
        row = self._inverse[self._positions.searchsorted(position)]
        self._inverse -= self._response(position)[:, None] * row
        self.free[position] = False

    def _response(self, position: int) -> Floats:
        q = self._positions.searchsorted(position)
        return self._inverse[q] / self._inverse[q, q] * self.free[self._positions]


def optimal_brain_surgeon(problem: LeastSquares, parameters: Floats, tolerance: float) -> Floats:
    """Set to 0, cheapest first, each weight whose loss adds less than `tolerance` to the error.

    Weights go in batches, with a refit after each. The model holds only until some neuron
    saturates, so a batch that proves too costly is undone and tried again at half the size.
    """
    error, batch = problem.at(parameters).error, len(parameters)
    while batch:
        surgery = Surgery(problem, parameters, ~problem.is_weight | (parameters != 0))
        removed = 0
        while removed < batch:
            saliencies = np.where(problem.is_weight, surgery.saliencies(0.0), np.inf)
            cheapest = int(saliencies.argmin())
            if saliencies[cheapest] >= tolerance:
                break
            surgery.fix(cheapest, 0.0)
            removed += 1
        if not removed:
            break
        fit = levenberg_marquardt(problem, surgery.parameters, REFIT, surgery.free)
        if fit.error <= error + removed * tolerance:
            parameters, error = fit.parameters, fit.error
        else:
            batch = removed // 2
    return parameters
