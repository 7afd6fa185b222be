"""Fitting rules of every size to one weighting of the cases: a fold, or all of them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import cast

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.cases import sampled_weights
from lukas.data.start import formula_for, spelled_out
from lukas.learner.checklists import Rows, Trainer, checklist_front, class_order
from lukas.learner.degrees import degree_leaves, train_on_degrees
from lukas.learner.front import Draft, Family, Front, majority_draft
from lukas.learner.problem import Problem
from lukas.learner.relevance import relevant_columns
from lukas.logic.evaluation import Evaluator
from lukas.logic.rule import Branch, Rule
from lukas.network.training.checklist import Checklist, ChecklistTrainer
from lukas.network.training.methods import proposal
from lukas.network.training.slanted import SlantTrainer
from lukas.runtime.clock import Clock
from lukas.search.rows import Bitsets
from lukas.search.rule_search import RuleSearch
from lukas.settings import Method

# A ramp is harder to read than a threshold, so it must lower the loss by this many rows more.
RAMP_PRICE = 1.0
# The search over degrees takes this share of the steps that the search over crisp tests does.
DEGREE_WORK = 0.2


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
        self._weights = sampled_weights(training, _strata(problem, starts), budget.search_rows, rng)
        held_out = cases.weights * held_out_share
        self._held_out = sampled_weights(held_out, cases.labels, budget.search_rows, rng)
        self._columns = relevant_columns(
            conditions, cases.labels, self._weights, budget.conditions, rng
        )
        named = {name for rule in starts for name in rule.columns}
        needed = [place for place, bins in enumerate(conditions.columns) if bins.name in named]
        self._tests = np.flatnonzero(np.isin(conditions.column, [*self._columns, *needed]))
        self._leaves = [conditions.leaves[test] for test in self._tests]
        self.majority = majority_draft(cases.labels, self._weights, self._held_out)

    def neurons(
        self, families: Sequence[Family], work: float, rng: np.random.Generator, clock: Clock
    ) -> dict[Family, Front]:
        """The fronts of those families that give each class a formula of its own."""
        problem, settings = self.problem, self.problem.settings
        if problem.start or not set(families) - {Family.LOGIC}:
            return {}
        budget = problem.budget if self._held_out.any() else problem.budget.for_all_rows()
        weights = sampled_weights(self._weights, self._labels, budget.neuron_rows, rng)
        kept = np.flatnonzero(weights + self._held_out)
        rows = Rows(self._labels[kept], weights[kept], self._held_out[kept])
        checklists = ChecklistTrainer(problem.conditions, self._columns, kept)
        terms = min(problem.budget.terms, problem.budget.max_size)
        trainers: dict[Family, Trainer] = {}
        if settings.method is not Method.SEARCH and not settings.pure:
            grow = partial(checklists.train, max_size=terms)
            trainers[Family.CHECKLISTS] = partial(grow, ramp_price=math.inf)
            if checklists.has_ramps:
                trainers[Family.RAMPS] = partial(grow, ramp_price=RAMP_PRICE * problem.cases.unit)
            if (slants := SlantTrainer(problem.conditions, self._columns, kept)).has_slants:
                trainers[Family.SLANTS] = partial(_slanted_if_need_be, checklists, slants, terms)
        if settings.method.searches and (leaves := degree_leaves(problem, self._columns)):
            cells = Evaluator(problem.cases.features.iloc[kept])
            steps = round(DEGREE_WORK * work * problem.budget.work / (problem.cases.classes - 1))
            trainers[Family.DEGREES] = partial(
                train_on_degrees, problem, leaves, cells, steps, rng, clock
            )
        if not trainers:
            return {}
        order = class_order(checklists, rows, budget, rng, clock)
        return {
            family: checklist_front(train, order, rows, budget, rng, clock)
            for family, train in trainers.items()
            if family in families
        }

    def walk(
        self,
        start: Rule | None,
        price: float,
        work: float,
        rng: np.random.Generator,
        clock: Clock,
        max_size: int | None = None,
    ) -> Iterator[Draft]:
        """Anneal from `start`, at first with this price for a leaf."""
        highest, lowest = self.problem.prices
        steps = self.problem.budget.steps(
            work, int(np.count_nonzero(self._weights)), len(self._tests)
        )
        if start is not None:
            branches = (Branch(label, spelled_out(formula)) for label, formula in start.branches)
            start = Rule(tuple(branches), start.otherwise)
        held_out = self._bitsets(self._held_out) if self._held_out.any() else None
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
        return self._weights is not self._training

    def measured(self, rule: Rule) -> Draft:
        """The rule with its errors on all training rows, not just those that walks see."""
        rows, evaluator = self._weighted_rows
        wrong = np.array(rule.labels)[rule.decide(evaluator)] != self._labels[rows]
        errors = float(self._training[rows] @ wrong)
        return Draft(rule, errors, errors, float(self._held_out[rows] @ wrong))

    def _network_rule(self, attempt: int, clock: Clock) -> Rule:
        problem, rows = self.problem, np.flatnonzero(self._weights)
        inputs = cast(Floats, problem.conditions.holds(self._tests, rows).T)
        labels, weights = self._labels[rows], self._weights[rows]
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
        bitsets = self._bitsets(self._weights)
        return RuleSearch(self._leaves, bitsets, problem.budget.max_size, problem.settings.pure)

    @cached_property
    def _weighted_rows(self) -> tuple[Ints, Evaluator]:
        rows = np.flatnonzero(self._training + self._held_out)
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
    wrong = [np.array(rule.labels)[rule.decide(rows)] != cases.labels for rule in starts]
    return 2 * cases.labels + np.any(wrong, axis=0)


def _slanted_if_need_be(
    checklists: ChecklistTrainer, slants: SlantTrainer, terms: int, positive: Flags, weights: Floats
) -> list[Checklist]:
    """A class that one test tells apart needs no ramps, however much the others do."""
    single = checklists.train(positive, weights, 1, math.inf)
    if not weights[(single[-1].margins > 0) != positive].any():
        return single
    return single + slants.train(positive, weights, terms)[1:]
