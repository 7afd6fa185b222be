"""From any network to a formula: crystallize it if need be, read it, and measure the loss."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.formula import Formula, Ramp, Variable, is_deeper_than
from lukas.logic.rewrite.readable import readable
from lukas.logic.rewrite.simplify import simplify
from lukas.logic.similarity import SAMPLED_CELLS, SAMPLED_ROWS
from lukas.logic.text.parser import MAX_DEPTH
from lukas.logic.truth_table import require_values
from lukas.network.network import Network
from lukas.network.to_formula import to_formula

# No one reads a longer formula, and tidying it would take many seconds.
MOST_LEAVES = 10_000
# Stepwise crystallization refits many times, each at a cost of rows × parameters².
REFITTED_ROWS = 1_000
MOST_REFITTED_PARAMETERS = 400
# Past this a sum keeps too few digits after the point to be a degree.
LARGEST_PARAMETER = 1e12
# Two values of λ that agree to this many decimals differ by floating-point error only.
LAMBDA_DECIMALS = 12


@dataclass(frozen=True)
class Extracted:
    """A network's `formula`, and the `network` of integers that it equals on every row.

    `lambda_` is the mean absolute difference from the network that was given, and `sampled` says
    whether it was estimated from a part of the truth table.
    """

    formula: Formula
    network: Network
    lambda_: float
    sampled: bool = False


def extract(network: Network, values: int = 5, data: Any = None) -> Extracted:
    """The formula of a network. Real weights are crystallized first, in the way that costs least.

    Parameters
    ----------
    network : Network
    values : int, default=5
        The cost is measured on the table in which each graded input takes this many truth values
        and each crisp test takes 0 and 1.
    data : DataFrame, mapping or ndarray of shape (rows, inputs), optional
        Rows on which to measure the cost instead.

    Returns
    -------
    Extracted
        The `formula`, the `network` of integers that it equals, and the cost `lambda_`: the mean
        absolute difference from the given network. `sampled` says if that is an estimate.

    Examples
    --------
    >>> import lukas
    >>> found = lukas.extract(lukas.Network(["x", "y"], [([[1, 0.9]], [-1])]), values=2)
    >>> str(found.formula), round(found.lambda_, 3)
    ('x and y', 0.025)
    """
    if not isinstance(network, Network):
        raise InputError(f"extract needs a Network, not {type(network).__name__}")
    if np.abs(network.parameters).max() > LARGEST_PARAMETER:
        raise InputError(f"the network has a weight or bias beyond ±{LARGEST_PARAMETER:g}")
    given = None if data is None else network.input_degrees(data)
    if given is None:
        require_values(values)
    elif not len(given):
        raise InputError("the table has no rows")
    if network.is_crystallized:
        return Extracted(_formula(network), network, 0.0)
    rows, sampled = _truth_rows(network, values) if given is None else (given, False)
    outputs = network.evaluate(rows)
    found, refusals = [], []
    for crystal in _crystals(network, rows, outputs):
        loss = round(float(np.abs(crystal.evaluate(rows) - outputs).mean()), LAMBDA_DECIMALS)
        try:
            found.append(Extracted(_formula(crystal), crystal, loss, sampled))
        except InputError as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0]
    return min(found, key=lambda each: (each.lambda_, each.formula.size))


def _truth_rows(network: Network, values: int) -> tuple[Floats, bool]:
    """Degrees (rows × inputs), and whether they are only a sample of all."""
    levels = [int(values) if isinstance(leaf, Variable | Ramp) else 2 for leaf in network.leaves]
    total = math.prod(levels)
    widest = max(max(layer.weights.shape) for layer in network.layers)
    most = min(SAMPLED_ROWS, SAMPLED_CELLS // widest)
    if total <= most:
        digits = np.indices(levels).reshape(len(levels), total).T
    else:
        digits = np.random.default_rng(0).integers(levels, size=(most, len(levels)))
    return digits / (np.array(levels) - 1), total > most


def _crystals(network: Network, rows: Floats, outputs: Floats) -> Iterator[Network]:
    """Networks of integers near this one: rounded, rescaled and rounded, and fixed stepwise."""
    from lukas.network.training.crystallization import crisp_crystallization, crystallize, rescale
    from lukas.network.training.examples import Examples
    from lukas.network.training.least_squares import LeastSquares

    parameters = network.parameters
    yield network.with_parameters(crisp_crystallization(parameters))
    if np.count_nonzero(parameters) > MOST_REFITTED_PARAMETERS:
        return
    # Evenly drawn, because λ counts every row alike.
    chosen = np.random.default_rng(0).permutation(len(rows))[:REFITTED_ROWS]
    problem = LeastSquares(network, Examples.of(rows[chosen].astype(np.float64), outputs[chosen]))
    with np.errstate(all="ignore"):
        rescaled = rescale(problem, parameters)
    # Stretching a neuron whose weights are all but zero overflows.
    if np.abs(rescaled).max() <= LARGEST_PARAMETER:
        yield network.with_parameters(crisp_crystallization(rescaled))
        with np.errstate(all="ignore"):
            stepwise = crystallize(problem, parameters)
        yield network.with_parameters(stepwise)


def _formula(crystal: Network) -> Formula:
    formula = _shallow(to_formula(crystal, most_leaves=MOST_LEAVES, points=True))
    graded = all(isinstance(leaf, Variable) for leaf in crystal.leaves)
    return _shallow(readable(simplify(formula), implications=graded))


def _shallow(formula: Formula) -> Formula:
    """The formula, unless it is too deep to be printed and parsed again."""
    if is_deeper_than(formula, MAX_DEPTH):
        raise InputError(
            f"the network's formula would be nested more than {MAX_DEPTH} levels deep; "
            "use a network with fewer layers"
        )
    return formula
