"""One restart, from rows to a formula: train a network, prune it, crystallize it and read it."""

from collections.abc import Sequence

import numpy as np

from lukas.arrays import Floats
from lukas.logic.formula import Constant, Formula
from lukas.network.extract import to_formula
from lukas.train.crystallization import crystallize
from lukas.train.examples import Examples, sample
from lukas.train.forward_selection import forward_selection
from lukas.train.least_squares import LeastSquares
from lukas.train.levenberg_marquardt import Training, levenberg_marquardt
from lukas.train.optimal_brain_surgeon import optimal_brain_surgeon
from lukas.train.topologies import random_network, topology
from lukas.train.trimming import trim

ROWS = 400
MOST_INPUTS = 32
PENALTY = 1e-3
STEPS = 40
PRUNING = 2e-4


def propose(
    inputs: Floats,
    target: Floats,
    leaves: Sequence[Formula],
    attempt: int,
    seed: int,
    weights: Floats | None = None,
) -> Formula:
    """The formula of one freshly trained network. It need not be exact."""
    random = np.random.default_rng([seed, attempt])
    table = Examples.of(inputs, target, weights)
    examples = sample(table, ROWS, random)
    columns = np.arange(len(leaves))
    if len(leaves) > MOST_INPUTS:
        columns = forward_selection(examples, MOST_INPUTS, random)
        examples = examples.with_columns(columns)
    if not columns.size:
        return Constant(bool(table.share @ target >= 0.5))
    network = random_network(tuple(map(str, columns)), topology(attempt), random)
    problem = LeastSquares(network, examples)
    fit = levenberg_marquardt(problem, network.parameters, Training(STEPS, PENALTY))
    parameters = optimal_brain_surgeon(problem, fit.parameters, PRUNING)
    network = trim(network.with_parameters(crystallize(problem, parameters)), examples)
    return to_formula(network, [leaves[column] for column in columns])
