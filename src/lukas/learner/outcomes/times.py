"""The outcome that is the time to an event, which not every row was followed until."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.labels import class_place, encode_labels
from lukas.data.screening import WARNING
from lukas.data.start import Start, named, numbered, start_rule, terms_of
from lukas.data.target import Target
from lukas.data.weights import row_weights
from lukas.errors import InputError
from lukas.learner.choice import settled
from lukas.learner.families.hazards import Hazards, followed
from lukas.learner.finding import Found, find_rules
from lukas.learner.outcomes.outcome import Outcome
from lukas.learner.outcomes.time_leaks import leak_warnings
from lukas.learner.outcomes.time_model import TimeFinish
from lukas.learner.problem import Problem
from lukas.learner.refit.hazards import KeptHazards
from lukas.logic.cells import Cells
from lukas.logic.formula import Value
from lukas.logic.rule import Rule
from lukas.logic.spelling import value_text
from lukas.model.events import both_classes, event_place, few_at_risk, require_reach
from lukas.model.follow_up import FollowUp
from lukas.model.horizon import Horizon
from lukas.model.model import Model
from lukas.model.phrases import counted
from lukas.model.risks import is_score
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import Form, Method, Settings
from lukas.tables.read_frame import ReadFrame
from lukas.tables.slips import listed

# In a column of such a name, 1 or yes may well mean that the event was not seen.
_NAMES_THE_OPPOSITE = re.compile(r"censor|cnsr|alive|survived", re.IGNORECASE)


@dataclass(frozen=True)
class Times(Outcome):
    """`strata[i]` is the place of `event` among the classes if row i had it by the horizon.

    The learner needs only the order of the times, so `responses` has `FollowUp.exits`, counted as
    if one more row had left at the horizon.
    """

    classes: list[Value]
    event: int
    follow_up: FollowUp
    horizon: Horizon
    horizon_rank: float
    doubts: tuple[str, ...]  # On which class is the event.

    @classmethod
    def of(
        cls,
        labels: pd.Series,
        time: pd.Series,
        length: Any,
        positive: Any = None,
        sample_weight: Any = None,
    ) -> Self:
        """`positive` names the class of the event. The index of `time` counts the rows from 0."""
        name, cells = str(labels.name), Cells(str(time.name), time)
        horizon = Horizon.of(cells.name, length).suited_to(cells)
        rows = time.index.to_numpy() if time.index.dtype.kind == "i" else np.arange(len(time))
        if np.isnan(times := horizon.times(cells, rows)).any():
            row = 1 + rows[np.isnan(times).argmax()]
            raise InputError(
                f"the time {cells.name!r} is missing in row {row}; leave such rows out"
            )
        classes, codes = _two_classes(labels)
        event, doubts = _event(name, classes, codes, times, positive)
        follow_up = FollowUp(times, codes == event, row_weights(sample_weight, len(codes)))
        _require_both_fates(follow_up[follow_up.weights > 0], horizon, name, classes[event])
        with_horizon = FollowUp.of(np.append(times, horizon.end), np.append(codes == event, True))
        strata = np.where(follow_up.events_by(horizon.end), event, 1 - event)
        exits, rank = with_horizon.exits[:-1].astype(np.float64), float(with_horizon.ranks[-1])
        target = name, follow_up.weights, strata, np.ones(2), exits
        return cls(*target, classes, event, follow_up, horizon, rank, doubts)

    def positive(self, named: Any) -> int:
        return self.event

    def drawn(self, counts: Ints) -> Self:
        given = self.given * counts
        return replace(self, given=given, follow_up=replace(self.follow_up, weights=given))

    def require_suitable(self, settings: Settings) -> None:
        if settings.class_weight is not None:
            raise InputError(
                "class weights would bend the risks by the horizon; "
                "set the cut-off with --miss-cost, --recall or --precision"
            )
        for option, is_given in {
            "--form logic": settings.form is Form.LOGIC,
            "--pure": settings.pure,
            f"--method {settings.method}": settings.method in (Method.SEARCH, Method.PAPER),
        }.items():
            if is_given:
                raise InputError(f"{option} gives no points score, which a horizon needs")

    def start(self, features: pd.DataFrame, settings: Settings) -> Start:
        return Start(terms_of(start_rule(str(settings.start), features, self.classes, self.strata)))

    def find(self, problem: Problem, clock: Clock, report: Progress) -> Found:
        found = find_rules(problem, [Hazards(self.horizon_rank)], clock, report)
        few = few_at_risk(self.follow_up[self.given > 0], self.horizon)
        leaks = leak_warnings(problem.cases.features, followed(problem.cases))
        warnings = (WARNING + each for each in (*self.doubts, *few, *leaks))
        return found._replace(notes=(*found.notes, *warnings))

    def finish(
        self, found: Found, problem: Problem, features: ReadFrame, start: Start
    ) -> tuple[Model, None]:
        known = self.follow_up.censoring_weights(self.horizon.end)
        target = Target(self.name, known, self.strata, self.class_factors, None)
        finish = TimeFinish(target, self.classes, found, problem, features, self.horizon_rank)
        drafts = [
            finish.measured(each._replace(rule=named(each.rule, self.classes)))
            for each in found.drafts
        ]
        chosen, front = settled(drafts, drafts[0].rule.size)
        model = replace(finish.model(chosen, front), horizon=self.horizon)
        wanted = problem.settings.operating_point
        return model.meeting(wanted) if wanted and chosen.risks else model, None

    def kept(self, rule: Rule, keeps_points: bool) -> KeptHazards:
        own = numbered(rule, self.classes)
        if not is_score(own) or own.labels != (self.event, 1 - self.event):
            event, other = (value_text(self.classes[at]) for at in (self.event, 1 - self.event))
            raise InputError(
                "a horizon needs a points score for the event, as in "
                f"'{event} if at least 2 points from (1 if a, 2 if b) otherwise {other}'"
            )
        return KeptHazards(own, keeps_points, self.horizon_rank)

    def no_rule_note(self, found: Found, settings: Settings) -> str:
        return "nothing beats giving every row the same risk"

    def guess_remarks(self) -> list[str]:
        follow_up, end = self.follow_up, self.horizon.end
        events, free = int(follow_up.events_by(end).sum()), int(follow_up.free_at(end).sum())
        censored = len(follow_up.times) - events - free
        return [
            f"the event is {value_text(self.classes[self.event])}; its risk by {self.horizon} is "
            f"{follow_up.risk_by(end):.1%} (Kaplan-Meier)",
            f"by then {counted(events, 'row')} had it, {censored:,} were censored and {free:,} "
            "were still at risk",
        ]


def _two_classes(labels: pd.Series) -> tuple[list[Value], Ints]:
    """Where no row was censored, the other class is made up."""
    cells = Cells(str(labels.name), labels)
    if cells.missing.any() or labels.nunique() != 1:
        classes, codes = encode_labels(labels)
    else:
        only = (
            labels.iloc[:1].tolist()[0] if labels.dtype.kind in "iuf" else cells.categories.texts[0]
        )
        classes = both_classes(only)
        codes = np.full(len(labels), classes.index(only))
    if len(classes) > 2:
        raise InputError(
            f"the target {cells.name!r} must say whether the event was seen, but it has "
            f"{len(classes):,} classes: {listed(list(map(value_text, classes)))}; make it two, "
            "with any competing event counted as the event or as censored"
        )
    return classes, codes


def _event(
    name: str, classes: list[Value], codes: Ints, times: Floats, named: Any
) -> tuple[int, tuple[str, ...]]:
    """The place of the event's class, and a warning if that is a guess."""
    if named is not None:
        return class_place(named, classes), ()
    event = event_place(classes) if np.ptp(codes) else 1
    is_plain = event is not None and not (
        _NAMES_THE_OPPOSITE.search(name) and event_place([classes[event], "event"]) is None
    )
    if event is None:
        event = int(times[codes == 1].mean() < times[codes == 0].mean())
    taken, other = (value_text(classes[place]) for place in (event, 1 - event))
    doubt = f"{name} = {taken} is taken as the event; if it means censored, give --positive {other}"
    return event, () if is_plain else (doubt,)


def _require_both_fates(follow_up: FollowUp, horizon: Horizon, name: str, event: Value) -> None:
    if not follow_up.events.any():
        raise InputError(f"there are no events: the target {name!r} is never {value_text(event)}")
    require_reach(follow_up, horizon)
    if not follow_up.events_by(horizon.end).any():
        first = horizon.time_text(follow_up.times[follow_up.events].min())
        raise InputError(
            f"there are no events by the horizon {horizon.text}; the first is at {first}"
        )
    if not follow_up.free_at(horizon.end).any():
        raise InputError(
            f"no row is free of the event at the horizon {horizon.text}; give a shorter one"
        )
