"""The short formulas of least squared error.

All are tried up to three tests. Longer ones are joined from the best of each size, without `<->`
and `exactly`.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.degrees import DegreeTable
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Exactly, Formula, Not, negation
from lukas.logic.rewrite.connectives import Connectives
from lukas.runtime.clock import Clock
from lukas.search.candidates import folds
from lukas.search.enumeration import Bank, Degrees, Join, Shelf, joins

EXHAUSTIVE_SIZE = 3
# There are about this many formulas of three tests, times the cube of the number of variables.
TRIPLES = 164
# Formulas times rows that are scored at one size: some hundredths of a second. Where that does not
# cover the table, a sample ranks them, of no fewer rows than a study of cases has.
WORK, FEWEST_ROWS, MOST_ROWS = 30_000_000, 128, 2048
# The best of each size are built on. If a sample ranked them, they meet again on more rows.
KEPT, FINAL_ROWS = 100, 20_000
# Degrees that are worked out at once, which then stay in the cache.
CHUNK = 100_000


def least_squares_formulas(
    table: DegreeTable, largest: int, most_variables: int, connectives: Connectives, clock: Clock
) -> Iterator[Formula]:
    """The best formula found at each size up to the largest, over the most telling variables."""
    if not (largest and table.names):
        return
    order = np.random.default_rng(0).permutation(len(table.target))
    errors = np.array(
        [
            np.square(degrees - table.target).sum()
            for column in table.inputs.T
            for degrees in (column, 1 - column)
        ]
    ).reshape(-1, 2)
    signs = 2 if connectives.negates else 1
    best, negated = divmod(int(errors[:, :signs].argmin()), signs)
    yield negation(table.variables[best]) if negated else table.variables[best]
    places = np.sort(np.argsort(-table.correlations, kind="stable")[:most_variables])
    rows = order[: np.clip(WORK // (TRIPLES * len(places) ** 3), FEWEST_ROWS, MOST_ROWS)]
    inputs = table.inputs[rows][:, places].astype(np.float32)
    target = table.target[rows].astype(np.float32)
    final = order[:FINAL_ROWS]
    judge = Evaluator({table.names[place]: table.inputs[final, place] for place in places})

    def final_error(formula: Formula) -> float:
        return float(np.square(judge.compact_degrees(formula) - table.target[final]).sum())

    banks = {
        Shelf(1): Bank.of_literals(
            [table.variables[at] for at in places], inputs, 1, connectives.negates
        )
    }
    beam = dict(banks)
    for size in range(2, largest + 1):
        made = list(joins(banks, size, connectives))
        left_out = (None,) if size <= EXHAUSTIVE_SIZE else (None, Exactly, Not)
        whole = [join for join in made if join.gate.kind not in left_out]
        if clock.stopped or not whole:
            return
        kept = _best_of(whole, target)
        formulas = [kept.operands(place)[0] for place in range(kept.entries)]
        yield min(formulas, key=final_error) if len(rows) < len(order) else formulas[0]
        if plain := [place for place, formula in enumerate(formulas) if not folds(formula)]:
            beam[Shelf(size)] = kept.part(np.array(plain))
        if size < EXHAUSTIVE_SIZE:
            for shelf in dict.fromkeys(join.shelf for join in made):
                banks[shelf] = Bank.of_joins([join for join in made if join.shelf == shelf], 1)
        else:
            banks = beam


def _best_of(made: Sequence[Join], target: Degrees) -> Bank:
    """The best distinct formulas of these joins, in order. Of equals, the plainer gate stays."""
    parts = [(join, _least(_errors(join, target))) for join in made]
    degrees = np.hstack([join.degrees_at(slice(None), places, 1) for join, places in parts])
    sources = [(join, place) for join, places in parts for place in places]
    errors = np.square(degrees - target[:, None], dtype=np.float64).mean(axis=0)
    # Equal errors are nearly always one formula in two forms, which differ by rounding.
    firsts = np.unique(errors.round(7), return_index=True)[1]
    return Bank(degrees, lambda at: sources[at][0].operands(sources[at][1])).part(firsts[:KEPT])


def _errors(join: Join, target: Degrees) -> Floats:
    errors, step = np.zeros(join.entries, dtype=np.float32), max(1, CHUNK // join.entries)
    for first in range(0, len(target), step):
        misses = join.degrees(slice(first, first + step), 1)
        misses -= target[first : first + step, None]
        errors += np.einsum("ij,ij->j", misses, misses)
    return errors.astype(np.float64)


def _least(errors: Floats) -> Ints:
    """The places of the least errors, with room for the same formula in several forms."""
    count = min(3 * KEPT, len(errors))
    return np.sort(np.argpartition(errors, count - 1)[:count])
