"""Fitting rules of every size to one weighting of the cases: a fold, or all of them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.cases import sampled_weights
from lukas.data.start import formula_for, spelled_out
from lukas.learner.front import Draft, majority_draft
from lukas.learner.grafting import leading_tests, with_required
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.learner.relevance import relevant_columns
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Connective, Formula, Not, leaves
from lukas.logic.rule import Branch, Rule
from lukas.network.training.methods import proposal
from lukas.runtime.clock import Clock
from lukas.search.rows import Bitsets
from lukas.search.rule_search import RuleSearch


class Fitting:
    def __init__(
        self,
        problem: Problem,
        fold: int | None,
        rng: np.random.Generator,
        starts: Iterable[Rule] = (),
    ) -> None:
        """Without a `fold` it trains on all rows. Walks may begin from the `starts`."""
        self.problem, self._labels = problem, problem.cases.strata
        cases, budget = problem.cases, problem.budget
        held_out_share = 0.0 if fold is None else problem.shares[fold]
        self.training = training = cases.weights * (1 - held_out_share)
        self._starts = starts = list(starts)
        self.weights = sampled_weights(training, _strata(problem, starts), budget.search_rows, rng)
        held_out = cases.weights * held_out_share
        self.held_out = sampled_weights(held_out, cases.strata, budget.search_rows, rng)
        self.is_open = problem.conditions.open_to(len(problem.shares) if fold is None else fold)
        self._seed = int(rng.integers(2**63))
        self._narrowed: dict[int, Ints] = {}

    @cached_property
    def majority(self) -> Draft:
        return majority_draft(self.problem.cases.labels, self.weights, self.held_out)

    def tests_within(self, most: int) -> Ints:
        """The tests that these rows may use, of the columns that have about this many."""
        if most not in self._narrowed:
            conditions, rng = self.problem.conditions, np.random.default_rng(self._seed)
            columns = relevant_columns(
                conditions, self.is_open, self._labels, self.weights, most, rng
            )
            named = {name for rule in self._starts for name in rule.columns}
            named.update(conditions.wishes.required)
            needed = [at for at, bins in enumerate(conditions.columns) if bins.name in named]
            is_offered = np.isin(conditions.column, [*columns, *needed]) & self.is_open
            self._narrowed[most] = np.flatnonzero(is_offered)
        return self._narrowed[most]

    @cached_property
    def tests(self) -> Ints:
        """Those that walks choose from. They include the starts', which a fold may have placed."""
        conditions = self.problem.conditions
        used = {
            leaf
            for rule in self._starts
            for each in rule.formulas
            for leaf in leaves(spelled_out(each))
        }
        further = [at for at, leaf in enumerate(conditions.leaves) if leaf in used] if used else []
        return np.union1d(self.tests_within(self.problem.budget.conditions), np.array(further, int))

    def walk(
        self,
        start: Rule | None,
        price: float,
        work: float,
        rng: np.random.Generator,
        clock: Clock,
        max_size: int | None = None,
    ) -> Iterator[Draft]:
        """Anneal from `start`, at first with this price for a test.

        A walk knows no constraints. Its rules that break one are dropped, and it sets out again
        without the columns at fault, or with no more columns than are allowed.
        """
        problem, tests = self.problem, self.tests
        highest, lowest = problem.prices
        steps = problem.budget.steps(work, int(np.count_nonzero(self.weights)), len(tests))
        if start is not None:
            bare = problem.conditions.special.bare
            branches = (Branch(name, self._over_tests(bare(each))) for name, each in start.branches)
            start = Rule(tuple(branches), start.otherwise)
        while len(tests):
            search = self._search if tests is self.tests else self._search_over(tests)
            held_out = self._bitsets(tests, self.held_out) if self.held_out.any() else None
            walked = search.restart(
                start, (price, lowest, highest), steps, rng, clock, held_out, max_size
            )
            yield from self.admitted(Draft(rule, own, own, unseen) for rule, own, unseen in walked)
            rules, start = [rule for rule, _, _ in walked], None
            if at_fault := {name for rule in rules for name in problem.broken_by(rule)}:
                tests = tests[
                    [problem.conditions.leaves[t].columns[0] not in at_fault for t in tests]
                ]
            elif self.are_too_wide(rules):
                tests = leading_tests(problem, rules, tests)
            else:
                return

    def networks(self, attempts: Iterable[int], clock: Clock) -> list[Draft]:
        """For each attempt, a rule read from a network for each class but the commonest."""
        rules = []
        for attempt in attempts:
            rule = self._network_rule(attempt, self.tests, clock)
            if self.are_too_wide([rule]):
                tests = leading_tests(self.problem, [rule], self.tests)
                rule = self._network_rule(attempt, tests, clock)
            rules.append(rule)
        return self.admitted(map(self.measured, rules))

    def admitted(self, drafts: Iterable[Draft]) -> list[Draft]:
        """The drafts that meet the user's wishes, once they have guards and the required columns.

        A constant stays, as the measure of the others.
        """
        problem, wishes, kept = self.problem, self.problem.settings.constraints, []
        for draft in drafts:
            rule = problem.guarded(draft.rule)
            kept += [] if rule.size else [draft]
            if wishes.are_too_many(rule.columns) or problem.broken_by(rule):
                continue
            if wishes.required:
                rows, table = self._weighted_rows
                rule = with_required(rule, problem, self.tests, rows, self.weights[rows], table)
            if 0 < rule.size <= problem.budget.max_size and wishes.allows(rule.columns):
                kept.append(draft if rule == draft.rule else self._changed(draft, rule))
        return kept

    def are_too_wide(self, rules: Iterable[Rule]) -> bool:
        return any(self.problem.settings.constraints.are_too_many(rule.columns) for rule in rules)

    def _changed(self, draft: Draft, rule: Rule) -> Draft:
        """A loss that is no count of errors moves by as much as the errors do."""
        new = self.measured(rule)
        return new._replace(loss=draft.loss + new.errors - draft.errors)

    @property
    def is_sampled(self) -> bool:
        return self.weights is not self.training

    def measured(self, rule: Rule) -> Draft:
        """The rule with its errors on all training rows, not just those that walks see."""
        rows, evaluator = self._weighted_rows
        wrong = ERRORS.of_rule(rule, evaluator, self._labels[rows])
        errors = float(self.training[rows] @ wrong)
        return Draft(rule, errors, errors, float(self.held_out[rows] @ wrong))

    def _over_tests(self, formula: Formula) -> Formula:
        """As walks have it: with single values, and `not age > 50` for `age <= 50`."""
        if isinstance(formula := spelled_out(formula), Connective):
            return formula.over(map(self._over_tests, formula.operands))
        opposite = self.problem.conditions.opposite(formula)
        return Not((opposite,)) if opposite and formula not in self._offered else formula

    @cached_property
    def _offered(self) -> set[Formula]:
        return {self.problem.conditions.leaves[test] for test in self.tests}

    def _network_rule(self, attempt: int, offered: Ints, clock: Clock) -> Rule:
        problem, rows = self.problem, np.flatnonzero(self.weights)
        inputs = cast(Floats, problem.conditions.holds(offered, rows).T)
        tests = [problem.conditions.leaves[test] for test in offered]
        labels, weights = self._labels[rows], self.weights[rows]
        totals = np.bincount(labels, weights)
        *order, otherwise = [int(label) for label in np.argsort(totals) if totals[label]]
        branches = []
        for label in order:
            if clock.stopped:
                break
            has_start = problem.start and offered is self.tests
            start = (
                spelled_out(formula_for(label, cast(Rule, problem.start))) if has_start else None
            )
            target = (labels == label).astype(np.float64)
            formula = proposal(inputs, target, tests, attempt, problem.settings, start, weights)
            if formula is not None and formula.size:
                branches.append(Branch(label, formula))
                weights = weights * (labels != label)
        return Rule(tuple(branches), otherwise)

    @cached_property
    def _search(self) -> RuleSearch:
        return self._search_over(self.tests)

    def _search_over(self, tests: Ints) -> RuleSearch:
        problem, bitsets = self.problem, self._bitsets(tests, self.weights)
        offered = [problem.conditions.leaves[test] for test in tests]
        return RuleSearch(offered, bitsets, problem.budget.max_size, problem.settings.pure)

    @cached_property
    def _weighted_rows(self) -> tuple[Ints, Evaluator]:
        rows = np.flatnonzero(self.training + self.held_out)
        every = self.problem.cases.evaluator
        return rows, every.of_rows(rows, every.names)

    def _bitsets(self, tests: Ints, weights: Floats) -> Bitsets:
        rows = np.flatnonzero(weights)
        return Bitsets.pack(
            lambda order: self.problem.conditions.holds(tests, rows[order]),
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
        return cases.strata
    wrong = [ERRORS.of_rule(rule, cases.evaluator, cases.labels) for rule in starts]
    return 2 * cases.labels + np.any(wrong, axis=0)
