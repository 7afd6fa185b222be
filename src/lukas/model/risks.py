"""The risk of a points score: a table from its total, rounded to the nearest point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import AtLeast, Value
from lukas.logic.rule import HOLDS_FROM, Branch, Rule


@dataclass(frozen=True)
class Risks:
    """The probability of the gate's class at each total from `lowest` on. It never falls.

    A total beyond either end has the risk of that end.
    """

    lowest: int
    shares: tuple[float, ...]

    @property
    def totals(self) -> range:
        return range(self.lowest, self.lowest + len(self.shares))

    def at(self, totals: Ints | int) -> Floats:
        return np.array(self.shares).take(totals - self.lowest, mode="clip")

    def of(self, rule: Rule, classes: Sequence[Value], rows: Evaluator) -> Floats:
        """Rows × the two classes."""
        places = rounded(rows.total(gate_of(rule))) - self.lowest
        return self.table(rule, classes).take(places, axis=0, mode="clip")

    def table(self, rule: Rule, classes: Sequence[Value]) -> Floats:
        """`totals` × the two classes."""
        # Rounded, or the rest of 0.78 would print as 0.21999999999999997.
        both = np.array([(round(1 - risk, 15), risk) for risk in self.shares], dtype=np.float64)
        return both if classes.index(rule.labels[0]) else both[:, ::-1]


def rounded(totals: Floats) -> Ints:
    """To the nearest point with halves up, exactly as a gate compares its total."""
    return np.floor(totals + (1 - HOLDS_FROM)).astype(np.int64)


def risk_text(risk: float) -> str:
    """As a percentage, with every digit that it has."""
    return f"{100 * risk:.13f}".rstrip("0").removesuffix(".") + "%"


def rough_risk_text(risk: float) -> str:
    """With two digits of the nearer way to 0 or 1, as a table of risks has them."""
    rarer = float(f"{min(risk, 1 - risk):.2g}")
    return risk_text(rarer if risk < 0.5 else 1 - rarer)


def is_score(rule: Rule) -> bool:
    """Whether the rule is one points gate."""
    match rule.formulas:
        case (AtLeast(points=points),):
            return bool(points)
    return False


def gate_of(score: Rule) -> AtLeast:
    [gate] = score.formulas
    assert isinstance(gate, AtLeast)
    return gate


def with_cut_off(score: Rule, total: int) -> Rule:
    return Rule((Branch(score.labels[0], replace(gate_of(score), k=total)),), score.otherwise)
