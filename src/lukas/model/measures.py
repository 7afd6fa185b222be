"""How well a rule does on labelled rows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lukas.logic.cells import Cells
from lukas.logic.formula import Value
from lukas.logic.rule import Rule
from lukas.logic.spelling import number_text
from lukas.model.model import Model
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import Kind, Reading
from lukas.tables.words import value_key


@dataclass(frozen=True)
class Score:
    """`rows` counts labelled rows. The scores of batches add up."""

    rows: int = 0
    errors: int = 0
    unlabelled: int = 0
    # The rows of each label that is no class. They are among the errors.
    unseen: Counter[str] = field(default_factory=Counter)
    # Labels that are a class but for a full stop at the end.
    respelled: dict[str, str] = field(default_factory=dict)

    @property
    def accuracy(self) -> float:
        return (self.rows - self.errors) / self.rows

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.rows + other.rows,
            self.errors + other.errors,
            self.unlabelled + other.unlabelled,
            self.unseen + other.unseen,
            self.respelled | other.respelled,
        )


def readings_for_scoring(model: Model, target: str) -> list[Reading]:
    """How to read the columns that the rule tests, and the labels in `target`."""
    readings = readings_for(model.rule.formulas, model.columns)
    if target in model.rule.columns:
        return readings
    known = next((c for c in model.columns if c.name == model.target), Reading(target))
    classes = model.classes or tuple(dict.fromkeys(model.rule.labels))
    kind = Kind.TEXT if known.kind is Kind.TEXT else Kind.CATEGORY
    return [*readings, replace(known, name=target, kind=kind, values=classes)]


def score_rule(
    rule: Rule, table: pd.DataFrame, target: str, classes: Sequence[Value] = ()
) -> Score:
    """A row is right if `target = its predicted class` holds, so the class 1 matches `1.0`."""
    codes, texts = Cells(target, table[target]).categories
    known = [*rule.labels, *classes]
    respelled = _without_full_stops(texts, known)
    labels = Cells(target, [respelled.get(text, text) for text in texts])
    labelled = codes >= 0
    codes, decided = codes[labelled], rule.decide(table)[labelled]
    right = np.array([labels.matches([label]) for label in rule.labels])[decided, codes]
    counts = np.bincount(codes, minlength=len(texts))
    unseen = {texts[place]: int(counts[place]) for place in np.flatnonzero(~labels.matches(known))}
    errors, unlabelled = int((~right).sum()), len(table) - len(codes)
    return Score(len(codes), errors, unlabelled, Counter(unseen), respelled)


def _without_full_stops(texts: Sequence[str], known: Sequence[Value]) -> dict[str, str]:
    """Files in the style of C4.5 end each row with a full stop, which is no part of the label."""
    classes = {label if isinstance(label, str) else number_text(label) for label in known}
    stems: dict[str, list[str]] = {}
    for label in classes:
        stems.setdefault(value_key(label.removesuffix(".")), []).append(label)
    respelled = {}
    for text in texts:
        alike = stems.get(value_key(text.removesuffix(".")), [])
        if len(alike) == 1 and text.endswith(".") != alike[0].endswith("."):
            respelled[text] = alike[0]
    return respelled
