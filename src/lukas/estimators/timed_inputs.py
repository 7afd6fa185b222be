"""The times and events that a caller hands over, in each of the ways that it may."""

from typing import Any

import numpy as np
import pandas as pd

from lukas.errors import InputError
from lukas.tables.columns import column_name
from lukas.tables.frames import as_column, as_frame, named_frame

UNNAMED_TIME = "time"


def is_structured(y: Any) -> bool:
    return isinstance(y, np.ndarray) and y.dtype.names is not None


def events_and_times(X: Any, y: Any, time: Any, own: Any = None) -> tuple[Any, pd.Series | None]:
    """`time` is a column of X or a value for each row. Or `y` has both, as in scikit-survival.

    `own` is the column that a fitted model remembers, for a caller who gives neither.
    """
    if is_structured(y):
        flags = [name for name in y.dtype.names if y.dtype[name].kind == "b"]
        if len(y.dtype.names) != 2 or len(flags) != 1 or y.ndim != 1:
            raise InputError("a structured y must have two fields: a Boolean event, and a time")
        if time is not None:
            raise InputError("y has the times already, so time cannot be given as well")
        [other] = set(y.dtype.names) - set(flags)
        return pd.Series(y[flags[0]], name=flags[0]), pd.Series(y[other], name=other)
    if time is None and own is not None:
        if own not in getattr(named_frame(X), "columns", ()):
            raise InputError(
                f"this model has a horizon, so it needs time=, or a column {own!r} in X"
            )
        time = own
    if isinstance(time, str):
        if (named := named_frame(X)) is None:
            raise InputError(f"time names the column {time!r}, but X has no names; give the times")
        table = as_frame(named)
        time = table[
            column_name(list(table.columns), time, "to use as the time", by_position=False)
        ]
    if time is None or y is None:
        return y, None
    if np.shape(time) != (len(y),):
        raise InputError(f"y has {len(y)} rows, but time has the shape {np.shape(time)}")
    name = str(getattr(time, "name", None) or UNNAMED_TIME)
    return y, as_column(time, len(y)).reset_index(drop=True).rename(name)


def without_time(X: Any, times: pd.Series) -> Any:
    """X less the column that the times are, if it has one."""
    named = named_frame(X)
    if named is None or times.name not in named.columns:
        return X
    if not np.array_equal(named[times.name], times):
        raise InputError(f"X has a column {times.name!r} that differs from the times; rename one")
    return named.drop(columns=times.name)
