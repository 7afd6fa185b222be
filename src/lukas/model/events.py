"""Which of a target's two classes is the event, and whether follow-up can tell its risk."""

import re
from collections.abc import Sequence

from lukas.errors import InputError
from lukas.logic.formula import Value
from lukas.logic.spelling import read_number
from lukas.model.follow_up import FollowUp
from lukas.model.horizon import Horizon
from lukas.model.measures import FEWEST_OF_A_CLASS
from lukas.model.phrases import counted
from lukas.tables.words import truth
from lukas.tables.write import cell_text

_EVENT = re.compile(r"dead|died|death|deceased|event|fail(ed|ure)?|relapsed?|churn(ed)?")
_NO_EVENT = re.compile(r"alive|living|lived|survived|censor(ed)?|active|none|no[t _-].*")
# What a target that has the event in every row would have said of a row without it.
_OPPOSITES: dict[Value, Value] = {1: 0, "1": "0", "True": "False", "yes": "no", "Yes": "No"}


def means_event(label: Value) -> bool | None:
    """Whether a class says that the event was seen, if its word tells."""
    text = cell_text(label).lower()
    if _EVENT.fullmatch(text) or _NO_EVENT.fullmatch(text):
        return bool(_EVENT.fullmatch(text))
    return truth(text)


def event_place(classes: Sequence[Value]) -> int | None:
    """Of two classes: the greater number, as in 0 and 1 or 1 and 2, or else by their words."""
    first, second = (read_number(cell_text(label)) for label in classes)
    if first is not None and second is not None:
        return int(second > first)
    one, other = ({True: 1, None: 0, False: -1}[means_event(label)] for label in classes)
    return None if one == other else int(other > one)


def both_classes(only: Value) -> list[Value]:
    """The only class that there is, and one for the opposite: that without the event first."""
    if means_event(only) is False:
        return [only, next((one for one, other in _OPPOSITES.items() if other == only), "event")]
    return [_OPPOSITES.get(only, "no event" if isinstance(only, str) else 0), only]


def require_reach(follow_up: FollowUp, horizon: Horizon) -> None:
    if horizon.end > (last := follow_up.times.max()):
        raise InputError(
            f"the horizon {horizon.text} is past the last follow-up: the longest "
            f"{horizon.time!r} is {horizon.time_text(last)}; give a shorter one, in the same unit"
        )


def few_at_risk(follow_up: FollowUp, horizon: Horizon) -> list[str]:
    """A warning, if the risk by the horizon rests on few rows."""
    rows = int(follow_up.free_at(horizon.end).sum())
    said = (
        f"only {counted(rows, 'row')} still at risk at {horizon}, so the risks by then are "
        "uncertain; a shorter horizon is safer"
    )
    return [said] * (rows < FEWEST_OF_A_CLASS)
