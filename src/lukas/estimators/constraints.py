"""An estimator's wishes for its columns, and `groups`, as the learner takes them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from lukas.errors import InputError
from lukas.settings import Constraints, by_column
from lukas.tables.frames import as_column


def constraints_of(
    parameters: Mapping[str, Any], groups: Any, features: pd.DataFrame
) -> tuple[pd.Series | None, Constraints]:
    """The group of each row, if any, and the constraints."""
    names = list(features.columns)
    directions = _directions(parameters["monotonic_cst"], names)
    rising, falling = (tuple(n for n, each in directions.items() if each == way) for way in (1, -1))
    cuts, special = parameters["cuts"], parameters["special"]
    if not (cuts is None or (isinstance(cuts, Mapping) and None not in cuts)):
        raise InputError("cuts must map columns to their cuts, as {'age': [40, 65]} does")
    if not isinstance(special, Mapping):
        special = {None: special} if _several(special) else {}

    def pairs(given: Mapping[Any, Any]) -> list[tuple[Any, list[Any]]]:
        return [(_name(column, names), _several(values)) for column, values in given.items()]

    constraints = Constraints(
        rising,
        falling,
        required=tuple(
            dict.fromkeys(str(_name(n, names)) for n in _several(parameters["require"]))
        ),
        cuts=by_column(pairs(cuts or {}), "cut"),
        special=by_column(pairs(special), "code"),
        max_columns=parameters["max_columns"],
    )
    column = groups_of(groups, len(features))
    return column, constraints if column is None else replace(constraints, group=str(column.name))


def groups_of(groups: Any, rows: int) -> pd.Series | None:
    if groups is None:
        return None
    if np.ndim(groups) != 1 or len(groups) != rows:
        raise InputError(f"the table has {rows} rows, but groups has the shape {np.shape(groups)}")
    name = getattr(groups, "name", None)
    return as_column(groups, rows).rename("group" if name is None else str(name))


def parameters_of(constraints: Constraints) -> dict[str, Any]:
    """Those that would give these constraints."""
    special = {column: list(codes) for column, codes in constraints.special}
    return {
        "monotonic_cst": constraints.directions or None,
        "require": list(constraints.required) or None,
        "cuts": {column: list(cuts) for column, cuts in constraints.cuts} or None,
        "special": special[None] if list(special) == [None] else special or None,
        "max_columns": constraints.max_columns,
    }


def _several(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _name(column: Any, names: list[str]) -> Any:
    """A number that is no column's name is a column's place."""
    is_place = isinstance(column, Integral) and str(column) not in names
    return names[column] if is_place and 0 <= column < len(names) else column


def _directions(monotonic_cst: Any, names: list[str]) -> dict[str, Any]:
    if monotonic_cst is None:
        return {}
    if isinstance(monotonic_cst, Mapping):
        directions = {str(_name(name, names)): way for name, way in monotonic_cst.items()}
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
