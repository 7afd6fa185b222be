"""How well a rule gives classes.

A class is known by its place in `classes`, and one place further stands for any other label. Rows
are kept as counts by true class, given class and rank. The rank is a probability, or else a score's
rounded total, and takes few values. So the AUC is exact, however long the file.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Flags, Floats, Ints
from lukas.data.labels import CLASSES_SHOWN, class_place
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.model import intervals
from lukas.model.calibration import calibration
from lukas.model.influence import Calls, Influences, known, mean
from lukas.model.intervals import Measure
from lukas.model.measure_words import measure_text
from lukas.model.measures import FEWEST_OF_A_CLASS, Figures, Group, Scoring
from lukas.model.model import Model
from lukas.model.phrases import accuracy_remark, counted
from lukas.model.ranking import SLACK, THRESHOLDS, Benefit, Ranking, net_benefit
from lukas.model.risks import gate_of, is_gate, rounded
from lukas.model.segments import Segment, covered, segments_of
from lukas.tables.readings import Kind, Reading
from lukas.tables.words import value_key
from lukas.tables.write import cell_text

# A matrix of more classes is wider than a screen or a printed page.
MATRIX_CLASSES = 12
OF_THE_CUT_OFF = ("accuracy", "recall", "precision", "specificity")
OF_THE_RANKING = ("auc", "gini", "ks")
OF_THE_RISKS = ("brier", "observed_to_expected", "calibration_slope", "calibration_intercept")
NO_SLOPE = "the risks are all alike, or part the classes without overlap"

Counts = Counter[tuple[int, int, float]]


class ClassRow(NamedTuple):
    """The rows that have a class, that are given it, and both. Other labels have no `name`."""

    name: str | None
    rows: int
    given: int
    right: int

    @property
    def recall(self) -> Measure | None:
        return intervals.share(self.right, self.rows)

    @property
    def precision(self) -> Measure | None:
        return intervals.share(self.right, self.given)


@dataclass(frozen=True)
class ClassFigures(Figures):
    """The measures of some rows. With `has_risks`, a rank is the positive class's probability."""

    names: tuple[str, ...]
    confusion: Counter[tuple[int, int]]
    positive_place: int | None
    ranking: Ranking | None
    has_risks: bool

    @property
    def rows(self) -> int:
        return self.confusion.total()

    @property
    def errors(self) -> int:
        return self.rows - sum(each.right for each in self.classes)

    @cached_property
    def true_classes(self) -> list[ClassRow]:
        """The classes, and last the other labels if any row has one."""
        rows: Counter[int] = Counter()
        given: Counter[int] = Counter()
        for (true, answer), count in self.confusion.items():
            rows[true] += count
            given[answer] += count
        names = [*self.names, None] if rows[len(self.names)] else list(self.names)
        return [
            ClassRow(name, rows[place], given[place], self.confusion[place, place])
            for place, name in enumerate(names)
        ]

    @property
    def classes(self) -> list[ClassRow]:
        return self.true_classes[: len(self.names)]

    @property
    def positive(self) -> ClassRow | None:
        return None if self.positive_place is None else self.classes[self.positive_place]

    @property
    def is_too_small(self) -> bool:
        if self.positive is None:
            return super().is_too_small
        return min(self.positive.rows, self.rows - self.positive.rows) < FEWEST_OF_A_CLASS

    @cached_property
    def measures(self) -> dict[str, Measure | None]:
        found: dict[str, Measure | None] = dict.fromkeys(
            (*OF_THE_CUT_OFF, *OF_THE_RANKING, *OF_THE_RISKS, "observed", "expected")
        )
        found["accuracy"] = intervals.share(self.rows - self.errors, self.rows)
        if own := self.positive:
            others = self.rows - own.rows
            found["recall"], found["precision"] = own.recall, own.precision
            found["specificity"] = intervals.share(others - (own.given - own.right), others)
            found["observed"] = intervals.share(own.rows, self.rows)
        if self.ranking:
            found |= self.ranking.discrimination()
        if self.ranking and self.has_risks and (observed := found["observed"]):
            risks, positives, negatives = self.ranking
            misses = np.concatenate([1 - risks, risks])
            found["brier"] = intervals.mean_share(misses**2, np.concatenate([positives, negatives]))
            expected = float(risks @ (positives + negatives)) / self.rows
            found["expected"] = Measure(expected, math.nan, math.nan)
            found |= calibration(self.ranking, observed, expected)
        return found

    @property
    def shown(self) -> dict[str, Measure | None]:
        """One line is enough to say that there is no ranking, and one that there are no risks."""
        if not self.positive:
            return {"accuracy": self.measures["accuracy"]}
        keys = [*OF_THE_CUT_OFF, *OF_THE_RANKING[: None if self.ranking else 1]]
        keys += OF_THE_RISKS[: None if self.has_risks else 1]
        return {key: self.measures[key] for key in keys}

    @cached_property
    def benefits(self) -> list[Benefit] | None:
        if not (self.ranking and self.has_risks):
            return None
        risks, positives, negatives = self.ranking

        def acting_on(chosen: Flags, threshold: float) -> float:
            hits, rows = float(positives @ chosen), float((positives + negatives) @ chosen)
            return net_benefit(threshold, rows / self.rows, hits / max(rows, 1))

        return [
            Benefit(at, acting_on(risks >= at - SLACK, at), acting_on(risks >= 0, at))
            for at in THRESHOLDS.tolist()
        ]

    @property
    def size_remark(self) -> str:
        return super().size_remark + (f", {self.positive.rows:,} positive" if self.positive else "")

    def why_unknown(self, key: str) -> str:
        if self.positive is None:
            return "no class is named as the positive one"
        if key == "precision":
            return "no row is flagged"
        if (key in OF_THE_RISKS and not self.has_risks) or (
            key in OF_THE_RANKING and self.ranking is None
        ):
            return "no risks are on record for this rule"
        if key in OF_THE_RISKS and self.ranking and self.ranking.has_both:
            return NO_SLOPE
        return "every row is positive" if self.positive.rows else "no row is positive"

    def document(self) -> dict[str, Any]:
        given = list(enumerate(self.names))
        confusion = {
            own.name or "": {name: self.confusion[true, place] for place, name in given}
            for true, own in enumerate(self.true_classes)
        }
        return super().document() | {
            "errors": self.errors,
            "confusion": confusion,
            "net_benefit": [each._asdict() for each in self.benefits or ()] or None,
        }

    def table(self) -> list[list[str]]:
        """The confusion table, and of more than two classes each one's recall and precision."""
        called = self.names if len(self.names) <= MATRIX_CLASSES else ()
        keys = ("recall", "precision") if len(self.names) > 2 else ()
        table = [["true class", "rows", *(f"called {name}" for name in called), *keys]]
        for true, own in enumerate(self.true_classes):
            counts = [own.rows, *(self.confusion[true, given] for given in range(len(called)))]
            shares = (measure_text(key, getattr(own, key)) for key in keys)
            table.append([own.name or "(any other)", *map("{:,}".format, counts), *shares])
        return table


class ClassScoring(Scoring):
    """A row is right if `target = its predicted class` holds, so the class 1 matches `1.0`."""

    def __init__(
        self, model: Model, target: str, by: str | None = None, positive: Any = None
    ) -> None:
        super().__init__(model, target, by)
        self.classes = tuple(dict.fromkeys((*model.classes, *model.rule.labels)))
        # The class that each branch gives.
        self.given = np.array([self.classes.index(label) for label in model.rule.labels])
        # The rows of each label that is no class. They are among the errors.
        self.unseen: Counter[str] = Counter()
        # Labels that are a class but for a full stop at the end.
        self.respelled: dict[str, str] = {}
        named = model.positive if positive is None else positive
        if named is None and not model.front and len(self.classes) == 2:
            named = model.rule.labels[0]  # Rule text is about the class that it names first.
        self._named = None if named is None else class_place(named, self.classes)
        # Which of two classes is the rarer shows only at the end. Till then, rank for the first.
        self._ranked = int(self.given[0]) if self._named is None else self._named
        is_about_one = self._named is not None or len(self.classes) == 2
        self._has_risks = is_about_one and model.knows_true_risks
        self._has_totals = len(self.classes) == 2 and is_gate(model.rule)
        self._counts: dict[Group, Counts] = defaultdict(Counter)
        self._totals: Counter[Any] = Counter()  # By true class and total.
        self._segments = segments_of(model.rule)
        # Segments × true classes.
        self._covered = np.zeros((len(self._segments), len(self.classes) + 1), dtype=np.int64)

    @property
    def positive_class(self) -> Value | None:
        return None if self.positive_place is None else self.classes[self.positive_place]

    def of_another(self, model: Model) -> "ClassScoring":
        return ClassScoring(model, self.target, None, self.positive_class)

    @property
    def readings(self) -> list[Reading]:
        known = self._memory.get(self.model.target or "", Reading(self.target))
        kind = Kind.TEXT if known.kind is Kind.TEXT else Kind.CATEGORY
        return self._readings_with(replace(known, kind=kind, values=self.classes))

    def add(self, rows: Evaluator) -> tuple[Ints, Ints]:
        """Count a batch. Give each row's true class, or -1 for none, and its deciding branch."""
        deciding = self.model.rule.decide(rows)
        given = self.given[deciding]
        true = self._true_classes(rows, given)
        steps, ranks = pd.factorize(self._ranks(rows))
        shape = len(self.classes) + 1, len(self.classes), len(ranks)
        for group, places in self._parted(rows, true >= 0):
            kinds = np.ravel_multi_index((true[places], given[places], steps[places]), shape)
            kinds, counts = np.unique(kinds, return_counts=True)
            trues, answers, at = np.unravel_index(kinds, shape)
            keys = zip(trues.tolist(), answers.tolist(), ranks[at].tolist(), strict=True)
            self._counts[group].update(dict(zip(keys, counts.tolist(), strict=True)))
        labelled = true >= 0
        if self._has_totals:
            pairs = pd.DataFrame({"true": true, "total": self._totals_of(rows)})[labelled]
            self._totals.update(pairs.value_counts().to_dict())
        holds = covered(self._segments, rows, deciding)
        for own, inside in zip(self._covered, holds.T, strict=True):
            own += np.bincount(true[labelled & inside], minlength=len(own))
        return true, deciding

    def segments(self) -> list[Segment]:
        found = []
        for (branch, formula), counts in zip(self._segments, self._covered, strict=True):
            own, rows = self.overall.classes[self.given[branch]], int(counts.sum())
            rate = float(counts[self.given[branch]] / rows) if rows else None
            found.append(Segment(str(own.name), formula, rows, rate, own.rows / self.rows))
        return found

    @property
    def flags_high_totals(self) -> bool:
        return bool(self.given[0] == self.positive_place)

    def totals(self) -> Ranking | None:
        """All rows by their total, which is negated unless it `flags_high_totals`."""
        if not self._has_totals:
            return None
        true, totals = np.array(list(self._totals)).T
        rows = np.array(list(self._totals.values()))
        ranks = totals * (1.0 if self.flags_high_totals else -1.0)
        return Ranking.of(ranks, true == self.positive_place, rows)

    @cached_property
    def overall(self) -> ClassFigures:
        return self._figures(sum(self._counts.values(), Counter()))

    def figures_of(self, group: Group) -> ClassFigures:
        return self._figures(self._counts[group])

    def outcomes(self, rows: Evaluator) -> Floats:
        true = self.add(rows)[0]
        return np.where(true < 0, np.nan, true == self.given[0])

    def headline(self) -> str:
        return accuracy_remark(self.overall.errors, self.rows)

    def estimates(self) -> dict[str, float]:
        if not (chosen := self.model.known):
            return {}
        accuracy = chosen.estimate and chosen.estimate.accuracy
        found = {"accuracy": accuracy, "auc": chosen.estimated_auc}
        if (catch := chosen.catch) and self.positive_place is not None:
            is_own = self.classes[self.positive_place] == self.model.positive
            catch = catch if is_own else catch.mirrored()
            found |= {
                "recall": catch.recall,
                "precision": catch.precision if catch.flagged > 0 else None,
                "specificity": catch.mirrored().recall,
            }
        return {key: figure for key, figure in found.items() if figure is not None}

    def remarks(self) -> list[str]:
        own = self.overall.positive
        said = [f"positive: {own.name}, in {counted(own.rows, 'row')}"] if own else []
        if self.model.class_factors:
            said.append("the model's class weights are left out of every figure and risk")
        return said + self.cluster_remarks()

    def tables(self) -> list[list[list[str]]]:
        return [self.overall.table()]

    def warnings(self) -> list[str]:
        said = super().warnings()
        if pairs := [f"{label!r} as {known!r}" for label, known in self.respelled.items()]:
            shown = ", ".join(pairs[:CLASSES_SHOWN])
            said.append(f"labels differ from the classes by a full stop; read {shown}")
        if unseen := self.unseen:
            whose = "the model never saw" if self.model.classes else "the rule never gives"
            counts = [f"{label!r} ({rows:,})" for label, rows in unseen.most_common(CLASSES_SHOWN)]
            said.append(
                f"the errors include {counted(unseen.total(), 'row')} of a class that {whose}: "
                + ", ".join(counts + ["..."] * (len(unseen) > CLASSES_SHOWN))
            )
        return said

    def document(self) -> dict[str, Any]:
        own = self.overall.positive
        head = {"positive": own and own.name, "unseen_labels": dict(self.unseen)}
        segments = [each.document() for each in self.segments()]
        return {"target": self.target, **head} | super().document() | {"segments": segments}

    @cached_property
    def positive_place(self) -> int | None:
        if self._named is not None or len(self.classes) != 2:
            return self._named
        rows: Counter[int] = Counter()
        for counts in self._counts.values():
            for (true, _, _), count in counts.items():
                rows[true] += count
        return min(self._ranked, 1 - self._ranked, key=rows.__getitem__)

    def _true_classes(self, rows: Evaluator, given: Ints, *, counts: bool = True) -> Ints:
        """With `counts`, the labels that are no class are added to `unseen`."""
        codes, texts = rows.cells(self.target).categories
        self.respelled |= _without_full_stops(texts, self.classes)
        labels = Cells(self.target, [self.respelled.get(text, text) for text in texts])
        # Classes × labels. The last column is for code -1, a row with no label.
        fits = np.array([np.append(labels.matches([label]), False) for label in self.classes])
        places = np.where(fits.any(axis=0), fits.argmax(axis=0), len(self.classes))
        places[-1] = -1
        seen = np.bincount(codes + 1, minlength=len(texts) + 1)[1:]
        for code in np.flatnonzero(places == len(self.classes)) if counts else ():
            self.unseen[texts[code]] += int(seen[code])
        return np.where(fits[given, codes], given, places[codes])

    def _kept_values(self, rows: Evaluator) -> tuple[Any, ...]:
        given = self.given[self.model.rule.decide(rows)]
        return self._true_classes(rows, given, counts=False), given, self._ranks(rows)

    def _influences(self, *columns: Any) -> Influences:
        true, given, ranks = columns
        found = known({"accuracy": mean(true == given)})
        if (positive := self.positive_place) is None:
            return found
        flagged, ranks = given == positive, ranks if positive == self._ranked else 1 - ranks
        # A rule that only says yes or no can still be compared, as one of two ranks.
        ranks = ranks if self._has_risks or self._has_totals else flagged * 1.0
        calls = Calls(true == positive, flagged, ranks, np.ones(len(true)), self._has_risks)
        return found | calls.influences()

    def _totals_of(self, rows: Evaluator) -> Ints:
        return rounded(rows.total(gate_of(self.model.rule)))

    def _ranks(self, rows: Evaluator) -> Floats:
        if self._has_risks:
            shares = replace(self.model, classes=self.classes).predict_proba(rows)
            return self.model.unweighted(shares)[:, self._ranked]
        if self._has_totals:
            totals = self._totals_of(rows)
            return (totals if self._ranked == self.given[0] else -totals).astype(np.float64)
        return np.zeros(rows.rows)

    def _figures(self, counts: Counts) -> ClassFigures:
        confusion: Counter[tuple[int, int]] = Counter()
        for (true, given, _), count in counts.items():
            confusion[true, given] += count
        ranking = None
        if self._has_risks or self._has_totals:
            trues, _, ranks = np.array(list(counts)).T
            ranks = ranks if self.positive_place == self._ranked else 1 - ranks
            rows = np.array(list(counts.values()))
            ranking = Ranking.of(ranks, trues == self.positive_place, rows)
        names = tuple(map(cell_text, self.classes))
        return ClassFigures(names, confusion, self.positive_place, ranking, self._has_risks)


def _without_full_stops(texts: Sequence[str], known: Sequence[Value]) -> dict[str, str]:
    """Files in the style of C4.5 end each row with a full stop, which is no part of the label."""
    stems: dict[str, list[str]] = {}
    for label in set(map(cell_text, known)):
        stems.setdefault(value_key(label.removesuffix(".")), []).append(label)
    respelled = {}
    for text in texts:
        alike = stems.get(value_key(text.removesuffix(".")), [])
        if len(alike) == 1 and text.endswith(".") != alike[0].endswith("."):
            respelled[text] = alike[0]
    return respelled
