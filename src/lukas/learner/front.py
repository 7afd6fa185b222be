"""What one way of fitting finds on one set of rows: a rule for each of several sizes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.logic.rule import Rule


class Family(Enum):
    """The kinds of rule that compete."""

    LOGIC = "nested gates over crisp tests, fitted to make few errors"
    CHECKLISTS = "one gate over crisp tests for each class, fitted to a smooth loss"
    RAMPS = "the same with ramps among the tests"
    SLANTS = "one gate over ramps for each class, from a neuron with real weights"
    DEGREES = "nested gates over columns that are degrees already"

    @property
    def is_smooth(self) -> bool:
        return self in (Family.CHECKLISTS, Family.RAMPS, Family.SLANTS)


class Draft(NamedTuple):
    """A rule whose classes are still numbers. Its figures are weights of rows."""

    rule: Rule
    loss: float  # What the fit minimized.
    errors: float
    held_out_errors: float = 0.0
    held_out_loss: float = math.nan  # Only for a smooth loss.
    sharpened: bool = False  # Its thresholds are finer than any that the folds had.


@dataclass(frozen=True)
class Front:
    """Drafts that grow in size and fall in loss."""

    drafts: tuple[Draft, ...]
    silent_loss: float = math.nan  # The smooth loss of no rule at all, on the rows held out.

    @classmethod
    def of(cls, drafts: Iterable[Draft]) -> "Front":
        kept: list[Draft] = []
        for draft in sorted(drafts, key=lambda draft: (draft.rule.size, draft.loss)):
            if not kept or draft.loss < kept[-1].loss - 1e-4:
                kept.append(draft)
        return cls(tuple(kept))

    @property
    def sizes(self) -> Ints:
        return np.array([draft.rule.size for draft in self.drafts])

    def at_price(self, price: float) -> Draft:
        return self.at(np.array([price]))[0]

    def at(self, prices: Floats) -> list[Draft]:
        """For each price of a leaf, the draft that then costs least."""
        losses = np.array([draft.loss for draft in self.drafts])
        return [self.drafts[at] for at in (losses + prices[:, None] * self.sizes).argmin(axis=1)]


class Fold(NamedTuple):
    fronts: dict[Family, Front]
    majority: Draft
    weight: float  # Of the rows held out.


def majority_draft(labels: Ints, weights: Floats, held_out: Floats) -> Draft:
    totals = np.bincount(labels, weights)
    label, errors = int(totals.argmax()), float(totals.sum() - totals.max())
    return Draft(Rule((), label), errors, errors, float(held_out[labels != label].sum()))
