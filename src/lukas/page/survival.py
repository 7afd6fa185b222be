"""The page's plots of a time to an event: Kaplan-Meier curves, and calibration at the horizon."""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.model.intervals import Measure
from lukas.model.time_measures import TimeFigures, observed_risk
from lukas.page.checklist import written
from lukas.page.plots import FEWEST_IN_A_BAND, Axis, Band, Plot, Point, percent_tick, pools

# More curves than this cross each other. The style sheet has as many kinds of line.
MOST_CURVES = 4
# Censoring leaves fewer rows than a band has, so calibration gets few and large ones.
MOST_RISK_BANDS = 10
# A curve is read at this many times. That is finer than the plot, and shows no row's exact time.
CURVE_POINTS = 150
# A curve ends where fewer rows than this are at risk, as its steps are then single rows.
FEWEST_AT_RISK = 5


class Curve(NamedTuple):
    """The rows of some totals. `at_risk` has their number at each tick of the time axis."""

    name: str
    rows: int
    steps: list[Point]
    at_risk: list[int]
    observed: Measure | None
    expected: float | None


class Survival(NamedTuple):
    plot: Plot
    curves: list[Curve]


def survival_plot(figures: TimeFigures, is_score: bool) -> Survival:
    """The risk as time goes on, for a few bands of a score's total, or else by the class given."""
    horizon, longest = figures.horizon, float(figures.follow_up.times.max())
    title = horizon.time + " (days)" * horizon.is_duration
    x = Axis.over(title, (0, min(longest, 2 * horizon.end)))
    times, ticks = np.linspace(0, max(x.ticks), CURVE_POINTS + 1), np.array(list(x.ticks))
    times = np.union1d(times, [horizon.end])
    bands = _bands(figures.totals, MOST_CURVES) if is_score else [~figures.flagged, figures.flagged]
    curves = []
    for rows in (rows for rows in bands if rows.any()):
        follow_up, totals = figures.follow_up[rows], figures.totals[rows]
        shown = times[follow_up.at_risk(times) >= FEWEST_AT_RISK]
        risks = follow_up.risks_by(shown)
        steps = [(0.0, 0.0)]
        for at in np.flatnonzero(np.diff(risks, prepend=0)):
            steps += [(shown[at], steps[-1][1]), (shown[at], risks[at])]
        ends = dict.fromkeys(written(int(end)) for end in (totals.min(), totals.max()))
        curves.append(
            Curve(
                " to ".join(ends) if is_score else figures.names[not totals[0]],
                int(rows.sum()),
                [*steps, (shown.max(initial=0), steps[-1][1])],
                follow_up.at_risk(ticks).astype(int).tolist(),
                observed_risk(follow_up, horizon.end),
                float(figures.ranks[rows].mean()) if figures.has_risks else None,
            )
        )
    highest = max(curve.steps[-1][1] for curve in curves)
    y = Axis.over("Share that has had the event", (0, highest), percent_tick)
    return Survival(Plot(x, y, curves=[each.steps for each in curves], upright=horizon.end), curves)


def horizon_calibration_plot(figures: TimeFigures) -> Plot | None:
    """Kaplan-Meier at the horizon, with its interval, against the risk that the rows were given."""
    bands = []
    for rows in _bands(figures.ranks, MOST_RISK_BANDS) if figures.has_risks else ():
        if found := observed_risk(figures.follow_up[rows], figures.horizon.end):
            bands.append(Band(int(rows.sum()), float(figures.ranks[rows].mean()), *found))
    if not bands:
        return None
    span = 0, max(max(band.predicted, band.high) for band in bands)
    x, y = (Axis.over(title, span, percent_tick) for title in ("Risk given", "Risk observed"))
    return Plot(x, y, bands=bands, has_diagonal=True)


def _bands(values: Floats, most: int) -> list[Flags]:
    """The rows of neighbouring values, in up to `most` bands that are about equally full."""
    _, levels, rows = np.unique(values, return_inverse=True, return_counts=True)
    parts = max(min(most, len(values) // FEWEST_IN_A_BAND), 1)
    # Each level goes to the part that its middle row is in.
    levels = ((rows.cumsum() - rows / 2) * parts // len(values)).astype(np.int64)[levels]
    runs = pools(np.bincount(levels), len(values))
    return [(levels >= run.start) & (levels < run.stop) for run in runs]
