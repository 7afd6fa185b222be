"""The formula behind a table of degrees: networks propose, and the search finishes."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from lukas.data.degrees import DegreeTable
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.formula import FALSE, TRUE, Formula
from lukas.logic.pure import pure
from lukas.logic.readable import readable
from lukas.logic.simplify import simplify
from lukas.progress import Progress
from lukas.proposals import proposal
from lukas.search.formula_search import Candidate, FormulaSearch
from lukas.search.restarts import Clock, restarts
from lukas.settings import Effort, Method, Settings
from lukas.start import start_formula
from lukas.train.paper import PAPER_ATTEMPTS, PAPER_TOLERANCE

RESTARTS = {Effort.QUICK: 8, Effort.NORMAL: 20, Effort.THOROUGH: 32}
# A network alone is cheap and succeeds seldom, so it gets this many times the restarts.
NETWORK_RESTARTS = 10
# Short formulas need only a short walk, so the first restarts are short and later ones longer.
FIRST_STEPS = 20_000
STEPS_GROWTH = 1.25
# After a formula is good enough, this many more restarts may try for a shorter one.
SECOND_OPINIONS = 3
# Each leaf after the first is joined on in about three ways that differ.
CONNECTIVE_NATS = math.log(3)


@dataclass(frozen=True)
class Recovered:
    """The best formula that was found. It is `exact` only if it is right on every row given."""

    formula: Formula
    exact: bool
    mean_abs_error: float
    mean_squared_error: float
    rows: int
    seconds: float
    timed_out: bool
    start: Candidate | None = None


def recover_formula(
    inputs: pd.DataFrame,
    target: pd.Series,
    settings: Settings,
    tolerance: float | None = None,
    progress: Progress | None = None,
) -> Recovered:
    began, clock = time.perf_counter(), Clock.start(settings.time_limit)
    tolerance = accepted_error(settings, tolerance)
    if not tolerance >= 0:
        raise InputError(f"the tolerance must be a mean squared error from 0 up, not {tolerance}")
    table = _degree_table(inputs, target)
    choose = partial(_choose, table=table, tolerance=tolerance)
    given = None if settings.start is None else start_formula(settings.start, inputs)
    start = None if given is None else _as_printed(given, settings)
    known = [FALSE, TRUE] if start is None else [start, FALSE, TRUE]
    best = choose(Candidate.of(formula, table.errors(formula)) for formula in known)
    if table.names and (best.formula.size or best.mean_squared_error > tolerance):
        count = _restart_count(settings)
        restart = partial(_restart, FormulaSearch(table, settings.pure), settings, start)
        # The paper stops at the first network that is good enough.
        opinions = 0 if settings.method is Method.PAPER else SECOND_OPINIONS
        with restarts(restart, count, settings.jobs, clock) as results:
            last_gain = 0
            for index, candidates in enumerate(results):
                if (new := choose([best, *candidates])) is not best:
                    best, last_gain = new, index
                if progress:
                    status = f"size {best.formula.size}, error {best.mean_abs_error:.3g}"
                    progress((index + 1) / count, status)
                if best.mean_squared_error <= tolerance and index >= last_gain + opinions:
                    break
    timed_out = clock.timed_out
    # What is reported is measured on the formula as it is printed.
    formula = _as_printed(best.formula, settings)
    final = Candidate.of(formula, table.errors(formula))
    return Recovered(
        formula=formula,
        exact=final.mean_abs_error == 0,
        mean_abs_error=final.mean_abs_error,
        mean_squared_error=final.mean_squared_error,
        rows=len(table.target),
        seconds=time.perf_counter() - began,
        timed_out=timed_out,
        start=None if given is None else Candidate.of(given, table.errors(given)),
    )


def accepted_error(settings: Settings, tolerance: float | None) -> float:
    """The mean squared error that is good enough: the user's, or else the method's."""
    if tolerance is None:
        return PAPER_TOLERANCE if settings.method is Method.PAPER else 0.0
    return tolerance


def _restart_count(settings: Settings) -> int:
    count = RESTARTS[settings.effort]
    if settings.method is Method.PAPER:
        return PAPER_ATTEMPTS * count // RESTARTS[Effort.NORMAL]
    return count if settings.method.searches else count * NETWORK_RESTARTS


def _as_printed(formula: Formula, settings: Settings) -> Formula:
    formula = readable(simplify(formula), implications=True)
    return pure(formula) if settings.pure else formula


def _degree_table(inputs: pd.DataFrame, target: pd.Series) -> DegreeTable:
    if len(target) == 0:
        raise InputError("the table has no rows")
    names = [str(name) for name in inputs.columns]
    columns = [*(inputs[name] for name in inputs.columns), target]
    degrees = np.empty((len(target), len(columns)), order="F")
    for place, column in enumerate(columns):
        cells = Cells(str(column.name), column)
        if cells.missing.any():
            row = int(cells.missing.argmax()) + 1
            raise InputError(f"column {cells.name!r}, row {row}: a degree is missing")
        degrees[:, place] = cells.degrees
    return DegreeTable.of(names, degrees[:, :-1], degrees[:, -1])


def _restart(
    search: FormulaSearch, settings: Settings, start: Formula | None, index: int, clock: Clock
) -> list[Candidate]:
    table = search.table
    proposed = proposal(table.inputs, table.target, table.variables, index, settings, start)
    candidates = [] if proposed is None else [Candidate.of(proposed, table.errors(proposed))]
    if settings.method.searches:
        # Training may lose what was right in the start, so every other walk begins from it afresh.
        begin = start if start and (proposed is None or index % 2 == 0) else proposed
        steps = round(FIRST_STEPS * STEPS_GROWTH**index)
        rng = np.random.default_rng([settings.seed, index])
        candidates += search.restart(begin, steps, rng, clock)
    return candidates


def _choose(candidates: Iterable[Candidate], table: DegreeTable, tolerance: float) -> Candidate:
    """The shortest that is good enough, or else the one that describes the table most briefly."""
    literal_nats = math.log(2 * max(1, len(table.names)))

    def rank(candidate: Candidate) -> tuple[float, ...]:
        size = candidate.formula.size
        if candidate.mean_squared_error <= tolerance:
            return 0, size, candidate.mean_squared_error
        formula_nats = size * literal_nats + max(0, size - 1) * CONNECTIVE_NATS
        return 1, formula_nats + len(table.target) * math.log(candidate.mean_abs_error)

    return min(candidates, key=rank)
