"""Where the points and ticks of the front's plot lie, each from 0 to 1 along its axis."""

from math import ceil, floor
from typing import NamedTuple

from lukas.model.model import Model

# More labels than this crowd an axis.
MOST_STEPS = 6


class Point(NamedTuple):
    x: float
    y: float
    size: int
    accuracy: float
    is_chosen: bool


class FrontPlot(NamedTuple):
    points: list[Point]
    size_ticks: dict[int, float]
    percent_ticks: dict[int, float]


def front_plot(model: Model) -> FrontPlot | None:
    """None for a text file of rules, which has no front."""
    if not model.front:
        return None
    front = sorted(model.front, key=lambda point: point.size)
    sizes = _ticks(0, max(front[-1].size, 1))
    percents = _ticks(min(99, *(100 * point.train_accuracy for point in front)), 100)
    points = [
        Point(
            _along(sizes, point.size),
            _along(percents, 100 * point.train_accuracy),
            point.size,
            point.train_accuracy,
            point.rule == model.rule,
        )
        for point in front
    ]
    return FrontPlot(points, *({t: _along(axis, t) for t in axis} for axis in (sizes, percents)))


def _ticks(low: float, high: float) -> range:
    """Round whole numbers that span the values."""
    steps = (digit * 10**power for power in range(len(str(ceil(high)))) for digit in (1, 2, 5))
    step = next(step for step in steps if high - low <= step * MOST_STEPS)
    return range(floor(low / step) * step, ceil(high / step) * step + 1, step)


def _along(ticks: range, value: float) -> float:
    return (value - ticks[0]) / (ticks[-1] - ticks[0])
