"""Rules over columns that are already degrees: any formula of them, cut at one half."""

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.logic.formula import Formula
from lukas.logic.rewrite.connectives import ALL, PURE
from lukas.logic.rule import Branch, Rule
from lukas.runtime.clock import Clock
from lukas.search.annealer import Annealer, schedule
from lukas.search.formula_walk import MOVES
from lukas.search.kernels.graded import MAX_TOP
from lukas.search.packing import Vocabulary
from lukas.search.repertoire import Repertoire
from lukas.search.rows import goal_of, graded_rows

# One half is then a whole step, as it is on a grid of three or five values.
TOP = MAX_TOP // 4 * 4
SAMPLE_ROWS = 1024
# The price of a test and the temperature, in wrong rows of the sample.
PRICES = (12.0, 2.0)


def degree_formulas(
    leaves: list[Formula],
    degrees: Floats,
    positive: Flags,
    weights: Floats,
    max_size: int,
    steps: int,
    pure: bool,
    rng: np.random.Generator,
    clock: Clock,
) -> list[Formula]:
    """The best formula at each size that holds on the positive rows. `degrees` is rows × tests."""
    marks = (np.arange(SAMPLE_ROWS) + 0.5) / SAMPLE_ROWS * weights.sum()
    sample = np.searchsorted(np.cumsum(weights), marks)
    repertoire = Repertoire(MOVES).making_only(PURE if pure else ALL)
    annealer = Annealer(Vocabulary(leaves), repertoire, max_size, rng)
    annealer.start_from(Rule((Branch(0, leaves[0]),), 0))
    inputs = np.rint(degrees[sample] * TOP).astype(np.uint8)
    target = (TOP // 2 - 1 + positive[sample]).astype(np.uint8)
    # Held between the two targets, the output is off by one step on a wrong row, and else by none.
    rows = graded_rows(inputs, goal_of(target, TOP // 2 - 1, TOP // 2), TOP, annealer.nodes)
    prices = PRICES[0] / TOP, PRICES[1] / TOP
    annealer.run(rows, schedule(steps, prices, prices), clock)
    return [annealer.best_at(size).formulas[0] for size in annealer.front_sizes()]
