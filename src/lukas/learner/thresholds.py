"""Setting a rule's thresholds more finely than the bins that the search had to choose from."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.data.bins import MOST_CUTS, threshold_between
from lukas.data.scales import Scale
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import FALSE, TRUE, Connective, Formula, Rank, Threshold
from lukas.logic.rule import Branch, Rule

# A threshold moves only for a gain of this many standard deviations, since many places are tried.
SIGNIFICANCE = 3.0

Place = Callable[[Formula], Formula]


def with_finer_thresholds(rule: Rule, problem: Problem, weights: Floats) -> Rule:
    """The rule, with numbered classes, after each threshold has had its turn to move."""
    cases, conditions, kept = problem.cases, problem.conditions, np.flatnonzero(weights)
    labels, weights = cases.labels[kept], weights[kept]
    evaluator = _Remembering({c: cases.evaluator.cells(c).taken(kept) for c in rule.columns})
    scales: dict[str, Scale | None] = {}

    def wrong(rule: Rule) -> Flags:
        return ERRORS.of_rule(rule, evaluator, labels)

    for branch, formula in enumerate(rule.formulas):
        for turn, (leaf, _) in enumerate(_thresholds(formula)):
            if leaf.column not in scales:
                bins = next(each for each in conditions.columns if each.name == leaf.column)
                whole = None if bins.has_given_cuts else bins.scale
                scale = whole and replace(whole, values=whole.values[kept])
                is_fine = scale and len(np.unique(scale.values)) > MOST_CUTS + 1
                scales[leaf.column] = (
                    scale
                    if scale and is_fine and not isinstance(scale.test(">", 0), Rank)
                    else None
                )
            is_guard = conditions.special.as_gaps(leaf) is not leaf
            if is_guard or (scale := scales[leaf.column]) is None:
                continue
            evaluator.remember(rule)
            error_rate = weights @ wrong(rule) / weights.sum()
            put = list(_thresholds(rule.formulas[branch]))[turn][1]
            if_false, if_true = (wrong(_with(rule, branch, put(each))) for each in (FALSE, TRUE))
            rows = np.flatnonzero((if_false != if_true) & ~np.isnan(scale.values))
            gains = np.where(if_false[rows], weights[rows], -weights[rows])
            holds = evaluator.degrees(leaf)[rows] > 0
            if moved := _moved(leaf, scale, rows, gains, holds, error_rate):
                rule = _with(rule, branch, put(moved))
    return rule


def _moved(
    leaf: Threshold, scale: Scale, rows: Ints, gains: Floats, holds: Flags, error_rate: float
) -> Formula | None:
    """A better threshold, given what each row gains if the test holds on it."""
    rising = leaf.comparison.startswith(">")
    distinct, places = np.unique(scale.values[rows], return_inverse=True)
    if len(distinct) < 2:
        return None
    # Cut i has the i least values below it.
    scores = np.append(0, np.cumsum(np.bincount(places, gains))) * (-1 if rising else 1)
    squares = np.append(0, np.cumsum(np.bincount(places, gains**2)))
    present = len(np.unique(places[holds != rising]))
    best = 1 + int(scores[1:-1].argmax())
    # The variance of a row's gain, if it is wrong as often as the rule is.
    variance = 4 * error_rate * (1 - error_rate)
    chance = SIGNIFICANCE * np.sqrt(variance * abs(squares[best] - squares[present]))
    if scores[best] - scores[present] <= chance:
        return None
    # Of the cuts that are as good, within what noise could explain, the roundest is taken.
    slack = SIGNIFICANCE * variance * squares[-1] / np.abs(gains).sum()
    good = 1 + np.flatnonzero(scores[1:-1] >= scores[best] - slack)
    return threshold_between(scale, distinct[good[0] - 1], distinct[good[-1]], rising)


def _thresholds(
    formula: Formula, put: Place = lambda new: new
) -> Iterator[tuple[Threshold, Place]]:
    """Each threshold, with a function that gives the whole formula with another in its place."""
    if isinstance(formula, Threshold):
        yield formula, put
    elif isinstance(formula, Connective):
        operands = formula.operands
        for at, operand in enumerate(operands):

            def put_here(new: Formula, at: int = at) -> Formula:
                return put(formula.over((*operands[:at], new, *operands[at + 1 :])))

            yield from _thresholds(operand, put_here)


def _with(rule: Rule, branch: int, formula: Formula) -> Rule:
    branches = list(rule.branches)
    branches[branch] = Branch(branches[branch].label, formula)
    return Rule(tuple(branches), rule.otherwise)


class _Remembering(Evaluator):
    """Keeps the degrees of one rule's parts, so that a variant costs only what differs in it."""

    def __init__(self, table: Any) -> None:
        super().__init__(table)
        self._rule: Rule | None = None
        self._known: dict[int, NDArray[Any] | None] = {}

    def remember(self, rule: Rule) -> None:
        if rule is not self._rule:
            self._rule, self._known = rule, {}
            parts = list(rule.formulas)
            for part in parts:
                if isinstance(part, Connective):
                    self._known[id(part)] = None
                    parts += part.operands

    def compact_degrees(self, formula: Formula) -> NDArray[Any]:
        degrees = self._known.get(id(formula))
        if degrees is None:
            degrees = super().compact_degrees(formula)
        if id(formula) in self._known:
            self._known[id(formula)] = degrees
        return degrees
