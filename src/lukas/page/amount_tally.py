"""What a sum does on labelled rows. The plots come from a sample, so that memory stays bounded."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Floats
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Missing, Ramp, Threshold, leaves
from lukas.logic.quantity import Quantity
from lukas.model.amount_measures import LARGEST_AMOUNT, AmountScoring
from lukas.model.model import COVERED
from lukas.page.answers import amount_answers
from lukas.page.plots import Axis, Plot, fit_plot
from lukas.page.ranges import Ranges
from lukas.page.shown_rows import SHOWN_ROWS, ShownRow, shown_row

# More rows than this would not move a dot of a plot.
SAMPLED_ROWS = 20_000
# Of those, so many are drawn one by one if the user asks for real rows.
SPECKS = 1_000
# A curve runs on by this share of its width beyond the outermost bends, and has this many points.
MARGIN, CURVE_POINTS = 0.15, 41


class Contribution(NamedTuple):
    """The mean distance from usual of the terms that test just these columns."""

    columns: tuple[str, ...]
    effect: float


class AmountTally:
    template = "amounts.html"

    def __init__(self, scoring: AmountScoring, show_rows: bool) -> None:
        self.scoring, self.show_rows, self._sum = scoring, show_rows, scoring.model.rule
        self._terms: dict[frozenset[str], list[int]] = {}
        for place, formula in enumerate(self._sum.formulas):
            if formula.columns:
                self._terms.setdefault(frozenset(formula.columns), []).append(place)
        self._parts = [
            Quantity("", 0, tuple(self._sum.terms[place] for place in places))
            for places in self._terms.values()
        ]
        # The rows that drew the lowest lots: the lot, the truth, the prediction and each part.
        self._sample = np.empty((0, 3 + len(self._parts)))
        self.ranges = Ranges(scoring.model)
        self._chance = np.random.default_rng(0)
        self._furthest: list[tuple[float, ShownRow]] = []

    @property
    def title(self) -> str:
        return f"A sum for {self.scoring.target}"

    def add(self, typed: pd.DataFrame, cells: pd.DataFrame) -> None:
        """Count one batch, as `Rows.batches` gives it."""
        rows = Evaluator(typed)
        true, predicted = self.scoring.add(rows)
        self.ranges.add(rows)
        labelled = np.flatnonzero(~np.isnan(true))
        parts = (part.predict(rows) for part in self._parts)
        batch = np.column_stack([self._chance.random(len(true)), true, predicted, *parts])
        both = np.concatenate([self._sample, batch[labelled]])
        self._sample = both[np.argsort(both[:, 0])[:SAMPLED_ROWS]]
        if self.show_rows:
            misses = -np.abs(true - predicted)
            for row in labelled[np.argsort(misses[labelled], kind="stable")[:SHOWN_ROWS]]:
                shown = shown_row(self.scoring, typed, cells, row, predicted[row])
                self._furthest.append((misses[row], shown))
            self._furthest = sorted(self._furthest)[:SHOWN_ROWS]

    def answers(self) -> dict[str, Any]:
        return amount_answers(self.scoring.model, self._sample[:, 1] - self._sample[:, 2])

    def context(self) -> dict[str, Any]:
        return {"covered": COVERED}

    @property
    def shown_rows(self) -> list[ShownRow]:
        return [row for _, row in self._furthest]

    @property
    def sampled(self) -> int:
        return len(self._sample)

    @property
    def fit(self) -> Plot | None:
        return fit_plot(self._sample[:, 1], self._sample[:, 2], SPECKS * self.show_rows)

    @property
    def contributions(self) -> list[Contribution]:
        """The greatest first."""
        added = self._sample[:, 3:]
        effects = np.abs(added - added.mean(axis=0)).mean(axis=0).tolist()
        found = (
            Contribution(part.columns, effect)
            for part, effect in zip(self._parts, effects, strict=True)
        )
        return sorted(found, key=lambda each: -each.effect)

    @property
    def curves(self) -> list[Plot]:
        """What each number column adds by itself, all on one scale. No row bears on them."""
        lines = {
            part.columns[0]: list(zip(xs, part.predict({part.columns[0]: xs}), strict=True))
            for part in self._parts
            if (xs := _grid(part)) is not None
        }
        y = Axis.over("Adds", [0, *(added for line in lines.values() for _, added in line)])
        plots = []
        for name, line in lines.items():
            x = Axis.over(name, (at for at, _ in line))
            # Beyond its outermost bends, a curve is flat.
            ends = (min(x.ticks), line[0][1]), (max(x.ticks), line[-1][1])
            plots.append(Plot(x, y, line=[ends[0], *line, ends[1]]))
        return plots


def _grid(part: Quantity) -> Floats | None:
    """Values that show every bend and step, if the terms test one column, and as a number."""
    bends: list[float] = []
    tests = [leaf for formula in part.formulas for leaf in leaves(formula)]
    for leaf in tests:
        match leaf:
            case Ramp(_, _, low, high):
                bends += [low, high]
            case Threshold(_, _, float() | int() as bound):
                bends += [math.nextafter(bound, -math.inf), bound, math.nextafter(bound, math.inf)]
            case Missing():
                pass
            case _:
                return None
    numbers = [*bends, *(amount for amount, _ in part.terms)]
    if len(part.columns) > 1 or not bends or max(map(abs, numbers)) > LARGEST_AMOUNT:
        return None
    low, high = min(bends), max(bends)
    is_step = high - low <= 1e-9 * max(abs(low), 1)
    margin = MARGIN * (max(abs(low), 1) if is_step else high - low)
    start = max(low - margin, 0) if low >= 0 else low - margin
    return np.union1d(bends, np.linspace(start, high + margin, CURVE_POINTS))
