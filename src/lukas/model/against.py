"""Two models on the same rows. For the AUC of independent rows, this is DeLong's test."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from lukas.arrays import Ints
from lukas.data.labels import class_place
from lukas.errors import InputError
from lukas.logic.formula import Value
from lukas.logic.rule import Branch, Rule
from lukas.model.class_measures import ClassScoring
from lukas.model.clusters import variance
from lukas.model.influence import Influence
from lukas.model.intervals import Measure, Z, student, student_tails
from lukas.model.measures import Group, Scoring
from lukas.model.model import Model
from lukas.tables.readings import Reading
from lukas.tables.write import cell_text

COMPARED = ("c_index", "auc", "brier", "recall", "specificity", "accuracy", "mae", "rmse", "r2")
# The first of these that both models have is the one that the comparison is about.
MAIN = ("auc", "mae", "accuracy", "c_index")
# A difference that is smaller than this share of the figures is rounding.
DUST = 1e-12


class Difference(NamedTuple):
    """`gap` is ours less theirs. `p` is two-sided, and None if the rows show no spread."""

    ours: float
    theirs: float
    gap: Measure
    p: float | None

    @property
    def is_clear(self) -> bool:
        return self.gap.low > 0 or self.gap.high < 0

    def document(self) -> dict[str, Any]:
        gap = {"difference": self.gap.value, "interval": self.gap.interval, "p": self.p}
        return {"ours": self.ours, "theirs": self.theirs, **gap}


class Against:
    """Both scorings have kept their rows, and have counted all. `name` is the other model's."""

    def __init__(self, ours: Scoring, theirs: Scoring, name: str, notes: list[str]) -> None:
        if ours.rows != theirs.rows:
            raise InputError(
                f"the two models read {ours.rows:,} and {theirs.rows:,} labelled rows, "
                "so they cannot be paired"
            )
        self.ours, self.theirs, self.name, self.notes = ours, theirs, name, notes

    @cached_property
    def overall(self) -> dict[str, Difference]:
        return self._differences(None)

    @cached_property
    def groups(self) -> dict[Group, dict[str, Difference]]:
        return {name: self._differences([name]) for name in self.ours.group_names}

    @property
    def main(self) -> str:
        return next(key for key in MAIN if key in self.overall)

    def added_to(self, scored: dict[str, Any]) -> dict[str, Any]:
        """The JSON of `score`, with `against` for all rows and for each group."""
        both = zip(scored["groups"], self.groups.values(), strict=True)
        groups = [group | {"against": self._document(own)} for group, own in both]
        return scored | {"groups": groups, "against": self._document(self.overall)}

    def _document(self, differences: dict[str, Difference]) -> dict[str, Any]:
        each = {key: difference.document() for key, difference in differences.items()}
        return {
            "model": self.name,
            "notes": self.notes,
            "auc": None,
            **{key: difference.theirs for key, difference in differences.items()},
            "measure": self.main,
            **{key: each.get(self.main, {}).get(key) for key in ("difference", "interval", "p")},
            "measures": each,
        }

    def _differences(self, groups: list[Group] | None) -> dict[str, Difference]:
        inside = self.ours.rows_of(groups)
        ours, theirs = self.ours.influences(inside), self.theirs.influences(inside)
        clusters = self.ours.clusters(inside)
        return {
            key: _difference(ours[key], theirs[key], clusters)
            for key in COMPARED
            if key in ours and key in theirs
        }


def _difference(ours: Influence, theirs: Influence, clusters: Ints | None) -> Difference:
    gap, of_rows = ours.value - theirs.value, ours.of_rows - theirs.of_rows
    dust = DUST * max(abs(ours.value), abs(theirs.value))
    freedom = None if clusters is None else int(clusters.max())
    if clusters is None:
        error = math.sqrt(of_rows @ of_rows)
    else:
        error = math.sqrt(variance(of_rows, clusters)) if freedom else 0
    if error <= dust:
        is_same = abs(gap) <= dust
        alone = Measure(0.0, 0.0, 0.0) if is_same else Measure(gap, math.nan, math.nan)
        return Difference(ours.value, theirs.value, alone, 1.0 if is_same else None)
    reach = error * (student(freedom) if freedom else Z)
    p = student_tails(gap / error, freedom)
    return Difference(ours.value, theirs.value, Measure(gap, gap - reach, gap + reach), p)


def rival_scoring(model: Model, ours: Scoring) -> tuple[Scoring, list[str]]:
    """What measures the other model as ours was measured, and what had to be assumed for that."""
    if model.outcome.task != ours.model.outcome.task:
        raise InputError(
            f"this model predicts {ours.model.outcome.predicts} and the other "
            f"{model.outcome.predicts}, so they cannot be compared"
        )
    notes: list[str] = []
    if isinstance(ours, ClassScoring):
        names, notes = _our_classes(model, ours.classes, ours.positive_class)
        model = _renamed(model, names, ours.classes)
    theirs = ours.of_another(model)
    theirs.keep_rows()
    return theirs, notes


def rival_readings(theirs: Scoring, ours: Scoring) -> list[Reading]:
    """Its own columns are read its own way, and the outcome ours."""
    shared = {each.name: each for each in ours.readings}
    tested = theirs.model.rule.columns
    return [each if each.name in tested else shared[each.name] for each in theirs.readings]


def _our_classes(
    model: Model, classes: tuple[Value, ...], positive: Value | None
) -> tuple[dict[Value, Value], list[str]]:
    """Our name for each class of the other model."""
    own = tuple(dict.fromkeys((*model.classes, *model.rule.labels)))
    names = {label: classes[at] for label in own if (at := _place(label, classes)) is not None}
    if positive is not None and len(own) == len(classes) == 2 and len(set(names.values())) < 2:
        # A published score says high and low, whatever the table calls its outcome.
        first = model.rule.labels[0] if model.positive is None else model.positive
        one, meaning = next(iter(names.items()), (first, positive))
        names = {each: meaning if each == one else classes[classes[0] == meaning] for each in own}
        return names, [f"its class {cell_text(first)!r} is taken for {cell_text(names[first])!r}"]
    if not names:
        raise InputError("the two models have no class in common")
    return {label: names.get(label, label) for label in own}, []


def _place(label: Value, classes: tuple[Value, ...]) -> int | None:
    try:
        return class_place(label, classes)
    except InputError:
        return None


def _renamed(model: Model, names: dict[Value, Value], classes: tuple[Value, ...]) -> Model:
    """Unless it has probabilities, which go by its own classes, it comes to know all of ours."""

    def rule(old: Rule) -> Rule:
        branches = tuple(Branch(names[label], formula) for label, formula in old.branches)
        return replace(old, branches=branches, otherwise=names[old.otherwise])

    return replace(
        model,
        rule=rule(model.rule),
        classes=tuple(names[label] for label in model.classes) if model.probabilities else classes,
        front=tuple(replace(point, rule=rule(point.rule)) for point in model.front),
        stated=model.stated and replace(model.stated, rule=rule(model.stated.rule)),
        positive=None if model.positive is None else names[model.positive],
    )
