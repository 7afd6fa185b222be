"""From columns to the crisp conditions that a rule may be made of."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lukas.arrays import Flags
from lukas.data.round_numbers import roundest
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Comparison, Connective, Formula, Missing, Not, OneOf, Threshold

# Thresholds on one column. Finer steps than this add more noise than they explain.
MOST_THRESHOLDS = 32

_OPPOSITES: dict[Comparison, Comparison] = {">": "<=", ">=": "<"}


@dataclass(frozen=True)
class Conditions:
    """Tests of single columns, and the rows on which each holds."""

    leaves: tuple[Formula, ...]
    holds: Flags  # conditions × rows
    opposites: dict[Formula, Formula]  # Leaves that say `not leaf` on these rows.

    def without_negations(self, formula: Formula) -> Formula:
        """The formula with `age <= 50` for `not age > 50`, wherever the rows allow it."""
        if isinstance(formula, Not) and formula.operands[0] in self.opposites:
            return self.opposites[formula.operands[0]]
        if isinstance(formula, Connective):
            return formula.over(map(self.without_negations, formula.operands))
        return formula


def conditions(features: pd.DataFrame, extra: Iterable[Formula] = ()) -> Conditions:
    """The conditions on every column, and any `extra` ones."""
    evaluator = Evaluator(features)
    leaves: list[Formula] = []
    opposites = {}
    for name in features.columns:
        cells = evaluator.cells(name)
        numeric = features[name].dtype.kind in "iuf"
        has_gaps = cells.missing.any()
        for leaf, opposite in _thresholds(cells) if numeric else _categories(cells):
            leaves.append(leaf)
            if opposite is not None and has_gaps:
                leaves.append(opposite)
            elif opposite is not None:
                opposites[leaf] = opposite
        if has_gaps and not cells.missing.all():
            leaves.append(Missing(name))
    leaves = list(dict.fromkeys([*leaves, *extra]))
    holds = np.empty((len(leaves), len(features)), dtype=bool)
    for place, leaf in enumerate(leaves):
        holds[place] = evaluator.degrees(leaf) > 0
    return Conditions(tuple(leaves), holds, opposites)


def _categories(cells: Cells) -> Iterator[tuple[Formula, Formula | None]]:
    tests = [OneOf(cells.name, (text,)) for text in sorted(cells.categories[1])]
    if len(tests) == 2:
        yield tests[1], tests[0]
    elif len(tests) > 2:
        yield from ((test, None) for test in tests)


def _thresholds(cells: Cells) -> Iterator[tuple[Formula, Formula | None]]:
    distinct, counts = np.unique(cells.numbers[np.isfinite(cells.numbers)], return_counts=True)
    cuts = np.arange(len(distinct) - 1)
    if len(cuts) > MOST_THRESHOLDS:
        quantiles = np.linspace(0, counts.sum(), MOST_THRESHOLDS + 2)[1:-1]
        cuts = np.intersect1d(cuts, np.searchsorted(np.cumsum(counts), quantiles))
    for cut in cuts:
        bound = roundest(distinct[cut], distinct[cut + 1])
        comparison: Comparison = ">=" if bound == distinct[cut + 1] else ">"
        yield (
            Threshold(cells.name, comparison, bound),
            Threshold(cells.name, _OPPOSITES[comparison], bound),
        )
