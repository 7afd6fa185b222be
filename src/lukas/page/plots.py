"""The page's plots, as figures on two axes. `assets/plot.html` draws them all."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.model import intervals
from lukas.model.amount_measures import LARGEST_AMOUNT
from lukas.model.class_measures import ClassFigures
from lukas.model.measure_words import figure_text
from lukas.model.measures import FEWEST_OF_A_CLASS
from lukas.model.model import Model
from lukas.model.time_measures import TimeFigures

# More labels than this crowd an axis.
MOST_STEPS = 5
# Rows are pooled into at most so many bands. A band of few rows is noise, and gives them away.
MOST_BANDS, FEWEST_IN_A_BAND = 25, FEWEST_OF_A_CLASS
_SUFFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))

Point = tuple[float, float]


def percent_tick(share: float) -> str:
    return f"{100 * share:.10g}%"


@dataclass(frozen=True)
class Axis:
    title: str
    ticks: dict[float, str]

    @classmethod
    def over(
        cls, title: str, values: Iterable[float], text: Callable[[float], str] | None = None
    ) -> "Axis":
        """With round ticks that span the values."""
        low, *_, high = sorted([*values] * 2)
        if high - low <= 1e-9 * abs(low) + 1 / LARGEST_AMOUNT:
            high = low + max(abs(low), 1)
        power = 10.0 ** math.floor(math.log10((high - low) / MOST_STEPS))
        step = next(d * power for d in (1, 2, 5, 10) if high - low <= d * power * MOST_STEPS)
        # A value that is just beyond a tick is not worth another.
        first, last = math.floor(low / step + 0.05), math.ceil(high / step - 0.05)
        size, suffix = next((each for each in _SUFFIXES if step >= each[0] / 2), (1, ""))

        def short(tick: float) -> str:
            return f"{tick / size:,.10g}{suffix}".replace("-", "−") if tick else "0"

        ticks = (place * step for place in range(first, last + 1))
        return cls(title, {tick: (text or short)(tick) for tick in ticks})

    def along(self, value: float) -> float:
        """From 0 to 1."""
        low, high = min(self.ticks), max(self.ticks)
        return (value - low) / (high - low)


class Band(NamedTuple):
    """Rows of like predictions: their mean, what was true of them, and a range around that."""

    rows: int
    predicted: float
    true: float
    low: float
    high: float


@dataclass(frozen=True)
class Plot:
    x: Axis
    y: Axis
    line: Sequence[Point] = ()
    dots: Sequence[Point] = ()
    bands: Sequence[Band] = ()
    specks: Sequence[Point] = ()
    mark: Point | None = None
    has_diagonal: bool = False
    curves: Sequence[Sequence[Point]] = ()  # Each is drawn with another kind of line.
    upright: float | None = None


def roc_plot(figures: ClassFigures | TimeFigures) -> Plot | None:
    """A dot for each cut-off. The mark is the rule's own."""
    measures = figures.measures
    recall, specificity = measures["recall"], measures["specificity"]
    if not (figures.ranking and recall and specificity):
        return None
    _, positives, negatives = figures.ranking
    shares = (np.append(0, rows[::-1].cumsum() / rows.sum()) for rows in (negatives, positives))
    curve = list(zip(*shares, strict=True))
    return Plot(
        Axis.over("False alarms (1 − specificity)", (0, 1), percent_tick),
        Axis.over("Recall", (0, 1), percent_tick),
        line=curve,
        dots=curve[1:-1] if len(curve) <= 2 * MOST_BANDS else (),
        mark=(1 - specificity.value, recall.value),
        has_diagonal=True,
    )


def calibration_plot(figures: ClassFigures) -> Plot | None:
    """The share of positive rows, with its interval, against the risk that they were given."""
    if not (figures.ranking and figures.has_risks):
        return None
    risks, positives, negatives = figures.ranking
    rows, bands = positives + negatives, []
    for pool in pools(rows):
        count = int(rows[pool].sum())
        found = intervals.share(int(positives[pool].sum()), count)
        assert found
        bands.append(Band(count, float(risks[pool] @ rows[pool] / count), *found))
    span = 0, max(max(band.predicted, band.high) for band in bands)
    x, y = (
        Axis.over(title, span, percent_tick) for title in ("Risk given", "Share that is positive")
    )
    return Plot(x, y, bands=bands, has_diagonal=True)


def fit_plot(true: Floats, predicted: Floats, specks: int) -> Plot | None:
    """The true amounts' mean and middle 80% against the prediction, and so many single rows."""
    bands = []
    if len(true) >= FEWEST_IN_A_BAND:
        _, levels, rows = np.unique(predicted, return_inverse=True, return_counts=True)
        for pool in pools(rows):
            inside = (levels >= pool.start) & (levels < pool.stop)
            means = float(predicted[inside].mean()), float(true[inside].mean())
            bands.append(Band(int(inside.sum()), *means, *np.quantile(true[inside], (0.1, 0.9))))
    singles = list(zip(predicted[:specks], true[:specks], strict=True))
    if not (span := [value for each in (*(b[1:] for b in bands), *singles) for value in each]):
        return None
    x, y = Axis.over("Predicted", span), Axis.over("True", span)
    return Plot(x, y, bands=bands, specks=singles, has_diagonal=True)


def pools(rows: Floats | Ints, most: int = MOST_BANDS) -> list[slice]:
    """Runs of neighbouring levels that have enough rows. What is left over joins the last."""
    enough = max(FEWEST_IN_A_BAND, rows.sum() / most)
    reached, ends = np.append(0, rows.cumsum()), [0]
    while (end := int(np.searchsorted(reached, reached[ends[-1]] + enough))) < len(reached):
        ends.append(end)
    ends[max(len(ends) - 1, 1) :] = [len(rows)]
    return list(map(slice, ends, ends[1:]))


class Front(NamedTuple):
    """`rows` has each size, its figure as text, and whether it is the model's own."""

    plot: Plot
    rows: list[tuple[int, str, bool]]


def front_plot(model: Model) -> Front | None:
    """None for a text file of rules, which has no front."""
    key, title, each = model.outcome.front_figures()
    both = zip(model.front, each, strict=True)
    figures = {point.rule: figure for point, figure in both if figure is not None}
    if not figures:
        return None
    front = sorted(figures.items(), key=lambda each: each[0].size)
    points = [(rule.size, figure) for rule, figure in front]
    x = Axis.over("Size (number of tests)", (0, max(points[-1][0], MOST_STEPS)))
    y = Axis.over(title, (*figures.values(), 0.99, 1), percent_tick if key == "accuracy" else None)
    mark = (model.rule.size, figures[model.rule]) if model.rule in figures else None
    rows = [(rule.size, figure_text(key, figure), rule == model.rule) for rule, figure in front]
    return Front(Plot(x, y, line=points, dots=points, mark=mark), rows)
