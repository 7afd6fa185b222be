"""The risk of a points score: a table from its total, rounded to the nearest point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.round_numbers import roundest
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import AtLeast, Leaf, Not, Value
from lukas.logic.rewrite.normal_form import as_at_least
from lukas.logic.rule import HOLDS_FROM, Branch, Rule
from lukas.logic.text.clauses import percent_text

# Risks are printed as they are stored, with this many digits of the nearer way to 0 or 1.
DIGITS = 2
# No risk is further from one half than this many doublings, so none is 0 or 1.
MOST_DOUBLINGS = 40


class Curve(NamedTuple):
    """The risk is 50% at the total `middle`, and its odds double every `doubling` points.

    If it is `of_hazard`, what doubles is the cumulative hazard, −ln(1 − risk).
    """

    middle: float
    doubling: float
    of_hazard: bool = False

    @classmethod
    def printable(cls, middle: float, slope: float, of_hazard: bool = False) -> "Curve":
        """With round numbers. `slope` is in logs for each point. No total crosses the middle."""
        doubling = float(f"{math.log(2) / slope:.3g}")
        whole, reach = math.floor(middle), doubling / 100
        low, high = max(middle - reach, whole), min(middle + reach, max(whole + 0.999, middle))
        return cls(float(roundest(low, high)), doubling, of_hazard)

    @classmethod
    def through(cls, risk: float, total: float, doubling: float, of_hazard: bool) -> "Curve":
        """The curve that has this risk at this total."""
        times = -math.log2(1 - risk) if of_hazard else risk / (1 - risk)
        return cls(total - doubling * math.log2(max(times, 1e-300)), doubling, of_hazard)

    def risk(self, total: float) -> float:
        doublings = min(max((total - self.middle) / self.doubling, -MOST_DOUBLINGS), MOST_DOUBLINGS)
        times = 2**doublings
        risk = 1 - 0.5 ** min(times, MOST_DOUBLINGS) if self.of_hazard else times / (1 + times)
        # A risk is never rounded to one half, which would leave the class open.
        rarer = min(float(f"{min(risk, 1 - risk):.{DIGITS}g}"), 0.499)
        return round(1 - rarer, 15) if doublings > 0 else rarer


@dataclass(frozen=True)
class Risks:
    """The probability of the gate's class at each total from `lowest` on. It never falls.

    A total beyond either end has the risk of that end. The `curve`, if there is one, gives the
    `shares` digit for digit, and is what the rule's text has in their place.
    """

    lowest: int
    shares: tuple[float, ...]
    curve: Curve | None = None

    @classmethod
    def along(cls, curve: Curve, lowest: int, highest: int) -> "Risks":
        return cls(lowest, tuple(map(curve.risk, range(lowest, highest + 1))), curve)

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
    return percent_text(round(float(risk), 15))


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


def is_gate(rule: Rule) -> bool:
    """Whether the rule has a total: it is a points score, or counts as `at least 2 of` does."""
    return len(rule.formulas) == 1 and isinstance(rule.formulas[0], AtLeast)


def as_gate(rule: Rule) -> AtLeast:
    """The gate of a rule that adds up points or counts tests."""
    match rule.formulas:
        case (Leaf() | Not((Leaf(),)) as test,):
            return AtLeast((test,), 1)
        case (formula,) if gate := as_at_least(formula):
            return gate
    why = "has no test" if not rule.size else "is no points score"
    if len(rule.branches) > 1:
        why = "has several branches, and so no one total"
    raise InputError(f"this rule {why}; for two classes, `learn --form points` gives a score")


def gate_of(score: Rule) -> AtLeast:
    [gate] = score.formulas
    assert isinstance(gate, AtLeast)
    return gate


def with_cut_off(score: Rule, total: int) -> Rule:
    return Rule((Branch(score.labels[0], replace(gate_of(score), k=total)),), score.otherwise)


def differ_in_cut_off_alone(one: Rule, other: Rule) -> bool:
    return is_score(one) and is_score(other) and with_cut_off(one, gate_of(other).k) == other
