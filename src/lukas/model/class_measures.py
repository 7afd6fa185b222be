"""How well a rule gives classes.

A class is known by its place in `classes`, and one place further stands for any other label. Rows
are kept as counts by true class, given class and rank. The rank is a probability, or else a score's
rounded total, and takes few values. So the AUC is exact, however long the file.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.labels import CLASSES_SHOWN, class_place
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.model import intervals
from lukas.model.intervals import Measure
from lukas.model.measure_words import measure_text
from lukas.model.measures import FEWEST_OF_A_CLASS, Figures, Group, Scoring
from lukas.model.model import Model
from lukas.model.phrases import accuracy_remark, counted
from lukas.model.risks import gate_of, is_score, rounded
from lukas.tables.readings import Kind, Reading
from lukas.tables.words import value_key
from lukas.tables.write import cell_text

# A matrix of more classes is wider than a screen or a printed page.
MATRIX_CLASSES = 12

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


class Ranking(NamedTuple):
    """The positive and the other rows at each rank, lowest first."""

    ranks: Floats
    positives: Floats
    negatives: Floats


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
        found = dict.fromkeys(("accuracy", "recall", "precision", "specificity", "auc", "brier"))
        found["accuracy"] = intervals.share(self.rows - self.errors, self.rows)
        if own := self.positive:
            others = self.rows - own.rows
            found["recall"], found["precision"] = own.recall, own.precision
            found["specificity"] = intervals.share(others - (own.given - own.right), others)
        if self.ranking:
            risks, positives, negatives = self.ranking
            found["auc"] = intervals.auc(positives, negatives)
            if self.has_risks:
                misses = np.concatenate([1 - risks, risks])
                counts = np.concatenate([positives, negatives])
                found["brier"] = intervals.mean_share(misses**2, counts)
        return found

    @property
    def shown(self) -> dict[str, Measure | None]:
        """Without a positive class, only the accuracy is worth a line."""
        return self.measures if self.positive else {"accuracy": self.measures["accuracy"]}

    @property
    def size_remark(self) -> str:
        return super().size_remark + (f", {self.positive.rows:,} positive" if self.positive else "")

    def why_unknown(self, key: str) -> str:
        if self.positive is None:
            return "no class is named as the positive one"
        if key == "precision":
            return "no row is flagged"
        if key == "brier" or (key == "auc" and self.ranking is None):
            return "no risks are on record for this rule"
        return "every row is positive" if self.positive.rows else "no row is positive"

    def document(self) -> dict[str, Any]:
        given = list(enumerate(self.names))
        confusion = {
            own.name or "": {name: self.confusion[true, place] for place, name in given}
            for true, own in enumerate(self.true_classes)
        }
        return super().document() | {"errors": self.errors, "confusion": confusion}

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
        self._has_totals = len(self.classes) == 2 and is_score(model.rule)
        self._counts: dict[Group, Counts] = defaultdict(Counter)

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
        return true, deciding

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
        if (catch := chosen.catch) and self._positive is not None:
            is_own = self.classes[self._positive] == self.model.positive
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
        return said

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
        return {"target": self.target, **head} | super().document()

    @cached_property
    def _positive(self) -> int | None:
        if self._named is not None or len(self.classes) != 2:
            return self._named
        rows: Counter[int] = Counter()
        for counts in self._counts.values():
            for (true, _, _), count in counts.items():
                rows[true] += count
        return min(self._ranked, 1 - self._ranked, key=rows.__getitem__)

    def _true_classes(self, rows: Evaluator, given: Ints) -> Ints:
        codes, texts = rows.cells(self.target).categories
        self.respelled |= _without_full_stops(texts, self.classes)
        labels = Cells(self.target, [self.respelled.get(text, text) for text in texts])
        # Classes × labels. The last column is for code -1, a row with no label.
        fits = np.array([np.append(labels.matches([label]), False) for label in self.classes])
        places = np.where(fits.any(axis=0), fits.argmax(axis=0), len(self.classes))
        places[-1] = -1
        counts = np.bincount(codes + 1, minlength=len(texts) + 1)[1:]
        for code in np.flatnonzero(places == len(self.classes)):
            self.unseen[texts[code]] += int(counts[code])
        return np.where(fits[given, codes], given, places[codes])

    def _ranks(self, rows: Evaluator) -> Floats:
        if self._has_risks:
            shares = replace(self.model, classes=self.classes).predict_proba(rows)
            return self.model.unweighted(shares)[:, self._ranked]
        if self._has_totals:
            totals = rounded(rows.total(gate_of(self.model.rule)))
            return (totals if self._ranked == self.given[0] else -totals).astype(np.float64)
        return np.zeros(rows.rows)

    def _figures(self, counts: Counts) -> ClassFigures:
        confusion: Counter[tuple[int, int]] = Counter()
        for (true, given, _), count in counts.items():
            confusion[true, given] += count
        ranking = None
        if self._has_risks or self._has_totals:
            trues, _, ranks = np.array(list(counts)).T
            ranks = ranks if self._positive == self._ranked else 1 - ranks
            ranks, steps = np.unique(ranks, return_inverse=True)
            rows, is_positive = np.array(list(counts.values())), trues == self._positive
            kinds = (np.bincount(steps, rows * kind) for kind in (is_positive, ~is_positive))
            ranking = Ranking(ranks, *(each.astype(np.float64) for each in kinds))
        names = tuple(map(cell_text, self.classes))
        return ClassFigures(names, confusion, self._positive, ranking, self._has_risks)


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
