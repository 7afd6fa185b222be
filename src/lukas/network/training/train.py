"""`lukas.train`: the paper's loop, from a formula or from nothing to a trained network."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Leaf, Variable
from lukas.network.inject import inject
from lukas.network.layer import Layer, live_neurons
from lukas.network.network import Network
from lukas.network.to_clipped import one_output, to_clipped
from lukas.network.training.examples import Examples, sample
from lukas.network.training.least_squares import LeastSquares
from lukas.network.training.levenberg_marquardt import EXACT_ERROR, Training, levenberg_marquardt
from lukas.network.training.paper import GROWTH
from lukas.network.training.propose import SAMPLED_ROWS, crystallized_fit
from lukas.network.training.refine import MOST_SPARE_NEURONS, SHAKE, paper_fit, widened
from lukas.network.training.topologies import random_connectives, random_network, topology
from lukas.runtime.blas import one_blas_thread
from lukas.runtime.clock import Clock
from lukas.settings import Settings
from lukas.tables.frames import as_column, as_frame

# Attempts to crystallize, unless one is exact. Most take a few hundredths of a second.
ATTEMPTS = 90
# Real weights fit at almost every attempt: one for each topology, on more rows and for longer.
REAL_ATTEMPTS, REAL_ROWS, REAL_TRAINING = 9, 4_000, Training(steps=100)
# A step costs rows × parameters², and a network of more than this takes minutes.
MOST_PARAMETERS = 1_500
# A further weight must cut the error by this share, or a larger network would win by its noise.
WEIGHT_PRICE = 0.005


def train(
    X: Any,
    y: Any,
    start: Formula | Network | str | None = None,
    crystallize: bool = True,
    *,
    time_limit: float | None = None,
    random_state: int = 0,
) -> Network:
    """Train a network of clipped neurons by Levenberg-Marquardt, prune it and crystallize it.

    Networks of growing size are tried until one fits exactly, and else the best is kept.

    Parameters
    ----------
    X : DataFrame, mapping or ndarray of shape (rows, inputs)
        Degrees in [0, 1]. A column that `start` tests, as in `age > 50`, may hold anything.
    y : array-like of shape (rows,)
        The degree of each row.
    start : Formula, str or Network, optional
        What is known already. It is injected, and given further inputs and neurons. The result
        fits the rows at least as well.
    crystallize : bool, default=True
        Whether to make the weights whole, so that `extract` reads the network exactly.
    time_limit : float, optional
        Seconds after which no further network is tried.
    random_state : int, default=0

    Returns
    -------
    Network

    Examples
    --------
    >>> import lukas
    >>> table = lukas.truth_table(lukas.parse("x and y and z"))
    >>> network = lukas.train(table[["x", "y", "z"]], table["value"], start="x and y")
    >>> print(network)
    ψ_-2(x, y, z)
    """
    settings = Settings(seed=random_state, time_limit=time_limit)
    clock, table = Clock.start(settings.time_limit), as_frame(X)
    known = None if start is None else _injected(start, list(table.columns))
    inputs = _inputs(list(table.columns), known)
    examples = _examples(table, inputs, y)
    known = known and known.spread_over(inputs)
    best = known if known and (known.is_crystallized or not crystallize) else None
    least = np.inf if best is None else _priced(best, examples)
    with one_blas_thread():
        for network in _attempts(inputs, examples, known, crystallize, settings.seed):
            if (price := _priced(network, examples)) < least:
                best, least = network, price
            if least < EXACT_ERROR or clock.stopped:
                break
    assert best is not None
    return _without_dead_neurons(best)


def _injected(start: Formula | Network | str, columns: Sequence[str]) -> Network:
    if not isinstance(start, Network):
        return inject(start)
    if start.is_unnamed and len(start.inputs) == len(columns) and "x0" not in columns:
        start = start.with_inputs(columns)
    if start.is_lukasiewicz:
        return start
    return to_clipped(one_output(start, start.place_of(None)), whole=False)


def _inputs(columns: Sequence[str], known: Network | None) -> list[Leaf]:
    """The start's own tests in place of their columns, and each other column as a degree."""
    tests = list(dict.fromkeys(known.leaves if known else ()))
    own = {name: [test for test in tests if test.column == name] for name in columns}
    inputs = [leaf for name in columns for leaf in own[name] or [Variable(name)]]
    return inputs + [test for test in tests if test.column not in own]


def _examples(table: Any, inputs: Sequence[Leaf], y: Any) -> Examples:
    if not (len(table) and inputs):
        raise InputError("the table has no rows, or no columns")
    target = Cells("the target", as_column(y, len(table)))
    if target.missing.any():
        raise InputError(f"the target is missing in row {target.missing.argmax() + 1}")
    rows = Evaluator(table)
    return Examples.of(np.column_stack([rows.degrees(leaf) for leaf in inputs]), target.degrees)


def _attempts(
    inputs: Sequence[Leaf], examples: Examples, known: Network | None, crystallize: bool, seed: int
) -> Iterator[Network]:
    names = tuple(f"x{place}" for place in range(len(inputs)))
    for attempt in range(ATTEMPTS if crystallize else REAL_ATTEMPTS):
        random = np.random.default_rng([seed, attempt])
        # Every third attempt crystallizes smoothly within each step, as the paper does.
        is_smooth = crystallize and attempt % 3 == 2
        if known is None and is_smooth:
            shape = random_connectives(names, GROWTH[attempt // 3 % len(GROWTH)], random)
        elif known is None:
            shape = random_network(names, topology(attempt - crystallize * (attempt // 3)), random)
        elif spare := attempt % (MOST_SPARE_NEURONS + 1):
            shape = widened(known, len(inputs), spare, random)
        else:
            shape = known.with_parameters(random.normal(known.parameters, SHAKE))
        if len(shape.parameters) > MOST_PARAMETERS:
            if attempt:
                continue
            raise InputError(
                f"the network would have {len(shape.parameters):,} weights and biases, and "
                f"Levenberg-Marquardt takes up to {MOST_PARAMETERS:,}; leave out some columns"
            )
        rows = sample(examples, SAMPLED_ROWS if crystallize else REAL_ROWS, random)
        if crystallize:
            trained = (paper_fit if is_smooth else crystallized_fit)(shape, rows, random)
        else:
            fit = levenberg_marquardt(LeastSquares(shape, rows), shape.parameters, REAL_TRAINING)
            trained = shape.with_parameters(fit.parameters)
        yield Network(inputs, trained.layers)


def _priced(network: Network, examples: Examples) -> float:
    """The mean squared error, raised a little for each weight."""
    misses: Floats = network.evaluate(examples.inputs) - examples.target
    weights = sum(
        np.count_nonzero(layer.weights) for layer in _without_dead_neurons(network).layers
    )
    return float(examples.share @ misses**2) * (1 + WEIGHT_PRICE) ** weights


def _without_dead_neurons(network: Network) -> Network:
    layers, sources = [], np.ones(len(network.inputs), np.bool_)
    for layer, live in zip(network.layers, live_neurons(network.layers), strict=True):
        # A layer with no neuron at all could not be saved.
        live = live if live.any() else np.arange(layer.width) == 0
        layers.append(Layer(layer.weights[live][:, sources] + 0.0, layer.biases[live] + 0.0))
        sources = live
    return Network(network.inputs, layers)
