"""Columns that cannot help a rule on new rows, and columns that help too much.

Every test looks at which distinct rows there are, never at how often or in which order they
come, so a row of weight 2 and a repeated row are screened alike. But text whose values come many
times, and unequally often, is a category and no ID.
"""

import math
import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.cases import LEVEL_ROWS
from lukas.data.counters import foretells
from lukas.data.scales import scale_of
from lukas.logic.cells import Cells
from lukas.tables.read_frame import ReadFrame

WARNING = "warning: "

# Fewer values than this may well be categories that happen to occur once each.
FEWEST_IDS = 10
# Whole numbers are a counter if a measurement of their range would avoid all ties this rarely.
COUNTER_CHANCE = 0.001
# Whole numbers too sparse for that to tell are a counter if their name says so: patient_id, RowNo.
ID_NAME = re.compile(
    r"(?:^|[\W_])(?i:u?id|no|nr|num|number|serial|key|row|index|record|mrn|patient|subject)\.?$"
    r"|^(?i:id)[\W_]|[a-z](?:ID|Id|No|Nr|Number)$|^#$"
)
# A table with one row for each year counts too, but its years mean something.
FIRST_YEAR, LAST_YEAR = 1700, 2200
# About this many rows clear nearly every ordinary column, which then is not read in full.
GLANCE_ROWS = 2_000
# A note names this many columns at most, which is about a line.
NAMES_SHOWN = 8


def screen(
    table: ReadFrame, codes: Ints, required: Collection[str] = ()
) -> tuple[ReadFrame, tuple[str, ...]]:
    """The table without its ID, constant and empty columns, unless `required`, and notes on them.

    A column that may leak the target is kept, with a note that starts with `WARNING`.
    """
    classes, width = int(np.count_nonzero(np.bincount(codes))), len(table.series)
    glance = slice(None, None, max(1, len(codes) // GLANCE_ROWS))
    empty: list[str] = []
    constant: list[str] = []
    ids, copies, suspects = [], [], []
    for name, column in table.series.items():
        if _is_ordinary(column, table.glance(name, GLANCE_ROWS), codes[glance], classes):
            continue
        cells = table.cells(name)
        states = cells.states
        count = int(states.max()) + 1
        if count == 1:
            (empty.append if cells.missing[0] else constant.append)(name)
        elif determines(states, codes):
            if count == classes:
                copies.append(name)
            elif _looks_like_ids(column, cells, count) and _determines_rows(states, table):
                if scale_of(column, cells) is None:
                    repeats = np.bincount(states)
                    is_level = np.median(repeats) >= LEVEL_ROWS and np.ptp(repeats) > 0
                    ids += [] if is_level and not ID_NAME.search(name) else [name]
                    continue
                is_named, is_dense = bool(ID_NAME.search(name)), np.ptp(cells.numbers) < count
                # Rows that were sorted by class and then numbered foretell nothing.
                if (is_named and is_dense) or not foretells(name, table.table, codes, states):
                    ids.append(name)
                elif (is_named or is_dense) and width > 1:
                    suspects.append(name)
    if len(empty) + len(constant) + len(ids) == width:
        # With nothing else to tell rows apart, distinct values are just the table's cases.
        ids = []
    ids, constant, empty = (
        [n for n in each if n not in required] for each in (ids, constant, empty)
    )
    reasons = {"an ID": ids, "constant": constant, "all missing": empty}
    notes = [f"left out as {reason}: {named(names)}" for reason, names in reasons.items() if names]
    if copies:
        notes.append(f"{WARNING}a copy of the target, and so probably a leak: {named(copies)}")
    if suspects:
        notes.append(
            f"{WARNING}kept since it tells the class, but a leak if it only numbers the records: "
            + named(suspects)
        )
    dropped = {*ids, *constant, *empty}
    return table.only(name for name in table.series if name not in dropped), tuple(notes)


def _is_ordinary(column: pd.Series, sample: Cells, codes: Ints, classes: int) -> bool:
    """Whether these rows alone show that the column is none of the kinds that are sought."""
    if not sample.states.any():
        return False
    if not determines(sample.states, codes):
        return True
    is_fractional = column.dtype.kind == "f" and not _are_whole(sample.numbers)
    return is_fractional and sample.states.max() >= classes


def determines(states: Ints, others: Ints) -> bool:
    """Whether rows that share a state also share their value in `others`."""
    by_state = np.empty(states.max() + 1, dtype=others.dtype)
    by_state[states] = others
    return bool(np.array_equal(by_state[states], others))


def _determines_rows(states: Ints, table: ReadFrame) -> bool:
    """Whether rows that share a state are repeats of one row."""
    repeated = np.flatnonzero(np.bincount(states)[states] > 1)
    return not repeated.size or all(
        determines(states[repeated], cells.states) for _, cells in table.taken(repeated).items()
    )


def _looks_like_ids(column: pd.Series, cells: Cells, count: int) -> bool:
    if count < FEWEST_IDS or cells.missing.any():
        return False
    scale = scale_of(column, cells)
    return scale is None or (scale.is_number and _is_counter(cells.name, scale.values, count))


def _is_counter(name: str, numbers: Floats, count: int) -> bool:
    low, high = numbers.min(), numbers.max()
    if not _are_whole(numbers) or FIRST_YEAR <= low <= high <= LAST_YEAR:
        return False
    if ID_NAME.search(name):
        return True
    span = high - low + 1
    # Where ties are unlikely anyway, the logarithms below would be lost in rounding.
    if not count <= span <= count**2:
        return False
    log_no_ties = math.lgamma(span + 1) - math.lgamma(span - count + 1) - count * math.log(span)
    return log_no_ties < math.log(COUNTER_CHANCE)


def _are_whole(numbers: Floats) -> bool:
    return bool((np.isfinite(numbers) & (numbers == np.rint(numbers))).all())


def named(names: list[str]) -> str:
    unshown = len(names) - NAMES_SHOWN
    shown = ", ".join(map(repr, names[:NAMES_SHOWN]))
    return shown + (f" and {unshown:,} more" if unshown > 0 else "")
