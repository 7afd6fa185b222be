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
from lukas.logic.formula import TRUE, AtMost, Formula, Implies, Not, Value
from lukas.logic.quantity import Quantity, Term
from lukas.logic.rewrite.normal_form import as_at_least
from lukas.logic.rule import HOLDS_FROM, Rule

# Ramps make the strength continuous. It is counted in steps this fine, which keeps levels few.
STEPS_PER_LEAF = 100
# Each level gets this many imagined rows, spread over the classes: Laplace's rule for two.
IMAGINED_ROWS = 2.0
# A rule's text lists its levels, so a branch keeps at most so many: of two classes, and of more.
MOST_LEVELS = 6, 3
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
    # What each class's rows were counted as to meet an operating point, which `of` undoes.
    factors: tuple[float, ...] = ()

    @classmethod
    def count(
        cls,
        rule: Rule,
        classes: Sequence[Value],
        rows: Evaluator,
        codes: Ints,
        weights: Floats,
        factors: tuple[float, ...] = (),
    ) -> "Probabilities":
        """Count the training rows, whose classes are `classes[codes]`."""
        deciding, strength = decide(rule, rows)
        weights = weights * np.array(factors)[codes] if factors else weights
        levels = []
        for branch, inside in enumerate(_rows_by_branch(rule, deciding)):
            own = classes.index(rule.labels[branch])
            levels.append(_levels(strength[inside], codes[inside], weights[inside], own))
        return cls(tuple(levels), factors)

    def printable(self, classes: int) -> "Probabilities":
        """With few levels and short numbers."""
        most = MOST_LEVELS[classes > 2]
        levels = tuple(_merged(branch, classes, most) for branch in self.levels)
        return Probabilities(levels, tuple(map(short, self.factors)))

    def of(self, rule: Rule, classes: Sequence[Value], rows: Evaluator) -> Floats:
        """Rows × classes. Without `factors`, the class that the rule gives is the most probable."""
        deciding, strength = decide(rule, rows)
        result = np.empty((rows.rows, len(classes)))
        branches = _rows_by_branch(rule, deciding)
        for inside, levels, shares in zip(
            branches, self.levels, self.shares(rule, classes), strict=True
        ):
            starts = [level.start for level in levels[1:]]
            result[inside] = shares[np.searchsorted(starts, strength[inside], side="right")]
        return result

    def shares(self, rule: Rule, classes: Sequence[Value]) -> Iterator[Floats]:
        """For each branch, levels × classes."""
        for label, levels in zip(rule.labels, self.levels, strict=True):
            shares = _shares(levels, classes.index(label), len(classes))
            if self.factors:
                shares /= self.factors
                shares /= shares.sum(axis=1, keepdims=True)
            yield shares


def decide(rule: Rule, rows: Evaluator) -> tuple[Ints, Floats]:
    """For each row, the place of the branch that decides it, and its strength there."""
    last = len(rule.branches)
    deciding = np.full(rows.rows, last)
    strength = np.full(rows.rows, -np.inf if last else 0.0)
    for place, formula in enumerate(rule.formulas):
        unclipped, is_open = strength_of(formula).predict(rows), deciding == last
        # A sum that holds exceeds all before it that did not, so one maximum serves both cases.
        np.maximum(strength, unclipped, out=strength, where=is_open)
        deciding[is_open & (unclipped >= HOLDS_FROM)] = place
    signed = np.where(deciding == last, -strength, strength)
    return deciding, np.rint(signed * STEPS_PER_LEAF) / STEPS_PER_LEAF + 0.0


def strength_of(formula: Formula) -> Quantity:
    """The formula's degree before its top gate cuts it to [0, 1], as a sum."""
    base, terms = 0.0, [Term(1, formula)]
    match formula:
        case Not((operand,)):
            inner = strength_of(operand)
            base, terms = -inner.base, [*(Term(-w, f) for w, f in inner.terms), Term(1, TRUE)]
        case Implies((premise, conclusion)):
            base, terms = 1, [Term(-1, premise), Term(1, conclusion)]
        case AtMost(operands, k):
            terms = [*(Term(-1, operand) for operand in operands), Term(k + 1, TRUE)]
        case _ if gate := as_at_least(formula):
            # The shift comes last, as in the gate itself, so that both round alike.
            terms = [*(Term(*term) for term in gate.terms), Term(1 - gate.k, TRUE)]
    return Quantity("strength", base, tuple(term for term in terms if term.amount))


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


def short(number: float) -> float:
    """With four digits, or all that stand before the point."""
    return float(round(number) if number >= 1000 else f"{number:.4g}")


def _merged(levels: Sequence[Level], classes: int, most: int) -> tuple[Level, ...]:
    """Neighbours are pooled, each time the two whose pooling loses the least likelihood."""
    starts, counts = [level.start for level in levels], np.zeros((len(levels), classes))
    for row, level in zip(counts, levels, strict=True):
        for place, weight in level.counts:
            row[place] = weight

    def fit(rows: Floats) -> Floats:
        shares = rows / rows.sum(axis=1, keepdims=True).clip(1e-300)
        return (rows * np.log(shares.clip(1e-300))).sum(axis=1)

    while len(starts) > most:
        at = int((fit(counts[:-1]) + fit(counts[1:]) - fit(counts[:-1] + counts[1:])).argmin())
        counts[at] += counts[at + 1]
        counts = np.delete(counts, at + 1, axis=0)
        del starts[at + 1]
    return tuple(
        Level(start, tuple((int(place), short(row[place])) for place in row.nonzero()[0]))
        for start, row in zip(starts, counts, strict=True)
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
