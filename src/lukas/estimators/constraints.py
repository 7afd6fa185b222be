"""`monotonic_cst` and `groups`, as the learner takes them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lukas.errors import InputError
from lukas.settings import Constraints
from lukas.tables.frames import as_column


def constraints_of(
    monotonic_cst: Any, groups: Any, features: pd.DataFrame
) -> tuple[pd.Series | None, Constraints]:
    """The group of each row, if any, and the constraints."""
    directions = _directions(monotonic_cst, list(features.columns))
    rising, falling = (tuple(n for n, each in directions.items() if each == way) for way in (1, -1))
    if groups is None:
        return None, Constraints(rising, falling)
    if np.ndim(groups) != 1 or len(groups) != len(features):
        shape = np.shape(groups)
        raise InputError(f"the table has {len(features)} rows, but groups has the shape {shape}")
    name = getattr(groups, "name", None)
    column = as_column(groups, len(features)).rename("group" if name is None else str(name))
    return column, Constraints(rising, falling, str(column.name))


def _directions(monotonic_cst: Any, names: list[str]) -> dict[str, Any]:
    if monotonic_cst is None:
        return {}
    if isinstance(monotonic_cst, Mapping):
        directions = {str(name): way for name, way in monotonic_cst.items()}
    elif np.shape(monotonic_cst) == (len(names),):
        directions = dict(zip(names, monotonic_cst, strict=True))
    else:
        raise InputError(
            "monotonic_cst must map columns to 1, 0 or -1, "
            f"or have one of those for each of the {len(names)} columns"
        )
    for name, way in directions.items():
        if np.ndim(way) or way not in (1, 0, -1):
            raise InputError(f"monotonic_cst for column {name!r} must be 1, 0 or -1, not {way!r}")
    return directions
