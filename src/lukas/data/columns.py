"""Picking the columns that the user named."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import pandas as pd

from lukas.errors import InputError

# A message lists this many names at most, which is about two lines of a terminal.
NAMES_SHOWN = 12


def require_columns(table: pd.DataFrame, names: Iterable[str], purpose: str) -> None:
    """Refuse a name that is no column. `purpose` reads on from it, as in `to ignore`."""
    for name in names:
        if name not in table.columns:
            hint = _hint(name, list(table.columns))
            raise InputError(f"there is no column {name!r} {purpose}; {hint}")


def target_name(table: pd.DataFrame, target: str | None) -> str:
    """The named target, which must be a column, or else the last column."""
    if target is None:
        return table.columns[-1]
    require_columns(table, [target], "to use as the target")
    return target


def split_target(
    table: pd.DataFrame, target: str | None, ignore: Sequence[str] = ()
) -> tuple[pd.DataFrame, pd.Series]:
    """The input columns, less the ignored ones, and the target column."""
    name = target_name(table, target)
    require_columns(table, ignore, "to ignore")
    if name in ignore:
        raise InputError(f"column {name!r} is the target, so it cannot be ignored")
    return table.drop(columns=[name, *ignore]), table[name]


def _hint(name: str, columns: list[str]) -> str:
    if close := get_close_matches(name, columns, n=1):
        return f"did you mean {close[0]!r}?"
    shown = ", ".join(map(repr, columns[:NAMES_SHOWN]))
    unshown = len(columns) - NAMES_SHOWN
    return f"the columns are {shown}" + (f" and {unshown} more" if unshown > 0 else "")
