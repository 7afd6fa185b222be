"""Holding a user's wishes against the table, and bringing a start into line with them."""

from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches

import pandas as pd

from lukas.data.conditions import Conditions
from lukas.data.scales import scale_of
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.formula import Connective, Formula, Ramp, Rank, Threshold
from lukas.logic.polarity import demanded_sign
from lukas.settings import Constraints


def require_columns(wishes: Constraints, table: pd.DataFrame) -> None:
    """Refuse a wish about a column that the table lacks, or whose cells do not suit it."""
    for names, what in (
        (wishes.increasing, "be increasing"),
        (wishes.decreasing, "be decreasing"),
        (wishes.required, "be required"),
        (dict(wishes.cuts), "have cuts"),
        (filter(None, dict(wishes.special)), "have special codes"),
    ):
        _require_present(names, what, table)
    for name, _ in wishes.cuts:
        if not scale_of(table[name], Cells(name, table[name])):
            raise InputError(f"column {name!r} cannot have cuts: its values have no order")
    for name in filter(None, dict(wishes.special)):
        scale = scale_of(table[name], Cells(name, table[name]))
        if not (scale and scale.is_number):
            raise InputError(f"column {name!r} cannot have special codes: it holds no amounts")


def _require_present(names: Iterable[str], what: str, table: pd.DataFrame) -> None:
    for name in names:
        if name not in table.columns:
            near = get_close_matches(name, list(map(str, table.columns)), n=1)
            hint = f"; did you mean {near[0]!r}?" if near else ""
            raise InputError(
                f"column {name!r} cannot {what}: it is not among the columns to learn from{hint}"
            )


def require_tests(wishes: Constraints, conditions: Conditions) -> None:
    """Refuse a wish that the column's tests cannot meet."""

    def tests(name: str) -> list[Formula]:
        own = (bins for bins in conditions.columns if bins.name == name)
        return [test.leaf for bins in own for test in bins.tests]

    for name, direction in wishes.directions.items():
        signs = [demanded_sign(test, {name: 1}) for test in tests(name)]
        if signs and not any(signs) and name not in conditions.special:
            way = "increasing" if direction > 0 else "decreasing"
            raise InputError(
                f"column {name!r} cannot be {way}: its values have no order; write them as numbers"
            )
    for name in wishes.required:
        if not tests(name):
            raise InputError(f"column {name!r} cannot be required: it is the same in every row")


def at_cuts(formula: Formula, wishes: Constraints, table: pd.DataFrame) -> Formula:
    """The formula with each threshold and ramp end moved to the nearest of its column's cuts."""
    if isinstance(formula, Connective):
        return formula.over(at_cuts(operand, wishes, table) for operand in formula.operands)
    cuts = dict(wishes.cuts)
    if not (isinstance(formula, Threshold | Ramp | Rank) and formula.column in cuts):
        return formula
    column = table[formula.column]
    scale = scale_of(column, Cells(formula.column, column))
    assert scale
    places = scale.places(cuts[formula.column])

    def nearest(bound: object) -> float:
        return float(places[abs(places - scale.places([bound])[0]).argmin()])

    if not isinstance(formula, Ramp):
        bound = formula.level if isinstance(formula, Rank) else formula.bound
        return scale.test(formula.comparison, nearest(bound))
    low, high = nearest(formula.low), nearest(formula.high)
    if low < high:
        return replace(formula, low=low, high=high)
    return scale.test(">=" if formula.rising else "<", low)
