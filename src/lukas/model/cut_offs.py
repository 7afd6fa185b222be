"""What a rule catches, and the cut-off of a points score that meets an operating point."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from lukas.arrays import Flags, Floats
from lukas.errors import InputError
from lukas.settings import OperatingPoint

# Shares that differ by less than this differ by rounding.
ROUNDING = 1e-9

Candidate = TypeVar("Candidate")


class Catch(NamedTuple):
    """The shares of new rows that are `positive`, that are `flagged` as such, and that are both."""

    positive: float
    flagged: float
    caught: float

    @classmethod
    def of(cls, is_positive: Flags, is_flagged: Flags, weights: Floats) -> "Catch":
        rows = is_positive, is_flagged, is_positive & is_flagged
        return cls(*(float(weights @ each / weights.sum()) for each in rows))

    @property
    def recall(self) -> float:
        return min(self.caught / self.positive, 1) if self.positive > ROUNDING else 0.0

    @property
    def precision(self) -> float:
        """0 if nobody is flagged."""
        return min(self.caught / self.flagged, 1) if self.flagged > ROUNDING else 0.0

    @property
    def accuracy(self) -> float:
        return min(max(1 - self.positive - self.flagged + 2 * self.caught, 0), 1)

    def mirrored(self) -> "Catch":
        """The same, said of the other class."""
        neither = 1 - self.positive - self.flagged + self.caught
        return Catch(1 - self.positive, 1 - self.flagged, max(neither, 0))

    def surplus(self, wanted: OperatingPoint) -> float:
        """How far it exceeds the recall or precision that is asked for."""
        if wanted.recall is not None:
            return self.recall - wanted.recall + ROUNDING
        return self.precision - (wanted.precision or 0) + ROUNDING


class CutOff(NamedTuple):
    """A score that fires from this `total` on. The `catch` is known from held-out rows alone."""

    total: int
    train_accuracy: float
    catch: Catch | None


def best_for(
    wanted: OperatingPoint,
    candidates: Sequence[tuple[Catch, Candidate]],
    insists: bool = True,
    least_rows: int = 0,
) -> Candidate:
    """Of those that reach the recall, the one that flags fewest; or the precision, most recall.

    If none does, it is the nearest, or an error that names the nearest if the caller `insists`.
    `least_rows` says that those which flag fewer rows were left out.
    """
    if met := [each for each in candidates if each[0].surplus(wanted) >= 0]:
        if wanted.recall is not None:
            return min(met, key=lambda each: each[0].flagged)[1]
        return max(met, key=lambda each: (round(each[0].caught, 9), -each[0].flagged))[1]
    catch, nearest = max(candidates, key=lambda each: (each[0].surplus(wanted), each[0].caught))
    if not insists:
        return nearest
    figures = {"precision": catch.precision, "recall": catch.recall}
    name, other = figures if wanted.recall is None else reversed(figures)
    share = wanted.precision or wanted.recall
    if not figures[name]:
        raise InputError(f"a {name} of {share:g} cannot be reached: no rule beats flagging nobody")
    limit = f" by a cut-off that flags at least {least_rows} rows" * bool(least_rows)
    raise InputError(
        f"a {name} of {share:g} cannot be reached on held-out rows{limit}; the nearest that can is "
        f"{math.floor(figures[name] * 1000) / 1000:g}, at a {other} of {figures[other]:.2f}"
    )
