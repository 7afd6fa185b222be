"""How well a rule ranks rows by their time to an event, and foretells the event by a horizon.

A row that was censored before the horizon has no known class. It counts in the concordance and in
the Kaplan-Meier estimate. For the other measures, its weight passes to the rows that outlast it.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.labels import CLASSES_SHOWN, class_place
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.logic.spelling import value_text
from lukas.model import intervals
from lukas.model.calibration import calibration
from lukas.model.class_measures import (
    NO_SLOPE,
    OF_THE_RANKING,
    OF_THE_RISKS,
    ClassRow,
    ClassScoring,
)
from lukas.model.events import both_classes, event_place, few_at_risk, require_reach
from lukas.model.follow_up import FollowUp
from lukas.model.horizon import Horizon
from lukas.model.influence import Calls, Influences, known, mean, of_concordance
from lukas.model.intervals import Measure
from lukas.model.measure_words import measure_text
from lukas.model.measures import FEWEST_OF_A_CLASS, Figures, Group, Scoring
from lukas.model.model import Model, require_two_classes
from lukas.model.phrases import counted
from lukas.model.ranking import SLACK, THRESHOLDS, Benefit, Ranking, net_benefit
from lukas.model.segments import Segment, covered
from lukas.tables.readings import Kind, Reading
from lukas.tables.write import cell_text

KEYS = (
    *("c_index", "observed", "expected", *OF_THE_RANKING, *OF_THE_RISKS),
    *("recall", "precision", "specificity", "accuracy"),
)


def observed_risk(follow_up: FollowUp, horizon: float) -> Measure | None:
    """One minus Kaplan-Meier, unless follow-up ends too soon."""
    if not follow_up.reaches(horizon):
        return None
    risk, variance = follow_up.risk_by(horizon), follow_up.variance_by(horizon)
    rows = int(np.count_nonzero(follow_up.censoring_weights(horizon)))
    return intervals.wilson(risk, risk * (1 - risk) / variance if variance else rows)


def concordance(follow_up: FollowUp, ranks: Floats) -> Measure | None:
    """Harrell's, with the variance of the infinitesimal jackknife."""
    if not (found := of_concordance(follow_up, ranks)):
        return None
    events = int(follow_up.events.sum())
    variance = float(found.of_rows @ found.of_rows) + intervals.IMAGINED_SQUARE / events**2
    return intervals.as_share(found.value, variance, events)


@dataclass(frozen=True)
class TimeFigures(Figures):
    """The measures of some rows. With `has_risks`, a rank is the risk by the horizon."""

    names: tuple[str, str]  # The class of the event, and the other.
    follow_up: FollowUp
    horizon: Horizon
    ranks: Floats
    totals: Floats  # Of a rule that has them. Of any other rule, 1 where it flags the row.
    flagged: Flags
    segments: Flags  # Rows × the segments of an `or`.
    has_risks: bool

    @property
    def rows(self) -> int:
        return len(self.ranks)

    @cached_property
    def cases(self) -> Flags:
        return self.follow_up.events_by(self.horizon.end)

    @cached_property
    def controls(self) -> Flags:
        return self.follow_up.free_at(self.horizon.end)

    @property
    def censored(self) -> int:
        """The rows whose fate by the horizon is not known."""
        return int((~self.cases & ~self.controls).sum())

    @property
    def errors(self) -> int:
        """The rows that are known to have got the wrong class."""
        return int(np.where(self.flagged, self.controls, self.cases).sum())

    @property
    def positive(self) -> ClassRow:
        counts = (self.cases, self.flagged, self.cases & self.flagged)
        return ClassRow(self.names[0], *(int(each.sum()) for each in counts))

    @cached_property
    def weights(self) -> Floats:
        return self.follow_up.censoring_weights(self.horizon.end)

    @cached_property
    def observed(self) -> Measure | None:
        return observed_risk(self.follow_up, self.horizon.end)

    @cached_property
    def ranking(self) -> Ranking | None:
        """In the censoring `weights`."""
        return Ranking.of(self.ranks, self.cases, self.weights) if self.observed else None

    @property
    def is_too_small(self) -> bool:
        return bool(min(self.cases.sum(), self.controls.sum()) < FEWEST_OF_A_CLASS)

    @cached_property
    def measures(self) -> dict[str, Measure | None]:
        found: dict[str, Measure | None] = dict.fromkeys(KEYS)
        found["c_index"], found["observed"] = concordance(self.follow_up, self.ranks), self.observed
        if self.has_risks:
            found["expected"] = Measure(float(self.ranks.mean()), math.nan, math.nan)
        if not self.ranking:
            return found
        cases, controls, flagged = self.cases, self.controls, self.flagged
        found["recall"], found["precision"] = (
            self._share(flagged, cases),
            self._share(cases, flagged),
        )
        found["specificity"] = self._share(~flagged, controls)
        found["accuracy"] = self._share(flagged == cases, cases | controls)
        found |= self.ranking.scaled(self._worth(cases), self._worth(controls)).discrimination()
        if self.has_risks and self.observed:
            worth = self._worth(cases | controls)
            found["brier"] = intervals.mean_share((self.ranks - cases) ** 2, self.weights * worth)
            equal = self.ranking.scaled(worth, worth)
            found |= calibration(equal, self.observed, float(self.ranks.mean()))
        return found

    @property
    def shown(self) -> dict[str, Measure | None]:
        """One line is enough to say that there are no risks."""
        hidden = () if self.has_risks else OF_THE_RISKS[1:]
        return {key: each for key, each in self.measures.items() if key not in hidden}

    @cached_property
    def benefits(self) -> list[Benefit] | None:
        """The decision curve, with the Kaplan-Meier risk of the rows that would be acted on."""
        if not (self.has_risks and self.observed):
            return None
        levels = np.unique(self.ranks)
        firsts = np.searchsorted(levels, THRESHOLDS - SLACK).tolist()
        chosen = {at: self.ranks >= np.append(levels, np.inf)[at] for at in set(firsts)}
        shares = {at: (float(rows.mean()), self.risk_of(rows)) for at, rows in chosen.items()}
        found = []
        for threshold, first in zip(THRESHOLDS.tolist(), firsts, strict=True):
            flagged, risk = shares[first]
            own = None if flagged and risk is None else net_benefit(threshold, flagged, risk or 0)
            found.append(Benefit(threshold, own, net_benefit(threshold, 1, self.observed.value)))
        return found

    def risk_of(self, rows: Flags) -> float | None:
        """By the horizon, unless these rows are none or are not followed so far."""
        own, end = self.follow_up[rows], self.horizon.end
        return own.risk_by(end) if rows.any() and own.reaches(end) else None

    @property
    def size_remark(self) -> str:
        return f"{super().size_remark}, {counted(int(self.cases.sum()), 'event')} by the horizon"

    def why_unknown(self, key: str) -> str:
        if key == "c_index":
            return "no row outlasts an event"
        if key in ("expected", *OF_THE_RISKS) and not self.has_risks:
            return "no risks by this horizon are on record for this rule"
        if not self.observed:
            return "no row is followed up to the horizon"
        if key in OF_THE_RISKS and self.ranking and self.ranking.has_both:
            return NO_SLOPE
        if key == "precision":
            return "no flagged row has a known fate" if self.flagged.any() else "no row is flagged"
        return f"{'every' if self.cases.any() else 'no'} row has the event by the horizon"

    def document(self) -> dict[str, Any]:
        calls = dict(zip(self.names, (self.flagged, ~self.flagged), strict=True))
        confusion = {
            name: {call: float(self.weights @ (rows & given)) for call, given in calls.items()}
            for name, rows in zip(self.names, (self.cases, self.controls), strict=True)
        }
        return super().document() | {
            "events": int(self.cases.sum()),
            "censored": self.censored,
            "at_risk": int(self.controls.sum()),
            "errors": self.errors,
            "confusion": confusion if self.observed else None,
            "net_benefit": [each._asdict() for each in self.benefits or ()] or None,
        }

    def table(self) -> list[list[str]]:
        """The rows by what was seen of them by the horizon, and by what they were called."""
        fates = {
            "had the event": self.cases,
            "free of it": self.controls,
            "censored sooner": ~self.cases & ~self.controls,
        }
        table = [[f"by {self.horizon}", "rows", *(f"called {name}" for name in self.names)]]
        for fate, rows in fates.items():
            parts = rows, rows & self.flagged, rows & ~self.flagged
            table.append([fate, *(f"{each.sum():,}" for each in parts)])
        return table

    def _worth(self, rows: Flags) -> float:
        """What scales these rows' weights to the equal rows that they are worth, by Kish's rule."""
        weights = self.weights[rows]
        return float(weights.sum() / (weights @ weights)) if weights.any() else 0.0

    def _share(self, part: Flags, whole: Flags) -> Measure | None:
        if not (weight := float(self.weights[whole].sum())):
            return None
        share = min(float(self.weights[whole & part].sum()) / weight, 1)
        return intervals.wilson(share, weight * self._worth(whole))


class TimeScoring(ClassScoring):
    """It keeps a few numbers of every row, since a pair may span two batches."""

    def __init__(
        self, model: Model, target: str, by: str | None, positive: Any, horizon: Horizon
    ) -> None:
        classes = list(dict.fromkeys((*model.classes, *model.rule.labels)))
        classes = both_classes(classes[0]) if len(classes) == 1 else classes
        require_two_classes(classes, "a horizon")
        self.event = event_of(model, classes, positive)
        super().__init__(replace(model, classes=tuple(classes)), target, by, classes[self.event])
        self.horizon, self.untimed = horizon, 0
        self.names = cell_text(classes[self.event]), cell_text(classes[1 - self.event])
        self._is_as_learned = model.horizon is not None and model.horizon.end == horizon.end
        self._has_risks &= model.horizon is None or self._is_as_learned
        self._batches: dict[Group, list[tuple[Any, ...]]] = defaultdict(list)

    def of_another(self, model: Model) -> "TimeScoring":
        return TimeScoring(model, self.target, None, self.positive_class, self.horizon)

    @property
    def readings(self) -> list[Reading]:
        name, needed = self.horizon.time, super().readings
        if name == self.target:
            raise InputError(f"column {name!r} cannot be both the target and the time")
        if name in self.model.rule.columns:
            return needed
        known = self._memory.get(name, Reading(name))
        kind = Kind.DURATION if self.horizon.is_duration else Kind.NUMBER
        return [
            *(each for each in needed if each.name != name),
            replace(known, kind=kind, values=()),
        ]

    def add(self, rows: Evaluator) -> tuple[Ints, Ints]:
        """Count a batch. Give each row's class at the horizon, or -1, and its deciding branch."""
        rule, end = self.model.rule, self.horizon.end
        deciding = rule.decide(rows)
        flagged = self.given[deciding] == self.event
        true = self._true_classes(rows, self.given[deciding])
        before = self.rows + self.unlabelled + self.untimed
        times = self.horizon.times(rows.cells(self.horizon.time), before + np.arange(rows.rows))
        totals = 1.0 * (self._totals_of(rows) if self._has_totals else flagged)
        ranks, holds = self._ranks(rows), covered(self._segments, rows, deciding)
        follow_up, is_untimed = (
            FollowUp.of(times, true == self.event),
            (true >= 0) & np.isnan(times),
        )
        for group, places in self._parted(rows, (true >= 0) & ~is_untimed):
            columns = times, follow_up.events, ranks, totals, flagged, holds
            self._batches[group].append(tuple(each[places] for each in columns))
        self.untimed += int(is_untimed.sum())
        self.unlabelled -= int(is_untimed.sum())
        fates = [true < 0, follow_up.events_by(end), follow_up.free_at(end)]
        return np.select(fates, [-1, self.event, 1 - self.event], -1), deciding

    @cached_property
    def overall(self) -> TimeFigures:  # type: ignore[override]
        if self.unseen.total() >= self.rows + self.untimed:
            raise InputError(
                f"no label of {self.target!r} is one of the rule's classes, "
                f"{' and '.join(self.names)}; write the rule with the classes that the target has"
            )
        figures = self._joined([batch for each in self._batches.values() for batch in each])
        require_reach(figures.follow_up, self.horizon)
        return figures

    def figures_of(self, group: Group) -> TimeFigures:  # type: ignore[override]
        return self._joined(self._batches[group])

    def segments(self) -> list[Segment]:
        figures, found = self.overall, []
        every = figures.observed and figures.observed.value
        for (branch, formula), rows in zip(self._segments, figures.segments.T, strict=True):
            is_other = bool(self.given[branch] != self.event)
            rate, usual = (
                None if risk is None else abs(is_other - risk)
                for risk in (figures.risk_of(rows), every)
            )
            found.append(Segment(self.names[is_other], formula, int(rows.sum()), rate, usual))
        return found

    def totals(self) -> Ranking | None:
        figures, sign = self.overall, 1 if self.flags_high_totals else -1
        if not (self._has_totals and figures.observed):
            return None
        return Ranking.of(sign * figures.totals, figures.cases, figures.weights)

    def outcomes(self, rows: Evaluator) -> Floats:
        """Rows × (the time, whether the event was seen). The time is NaN if either is not known."""
        self.add(rows)
        cells, times = rows.cells(self.target), self.horizon.times(rows.cells(self.horizon.time))
        texts = Cells(
            self.target, [*(self.respelled.get(t, t) for t in cells.categories.texts), None]
        )
        events = texts.matches([self.classes[self.event]])[cells.categories.codes]
        return np.column_stack([np.where(cells.missing, np.nan, times), events])

    def rate(self, outcomes: Floats) -> float | None:
        """By Kaplan-Meier at the horizon."""
        times, events = outcomes[~np.isnan(outcomes[:, 0])].T
        follow_up = FollowUp.of(times, events > 0)
        if not (len(times) and follow_up.reaches(self.horizon.end)):
            return None
        risk = follow_up.risk_by(self.horizon.end)
        return risk if self.given[0] == self.event else 1 - risk

    def headline(self) -> str:
        c_index, observed, expected = (
            measure_text(key, self.overall.measures[key]) for key in KEYS[:3]
        )
        risks = f"{observed} observed" + f" and {expected} expected" * self._has_risks
        return f"concordance {c_index} on {counted(self.rows, 'row')}; by {self.horizon}, {risks}"

    def estimates(self) -> dict[str, float]:
        if not (self._is_as_learned and (chosen := self.model.known)):
            return {}
        c_index = chosen.estimated_c_index
        return super().estimates() | ({} if c_index is None else {"c_index": c_index})

    def remarks(self) -> list[str]:
        events = counted(int(self.overall.follow_up.events.sum()), "row")
        return [
            f"the event is {self.overall.names[0]}, seen at some time in {events}",
            *self.cluster_remarks(),
        ]

    def warnings(self) -> list[str]:
        unlabelled = f"left out {counted(self.unlabelled, 'row')} with no label"
        return [unlabelled] * bool(self.unlabelled) + self.doubts()

    def doubts(self) -> list[str]:
        """The warnings that come of the times."""
        said = [f"left out {counted(self.untimed, 'row')} with no time"] * bool(self.untimed)
        if self.unseen:
            labels = ", ".join(repr(label) for label, _ in self.unseen.most_common(CLASSES_SHOWN))
            rows = counted(self.unseen.total(), "row")
            said.append(
                f"counted as censored: {rows} whose label is no class of the rule: {labels}"
            )
        if self.model.horizon and self.model.probabilities and not self._is_as_learned:
            said.append(f"the model's risks are for {self.model.horizon}, so they are not judged")
        if self.horizon.time in self.model.rule.columns:
            said.append(f"the rule tests the time {self.horizon.time!r}, which is a leak")
        return said + few_at_risk(self.overall.follow_up, self.horizon)

    def document(self) -> dict[str, Any]:
        return super().document() | self.horizon.document()

    def _ranks(self, rows: Evaluator) -> Floats:
        if self._has_risks or self._has_totals:
            return super()._ranks(rows)
        return 1.0 * (self.given[self.model.rule.decide(rows)] == self.event)

    def _kept_values(self, rows: Evaluator) -> tuple[Any, ...]:
        true, given, ranks = super()._kept_values(rows)
        times = self.horizon.times(rows.cells(self.horizon.time))
        return times, true == self.event, given == self.event, ranks

    def _influences(self, *columns: Any) -> Influences:
        times, events, flagged, ranks = columns
        follow_up, end = FollowUp.of(times, events), self.horizon.end
        found = known({"c_index": of_concordance(follow_up, ranks)})
        if follow_up.reaches(end):
            cases, weights = follow_up.events_by(end), follow_up.censoring_weights(end)
            found |= Calls(cases, flagged, ranks, weights, self._has_risks).influences()
            found |= known({"accuracy": mean(flagged == cases, weights)})
        return found

    def _joined(self, batches: list[tuple[Any, ...]]) -> TimeFigures:
        columns = map(np.concatenate, zip(*batches, strict=True))
        times, events, ranks, totals, flagged, segments = columns
        return TimeFigures(
            self.names,
            FollowUp.of(times, events),
            self.horizon,
            ranks,
            totals,
            flagged,
            segments,
            self._has_risks,
        )


def scoring_of(
    model: Model, target: str, by: str | None, positive: Any, time: str | None, length: Any
) -> Scoring:
    """What measures the model. A `time` and a horizon's `length` stand in for its own, if any."""
    if time is None and length is None:
        return model.outcome.scoring(target, by, positive)
    model.outcome.require_classes("horizon")
    if own := model.horizon:
        horizon = Horizon.of(time or own.time, own.length if length is None else length)
        if own.is_duration and not horizon.is_duration:
            horizon = horizon.in_days()
    elif time is None or length is None:
        raise InputError("this rule has no horizon of its own, so give both the time and a horizon")
    else:
        horizon = Horizon.of(time, length)
    return TimeScoring(model, target, by, positive, horizon)


def event_of(model: Model, classes: Sequence[Value], named: Any) -> int:
    """The place of the event's class. A model with a horizon knows it."""
    own = model.positive
    if model.horizon and own is not None and (model.probabilities or model.front):
        if named is not None and classes[class_place(named, classes)] != own:
            raise InputError(f"with a horizon the positive class is the event, {value_text(own)}")
        return classes.index(own)
    if named is not None:
        return class_place(named, classes)
    place = event_place(classes)
    return classes.index(model.rule.labels[0] if own is None else own) if place is None else place
