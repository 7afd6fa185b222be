"""Finding a rule that is the parity of some two-valued columns, which no walk would."""

from collections.abc import Iterator

import numpy as np

from lukas.learner.fitting import Fitting
from lukas.logic.rewrite.pure import pure
from lukas.logic.rule import Branch, Rule
from lukas.search.parity import MOST_TESTS, parity_formula, sampled_rows


def parities(fitting: Fitting) -> Iterator[Rule]:
    """At most one rule, for two classes."""
    problem, conditions = fitting.problem, fitting.problem.conditions
    open_tests = np.flatnonzero(fitting.is_open)
    _, firsts, counts = np.unique(
        conditions.column[open_tests], return_index=True, return_counts=True
    )
    # A column of two values has a test for one of them, or for each.
    tests = open_tests[firsts[counts <= 2]]
    if not 0 < len(tests) <= MOST_TESTS:
        return
    rows = np.flatnonzero(fitting.training)
    rows = rows[sampled_rows(len(rows), len(tests))]
    offered = [conditions.leaves[test] for test in tests]
    holds, target = conditions.holds(tests, rows), problem.cases.labels[rows] == 1
    if formula := parity_formula(offered, holds, target):
        yield Rule((Branch(1, pure(formula) if problem.settings.pure else formula),), 0)
