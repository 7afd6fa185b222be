"""The parts of a rule that is an `or`: the rows of each, and how many of them have its class."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lukas.arrays import Flags, Ints
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Max, Or
from lukas.logic.rule import HOLDS_FROM, Rule


class Segment(NamedTuple):
    """`rate` is the share of its rows that have the class, and `usual` that of all rows."""

    label: str
    formula: Formula
    rows: int
    rate: float | None
    usual: float | None

    @property
    def lift(self) -> float | None:
        return self.rate / self.usual if self.usual and self.rate is not None else None

    @property
    def text(self) -> str:
        return " ".join(line.strip() for line in str(self.formula).split("\n"))

    def document(self) -> dict[str, Any]:
        figures = {"rows": self.rows, "rate": self.rate, "lift": self.lift}
        return {"class": self.label, "formula": self.text, **figures}


def segments_of(rule: Rule) -> list[tuple[int, Formula]]:
    """Each segment with the place of its branch. Empty if no branch is an `or`."""
    if not any(isinstance(formula, Or | Max) for formula in rule.formulas):
        return []
    return [(at, part) for at, formula in enumerate(rule.formulas) for part in _parts(formula)]


def covered(segments: list[tuple[int, Formula]], rows: Evaluator, deciding: Ints) -> Flags:
    """Rows × segments: where each holds, and no earlier branch has taken the row."""
    holds = [(rows.compact_degrees(part) >= HOLDS_FROM) & (deciding >= at) for at, part in segments]
    return np.array(holds, dtype=np.bool_).reshape(len(segments), rows.rows).T


def _parts(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, Or | Max):
        for operand in formula.operands:
            yield from _parts(operand)
    else:
        yield formula
