"""The formula behind a table of degrees: networks propose, and the search finishes."""

import math
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from lukas.data.degrees import DegreeTable
from lukas.data.start import start_formula
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.formula import FALSE, TRUE, Formula
from lukas.logic.proofs.shorten import shorten
from lukas.logic.rewrite.connectives import ALL, PURE, Connectives
from lukas.logic.rewrite.pure import pure
from lukas.logic.rewrite.simplify import simplify
from lukas.network.training.methods import proposal
from lukas.network.training.paper import PAPER_ATTEMPTS, PAPER_TOLERANCE
from lukas.recovery.choice import chosen
from lukas.recovery.front import Fit, StartFit, TermFit, front_of, terms_of
from lukas.recovery.shortest import LARGEST_ENUMERATED, shortest
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.runtime.restarts import restarts
from lukas.search.candidates import NOTABLE_GAIN, Candidate, best_candidate, folds
from lukas.search.formula_search import SURELY_SHORTEST, FormulaSearch
from lukas.search.hunting import is_minimal
from lukas.search.least_squares import least_squares_formulas
from lukas.search.parity import parity_formula
from lukas.search.pieces import piecewise_formula
from lukas.settings import Effort, Method, Settings

RESTARTS = {Effort.QUICK: 5, Effort.NORMAL: 16, Effort.THOROUGH: 22}
# A network alone is cheap and succeeds seldom, so it gets this many times the restarts.
NETWORK_RESTARTS = 12
# Most short formulas take less than a network does, so one short walk scouts ahead of the restarts.
SCOUT_STEPS = 40_000
# A restart ends once it is exact, so only a hard table pays for the later, longer ones.
FIRST_STEPS, STEPS_GROWTH = 120_000, 1.3
# A formula that is good enough stands once this many more restarts have found none shorter.
SECOND_OPINIONS = {Effort.QUICK: 0, Effort.NORMAL: 2, Effort.THOROUGH: 4}
# Any other stands after this many restarts without a gain, or twice that if it is nearly exact.
PATIENCE = {Effort.QUICK: 3, Effort.NORMAL: 4, Effort.THOROUGH: 8}
NEARLY_EXACT = 0.02
# The front is searched by squared error up to this size, and over this many variables. Beside an
# exact formula it is an aside, and must cost little.
FRONT_REACH, EXACT_FRONT_REACH = (8, 40), (3, 12)
# Nor are the longer drafts of an exact formula worth wording.
LONGEST_DRAFT = 12


@dataclass(frozen=True)
class Recovered:
    """The answer of `recover`.

    Attributes
    ----------
    formula : Formula
        The best that was found.
    exact : bool
        Whether it is right on every row that was given or asked for.
    mean_abs_error, mean_squared_error : float
    rows : int
        The number of rows on which these were measured.
    seconds : float
    timed_out : bool
        Whether the time limit ended the search.
    start : StartFit or None
        The `formula` that was given to refine, with its `size` and the same four measures.
    shortest : bool
        Whether it is exact, and proved that no shorter formula is. The proof covers the
        connectives that were allowed, but for points.
    consistency, coverage : float or None
        The sum of min(formula, target) over that of the formula, and over that of the target, as
        in fuzzy-set QCA. None where that would divide by 0.
    front : tuple of Fit
        For each size, the `formula` of least squared error found, if it beats all shorter ones.
    terms : tuple of TermFit
        If the formula is a `max`: each term's `formula`, `consistency`, `coverage` and
        `unique_coverage`, which is what the formula's coverage would lose without it.

    Examples
    --------
    >>> import lukas
    >>> found = lukas.recover({"a": [0, 0.5, 1]}, [1, 0.5, 0])
    >>> str(found.formula), found.exact, found.rows
    ('not a', True, 3)
    """

    formula: Formula
    exact: bool
    mean_abs_error: float
    mean_squared_error: float
    rows: int
    seconds: float
    timed_out: bool
    start: StartFit | None = None
    shortest: bool = False
    consistency: float | None = None
    coverage: float | None = None
    front: tuple[Fit, ...] = ()
    terms: tuple[TermFit, ...] = ()


def recover_formula(
    inputs: pd.DataFrame,
    target: pd.Series,
    settings: Settings,
    tolerance: float | None = None,
    progress: Progress | None = None,
    connectives: Connectives | None = None,
) -> Recovered:
    began, clock = time.perf_counter(), Clock.start(settings.time_limit)
    tolerance = accepted_error(settings, tolerance)
    if not tolerance >= 0:
        raise InputError(f"the tolerance must be a mean squared error from 0 up, not {tolerance}")
    connectives = connectives or Connectives.of(None, settings.pure)
    if not (settings.method.searches or connectives.is_complete):
        raise InputError(
            f"a network cannot be written with only {connectives}, so leave out the method"
        )
    table = _degree_table(inputs, target)
    given = None if settings.start is None else start_formula(settings.start, inputs)
    start = None if given is None else _start_within(given, connectives)
    searched = table if settings.method is Method.PAPER else table.denoised()
    found = _search(searched, settings, connectives, tolerance, start, clock, progress)
    formulas = _finalists(found, table, settings, connectives, tolerance, clock)
    start = start and _as_printed(start, connectives)
    # What is reported is measured on the formula as it is printed, and the table as it was given.
    nats: dict[Fit, float] = {}
    for formula in dict.fromkeys([*formulas, start or FALSE]):
        if formula.size <= _size_limit(settings):
            misses = table.misses(formula)
            described = Candidate.of(formula, searched, misses if searched is table else None)
            nats[Fit.of(formula, misses, table.target)] = described.nats
    best = chosen(nats, next((fit for fit in nats if fit.formula == start), None), table, tolerance)
    is_shortest = False
    if settings.method.searches and best.mean_abs_error == 0:
        formula, is_shortest = shortest(best.formula, table, connectives, clock)
        best = _fit(_as_printed(formula, connectives), table)
    return Recovered(
        **vars(best),
        exact=best.mean_abs_error == 0,
        rows=len(table.target),
        seconds=time.perf_counter() - began,
        timed_out=clock.timed_out,
        start=None if given is None else _start_fit(given, table),
        shortest=is_shortest,
        front=front_of([best, *nats]),
        terms=terms_of(best.formula, partial(_fit, table=table)),
    )


def accepted_error(settings: Settings, tolerance: float | None) -> float:
    """The mean squared error that is good enough: the user's, or else the method's."""
    if tolerance is None:
        return PAPER_TOLERANCE if settings.method is Method.PAPER else 0.0
    return tolerance


def _search(
    table: DegreeTable,
    settings: Settings,
    connectives: Connectives,
    tolerance: float,
    start: Formula | None,
    clock: Clock,
    progress: Progress | None,
) -> list[Candidate]:
    """All that the walks and networks came up with, the start and the constants."""
    found: list[Candidate] = []

    def best_with(candidates: Iterable[Candidate]) -> Candidate:
        found.extend(each for each in candidates if each.formula.size <= _size_limit(settings))
        return best_candidate(found, tolerance)

    known = [FALSE, TRUE] if start is None else [start, FALSE, TRUE]
    best = best_with(Candidate.of(formula, table) for formula in known)
    is_constant = best.formula.size == 0 and best.mean_squared_error <= tolerance
    if is_constant or not table.names or settings.max_size == 0:
        return found
    search = FormulaSearch(table, connectives, tolerance, settings.max_size)
    if settings.method.searches:
        rng = np.random.default_rng([settings.seed])
        if parity := _parity(table, connectives):
            best = best_with([Candidate.of(parity, table)])
            start = parity if best.formula == parity else start
            if best.mean_abs_error == 0 and is_minimal(best.formula) and not tolerance:
                return found
        pieces = piecewise_formula(table)
        if pieces and (spelled := connectives.spelled(pieces)):
            if spelled.size <= min(pieces.size, _size_limit(settings)) and not tolerance:
                # It is short and exact, but the plain connectives come first if they are short too.
                most = min(LARGEST_ENUMERATED, _size_limit(settings))
                plain = FormulaSearch(table, connectives, max_size=most)
                if best_with(plain.scout(start, SCOUT_STEPS, rng, clock)).mean_abs_error:
                    best_with([Candidate.of(spelled, table)])
                return found
            best = best_with([Candidate.of(spelled, table)])
        best = best_with(search.scout(start, SCOUT_STEPS, rng, clock))
        if best.mean_abs_error == 0 and _stands(best, 0, search, settings, tolerance):
            return found
    count, idle = _restart_count(settings), 0
    is_long = settings.method.searches and search.takes_waves(best.formula)
    task = partial(_restart, search, settings, start, is_long)
    with restarts(task, count, settings.jobs, clock, search) as results:
        for index, candidates in enumerate(results):
            before, best = best, best_with(candidates)
            idle = 0 if _is_gain(before, best, tolerance) else idle + 1
            if progress:
                status = f"size {best.formula.size}, error {best.mean_abs_error:.3g}"
                progress((index + 1) / count, status)
            if _stands(best, idle, search, settings, tolerance):
                break
    return found


def _parity(table: DegreeTable, connectives: Connectives) -> Formula | None:
    """The parity of some Boolean columns, if a Boolean target follows one."""
    if table.target_steps != 1:
        return None
    places = [at for at, column in enumerate(table.inputs.T) if np.isin(column, (0, 1)).all()]
    holds = table.inputs.T[places] == 1
    found = parity_formula([table.variables[at] for at in places], holds, table.target == 1)
    return found and connectives.spelled(found)


def _finalists(
    found: list[Candidate],
    table: DegreeTable,
    settings: Settings,
    connectives: Connectives,
    tolerance: float,
    clock: Clock,
) -> list[Formula]:
    """As printed: the best that was found, and whatever may belong on the front."""
    best = best_candidate(found, tolerance)
    formula, is_exact = best.formula, best.mean_abs_error == 0
    if settings.method.searches and not (is_minimal(formula) or clock.stopped):
        # A cut may bring in another gate, which then cannot be written, or only at more length.
        cut = connectives.spelled(shorten(formula, pure=connectives.gates <= PURE.gates))
        formula = cut if cut and cut.size <= formula.size else formula
    largest, variables = EXACT_FRONT_REACH if is_exact else FRONT_REACH
    largest = min(largest if settings.method.searches else 1, _size_limit(settings))
    short = least_squares_formulas(table, largest, variables, connectives, clock)
    drafts, least = [], math.inf
    for each in sorted(found, key=lambda each: (each.formula.size, each.mean_squared_error)):
        if is_exact and each.formula.size > LONGEST_DRAFT:
            break
        if each.mean_squared_error < least and (tolerance or not folds(each.formula)):
            drafts.append(each.formula)
            least = each.mean_squared_error
    formulas = dict.fromkeys([formula, FALSE, TRUE, *short, *drafts])
    return [_as_printed(each, connectives) for each in formulas]


def _fit(formula: Formula, table: DegreeTable) -> Fit:
    return Fit.of(formula, table.misses(formula), table.target)


def _start_fit(formula: Formula, table: DegreeTable) -> StartFit:
    misses = table.misses(formula)
    fit, judged = Fit.of(formula, misses, table.target), Candidate.of(formula, table, misses)
    return StartFit(**vars(fit), wrong_share=judged.wrong_share, nats=judged.nats)


def _size_limit(settings: Settings) -> int:
    return sys.maxsize if settings.max_size is None else settings.max_size


def _is_gain(before: Candidate, after: Candidate, tolerance: float) -> bool:
    if after.mean_squared_error <= tolerance:
        return before.mean_squared_error > tolerance or after.formula.size < before.formula.size
    return after.nats < before.nats - NOTABLE_GAIN


def _stands(
    best: Candidate, idle: int, search: FormulaSearch, settings: Settings, tolerance: float
) -> bool:
    """Whether to stop at this formula, after so many restarts without a gain."""
    method, effort, formula = settings.method, settings.effort, best.formula
    if best.mean_squared_error > tolerance:
        patience = PATIENCE[effort] * (
            2 if search.may_be_exact and best.wrong_share < NEARLY_EXACT else 1
        )
        return method.searches and idle >= patience
    # The paper stops at the first network that is good enough.
    if method is Method.PAPER or (is_minimal(formula) and not tolerance):
        return True
    # On a large table, untangling does all that another restart would, and sooner.
    is_shortened = formula.size <= SURELY_SHORTEST or search.is_large
    is_settled = method.searches and is_shortened and not tolerance
    return idle >= SECOND_OPINIONS[effort] or (is_settled and effort is not Effort.THOROUGH)


def _restart_count(settings: Settings) -> int:
    count = RESTARTS[settings.effort]
    if settings.method is Method.PAPER:
        return PAPER_ATTEMPTS * count // RESTARTS[Effort.NORMAL]
    return count if settings.method.searches else count * NETWORK_RESTARTS


def _as_printed(formula: Formula, connectives: Connectives) -> Formula:
    written = connectives.written(formula)
    assert written, f"the search found {formula}, which {connectives} cannot write"
    return written


def _start_within(start: Formula, connectives: Connectives) -> Formula:
    """The user's start in the gates that the search may use."""
    if connectives in (ALL, PURE):
        # `pure` says why, if the result is too long.
        return _as_printed(pure(start) if connectives == PURE else start, connectives)
    if spelled := connectives.spelled(simplify(start)):
        return spelled
    raise InputError(f"the start cannot be written with only {connectives}")


def _degree_table(inputs: pd.DataFrame, target: pd.Series) -> DegreeTable:
    if len(target) == 0:
        raise InputError("the table has no rows")
    if inputs.columns.empty:
        raise InputError("the table has no column but the target, so no formula can explain it")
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
    search: FormulaSearch,
    settings: Settings,
    start: Formula | None,
    is_long: bool,
    index: int,
    clock: Clock,
) -> list[Candidate]:
    table = search.table
    rng = np.random.default_rng([settings.seed, 1 + index])
    if index == 0 and is_long:
        # The scout has shown that neither a network nor one sample will get far.
        return search.restart(start, 0, rng, clock)
    proposed = None
    if search.connectives.is_complete:
        proposed = proposal(table.inputs, table.target, table.variables, index, settings, start)
        proposed = proposed and search.connectives.spelled(proposed)
    candidates = [] if proposed is None else [Candidate.of(proposed, table)]
    if settings.method.searches:
        # Training may lose what was right in the start, so every other walk begins from it afresh.
        begin = start if start and (proposed is None or index % 2 == 0) else proposed
        steps = round(FIRST_STEPS * STEPS_GROWTH**index)
        candidates += search.restart(begin, steps, rng, clock)
    return candidates
