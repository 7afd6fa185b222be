"""Picking the columns that the user named."""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

import pandas as pd

from lukas.errors import InputError
from lukas.tables.words import same_name

# A message lists this many names at most, which is about two lines of a terminal.
NAMES_SHOWN = 12


def column_name(names: Sequence[str], name: str, purpose: str, *, by_position: bool = True) -> str:
    """The column of this name, in any case and spacing, or else at this position from 1.

    `purpose` reads on from the name in a refusal, as in `to ignore`.
    """
    if (found := same_name(name, names)) is not None:
        return found
    if by_position and re.fullmatch(r"-?[0-9]{1,9}", name):
        if not 1 <= abs(position := int(name)) <= len(names):
            raise InputError(
                f"there is no column {name} {purpose}; positions run from 1 to {len(names)}"
            )
        return names[position - (position > 0)]
    raise InputError(f"there is no column {name!r} {purpose}; {_hint(name, list(names))}")


def target_name(names: Sequence[str], target: str | None, ignored: Collection[str] = ()) -> str:
    """The named target, which must be a column, or else the last column."""
    name = names[-1] if target is None else column_name(names, target, "to use as the target")
    if name in ignored:
        raise InputError(f"column {name!r} is the target, so it cannot be ignored")
    return name


def split_target(table: pd.DataFrame, target: str | None) -> tuple[pd.DataFrame, pd.Series]:
    """The input columns and the target column."""
    name = target_name(list(table.columns), target)
    return table.drop(columns=[name]), table[name]


def names_for_model(
    names: Sequence[str],
    has_header: bool,
    tested: Sequence[str],
    trained: Sequence[str],
    target: str | None,
) -> list[str]:
    """A file's column names. Without a header they are those of the training file, in order."""
    if has_header:
        return list(names)
    inputs = [name for name in trained if name != target]
    for known in (trained, inputs):
        if len(known) == len(names):
            return list(known)
    if trained and tested:
        raise InputError(
            f"there is no header, so the columns must be the training file's {len(trained)}, or "
            f"its {len(inputs)} without the target, but there are {len(names)}"
        )
    if lacking := [name for name in tested if same_name(name, names) is None]:
        raise InputError(
            f"there is no column {lacking[0]!r} for the rule to test, as there is no header; "
            "give --header if there is one, or use a model file, which knows the columns' order"
        )
    return list(names)


def _hint(name: str, columns: list[str]) -> str:
    if close := get_close_matches(name, columns, n=1):
        return f"did you mean {close[0]!r}?"
    shown = ", ".join(map(repr, columns[:NAMES_SHOWN]))
    unshown = len(columns) - NAMES_SHOWN
    return f"the columns are {shown}" + (f" and {unshown} more" if unshown > 0 else "")
