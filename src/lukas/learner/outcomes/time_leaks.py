"""Columns that are known only once follow-up has ended, and so must not be learned from."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from lukas.arrays import Floats
from lukas.data.screening import GLANCE_ROWS, WARNING
from lukas.logic.cells import Cells
from lukas.model import intervals
from lukas.model.events import event_place
from lukas.model.follow_up import FollowUp, sums

_UNIT = r"(?:time|days?|weeks?|months?|years?|yrs?)"
# Of a name in lower case, without its spaces and signs: time, futime, os_months, days to death.
_FOLLOW_UP_NAME = re.compile(
    rf"time{_UNIT}?|.*followup.*|lenfol|{_UNIT}to(?:event|death|relapse|failure)"
    rf"|(?:fu|[rds]|os|[pdre]fs|surv|survival|event|obs){_UNIT}|{_UNIT}(?:fu|followed|survived)"
)
# Follow-up ends with the event, so a censored row outlasts a row with one at least this often.
LEAST_OUTLASTING = 0.6
# A column whose ranks follow the times this closely is those times in another form.
COPY_CORRELATION = 0.98
# On fewer rows, a true predictor may follow the outcome that closely by chance.
FEWEST_ROWS = 30


def follow_up_warnings(features: pd.DataFrame, labels: pd.Series) -> Iterator[str]:
    """For plain classes: columns that are named as a follow-up time is, and that behave as one."""
    names = [
        name for name in features.columns.tolist() if _FOLLOW_UP_NAME.fullmatch(_letters(str(name)))
    ]
    if not names or labels.nunique() != 2:
        return
    codes, classes = pd.factorize(labels)
    event = event_place(classes.tolist())
    events = codes == (np.bincount(codes).argmin() if event is None else event)
    for name in names:
        times = _amounts(features[name])
        if not (known := times >= 0).any() or (times < 0).any():
            continue
        ranks, seen = np.unique(times[known], return_inverse=True)[1], events[known]
        outlasting = intervals.auc(sums(ranks, ~seen), sums(ranks, seen))
        if outlasting and outlasting.value >= LEAST_OUTLASTING and outlasting.low > 0.5:
            yield (
                f"{WARNING}{name!r} looks like the time of follow-up, which a new row does not "
                "have yet; if it is, name it with --time and give a --horizon"
            )


def leak_warnings(features: pd.DataFrame, follow_up: FollowUp) -> Iterator[str]:
    """With a horizon: columns that repeat the time or the event."""
    glance = slice(None, None, max(1, len(features) // GLANCE_ROWS))
    times, events = pd.Series(follow_up.times[glance]), follow_up.events[glance]
    if len(times) < FEWEST_ROWS:
        return
    for name, column in features.iloc[glance].items():
        states = pd.factorize(column, use_na_sentinel=False)[0]
        if states.max() == 1 and ((states == 0) == (events == events[0])).all():
            yield f"a copy of the event, and so probably a leak: {name!r}"
        elif states.max() > 1 and times.nunique() > 1:
            ranks = pd.Series(_amounts(column)).rank()
            if ranks.notna().all() and ranks.corr(times.rank()) > COPY_CORRELATION:
                yield f"a copy of the time, and so probably a leak: {name!r}"


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _amounts(column: pd.Series) -> Floats:
    """NaN throughout, unless it holds numbers or durations."""
    cells = Cells(str(column.name), column)
    if cells.is_numeric:
        return cells.numbers
    return (
        cells.durations / np.timedelta64(1, "D") if cells.is_timed else np.full(len(cells), np.nan)
    )
