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
    nats: float = field(repr=False)  # To write down the formula, and then its errors.

    @classmethod
    def of(cls, formula: Formula, table: DegreeTable, misses: Floats | None = None) -> "Candidate":
        misses = table.misses(formula) if misses is None else misses
        rows, size = len(misses), formula.size
        nats = size * math.log(2 * max(1, len(table.names))) + max(0, size - 1) * CONNECTIVE_NATS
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
        if candidate.mean_squared_error <= tolerance:
            return 0, candidate.formula.size, candidate.mean_squared_error
        return 1, candidate.nats, candidate.mean_abs_error

    return min(candidates, key=rank)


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
