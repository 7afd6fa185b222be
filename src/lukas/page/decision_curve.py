"""The net benefit of acting on a rule, beside that of acting on all rows and on none."""

from typing import NamedTuple

from lukas.model.against import Against
from lukas.model.class_measures import ClassFigures
from lukas.model.measures import Figures
from lukas.model.ranking import Benefit, net_benefit
from lukas.model.time_measures import TimeFigures
from lukas.page.plots import Axis, Plot, Point, percent_tick

# The curve runs at least so far, and on while the benefit is this share of what it could be.
LEAST_REACH, NOTABLE = 0.2, 0.02
# Harm is drawn down to this share of the greatest benefit.
HARM_SHOWN = 0.2
TABLE_ROWS = 10


class DecisionCurve(NamedTuple):
    """`rows` has a threshold and each strategy's benefit, in the order of `names`."""

    plot: Plot
    names: list[str]
    rows: list[tuple[float, list[float | None]]]


def decision_curve(figures: Figures, against: Against | None) -> DecisionCurve | None:
    if not (own := figures.benefits) or not (observed := figures.measures["observed"]):
        return None
    if not 0 < (most := observed.value) < 1:
        return None
    reach = max((each.threshold for each in own if (each.benefit or 0) > NOTABLE * most), default=0)
    x = Axis.over(
        "Risk from which one would act",
        (0, max(reach, min(LEAST_REACH, 4 * most), 0.05)),
        percent_tick,
    )
    y = Axis.over("Net benefit", (-HARM_SHOWN * most, most))
    curves: dict[str, list[float | None]] = {
        "Act on this rule": [each.benefit for each in own],
        "Act on all": [each.all for each in own],
        "Act on none": [0.0] * len(own),
    }
    if against and (theirs := _benefits_of(against.theirs.overall, own)):
        own_cut_off = "" if against.theirs.overall.benefits else ", at its cut-off"
        curves[f"Act on {against.name}{own_cut_off}"] = theirs
    shown = [at for at, each in enumerate(own) if each.threshold <= max(x.ticks)]
    lines = [
        _above(
            [(own[at].threshold, height) for at in shown if (height := curve[at]) is not None],
            min(y.ticks),
        )
        for curve in curves.values()
    ]
    step = next(step for step in (1, 2, 5, 10) if len(shown) <= step * TABLE_ROWS)
    rows = [
        (own[at].threshold, [each[at] for each in curves.values()])
        for at in shown[step - 1 :: step]
    ]
    return DecisionCurve(Plot(x, y, curves=lines), list(curves), rows)


def _benefits_of(figures: Figures, like: list[Benefit]) -> list[float | None]:
    """A rule without risks acts at its own cut-off, whatever the threshold."""
    if figures.benefits:
        return [each.benefit for each in figures.benefits]
    assert isinstance(figures, ClassFigures | TimeFigures)
    observed, recall, precision = map(figures.measures.get, ("observed", "recall", "precision"))
    if not (observed and recall and precision and precision.value):
        return []
    flagged = observed.value * recall.value / precision.value
    return [net_benefit(each.threshold, flagged, precision.value) for each in like]


def _above(line: list[Point], floor: float) -> list[Point]:
    """Up to where it first leaves the plot."""
    for at, (across, up) in enumerate(line):
        if up < floor:
            before, height = line[at - 1] if at else (across, floor)
            return [
                *line[:at],
                (before + (across - before) * (height - floor) / (height - up), floor),
            ]
    return line
