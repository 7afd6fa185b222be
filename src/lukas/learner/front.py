"""What one way of fitting finds on one set of rows: a rule for each of several sizes."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Floats, Ints
from lukas.learner.objectives import ERRORS
from lukas.logic.rule import Rule
from lukas.model.risks import Risks

# A loss that is lower by less than this differs by rounding.
ROUNDING = 1e-4
# A front has every size up to this.
SHORT = 12
# A rule of this size is as plain as a rule can be.
PLAIN_SIZE = 2


class Draft(NamedTuple):
    """What a family found at one size, with the figures that the learner compares drafts by.

    Its `rule` is a `Rule` whose classes are still numbers, a `Quantity` without a name, or the
    formula of one class. Errors are in weights of rows.
    """

    rule: Any
    loss: float  # What the fit minimized.
    errors: float = math.nan
    held_out_errors: float = 0.0
    # Of a neuron: its smooth loss on the rows held out, and its risk or amount for each of them.
    held_out_loss: float = math.nan
    outputs: NDArray[Any] | None = None
    risks: Risks | None = None
    coarse: Rule | None = None  # If its thresholds were set more finely, the rule before that.
    accuracy: float = math.nan  # The plain share of all rows, once the rule is worded.


def pareto(drafts: Iterable[Draft], score: Callable[[Draft], float]) -> list[Draft]:
    """The drafts that have a lower score than any shorter one. The first wins a tie."""
    kept: list[Draft] = []
    for draft in sorted(drafts, key=lambda draft: (draft.rule.size, score(draft))):
        if not kept or score(draft) < score(kept[-1]) - ROUNDING:
            kept.append(draft)
    return kept


@dataclass(frozen=True)
class Front:
    """Drafts that grow in size and fall in loss."""

    drafts: tuple[Draft, ...]
    # Of a smooth loss: what a test is worth, of which other prices are multiples.
    fair_price: float = 1.0
    nat: float = 1.0  # In that loss, before any term has lowered the noise.
    evidence: float = 0.0  # Of neurons: the nats that they gain beyond luck.
    shortest: Draft | None = None  # The shortest with any test, even if the constant beats it.

    @classmethod
    def of(cls, drafts: Iterable[Draft], fair_price: float = 1.0, **figures: float) -> "Front":
        drafts = list(drafts)
        kept = pareto(drafts, lambda draft: draft.loss / fair_price)
        tested = (draft for draft in drafts if draft.rule.size)
        shortest = min(tested, key=lambda draft: (draft.rule.size, draft.loss), default=None)
        return cls(tuple(kept), fair_price, shortest=shortest, **figures)

    def without_constant(self) -> "Front":
        """For a user who requires a column, unless no other rule was found."""
        drafts = [each for each in (self.shortest, *self.drafts) if each and each.rule.size]
        kept = pareto(drafts, lambda draft: draft.loss / self.fair_price)
        return replace(self, drafts=tuple(kept or self.drafts))

    @property
    def sizes(self) -> Ints:
        return np.array([draft.rule.size for draft in self.drafts])

    def at_price(self, price: float) -> Draft:
        return self.at(np.array([price]))[0]

    def up_to(self, size: int) -> Draft:
        """The longest draft within this size, or else the shortest."""
        return self.drafts[max(int((self.sizes <= size).sum()) - 1, 0)]

    def at(self, prices: Floats) -> list[Draft]:
        """For each price of a test, the draft that then costs least."""
        losses = np.array([draft.loss for draft in self.drafts]) / self.fair_price
        return [self.drafts[at] for at in (losses + prices[:, None] * self.sizes).argmin(axis=1)]


def majority_draft(labels: Ints, weights: Floats, held_out: Floats) -> Draft:
    label = ERRORS.constant(labels, weights)
    wrong = ERRORS.losses(np.array(label), labels)
    errors = float(weights @ wrong)
    return Draft(Rule((), label), errors, errors, float(held_out @ wrong))
