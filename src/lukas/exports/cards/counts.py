"""How many rows of a table fall in each band of a card, and what became of them."""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.exports.cards.scorecard import Scorecard
from lukas.logic.evaluation import Evaluator
from lukas.model.measures import Scoring
from lukas.model.risks import rounded


class Count(NamedTuple):
    """The `rate` is that of the score's class, or the mean amount. It is None if not known."""

    rows: int
    rate: float | None


class Counts:
    """Fed batch by batch. Without a `scoring`, which reads the outcomes, it counts only rows."""

    def __init__(self, card: Scorecard, scoring: Scoring | None) -> None:
        self.card, self.scoring = card, scoring
        self._places: list[Ints] = []
        self._outcomes: list[Floats] = []

    def add(self, rows: Evaluator) -> None:
        places = [item.places(rows) for item in self.card.items]
        starts = [band.low for band in self.card.risks[1:]]
        places.append(np.searchsorted(starts, rounded(self.card.totals(rows)), side="right"))
        self._places.append(np.array(places, dtype=np.uint16))
        if self.scoring:
            self._outcomes.append(self.scoring.outcomes(rows))

    def of_bands(self) -> list[list[Count]]:
        """For each item, and last for the risks."""
        sizes = [*(len(item.bands) for item in self.card.items), len(self.card.risks)]
        places = np.hstack([np.empty((len(sizes), 0), np.uint16), *self._places])
        outcomes = np.concatenate(self._outcomes or [np.empty(0)])

        def count(inside: Ints) -> Count:
            rate = self.scoring.rate(outcomes[inside]) if self.scoring else None
            is_turned = self.scoring and self.scoring.model.rule != self.card.model.rule
            return Count(len(inside), 1 - rate if is_turned and rate is not None else rate)

        return [
            [count(np.flatnonzero(own == band)) for band in range(size)]
            for own, size in zip(places, sizes, strict=True)
        ]
