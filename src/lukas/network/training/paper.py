"""The two algorithms of the paper, with only their misprints mended: the baseline for `propose`.

The paper is Carlos Leandro, "Reverse Engineering and Symbolic Knowledge Extraction on Łukasiewicz
Fuzzy Logics using Linear Neural Networks". Algorithm 1 trains random networks of three layers,
ever wider, then rounds and prunes one. Algorithm 2 is the training, whose step is

    w* = Υ₂(w − (JᵀJ + μ·diag(JᵀJ))⁻¹ Jᵀe).

If w* lowers the error it is kept and μ becomes μβ. Otherwise μ becomes μ/β.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.logic.formula import Constant, Formula
from lukas.network.layer import clip
from lukas.network.network import Network
from lukas.network.to_formula import to_formula
from lukas.network.training.crystallization import crisp_crystallization, smooth_crystallization
from lukas.network.training.examples import Examples, sample
from lukas.network.training.least_squares import LeastSquares, Point
from lukas.network.training.levenberg_marquardt import EXACT_ERROR
from lukas.network.training.optimal_brain_surgeon import Surgery
from lukas.network.training.topologies import random_connectives
from lukas.network.training.trimming import ROUNDING

# The paper's own values: the mean squared error at which it stops, the first μ, and β.
PAPER_TOLERANCE = 0.002
FIRST_DAMPING = 0.01
BETA = 0.1

# The paper leaves the rest open.
# Calls of `paper_attempt` in a normal effort: several times what its hardest formula needs.
PAPER_ATTEMPTS = 120
# The widths of the two layers before the output, as far as its widest network.
GROWTH = ((1, 1), (2, 1), (3, 1), (4, 1), (3, 2), (4, 2))
# Tries on one topology, if the network is small.
MOST_TRIES = 24
# A large network gets fewer: about this many parameters are drawn in one attempt.
PARAMETERS_DRAWN = 800
# A step costs rows × parameters², so tries train on a sample.
SAMPLED_ROWS = 400
# Υ₂ settles a network in a dozen steps, so one that is still moving after these has failed.
MOST_STEPS = 30
# The lower bound keeps the system regular. At the upper one only Υ₂ still moves the weights.
LEAST_DAMPING = 1e-7
MOST_DAMPING = 1e2


def paper_attempt(
    inputs: Floats,
    target: Floats,
    leaves: Sequence[Formula],
    attempt: int,
    seed: int,
    weights: Floats | None = None,
) -> Formula:
    """One round of Algorithm 1: the best of some tries on the topology that `attempt` has reached.

    The arguments are those of `propose`, and the result depends on them alone. It may be poor: the
    caller measures it on all rows, and goes on to the next attempt.
    """
    random = np.random.default_rng([seed, attempt])
    everything = Examples.of(inputs, target, weights)
    if not leaves or np.ptp(target) == 0:
        return Constant(bool(everything.share @ target >= 0.5))
    names = tuple(f"x{number}" for number in range(len(leaves)))
    hidden = GROWTH[attempt % len(GROWTH)]
    shape = random_connectives(names, hidden, random)
    problem = ClippedSquares(shape, sample(everything, SAMPLED_ROWS, random))
    crystals = []
    for _ in range(np.clip(PARAMETERS_DRAWN // len(problem.is_weight), 1, MOST_TRIES)):
        trained = smoothly_crystallized_fit(problem, random_connectives(names, hidden, random))
        crystals.append(castro_network(problem, trained.parameters))
        if crystals[-1].error < EXACT_ERROR:
            break
    best = min(crystals, key=lambda crystal: crystal.error)
    return to_formula(shape.with_parameters(prune(problem, best).parameters), leaves)


class ClippedSquares(LeastSquares):
    """The plain residual √s · (clip(z) − t), which has no slope where the output is saturated."""

    def misses(self, sums: Floats) -> Floats:
        return clip(sums) - self.examples.target

    def has_slope(self, sums: Floats) -> Flags:
        return (sums >= 0) & (sums <= 1)


def smoothly_crystallized_fit(problem: LeastSquares, start: Network) -> Point:
    """Algorithm 2: Levenberg-Marquardt with smooth crystallization inside each step."""
    point, damping = problem.at(start.parameters), FIRST_DAMPING
    positions = np.arange(len(point.parameters))
    for _ in range(MOST_STEPS):
        if point.error < EXACT_ERROR:
            break
        jacobian = problem.jacobian(point, positions)
        hessian, gradient = jacobian.T @ jacobian, point.residuals @ jacobian
        # A saturated neuron has zeros on the diagonal. Any other entry there gives it no step.
        curvatures = np.diag(np.where(hessian.diagonal() > 0, hessian.diagonal(), 1.0))
        while True:
            # Too little damping can leave the matrix singular, which fails as a bad step does.
            with suppress(np.linalg.LinAlgError):
                step = np.linalg.solve(hessian + damping * curvatures, -gradient)
                trial = problem.at(smooth_crystallization(point.parameters + step))
                if trial.error < point.error:
                    break
            damping /= BETA
            if damping > MOST_DAMPING:
                return point
        point, damping = trial, max(damping * BETA, LEAST_DAMPING)
    return point


def prune(problem: LeastSquares, crystal: Point) -> Point:
    """Optimal Brain Surgeon on a crystallized network, for as long as the error does not grow."""
    while (smaller := _without_one_weight(problem, crystal)) is not None:
        crystal = smaller
    return crystal


def _without_one_weight(problem: LeastSquares, crystal: Point) -> Point | None:
    """The least salient removal that costs nothing once the mended weights are rounded again."""
    linked = problem.is_weight & (crystal.parameters != 0)
    intact = Surgery(problem, crystal.parameters, linked | ~problem.is_weight)
    positions = np.flatnonzero(linked)
    for position in positions[intact.saliencies(0.0)[positions].argsort(kind="stable")]:
        trial = castro_network(problem, intact.moved(position, 0.0))
        if trial.error <= crystal.error + ROUNDING:
            return trial
    return None


def castro_network(problem: LeastSquares, parameters: Floats) -> Point:
    """The nearest of the paper's Castro networks: weights of −1, 0 or 1, and integer biases."""
    integers = crisp_crystallization(parameters)
    return problem.at(np.where(problem.is_weight, np.sign(integers), integers))
