"""Finding a rule of one or two tests that makes no error, wherever there is one.

One of its classes is then an `and`, whose tests each hold on all rows of that class. Few tests do,
so every pair of them can be tried.
"""

from collections.abc import Iterator

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.conditions import Conditions
from lukas.learner.fitting import Fitting
from lukas.logic.formula import Formula, gate, negation
from lukas.logic.rule import Branch, Rule

# Pairs are tried among this many tests, those that shut out most rows of the other class.
MOST_TESTS = 256


def exact_pairs(fitting: Fitting) -> Iterator[Rule]:
    """At most one rule for each of the two classes, over every column, however wide the table."""
    conditions, labels = fitting.problem.conditions, fitting.problem.cases.labels
    tests = np.flatnonzero(fitting.is_open)
    rows = [np.flatnonzero((labels == label) & (fitting.training > 0)) for label in (0, 1)]
    holding = [_holding(conditions, each)[tests] for each in rows]
    for label, other in ((1, 0), (0, 1)):
        always, never, others = holding[label] == len(rows[label]), holding[label] == 0, rows[other]
        shut_out = np.where(always, len(others) - holding[other], never * holding[other])
        best = np.argsort(-shut_out, kind="stable")[:MOST_TESTS]
        best = best[shut_out[best] > 0]
        if not len(best) or shut_out[best[:2]].sum() < len(others):
            continue
        passes = conditions.holds(tests[best], others) ^ never[best, None]
        # One of the two must shut out half of the rows.
        for first in np.flatnonzero(2 * shut_out[best] >= len(others)):
            seconds = np.flatnonzero(~passes[:, passes[first]].any(axis=1))
            if len(seconds):
                pair = best[[first, seconds[0]] if passes[first].any() else [first]]
                parts: list[Formula] = [conditions.leaves[test] for test in tests[pair]]
                parts = [negation(p) if n else p for p, n in zip(parts, never[pair], strict=True)]
                yield Rule((Branch(label, gate(len(parts), parts)),), other)
                break


def _holding(conditions: Conditions, rows: Ints) -> Floats:
    """On how many of the rows each test holds."""
    counts = [np.bincount(bins.codes[rows], minlength=bins.count) for bins in conditions.columns]
    starts = np.cumsum([0, *map(len, counts)])[conditions.column]
    running = np.append(0, np.cumsum(np.concatenate(counts)))
    return running[starts + conditions.last] - running[starts + conditions.first]
