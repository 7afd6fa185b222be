"""How well a formula fits a table, and the best fit at each size."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from lukas.arrays import Floats
from lukas.data.degrees import EQUAL
from lukas.logic.formula import Formula, Max

# Errors that differ by less than this share are equal but for the order of a sum.
SAME_ERROR = 1e-9


@dataclass(frozen=True)
class Fit:
    """A formula with its errors, and the two measures of sufficiency of fuzzy-set QCA."""

    formula: Formula
    mean_abs_error: float
    mean_squared_error: float
    consistency: float | None  # Σ min(formula, target) / Σ formula
    coverage: float | None  # Σ min(formula, target) / Σ target

    @classmethod
    def of(cls, formula: Formula, misses: Floats, target: Floats) -> "Fit":
        """`misses` are the formula's degrees less the target."""
        shared = float((target + np.minimum(misses, 0)).sum())
        claimed, wanted = float((target + misses).sum()), float(target.sum())
        # A miss within rounding is given as 0, so even the formula `0` seems to claim a little.
        return cls(
            formula=formula,
            mean_abs_error=float(np.abs(misses).mean()),
            mean_squared_error=float(np.square(misses).mean()),
            consistency=shared / claimed if claimed > EQUAL * len(target) else None,
            coverage=shared / wanted if wanted > 0 else None,
        )

    @property
    def size(self) -> int:
        return self.formula.size

    def is_no_worse_than(self, other: "Fit") -> bool:
        return self.mean_squared_error <= other.mean_squared_error * (1 + SAME_ERROR)


@dataclass(frozen=True)
class StartFit(Fit):
    """The formula that was given to refine, with what the search makes of it as a `Candidate`."""

    wrong_share: float = field(repr=False)
    nats: float = field(repr=False)


@dataclass(frozen=True)
class TermFit(Fit):
    """One term of a `max`, as a sufficient condition by itself."""

    unique_coverage: float | None  # What the formula's coverage would lose without it.


def terms_of(formula: Formula, fit: Callable[[Formula], Fit]) -> tuple[TermFit, ...]:
    """Each term of a `max`. Any other formula has none."""
    if not isinstance(formula, Max):
        return ()
    whole, terms = fit(formula).coverage, []
    for place, term in enumerate(formula.operands):
        rest = fit(Max((*formula.operands[:place], *formula.operands[place + 1 :]))).coverage
        unique = None if whole is None or rest is None else max(0.0, whole - rest)
        terms.append(TermFit(**vars(fit(term)), unique_coverage=unique))
    return tuple(terms)


def front_of(fits: Iterable[Fit]) -> tuple[Fit, ...]:
    """The least squared error at each size, if it beats all smaller ones. The first wins a tie."""
    front: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: fit.size):
        if not (front and front[-1].is_no_worse_than(fit)):
            front = [*(shorter for shorter in front if shorter.size < fit.size), fit]
    return tuple(front)
