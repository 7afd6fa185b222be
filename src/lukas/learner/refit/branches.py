"""A rule of any branches. Logic stays as it is, and a branch that is a points gate is fitted."""

from collections.abc import Iterator

import numpy as np

from lukas.arrays import Floats
from lukas.learner.front import Draft
from lukas.learner.objectives import ERRORS
from lukas.learner.problem import Problem
from lukas.learner.refit.kept import Doubt, Kept
from lukas.learner.refit.scores import KeptScore
from lukas.logic.formula import FALSE, TRUE, AtLeast, Connective, Formula, Not, points_of
from lukas.logic.rule import HOLDS_FROM, Branch, Rule
from lukas.model.intervals import Z
from lukas.model.phrases import counted


class KeptBranches(Kept):
    """The rule's classes are numbers. Each gate is fitted to the rows that reach its branch."""

    objective = ERRORS

    def draft(self, problem: Problem, training: Floats, held_out: Floats) -> Draft:
        branches, left = [], training
        for label, formula in self.rule.branches:
            if points_of(formula) and left.any() and not self.keeps_points:
                formula = self._score(label, formula).fitted_gate(problem, left)[0]
            branches.append(Branch(label, formula))
            left = left * (problem.cases.evaluator.compact_degrees(formula) < HOLDS_FROM)
        rule = Rule(tuple(branches), self.rule.otherwise)
        wrong = ERRORS.of_rule(rule, problem.cases.evaluator, problem.cases.labels)
        return Draft(rule, 0.0, float(training @ wrong), float(held_out @ wrong))

    def doubts(self, problem: Problem, fitted: Draft) -> Iterator[Doubt]:
        cases, rule = problem.cases, fitted.rule
        deciding = rule.decide(cases.evaluator)
        for place, (label, formula) in enumerate(rule.branches):
            left = cases.weights * (deciding >= place)
            if isinstance(formula, AtLeast) and formula.points and left.any():
                given = self._score(label, self.rule.formulas[place])
                yield from given.gate_doubts(problem, left, formula)
                continue
            is_joined = isinstance(formula, Connective) and not isinstance(formula, Not)
            for term in dict.fromkeys(getattr(formula, "operands", ()) if is_joined else [formula]):
                yield from _logic_doubts(problem, rule, place, term) if term.size else ()

    def _score(self, label: int, gate: Formula) -> KeptScore:
        return KeptScore(Rule((Branch(label, gate),), self.rule.otherwise), self.keeps_points)


def _logic_doubts(problem: Problem, rule: Rule, place: int, term: Formula) -> Iterator[Doubt]:
    """By McNemar's test, against the rule in which the term is always false or always true."""
    cases, (label, formula) = problem.cases, rule.branches[place]
    wrong = ERRORS.of_rule(rule, cases.evaluator, cases.labels)

    def changed(constant: Formula) -> tuple[float, float]:
        """The rows that the term puts right, and those that it puts wrong."""
        without = constant
        if isinstance(formula, Connective) and term is not formula:
            without = formula.over(constant if each == term else each for each in formula.operands)
        branches = (*rule.branches[:place], Branch(label, without), *rule.branches[place + 1 :])
        other = ERRORS.of_rule(Rule(branches, rule.otherwise), cases.evaluator, cases.labels)
        return float(cases.weights @ (other & ~wrong)), float(cases.weights @ (wrong & ~other))

    helped, harmed = min(map(changed, (FALSE, TRUE)), key=lambda rows: rows[0] - rows[1])
    if helped <= harmed:
        why = f"it puts {counted(round(helped), 'row')} right and {round(harmed):,} wrong"
        yield Doubt(term, bool(harmed - helped > Z * np.sqrt((helped + harmed) * cases.unit)), why)
