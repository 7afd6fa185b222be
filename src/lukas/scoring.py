"""How well a rule does on labelled rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Missing, OneOf
from lukas.logic.rule import Rule


@dataclass(frozen=True)
class Score:
    """`rows` counts labelled rows. `foreign` of them have a class that the rule never gives."""

    rows: int
    errors: int
    foreign: int
    unlabelled: int

    @property
    def accuracy(self) -> float:
        return (self.rows - self.errors) / self.rows


def score_rule(rule: Rule, table: pd.DataFrame, target: str) -> Score:
    """A row is right if `target = its predicted class` holds, so the class 1 matches `1.0`."""
    evaluator = Evaluator(table)
    unlabelled = int(evaluator.degrees(Missing(target)).sum())
    rows = len(table) - unlabelled
    if rows == 0:
        raise InputError(f"the target column {target!r} is empty in every row")
    matches = np.array([evaluator.degrees(OneOf(target, (label,))) > 0 for label in rule.labels])
    right = matches[rule.decide(table), np.arange(len(table))]
    return Score(
        rows=rows,
        errors=rows - int(right.sum()),
        foreign=rows - int(matches.any(axis=0).sum()),
        unlabelled=unlabelled,
    )
