"""Whether a formula always holds, equals another, follows from premises, or can hold at all.

Each question asks for a row on which all premises are 1 and two formulas differ. A sample finds
most such rows at once. z3 finds the rare ones, or shows that there are none.
"""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from numbers import Real
from typing import Any

import numpy as np

from lukas.arrays import Flags
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import FALSE, TRUE, Formula, Leaf, Variable, leaves
from lukas.logic.proofs.samples import ROUNDING, random_degrees
from lukas.logic.proofs.solver import Answer, Budget, find_difference
from lukas.logic.spelling import natural_key
from lukas.logic.text.lookalikes import lookalike
from lukas.logic.text.parser import as_formula
from lukas.logic.truth_table import require_values

# Far less work on 30 tests than importing z3.
SAMPLED_ROWS = 4_096
# Rows × tests: a very long formula gets fewer rows.
SAMPLED_CELLS = 4_000_000
# If rounding hides the difference on z3's row, it is asked for one at least this wide.
VISIBLE_GAP = 1e-6


@dataclass(frozen=True)
class Verdict:
    """The answer of `prove`. It is true only if the claim is proved.

    Attributes
    ----------
    holds : bool or None
        None if it is not known.
    counterexample : dict or None
        If the claim is false, degrees on which it fails.
    tolerance : float
        A claim that holds may be off by this much: 0, unless it was decided in floating point.

    Examples
    --------
    >>> import lukas
    >>> verdict = lukas.prove("x", values=2)
    >>> bool(verdict), verdict.counterexample
    (False, {'x': 0.0})
    """

    holds: bool | None
    counterexample: dict[str, float] | None = None
    tolerance: float = field(default=0.0, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.holds is True


@dataclass(frozen=True)
class Satisfaction:
    """The answer of `satisfy`. It is true only if a row was found.

    Attributes
    ----------
    satisfiable : bool or None
        None if it is not known.
    example : dict or None
        The degrees of that row.

    Examples
    --------
    >>> import lukas
    >>> lukas.satisfy("x and not y").example
    {'x': 1.0, 'y': 0.0}
    """

    satisfiable: bool | None
    example: dict[str, float] | None = None

    def __bool__(self) -> bool:
        return self.satisfiable is True


def prove_formula(
    formula: Formula | str,
    equals: Formula | str | None = None,
    *,
    premises: Iterable[Formula | str] = (),
    values: int | None = None,
    time_limit: float | None = 60.0,
) -> Verdict:
    """`lukas.prove`, for formulas of plain variables."""
    other = TRUE if equals is None else as_formula(equals)
    premises = _listed(premises)
    claim = _Claim(as_formula(formula), other, list(map(as_formula, premises)))
    answer = _refutation(claim, values, time_limit)
    # What holds for a variable holds for whatever it was meant to be. A refutation may not.
    if answer.row is not None:
        names = (leaf.column for leaf in claim.leaves)
        if doubt := lookalike([formula, equals, *premises], names):
            raise InputError(doubt.remark)
    return Verdict(answer.row is None if answer.settled else None, _by_name(answer))


def satisfy(
    formulas: Formula | str | Iterable[Formula | str],
    *,
    values: int | None = None,
    time_limit: float | None = 60.0,
) -> Satisfaction:
    """Find a row that gives the degree 1 to a formula, or to each of several.

    Parameters
    ----------
    formulas : Formula, str or an iterable of them
    values : int, optional
        The number of evenly spaced truth values. By default variables range over all of [0, 1].
    time_limit : float or None, default=60.0
        Seconds after which the answer is left unknown.

    Returns
    -------
    Satisfaction
        True only if there is such a row.

    Examples
    --------
    >>> import lukas
    >>> lukas.satisfy("x <-> not x")
    Satisfaction(satisfiable=True, example={'x': 0.5})
    """
    claim = _Claim(FALSE, TRUE, list(map(as_formula, _listed(formulas))))
    answer = _refutation(claim, values, time_limit)
    return Satisfaction(answer.row is not None if answer.settled else None, _by_name(answer))


def find_counterexample(one: Formula, other: Formula, seconds: float) -> dict[str, float] | None:
    """Degrees on which two formulas differ, if any are found in this time."""
    return _by_name(_refutation(_Claim(one, other, ()), None, seconds))


@dataclass(frozen=True)
class _Claim:
    one: Formula
    other: Formula
    premises: Sequence[Formula]

    @property
    def leaves(self) -> list[Leaf]:
        return [leaf for each in (self.one, self.other, *self.premises) for leaf in leaves(each)]

    def fails_on(self, cells: dict[Leaf, Any]) -> Flags:
        """The rows that refute the claim, by the plain evaluator."""
        rows = Evaluator({leaf.column: degrees for leaf, degrees in cells.items()})
        fails = np.abs(rows.degrees(self.one) - rows.degrees(self.other)) > ROUNDING
        for premise in self.premises:
            fails &= rows.degrees(premise) >= 1 - ROUNDING
        return fails


def _refutation(claim: _Claim, values: int | None, time_limit: float | None) -> Answer:
    budget = Budget(deadline=_deadline(time_limit))
    if values is not None:
        require_values(values)
    for leaf in claim.leaves:
        if not isinstance(leaf, Variable):
            raise InputError(
                f"a proof needs plain variables, but '{leaf}' tests a column; "
                "put a variable in its place, or give ranges for tests of numbers"
            )
    if (row := _sampled_refutation(claim, values)) is not None:
        return Answer(settled=True, row=row)
    for margin in (0.0, VISIBLE_GAP):
        answer = find_difference(claim.one, claim.other, values, budget, claim.premises, margin)
        if answer.row is None:
            return Answer(settled=answer.settled and not margin)
        if claim.fails_on(answer.row).all():
            return answer
    return Answer(settled=False)


def _sampled_refutation(claim: _Claim, values: int | None) -> dict[Leaf, float] | None:
    tests = list(dict.fromkeys(claim.leaves))
    rows = max(1, min(SAMPLED_ROWS, SAMPLED_CELLS // max(1, len(claim.leaves))))
    cells = random_degrees(tests, values, rows, np.random.default_rng(0))
    failures = np.flatnonzero(claim.fails_on(dict(zip(tests, cells, strict=True))))
    if not len(failures):
        return None
    # The row that is easiest to check by hand: in whole numbers, or else in halves or quarters.
    found = cells[:, failures]
    awkwardness = sum((found * steps % 1 != 0).sum(axis=0) for steps in (1, 2, 4))
    return dict(zip(tests, found[:, np.argmin(awkwardness)].tolist(), strict=True))


def _deadline(time_limit: float | None) -> float:
    if time_limit is None:
        return math.inf
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit!r}")
    return time.monotonic() + time_limit


def _listed(given: Formula | str | Iterable[Formula | str]) -> list[Formula | str]:
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def _by_name(answer: Answer) -> dict[str, float] | None:
    if answer.row is None:
        return None
    degrees = {leaf.column: degree for leaf, degree in answer.row.items()}
    return {name: degrees[name] for name in sorted(degrees, key=natural_key)}


def __getattr__(name: str) -> Any:
    # Old pickles look for `lukas.prove` here. It takes networks now, and lives beside them.
    if name == "prove":
        return import_module("lukas").prove
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
