"""Formulas with their errors on a whole table, and which of them explains it best."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from lukas.arrays import Floats
from lukas.data.degrees import DegreeTable
from lukas.logic.formula import Formula

# Each leaf after the first is joined on in about three ways that differ.
CONNECTIVE_NATS = math.log(3)
# Most tables have no noise at all, so being exact is worth this many nats: about three leaves.
CREDIT = 10.0
# In so few rows noise cannot be told from a formula, and any exact one is taken.
TINY_ROWS, TINY_CREDIT = 32, 1000.0
# Misses are told apart to this many steps of a degree.
STEPS = 16
# Before any is seen, half the misses are expected to be none, and the rest ever rarer by size.
_FALLING = 0.8 ** np.arange(STEPS) / (0.8 ** np.arange(STEPS)).sum() / 2
_PRIOR = np.concatenate([_FALLING[::-1], [1], _FALLING])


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
        rows, size = len(misses), formula.size
        leaf = math.log(2 * max(1, len(table.names))) + CONNECTIVE_NATS
        nats = max(0, size * leaf - CONNECTIVE_NATS)
        if not misses.any():
            nats -= _exactness_credit(table, leaf)
        return cls(
            formula=formula,
            mean_abs_error=float(np.abs(misses).mean()),
            mean_squared_error=float(np.square(misses).mean()),
            wrong_share=np.count_nonzero(misses) / rows,
            nats=nats + _nats_of_misses(misses, table.target + misses),
        )


def best_candidate(candidates: Iterable[Candidate], tolerance: float) -> Candidate:
    """The shortest that is within the tolerance, or else the briefest description of the table."""

    def rank(candidate: Candidate) -> tuple[float, ...]:
        if tolerance and candidate.mean_squared_error <= tolerance:
            return 0, candidate.formula.size, candidate.mean_squared_error
        return 1, candidate.nats, candidate.mean_abs_error

    return min(candidates, key=rank)


def _exactness_credit(table: DegreeTable, leaf: float) -> float:
    """How much longer than a near miss an exact formula may be, before it is only memorized noise.

    A whole truth table is likelier to be meant as it stands, and one row of it may take a leaf for
    every variable.
    """
    if table.is_denoised:
        return 0.0
    if len(table.target) <= TINY_ROWS:
        return TINY_CREDIT
    return max(2 * CREDIT, (len(table.names) + 2) * leaf) if table.is_whole else CREDIT


def _nats_of_misses(misses: Floats, degrees: Floats) -> float:
    """The length of a code that learns their spread as it goes, so that it suits any noise.

    A degree of 0 or 1 can miss in one direction only, so those rows have codes of their own.
    """
    kinds = (degrees > 0.125).astype(np.int64) + (degrees > 0.875)
    places = kinds * len(_PRIOR) + np.rint(misses * STEPS).astype(np.int64) + STEPS
    nats = 0.0
    for counts in np.bincount(places, minlength=3 * len(_PRIOR)).reshape(3, -1):
        nats += math.lgamma(counts.sum() + _PRIOR.sum()) - math.lgamma(_PRIOR.sum())
        for place in np.flatnonzero(counts):
            nats -= math.lgamma(counts[place] + _PRIOR[place]) - math.lgamma(_PRIOR[place])
    return nats
