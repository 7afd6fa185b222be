"""How sure a rule is: the training rows that share a row's branch and its top gate's count.

A row's *strength* is the sum in the top gate of the branch that decides it, shifted so that the
gate holds from 0.5 up: for `at least k of`, the sum less k − 1. For `otherwise` it is minus the
strength of the branch that came nearest. Neighbouring strengths are pooled into levels, so that
the probability of a branch's class never falls as the strength grows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import And, AtLeast, AtMost, Formula, Implies, Not, Or, Value
from lukas.logic.rule import HOLDS_FROM, Rule

# Ramps make the strength continuous. It is counted in steps this fine, which keeps levels few.
STEPS_PER_LEAF = 100
# Each level gets this many imagined rows, spread over the classes: Laplace's rule for two.
IMAGINED_ROWS = 2.0
# Where the rows disagree with the rule, its class still leads by this, so that no tie can form.
LEAD = 1e-6


class Level(NamedTuple):
    """The training rows of one branch from the strength `start` up to the next level's.

    `counts` has their weight for each class that occurs, by the class's place.
    """

    start: float
    counts: tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Probabilities:
    """For each branch of a rule and last for `otherwise`, its levels from weak to strong."""

    levels: tuple[tuple[Level, ...], ...]

    @classmethod
    def count(
        cls, rule: Rule, classes: Sequence[Value], rows: Evaluator, codes: Ints, weights: Floats
    ) -> "Probabilities":
        """Count the training rows, whose classes are `classes[codes]`."""
        deciding, strength = decide(rule, rows)
        levels = []
        for branch, inside in enumerate(_rows_by_branch(rule, deciding)):
            own = classes.index(rule.labels[branch])
            levels.append(_levels(strength[inside], codes[inside], weights[inside], own))
        return cls(tuple(levels))

    def of(self, rule: Rule, classes: Sequence[Value], rows: Evaluator) -> Floats:
        """Rows × classes. The class that the rule gives is always the most probable."""
        deciding, strength = decide(rule, rows)
        result = np.empty((rows.rows, len(classes)))
        for branch, inside in enumerate(_rows_by_branch(rule, deciding)):
            levels = self.levels[branch]
            starts = [level.start for level in levels[1:]]
            shares = _shares(levels, classes.index(rule.labels[branch]), len(classes))
            result[inside] = shares[np.searchsorted(starts, strength[inside], side="right")]
        return result


def decide(rule: Rule, rows: Evaluator) -> tuple[Ints, Floats]:
    """For each row, the place of the branch that decides it, and its strength there."""
    last = len(rule.branches)
    deciding = np.full(rows.rows, last)
    strength = np.full(rows.rows, -np.inf if last else 0.0)
    for place, formula in enumerate(rule.formulas):
        unclipped, is_open = _unclipped(formula, rows), deciding == last
        # A sum that holds exceeds all before it that did not, so one maximum serves both cases.
        np.maximum(strength, unclipped, out=strength, where=is_open)
        deciding[is_open & (unclipped >= HOLDS_FROM)] = place
    signed = np.where(deciding == last, -strength, strength)
    return deciding, np.rint(signed * STEPS_PER_LEAF) / STEPS_PER_LEAF + 0.0


def _unclipped(formula: Formula, rows: Evaluator) -> Floats:
    """The formula's degree, before its top gate cuts it to [0, 1]."""
    match formula:
        case Not((operand,)):
            return 1 - _unclipped(operand, rows)
        case Implies((premise, conclusion)):
            return 1 - rows.degrees(premise) + rows.degrees(conclusion)
        case Or(operands):
            return _sum(operands, rows)
        case And(operands):
            return _sum(operands, rows) - (len(operands) - 1)
        case AtLeast(operands, k):
            return _sum(operands, rows) - float(k - 1)
        case AtMost(operands, k):
            return float(k + 1) - _sum(operands, rows)
    return rows.degrees(formula)


def _sum(operands: Sequence[Formula], rows: Evaluator) -> Floats:
    return sum(map(rows.degrees, operands[1:]), rows.degrees(operands[0]))


def _rows_by_branch(rule: Rule, deciding: Ints) -> Iterator[Ints]:
    return (np.flatnonzero(deciding == branch) for branch in range(len(rule.labels)))


def _levels(strength: Floats, codes: Ints, weights: Floats, own: int) -> tuple[Level, ...]:
    if not len(codes):
        return (Level(0.0, ()),)
    steps, step_of_row = np.unique(strength, return_inverse=True)
    counts = np.zeros((len(steps), max(own, codes.max()) + 1))
    np.add.at(counts, (step_of_row, codes), weights)
    firsts = _pools(counts[:, own], counts.sum(axis=1))
    return tuple(
        Level(float(steps[first]), tuple((int(c), float(pooled[c])) for c in pooled.nonzero()[0]))
        for first, pooled in zip(firsts, np.add.reduceat(counts, firsts), strict=True)
    )


def _pools(hits: Floats, totals: Floats) -> list[int]:
    """Where the runs begin whose shares `hits / totals` rise: pool adjacent violators.

    SciPy's would cost `lukas predict` more time to import than all its work.
    """
    pools: list[tuple[int, float, float]] = []
    for first, (hit, total) in enumerate(zip(hits, totals, strict=True)):
        while pools and pools[-1][1] * total >= hit * pools[-1][2]:
            first, earlier_hit, earlier_total = pools.pop()
            hit, total = hit + earlier_hit, total + earlier_total
        pools.append((first, hit, total))
    return [first for first, _, _ in pools]


def _shares(levels: Sequence[Level], own: int, classes: int) -> Floats:
    """Levels × classes, smoothed. The share of `own` leads in each level, and never falls."""
    counts = np.full((len(levels), classes), IMAGINED_ROWS / classes)
    for row, level in zip(counts, levels, strict=True):
        for place, weight in level.counts:
            row[place] += weight
    # Smoothing pulls a small level further than a large one, which may undo their order.
    hits, totals = counts[:, own].copy(), counts.sum(axis=1)
    firsts = _pools(hits, totals)
    pooled = np.add.reduceat(hits, firsts) / np.add.reduceat(totals, firsts)
    share = np.repeat(pooled, np.diff([*firsts, len(levels)]))
    counts[:, own] = 0
    others = counts / counts.sum(axis=1, keepdims=True)
    rival = others.max(axis=1)
    share = np.maximum.accumulate(np.maximum(share, rival / (1 + rival) + LEAD))
    shares = others * (1 - share[:, None])
    shares[:, own] = share
    return shares
