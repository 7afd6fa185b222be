"""One restart, from rows to a formula: train a network, prune it, crystallize it and read it."""

from collections.abc import Sequence

import numpy as np

from lukas.arrays import Floats
from lukas.logic.formula import Constant, Formula
from lukas.network.network import Network
from lukas.network.to_formula import to_formula
from lukas.network.training.crystallization import crystallize
from lukas.network.training.examples import Examples, sample
from lukas.network.training.forward_selection import forward_selection
from lukas.network.training.least_squares import LeastSquares
from lukas.network.training.levenberg_marquardt import Training, levenberg_marquardt
from lukas.network.training.optimal_brain_surgeon import optimal_brain_surgeon
from lukas.network.training.topologies import random_network, topology
from lukas.network.training.trimming import trim

# A step costs rows × parameters², and half as many rows are exact less often.
SAMPLED_ROWS = 400
# More inputs than this are narrowed down first.
MOST_INPUTS = 32
# They are narrowed further for a wide first layer, to keep its weights to about this number.
FIRST_LAYER_WEIGHTS = 128
# Each restart draws its L1 penalty from one of these ranges, so formulas come in several sizes.
# Degrees pin the weights down. Classes leave them loose and are often noisy, so they need more.
GRADED_PENALTIES = (3e-5, 3e-4)
CRISP_PENALTIES = (2e-4, 3e-3)
# Left free, a fit to classes sharpens its edges with large weights, which rounding then ruins.
LARGEST_WEIGHT = 1.5
# The error that pruning one weight may add. Like the penalty, it is per unit of target variance.
PRUNING_TOLERANCE = 1e-3


def propose(
    inputs: Floats,
    target: Floats,
    leaves: Sequence[Formula],
    attempt: int,
    seed: int,
    weights: Floats | None = None,
) -> Formula:
    """The formula of one freshly trained network. It may be inexact, so check it on all rows.

    `inputs` (rows × n) and `target` (rows,) are degrees, `leaves` says what each column of
    `inputs` stands for, and `weights` (rows,) how much each row counts. `attempt` picks the
    topology. The result depends on the arguments alone.
    """
    random = np.random.default_rng([seed, attempt])
    examples = sample(Examples.of(inputs, target, weights), SAMPLED_ROWS, random)
    hidden = topology(attempt)
    if len(leaves) > MOST_INPUTS:
        count = min(MOST_INPUTS, FIRST_LAYER_WEIGHTS // max(hidden, default=1))
        columns = forward_selection(examples, count, random)
        examples, leaves = examples.with_columns(columns), [leaves[column] for column in columns]
    if not leaves or np.ptp(examples.target) == 0:
        return Constant(bool(examples.share @ examples.target >= 0.5))
    names = tuple(f"x{number}" for number in range(len(leaves)))
    start = random_network(names, hidden, random)
    return to_formula(crystallized_fit(start, examples, random), leaves)


def crystallized_fit(start: Network, examples: Examples, random: np.random.Generator) -> Network:
    """Train under a penalty that is drawn at random, then prune and crystallize."""
    penalties = CRISP_PENALTIES if examples.is_crisp else GRADED_PENALTIES
    penalty = np.exp(random.uniform(*np.log(penalties)))
    problem, variance = LeastSquares(start, examples), examples.variance
    training = Training(penalty=penalty * variance, bound=LARGEST_WEIGHT)
    fit = levenberg_marquardt(problem, start.parameters, training)
    pruned = optimal_brain_surgeon(problem, fit.parameters, PRUNING_TOLERANCE * variance)
    return trim(start.with_parameters(crystallize(problem, pruned)), examples)
