"""Bringing a rule of classes to test the columns that the user requires, and no more than allowed.

Searches know nothing of either wish. A rule that lacks a required column gets the one test of it
that costs the fewest errors. A search whose rules have too many columns is repeated on fewer.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.learner.problem import Problem
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import FALSE, TRUE, And, Formula, Or, leaves, negation
from lukas.logic.rewrite.simplify import simplify
from lukas.logic.rule import Branch, Rule


def leading_tests(problem: Problem, rules: Iterable[Rule], tests: Ints) -> Ints:
    """The tests of as many columns as are allowed: the required, then the shortest rules'."""
    wishes, conditions = problem.settings.constraints, problem.conditions
    names = dict.fromkeys(wishes.required)
    for rule in sorted(rules, key=lambda rule: rule.size):
        used = [leaf.column for formula in rule.formulas for leaf in leaves(formula)]
        names |= dict.fromkeys(sorted(rule.columns, key=used.count, reverse=True))
    kept = list(names)[: wishes.max_columns]
    return tests[[conditions.leaves[test].columns[0] in kept for test in tests]]


def with_required(
    rule: Rule, problem: Problem, tests: Ints, rows: Ints, weights: Floats, table: Evaluator
) -> Rule:
    """`table` has the `rows` of the cases, and these have the `weights`."""
    conditions, labels = problem.conditions, problem.cases.labels[rows]
    # A test that cancels out, or leads to the class that would be given anyway, is not printed.
    branches = [Branch(label, simplify(formula)) for label, formula in rule.branches]
    branches = [each for each in branches if each.formula != FALSE]
    if (end := next((at for at, each in enumerate(branches) if each.formula == TRUE), -1)) >= 0:
        rule, branches = Rule((), branches[end].label), branches[:end]
    while branches and branches[-1].label == rule.otherwise:
        branches.pop()
    rule = Rule(tuple(branches), rule.otherwise)

    def errors(rule: Rule) -> Floats:
        return weights * (np.array(rule.labels)[rule.decide(table)] != labels)

    for name in problem.settings.constraints.required:
        if name in rule.columns:
            continue
        own = tests[[conditions.leaves[test].columns == (name,) for test in tests]]
        holds, now, options = conditions.holds(own, rows), errors(rule), []
        for place, label, forced in _places(rule, problem.cases.classes):
            change = errors(_joined(rule, place, label, forced, forced)) - now
            where_true = holds @ change
            for is_negated, cost in enumerate((where_true, change.sum() - where_true)):
                options += [
                    (round(each, 6), is_negated, test, place, label, forced)
                    for each, test in zip(cost.tolist(), own.tolist(), strict=True)
                ]
        for _, is_negated, test, place, label, forced in sorted(options, key=lambda each: each[:4]):
            leaf = conditions.special.guarded(conditions.leaves[test])
            leaf = negation(leaf) if is_negated == (forced == TRUE) else leaf
            grafted = _joined(rule, place, label, forced, leaf)
            if grafted.size <= problem.budget.max_size and not problem.broken_by(grafted):
                rule = grafted
                break
    return rule


def _places(rule: Rule, classes: int) -> Iterator[tuple[int, int, Formula]]:
    """Each branch, and a new one at the end, with the degree that a further test could force."""
    for place, (label, _) in enumerate(rule.branches):
        yield from ((place, int(label), forced) for forced in (TRUE, FALSE))
    for label in set(range(classes)) - set(map(int, rule.labels)):
        if classes > 2 or not rule.branches:
            yield len(rule.branches), label, TRUE


def _joined(rule: Rule, place: int, label: int, forced: Formula, test: Formula) -> Rule:
    branches = list(rule.branches)
    if place < len(branches):
        test = (Or if forced == TRUE else And)((branches[place].formula, test))
    branches[place : place + 1] = [Branch(label, test)]
    return Rule(tuple(branches), rule.otherwise)
