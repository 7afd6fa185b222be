"""Knowledge in, better knowledge out: inject a formula, give it room to grow, and train it."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lukas.arrays import Floats
from lukas.logic.formula import Formula
from lukas.network.inject import inject
from lukas.network.network import Network
from lukas.network.to_formula import to_formula
from lukas.network.training import paper
from lukas.network.training.examples import Examples, sample
from lukas.network.training.forward_selection import forward_selection
from lukas.network.training.propose import MOST_INPUTS, SAMPLED_ROWS
from lukas.network.training.topologies import random_network

# Attempts add from one to this many neurons beside the start's.
MOST_SPARE_NEURONS = 4
# Every weight is shaken by this much, since training leaves a weight of exactly zero alone.
SHAKE = 0.03
# Training costs parameters², so past this many the start is left to the search.
MOST_PARAMETERS = 600

Fit = Callable[[Network, Examples, np.random.Generator], Network]


def refine(
    start: Formula,
    fit: Fit,
    inputs: Floats,
    target: Floats,
    leaves: Sequence[Formula],
    attempt: int,
    seed: int,
    weights: Floats | None = None,
) -> Formula:
    """As `propose`, but from the network of `start`, whose tests must be among `leaves`."""
    random = np.random.default_rng([seed, attempt])
    examples = sample(Examples.of(inputs, target, weights), SAMPLED_ROWS, random)
    if np.ptp(examples.target) == 0:
        return start
    injected = inject(start)
    known = [leaves.index(leaf) for leaf in injected.leaves]
    # The start's own inputs come first, then those that best explain what it gets wrong.
    misses = examples.target - injected.evaluate(examples.inputs[:, known])
    helpful = forward_selection(
        Examples(examples.inputs, misses, examples.share), MOST_INPUTS // 2, random
    )
    columns = np.array(list(dict.fromkeys([*known, *helpful])), dtype=np.int64)
    if len(columns) == 0:
        return start
    network = widened(injected, len(columns), 1 + attempt % MOST_SPARE_NEURONS, random)
    if len(network.parameters) > MOST_PARAMETERS:
        return start
    trained = fit(network, examples.with_columns(columns), random)
    return to_formula(trained, [leaves[column] for column in columns])


def paper_fit(start: Network, examples: Examples, _: np.random.Generator) -> Network:
    """The paper's own training, crystallization and pruning, from this network."""
    problem = paper.ClippedSquares(start, examples)
    trained = paper.smoothly_crystallized_fit(problem, start)
    crystal = paper.castro_network(problem, trained.parameters)
    return start.with_parameters(paper.prune(problem, crystal).parameters)


def widened(network: Network, inputs: int, spare: int, random: np.random.Generator) -> Network:
    """Nearly the same function, with more inputs, and spare neurons that feed a new output."""
    names = tuple(f"x{number}" for number in range(inputs))
    first, *deeper = network.layers
    fresh = random_network(names, (spare,), random).layers[0]
    own = np.pad(first.weights, ((0, 0), (0, inputs - first.weights.shape[1])))
    layers: list[tuple[ArrayLike, ArrayLike]] = [
        (np.vstack([own, fresh.weights]), np.concatenate([first.biases, fresh.biases]))
    ]
    for layer in deeper:
        weights = np.pad(layer.weights, ((0, spare), (0, spare)))
        weights[-spare:, -spare:] = np.eye(spare)
        layers.append((weights, np.pad(layer.biases, (0, spare))))
    layers.append((np.eye(1, 1 + spare), [0]))
    wide = Network(names, layers)
    return wide.with_parameters(random.normal(wide.parameters, SHAKE))
