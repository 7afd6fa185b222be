"""The formula behind a function: ask for rows, recover, check on fresh rows, and go on if wrong."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.degrees import EQUAL
from lukas.logic.formula import Formula
from lukas.logic.rewrite.connectives import ALL, Connectives
from lukas.logic.truth_table import grid
from lukas.recovery.from_table import Recovered, accepted_error, recover_formula
from lukas.recovery.front import Fit, front_of, terms_of
from lukas.recovery.oracle import Oracle
from lukas.runtime.clock import Clock
from lukas.settings import Settings

# A function of real degrees is first asked on a grid, where the search is fastest.
FIRST_VALUES = 5
# A test that matters on 1 row in 2,000 shows on ten of these.
FIRST_ROWS = 20_000
# A formula that is wrong on 1 row in 10,000 passes such a check once in 20,000 times.
FRESH_ROWS = 100_000
# A failed check adds up to this many wrong rows, and as many others to keep the table typical.
ADDED_ROWS = 2_000
# Each round mends every fault that showed, so more than a few are seldom needed.
ROUNDS = 6
# Shares of the time that is left. The search leaves the rest for the check.
ASKING_SHARE = 0.3
SEARCH_SHARE = 0.85
# The search needs a limit above 0, and then returns the best that it knows.
LEAST_SECONDS = 1e-3
# The corners of a formula's graph lie at fractions. A function of one variable is asked at all
# those up to this denominator, which are about 20,000, so that no such corner can hide.
LARGEST_DENOMINATOR = 256


@dataclass
class _Answers:
    """Every row that was asked, with its degree."""

    oracle: Oracle
    rows: Floats
    degrees: Floats
    cut_short: bool = False

    def extend(self, rows: Floats, clock: Clock) -> None:
        degrees = self.oracle.ask(rows, clock)
        self.cut_short |= len(degrees) < len(rows)
        self.rows = np.concatenate([self.rows, rows[: len(degrees)]])
        self.degrees = np.concatenate([self.degrees, degrees])

    def table(self, places: Ints) -> tuple[pd.DataFrame, pd.Series]:
        inputs = pd.DataFrame(self.rows[places], columns=list(self.oracle.names))
        return inputs, pd.Series(self.degrees[places], name="value")

    def misses(self, formula: Formula) -> Floats:
        columns = dict(zip(self.oracle.names, self.rows.T, strict=True))
        misses = formula.evaluate(columns) - self.degrees
        return np.where(np.abs(misses) > EQUAL, misses, 0.0)

    def fit(self, formula: Formula) -> Fit:
        return Fit.of(formula, self.misses(formula), self.degrees)


def recover_function(
    oracle: Oracle,
    values: int | None,
    settings: Settings,
    tolerance: float | None = None,
    connectives: Connectives | None = None,
) -> Recovered:
    """The formula for `values` truth values, or for all of [0, 1], measured on every row asked."""
    began, clock = time.perf_counter(), Clock.start(settings.time_limit)
    accepted = accepted_error(settings, tolerance)
    rng = np.random.default_rng(settings.seed)
    questions = _questions(len(oracle.names), values, rng)
    answers = _Answers(oracle, np.empty((0, len(oracle.names))), np.empty(0))
    answers.extend(next(questions), clock.part(ASKING_SHARE))
    taught = np.arange(len(answers.rows))
    results: list[Recovered] = []
    while True:
        settings = replace(settings, time_limit=_search_seconds(clock))
        found = recover_formula(*answers.table(taught), settings, tolerance, None, connectives)
        results.append(found)
        if (fresh := next(questions, None)) is not None:
            answers.extend(fresh, clock)
        errors = np.abs(answers.misses(found.formula))
        # More rows do not help a function that no formula fits, but the grid alone may mislead.
        hopeless = len(results) > 1 and np.mean(errors[taught] ** 2) > accepted
        if np.mean(errors**2) <= accepted or hopeless or len(results) == ROUNDS:
            break
        added = _instructive(errors, taught, rng)
        if not len(added) or clock.stopped:
            break
        # The graph of one variable is read off all its points, since a piece may have only two.
        taught = np.arange(len(errors)) if len(oracle.names) == 1 else np.union1d(taught, added)
        # No walk could begin from steep points.
        if found.formula.size and ALL.but_points().admit(found.formula):
            settings = replace(settings, start=str(found.formula))

    fits = [(answers.fit(each.formula), each) for each in reversed(results)]
    best, found = min(fits, key=lambda pair: pair[0].mean_squared_error)
    start = results[0].start
    return replace(
        found,
        **vars(best),
        exact=best.mean_abs_error == 0,
        # What cannot fit the rows that were taught cannot fit them all.
        shortest=found.shortest and best.mean_abs_error == 0,
        front=front_of([best, *(answers.fit(each.formula) for each in found.front)]),
        terms=terms_of(best.formula, answers.fit),
        rows=len(answers.rows),
        seconds=time.perf_counter() - began,
        timed_out=clock.timed_out or answers.cut_short or any(each.timed_out for each in results),
        start=start and replace(start, **vars(answers.fit(start.formula))),
    )


def _search_seconds(clock: Clock) -> float | None:
    if clock.deadline is None:
        return None
    return max(LEAST_SECONDS, SEARCH_SHARE * (clock.deadline - time.time()))


def _instructive(errors: Floats, taught: Ints, rng: np.random.Generator) -> Ints:
    """Rows to add to those taught: none if the formula is right on all the others."""
    others = rng.permutation(np.setdiff1d(np.arange(len(errors)), taught))
    wrong = others[errors[others] > 0]
    return np.union1d(wrong[:ADDED_ROWS], others[:ADDED_ROWS]) if len(wrong) else wrong


def _questions(variables: int, values: int | None, rng: np.random.Generator) -> Iterator[Floats]:
    """The first rows, and then fresh ones for each check, until a finite table is used up.

    They come in random order, so that the part asked before a time limit is a fair sample.
    """
    on_grid = int(values or FIRST_VALUES)
    is_small = on_grid**variables <= FIRST_ROWS + FRESH_ROWS
    if is_small:
        whole = rng.permutation(grid(variables, on_grid))
        yield whole[:FIRST_ROWS]
        rest = whole[FIRST_ROWS:]
        if values is None:
            rest = _fractions() if variables == 1 else rest
            yield rng.permutation(np.concatenate([rest, _drawn(FRESH_ROWS, variables, None, rng)]))
        elif len(rest):
            yield rest
    else:
        yield _drawn(FIRST_ROWS, variables, on_grid, rng)
    while values is None or not is_small:
        halves = (values, values if is_small else on_grid)
        drawn = [_drawn(FRESH_ROWS // 2, variables, each, rng) for each in halves]
        yield rng.permutation(np.concatenate(drawn))


def _fractions() -> Floats:
    numerators, denominators = np.triu_indices(LARGEST_DENOMINATOR + 1, k=1)
    return np.unique(numerators / denominators)[:, None]


def _drawn(rows: int, variables: int, values: int | None, rng: np.random.Generator) -> Floats:
    """Random rows, of which half lean to the corners: a long `and` is 0 on nearly all others."""
    shape = (rows, variables)
    cells = rng.random(shape) if values is None else rng.integers(values, size=shape) / (values - 1)
    at_an_end = rng.random(shape) < rng.uniform(-1, 1, (rows, 1))
    return np.where(at_an_end, rng.random(shape) < rng.random((rows, 1)), cells)
