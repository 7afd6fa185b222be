"""From any network to a formula: crystallize it if need be, read it, and bound the loss."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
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
from lukas.network.bounds.call import clock_for
from lukas.network.bounds.domain import ranges_of
from lukas.network.bounds.subjects import Output
from lukas.network.formats.parts import unnamed
from lukas.network.inject import inject
from lukas.network.network import Network
from lukas.network.to_clipped import one_output, to_clipped
from lukas.network.to_formula import to_formula
from lukas.network.worst_gap import bounds_on_degrees, clipping_gap, worst_gap
from lukas.runtime.clock import Clock

# No one reads a longer formula, and tidying it would take many seconds.
MOST_LEAVES = 10_000
# Stepwise crystallization refits many times, each at a cost of rows × parameters².
REFITTED_ROWS = 1_000
MOST_REFITTED_PARAMETERS = 400
# A search on this many rows takes about a second.
SEARCHED_ROWS = 4_000
# Past this a sum keeps too few digits after the point to be a degree.
LARGEST_PARAMETER = 1e12
# Two values of λ that agree to this many decimals differ by floating-point error only.
LAMBDA_DECIMALS = 12


@dataclass(frozen=True)
class Extracted:
    """A network's `formula`, and the `network` of integers that it equals on every row.

    `lambda_` is the mean absolute difference from the network that was given, and `sampled` says
    whether it was estimated from a part of the truth table. No input in range makes the two differ
    by more than `worst`. If that is `proved`, they differ by as much at the degrees `worst_at`.
    """

    formula: Formula
    network: Network
    lambda_: float
    sampled: bool = False
    # An old pickle has none of these, and was of a network whose output is a degree.
    worst: float = 1.0
    worst_at: dict[str, float] | None = None
    proved: bool = False


def extract(
    network: Network,
    values: int = 5,
    data: Any = None,
    *,
    ranges: Any = None,
    output: int | str | None = None,
    time_limit: float | None = 10.0,
) -> Extracted:
    """The formula of a network, and how far apart the two can be.

    It is exact for whole weights and outputs in [0, 1]. Real weights are crystallized first, in the
    way that costs least.

    Parameters
    ----------
    network : Network
    values : int, default=5
        The cost is measured on the table in which each graded input takes this many truth values
        and each crisp test takes 0 and 1.
    data : DataFrame, mapping or ndarray of shape (rows, inputs), optional
        Rows on which to measure the cost instead.
    ranges : mapping or DataFrame, optional
        As for `bound`. An input with another range than [0, 1] becomes a ramp over it.
    output : int or str, optional
        Which of the network's outputs.
    time_limit : float or None, default=10.0
        Seconds after which `worst` is the limit that has been proved so far.

    Returns
    -------
    Extracted
        The `formula`, the `network` of integers that it equals, and the cost `lambda_`: the mean
        absolute difference from the given network. `sampled` says if that is an estimate. No input
        in range gives a difference above `worst`, and if `proved`, the degrees `worst_at` reach it.

    Examples
    --------
    >>> import lukas
    >>> found = lukas.extract(lukas.Network(["x", "y"], [([[1, 0.9]], [-1])]), values=2)
    >>> str(found.formula), round(found.lambda_, 3), round(found.worst, 3)
    ('x and y', 0.025, 0.1)
    """
    if not isinstance(network, Network):
        raise InputError(f"extract needs a Network, not {type(network).__name__}")
    clock_for(time_limit)
    if np.abs(network.parameters).max() > LARGEST_PARAMETER:
        raise InputError(f"the network has a weight or bias beyond ±{LARGEST_PARAMETER:g}")
    given = None if data is None else network.input_degrees(data)
    if given is None:
        require_values(values)
    elif not len(given) or np.isnan(given).any():
        raise InputError("the table has no rows" if not len(given) else "the table has a gap")
    network = one_output(network, network.place_of(output))
    if network.is_lukasiewicz and network.is_crystallized and not _is_given(ranges):
        return Extracted(_formula(network), network, 0.0, False, 0.0, None, True)
    network, given = _on_degrees(network, ranges, given)
    rows, sampled = _truth_rows(network, values) if given is None else (given, False)
    outputs = network.evaluate(rows)

    def loss(crystal: Network, rows: Floats = rows) -> float:
        gaps = np.abs(crystal.evaluate(rows) - network.evaluate(rows))
        return round(float(gaps.mean()), LAMBDA_DECIMALS)

    clock = clock_for(time_limit)
    if exact := _exact(network, clock):
        (formula, crystal), gap = exact, clipping_gap(network, exact[1], clock)
    else:
        # Where a table of graded values cannot tell two apart, the degrees between its own may.
        between = _rows_between(network) if given is None and values > 2 else rows
        formula, crystal = min(
            _readable(_candidates(network, rows, outputs)),
            key=lambda each: (loss(each[1]), loss(each[1], between), each[0].size),
        )
        gap = worst_gap(network, crystal, clock_for(time_limit))
    return Extracted(formula, crystal, loss(crystal), sampled, *gap)


def _is_given(ranges: Any) -> bool:
    return ranges is not None and not (isinstance(ranges, Mapping) and not ranges)


def _on_degrees(
    network: Network, ranges: Any, rows: Floats | None
) -> tuple[Network, Floats | None]:
    """The same network and rows, with a ramp over its range for each input that is no degree."""
    spans = ranges_of([Output(network, 0)], ranges)
    inputs, lows, widths = list(network.leaves), *np.repeat([[0.0], [1.0]], len(network.inputs), 1)
    for place, leaf in enumerate(inputs):
        low, high = spans[leaf.column]
        if isinstance(leaf, Variable) and (low, high) != (0, 1):
            lows[place], widths[place] = low, high - low
            inputs[place] = Ramp(leaf.column, True, low, high) if low < high else leaf
    first, *deeper = network.layers
    first = first.with_numbers(first.weights * widths, first.sums(lows))
    rows = None if rows is None else (rows - lows) / np.where(widths > 0, widths, 1)
    return Network(inputs, [first, *deeper]), rows


def _exact(network: Network, clock: Clock) -> tuple[Formula, Network] | None:
    """The formula of the clipped output, if the weights are whole and it is not too long."""
    if network.layers[-1].activation.gives_probabilities or not network.is_crystallized:
        return None
    if any(layer.slope % 1 for layer in network.layers):
        return None

    def ceiling(neuron: Network) -> float:
        if clock.stopped:
            return math.inf
        return bounds_on_degrees([neuron], clock.part(0.25)).greatest.limit

    with suppress(InputError):
        crystal = to_clipped(network, whole=True, ceiling=ceiling)
        return _formula(crystal), crystal
    return None


def _candidates(network: Network, rows: Floats, outputs: Floats) -> Iterator[Network]:
    """Networks of integers that may be near this one."""
    if network.is_lukasiewicz:
        yield from _crystals(network, rows, outputs)
        return
    degrees = outputs.clip(0, 1)
    yield _searched(network, rows, degrees)
    yield from _crystals(to_clipped(network, whole=False), rows, degrees)
    # ReLUs that are all but whole already would lose that by being shrunk to a clip.
    with suppress(InputError):
        rounded = to_clipped(network.with_parameters(np.rint(network.parameters)), whole=True)
        yield rounded.with_parameters(np.rint(rounded.parameters))


def _searched(network: Network, rows: Floats, degrees: Floats) -> Network:
    """The formula that `recover` finds for the outputs, as a network with the same inputs.

    The weights of a network that was trained without crystallizing seldom lie near whole ones.
    """
    from lukas.recovery.call import recover

    chosen = np.random.default_rng(0).permutation(len(rows))[:SEARCHED_ROWS]
    found = recover(rows[chosen].clip(0, 1), degrees[chosen], effort="quick")
    return Network(network.inputs, inject(found.formula).spread_over(unnamed(rows.shape[1])).layers)


def _readable(crystals: Iterable[Network]) -> list[tuple[Formula, Network]]:
    found, refusals = [], []
    for crystal in crystals:
        try:
            found.append((_formula(crystal), crystal))
        except InputError as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0]
    return found


def _rows_between(network: Network) -> Floats:
    is_graded = [isinstance(leaf, Variable | Ramp) for leaf in network.leaves]
    rows = np.random.default_rng(0).random((REFITTED_ROWS, len(is_graded)))
    return np.where(is_graded, rows, rows.round())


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
