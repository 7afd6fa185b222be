"""Columns that make a rule look better than it will be on new rows."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from lukas.arrays import Flags, Floats, Ints
from lukas.data.scales import scale_of
from lukas.data.screening import GLANCE_ROWS, ID_NAME, WARNING, determines, named
from lukas.logic.cells import Cells
from lukas.tables.read_frame import ReadFrame

# Fewer rows or groups than this may fall into a pattern by chance.
FEWEST_ROWS = 15
# A column copies a quantity if their ranks or values correlate this closely.
COPY_CORRELATION = 0.99999
# A date that only one class has is a leak if this share of that class has it.
DATED_SHARE = 0.5
# Without an ID's name, a column may be the patient if it has at most this many rows to a value.
MOST_VISITS = 30
# The rows of a group share their outcome if its F statistic lies this many deviations above 1.
# Unless it has both such a name and so few rows, this share of the variance must lie between them.
CLUSTERING, INTRACLASS_CORRELATION = 4.0, 0.5
_TIME_NAME = re.compile(r"time|date|stamp|created|epoch", re.IGNORECASE)


def leak_notes(table: ReadFrame, strata: Ints, amounts: Floats | None) -> Iterator[str]:
    """`strata` are the classes, unless the target has `amounts`."""
    is_sorted = amounts is None and np.count_nonzero(np.diff(strata)) == len(np.unique(strata)) - 1
    copies, stamps = [], []
    for name, column in table.series.items() if len(table) >= FEWEST_ROWS else ():
        if amounts is not None:
            copies += [name] * _copies(column, amounts)
        elif _gaps_tell(column, strata):
            copies.append(name)
        elif is_sorted and _is_timestamp(name, column, strata):
            stamps.append(name)
    if copies:
        what = "a copy of the target" if amounts is not None else "filled in for one class alone"
        yield f"{WARNING}{what}, and so probably a leak: {named(copies)}"
    if stamps:
        what = "a time that parts rows sorted by class"
        yield f"{WARNING}{what}, and so probably a leak: {named(stamps)}"


def _copies(column: pd.Series, amounts: Floats) -> bool:
    """In any unit, rounded or as its logarithm."""
    if column.dtype.kind not in "iuf":
        return False
    some = slice(None, None, max(1, len(amounts) // GLANCE_ROWS))
    both = np.array([column.iloc[some].to_numpy(np.float64, na_value=np.nan), amounts[some]])
    both = both[:, np.isfinite(both[0])]
    if both.shape[1] < FEWEST_ROWS or not np.ptp(both, axis=1).all():
        return False
    steps = (
        np.diff(both[1, np.lexsort(both[::-1])]),
        np.diff(both[1, np.lexsort((both[1], -both[0]))]),
    )
    is_fine = len(np.unique(both[0])) >= FEWEST_ROWS
    both = both / np.abs(both).max(axis=1, keepdims=True)
    is_linear = abs(np.corrcoef(both)[0, 1]) > COPY_CORRELATION
    return bool(is_linear or (is_fine and any((each >= 0).all() for each in steps)))


def _gaps_tell(column: pd.Series, classes: Ints) -> bool:
    is_filled: Flags = ~pd.isna(column.array)
    if is_filled.all():
        return False
    own = classes[is_filled]
    if len(own) < FEWEST_ROWS or np.ptp(own):
        return False
    is_own = classes == own[0]
    if is_own.mean() ** len(own) > 1e-6:
        return False
    is_dated = Cells(str(column.name), column[is_filled][:GLANCE_ROWS]).is_dated
    return bool(len(own) >= (DATED_SHARE if is_dated else 1) * is_own.sum())


def _is_timestamp(name: str, column: pd.Series, classes: Ints) -> bool:
    cells = Cells(name, column)
    scale = scale_of(column, cells)
    if not scale or not (_TIME_NAME.search(name) or (not scale.is_number and cells.is_dated)):
        return False
    ends = pd.Series(scale.values).groupby(classes).agg(["min", "max"]).sort_values("min")
    is_parted = (ends["max"].to_numpy()[:-1] <= ends["min"].to_numpy()[1:]).all()
    return bool(is_parted and column.nunique() >= FEWEST_ROWS)


def group_notes(table: ReadFrame, strata: Ints, amounts: Floats | None) -> Iterator[str]:
    """A warning if some column marks the rows of one patient, which share their outcome."""
    outcome = (
        strata * 1.0 if amounts is not None else (strata == np.bincount(strata).argmax()) * 1.0
    )
    found = []
    for label, column in table.series.items():
        is_named = bool(ID_NAME.search(label))
        if not is_named and (column.dtype.kind not in "iuO" or _has_few_values(table, label)):
            continue
        # The states of numbers are of no later use, and would take as much memory again.
        states = (table.cells(label) if column.dtype.kind == "O" else Cells(label, column)).states
        groups = int(states.max()) + 1
        is_small = len(states) <= MOST_VISITS * groups
        if not ((is_small or is_named) and FEWEST_ROWS <= groups <= len(states) / 1.5):
            continue
        deviations, share = _clustering(states, outcome.astype(np.float64))
        if deviations < CLUSTERING or not (
            (is_named and is_small) or share > INTRACLASS_CORRELATION
        ):
            continue
        others = [Cells(name, each).states for name, each in table.series.items() if name != label]
        are_fixed = [determines(states, other) for other in others]
        # A measurement may decide the outcome. An ID also fixes the height, but not the pulse.
        is_text = column.dtype.kind == "O" and not scale_of(column, table.cells(label))
        if (is_named or any(are_fixed) or is_text) and not all(are_fixed):
            found.append((is_named, groups, label))
    if found:
        name = max(found)[2]
        yield (
            f"{WARNING}rows that share a value of {name!r} share their outcome, so the estimate is "
            f"too high if new rows have new values of it; then give --group {name}"
        )


def _has_few_values(table: ReadFrame, name: str) -> bool:
    """A glance, which spares reading most columns of a long table in full."""
    if len(table) <= GLANCE_ROWS:
        return False
    states = table.glance(name, GLANCE_ROWS).states
    return bool((states.max() + 1) * MOST_VISITS < len(states))


def _clustering(states: Ints, outcome: Floats) -> tuple[float, float]:
    """One-way analysis of variance: F's distance from 1 in deviations, and the intraclass share."""
    sizes, centred = np.bincount(states), outcome - outcome.mean()
    between = float((np.bincount(states, centred) ** 2 / sizes).sum())
    freedom = len(sizes) - 1, len(states) - len(sizes)
    ratio = between / freedom[0] / max((centred @ centred - between) / freedom[1], 1e-12)
    deviation = np.sqrt(2 / freedom[0] + 2 / freedom[1])
    return float(np.log(max(ratio, 1e-12)) / deviation), (ratio - 1) / (ratio + sizes.mean() - 1)
