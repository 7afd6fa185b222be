"""How far apart a network and its crystallized form can be."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lukas.errors import InputError
from lukas.logic.formula import FALSE, Formula, Ramp, Variable
from lukas.logic.proofs.solver import Budget, find_difference
from lukas.network.bounds.call import Bounds, bounds_of
from lukas.network.bounds.circuit import MOST_WEIGHTS, weights_in
from lukas.network.bounds.domain import Domain
from lukas.network.bounds.subjects import Output
from lukas.network.layer import Activation, Layer
from lukas.network.network import Network
from lukas.network.to_formula import to_formula
from lukas.runtime.clock import Clock

# z3 gets about a second's worth of its steps, on a formula of up to so many tests.
SOLVER_STEPS, SOLVER_LEAVES = 3_000_000, 20_000


class Gap(NamedTuple):
    """No input gives a gap above `limit`. The widest found is `at`, and if `proved` as wide."""

    limit: float
    at: dict[str, float] | None
    proved: bool


NO_GAP = Gap(0.0, None, True)


def bounds_on_degrees(networks: list[Network], clock: Clock) -> Bounds:
    """Of one network, or of the first less the second.

    Each test takes any degree that it can have, whatever the others have. That allows rows that no
    table holds, so the limits hold on every table.
    """
    leaves = networks[0].leaves
    names = [leaf.column if isinstance(leaf, Variable) else str(leaf) for leaf in leaves]
    crisp = {
        n: 2 for n, leaf in zip(names, leaves, strict=True) if not isinstance(leaf, Variable | Ramp)
    }
    subjects = [Output(Network(names, network.layers), 0) for network in networks]
    return bounds_of(subjects, Domain(subjects, (), None, crisp), clock)


def worst_gap(network: Network, crystal: Network, clock: Clock) -> Gap:
    if network.is_lukasiewicz and weights_in(network) > MOST_WEIGHTS:
        return Gap(1.0, None, False)
    found = bounds_on_degrees([network, crystal], clock)
    end = max(found.least, found.greatest, key=lambda end: abs(end.value or 0))
    limit, attained = max(-found.least.limit, found.greatest.limit, 0.0), abs(end.value or 0)
    return Gap(limit, end.at, limit - attained <= found.tolerance)


def clipping_gap(network: Network, crystal: Network, clock: Clock) -> Gap:
    """The same if `crystal` is the network with its output clipped, which takes far less search."""
    if network.layers[-1].activation is Activation.CLIP:
        return NO_GAP
    found = bounds_on_degrees([network], clock)
    limit = max(-found.least.limit, found.greatest.limit - 1, 0.0)
    if limit == 0 or (limit <= found.tolerance and _never_spills(network, crystal)):
        return NO_GAP
    sunk, spilled = -(found.least.value or 0), (found.greatest.value or 0) - 1
    end, attained = found.least if sunk > spilled else found.greatest, max(sunk, spilled, 0.0)
    return Gap(limit, end.at, limit - attained <= found.tolerance)


def _never_spills(network: Network, crystal: Network) -> bool:
    """Whether exact arithmetic shows that the last sum needs no clipping, as floats cannot."""
    *hidden, last = crystal.layers
    above, below = (last.weights, last.biases - 1), (-last.weights, -last.biases)
    outside = Layer(np.vstack([above[0], below[0]]), np.hstack([above[1], below[1]]))
    counts_below = network.layers[-1].activation is not Activation.RELU
    spill = Network(crystal.inputs, [*hidden, outside, ([[1, counts_below]], [0])])
    with suppress(InputError, RecursionError):
        formula: Formula = to_formula(spill, most_leaves=SOLVER_LEAVES, points=True)
        return find_difference(formula, FALSE, None, Budget(steps=SOLVER_STEPS)).is_proof
    return False
