"""Fitting rules of every size to one weighting of the cases: a fold, or all of them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.cases import sampled_weights
from lukas.data.start import formula_for, spelled_out
from lukas.learner.front import Draft, majority_draft
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.learner.relevance import relevant_columns
from lukas.logic.evaluation import Evaluator
from lukas.logic.rule import Branch, Rule
from lukas.network.training.methods import proposal
from lukas.runtime.clock import Clock
from lukas.search.rows import Bitsets
from lukas.search.rule_search import RuleSearch


class Fitting:
    def __init__(
        self,
        problem: Problem,
        held_out_share: Floats | float,
        rng: np.random.Generator,
        starts: Iterable[Rule] = (),
    ) -> None:
        """`starts` are rules that walks may begin from, whose columns must then be at hand."""
        self.problem = problem
        cases, conditions, budget = problem.cases, problem.conditions, problem.budget
        self._labels = cases.labels
        self._training = training = cases.weights * (1 - held_out_share)
        starts = list(starts)
        self.weights = sampled_weights(training, _strata(problem, starts), budget.search_rows, rng)
        held_out = cases.weights * held_out_share
        self.held_out = sampled_weights(held_out, cases.labels, budget.search_rows, rng)
        self.columns = relevant_columns(
            conditions, cases.labels, self.weights, budget.conditions, rng
        )
        named = {name for rule in starts for name in rule.columns}
        needed = [place for place, bins in enumerate(conditions.columns) if bins.name in named]
        self._tests = np.flatnonzero(np.isin(conditions.column, [*self.columns, *needed]))
        self._leaves = [conditions.leaves[test] for test in self._tests]
        self.majority = majority_draft(cases.labels, self.weights, self.held_out)

    def walk(
        self,
        start: Rule | None,
        price: float,
        work: float,
        rng: np.random.Generator,
        clock: Clock,
        max_size: int | None = None,
    ) -> Iterator[Draft]:
        """Anneal from `start`, at first with this price for a test."""
        highest, lowest = self.problem.prices
        steps = self.problem.budget.steps(
            work, int(np.count_nonzero(self.weights)), len(self._tests)
        )
        if start is not None:
            branches = (Branch(label, spelled_out(formula)) for label, formula in start.branches)
            start = Rule(tuple(branches), start.otherwise)
        held_out = self._bitsets(self.held_out) if self.held_out.any() else None
        prices = price, lowest, highest
        for rule, errors, unseen in self._search.restart(
            start, prices, steps, rng, clock, held_out, max_size
        ):
            yield Draft(rule, errors, errors, unseen)

    def networks(self, attempts: Iterable[int], clock: Clock) -> list[Draft]:
        """For each attempt, a rule read from a network for each class but the commonest."""
        rules = (self._network_rule(attempt, clock) for attempt in attempts)
        return [self.measured(rule) for rule in rules if rule.size <= self.problem.budget.max_size]

    @property
    def is_sampled(self) -> bool:
        return self.weights is not self._training

    def measured(self, rule: Rule) -> Draft:
        """The rule with its errors on all training rows, not just those that walks see."""
        rows, evaluator = self._weighted_rows
        wrong = ERRORS.of_rule(rule, evaluator, self._labels[rows])
        errors = float(self._training[rows] @ wrong)
        return Draft(rule, errors, errors, float(self.held_out[rows] @ wrong))

    def _network_rule(self, attempt: int, clock: Clock) -> Rule:
        problem, rows = self.problem, np.flatnonzero(self.weights)
        inputs = cast(Floats, problem.conditions.holds(self._tests, rows).T)
        labels, weights = self._labels[rows], self.weights[rows]
        totals = np.bincount(labels, weights)
        *order, otherwise = [int(label) for label in np.argsort(totals) if totals[label]]
        branches = []
        for label in order:
            if clock.stopped:
                break
            start = spelled_out(formula_for(label, problem.start)) if problem.start else None
            target = (labels == label).astype(np.float64)
            formula = proposal(
                inputs, target, self._leaves, attempt, problem.settings, start, weights
            )
            if formula is not None and formula.size:
                branches.append(Branch(label, formula))
                weights = weights * (labels != label)
        return Rule(tuple(branches), otherwise)

    @cached_property
    def _search(self) -> RuleSearch:
        problem = self.problem
        bitsets = self._bitsets(self.weights)
        return RuleSearch(self._leaves, bitsets, problem.budget.max_size, problem.settings.pure)

    @cached_property
    def _weighted_rows(self) -> tuple[Ints, Evaluator]:
        rows = np.flatnonzero(self._training + self.held_out)
        return rows, Evaluator(self.problem.cases.features.iloc[rows])

    def _bitsets(self, weights: Floats) -> Bitsets:
        rows = np.flatnonzero(weights)
        return Bitsets.pack(
            lambda order: self.problem.conditions.holds(self._tests, rows[order]),
            self._labels[rows],
            weights[rows],
            self.problem.cases.classes,
        )


def _strata(problem: Problem, starts: Sequence[Rule]) -> Ints:
    """The cases by class, and by whether a start gets them wrong.

    A sample keeps small strata whole, so it holds the rare exceptions that earlier samples lacked.
    """
    cases = problem.cases
    if not starts or len(cases) <= problem.budget.search_rows:
        return cases.labels
    rows = Evaluator(cases.features)
    wrong = [ERRORS.of_rule(rule, rows, cases.labels) for rule in starts]
    return 2 * cases.labels + np.any(wrong, axis=0)
