"""Formulas with their errors on a whole table, and which of them explains it best."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from lukas.arrays import Floats
from lukas.data.degrees import DegreeTable
from lukas.logic.formula import Connective, Exactly, Formula, Iff
from lukas.search.gate_odds import unusual_gates

# Each test after the first is joined on in about three ways that differ.
CONNECTIVE_NATS = math.log(3)
# Most tables have no noise at all, so being exact is worth this many nats: about three tests.
CREDIT = 10.0
# In so few rows of a whole or a Boolean table, noise cannot be told from a formula, and any exact
# one is taken.
TINY_ROWS, TINY_CREDIT = 32, 1000.0
# A gain of fewer nats than this is a reshuffle, and no reason to go on.
NOTABLE_GAIN = 5.0
# Misses are told apart to this many steps of a degree.
STEPS = 16
# A row is coded by its miss, or as one of the two ends, 0 and 1, on which targets pile up.
ZERO, ONE = 2 * STEPS + 1, 2 * STEPS + 2
# Before any row is seen, half are expected to be right, and misses ever rarer by their size.
_FALLING = 0.8 ** np.arange(STEPS) / (0.8 ** np.arange(STEPS)).sum() / 2
# One row for each kind of degree that a formula gives: near 0, in between, and near 1.
_PRIORS = np.array(
    [
        [*_FALLING[::-1], none, *_FALLING, zero, one]
        for none, zero, one in ((0.1, 1, 0.01), (1, 0.1, 0.1), (0.1, 0.01, 1))
    ]
)


@dataclass(frozen=True)
class Candidate:
    """A formula with its error on every row of the table."""

    formula: Formula
    mean_abs_error: float
    mean_squared_error: float
    wrong_share: float = field(repr=False)
    nats: float = field(
        repr=False
    )  # To write down the formula, and then its misses. Less if exact.

    @classmethod
    def of(cls, formula: Formula, table: DegreeTable, misses: Floats | None = None) -> "Candidate":
        misses = table.misses(formula) if misses is None else misses
        squared = float(np.square(misses).mean())
        nats = formula_nats(formula.size, table)
        nats += min(_nats_by_tally(table, misses), _nats_if_gaussian(table, squared))
        if not misses.any():
            nats -= _exactness_credit(table)
        return cls(
            formula=formula,
            mean_abs_error=float(np.abs(misses).mean()),
            mean_squared_error=squared,
            wrong_share=np.count_nonzero(misses) / len(misses),
            nats=nats,
        )


def best_candidate(candidates: Iterable[Candidate], tolerance: float) -> Candidate:
    """The shortest that is within the tolerance, or else the briefest description of the table."""

    def rank(candidate: Candidate) -> tuple[float, ...]:
        if tolerance and candidate.mean_squared_error <= tolerance:
            return 0, candidate.formula.size, candidate.mean_squared_error
        # Of exact formulas of one size, that with the plainest gates.
        unusual = 0 if candidate.mean_abs_error else unusual_gates(candidate.formula)
        return 1, candidate.nats, candidate.mean_abs_error, unusual

    return min(candidates, key=rank)


def formula_nats(size: int, table: DegreeTable) -> float:
    """The logarithm of about how many formulas have this size."""
    leaf = math.log(2 * max(1, len(table.names))) + CONNECTIVE_NATS
    return max(0, size * leaf - CONNECTIVE_NATS)


def folds(formula: Formula) -> int:
    """How many gates rise and then fall with an operand. They fit noise well, and read badly."""
    if not isinstance(formula, Connective):
        return 0
    return isinstance(formula, Exactly | Iff) + sum(map(folds, formula.operands))


def _exactness_credit(table: DegreeTable) -> float:
    """How much longer than a near miss an exact formula may be, before it is only memorized noise.

    A whole truth table is likelier to be meant as it stands, and one row of it may take a test for
    every variable.
    """
    if table.is_denoised:
        return 0.0
    if len(table.target) <= TINY_ROWS and (table.is_whole or table.steps == 1):
        return TINY_CREDIT
    one_row = formula_nats(len(table.names) + 2, table) + CONNECTIVE_NATS
    return max(2 * CREDIT, one_row) if table.is_whole else CREDIT


def _nats_if_gaussian(table: DegreeTable, squared_error: float) -> float:
    """The length of a code that learns only the misses' variance, which few rows can afford."""
    rows, step = len(table.target), 1 / min(STEPS, table.target_steps or STEPS)
    # With the variance of rounding to a step, no row is coded in less than nothing.
    variance = squared_error / step**2 + 1 / 12
    return (rows * math.log(2 * math.pi * math.e * variance) + math.log(rows)) / 2


def _nats_by_tally(table: DegreeTable, misses: Floats) -> float:
    """The length of a code that learns the misses' spread as it goes, and so suits any noise."""
    target, degrees = table.target, table.target + misses
    if steps := table.target_steps:
        # Between the points of the target's grid, a miss has digits that need not be written.
        misses = np.rint(misses * steps) / steps
    symbols = np.rint(misses * STEPS).astype(np.int64) + STEPS
    symbols[target == 0], symbols[target == 1] = ZERO, ONE
    kinds = (degrees > 0.125).astype(np.int64) + (degrees > 0.875)
    tallies = np.bincount(kinds * _PRIORS.shape[1] + symbols, minlength=_PRIORS.size)
    nats = 0.0
    for counts, prior in zip(tallies.reshape(_PRIORS.shape), _PRIORS, strict=True):
        nats += math.lgamma(counts.sum() + prior.sum()) - math.lgamma(prior.sum())
        for symbol in np.flatnonzero(counts):
            nats -= math.lgamma(counts[symbol] + prior[symbol]) - math.lgamma(prior[symbol])
    return nats
