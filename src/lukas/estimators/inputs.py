"""What both estimators take from their caller, checked as scikit-learn expects."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import DataConversionWarning
from sklearn.utils import check_array, check_random_state

from lukas.data.screening import WARNING
from lukas.errors import InputError
from lukas.tables.frames import as_column, as_frame


def seed_of(random_state: Any) -> Any:
    """A number as it is. From None or a `RandomState`, a seed drawn as scikit-learn draws one."""
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(np.iinfo(np.int32).max))
    return random_state


def training_rows(estimator: Any, X: Any, y: Any) -> tuple[pd.DataFrame, pd.Series]:
    """The table and its target. Sets `n_features_in_`, and `feature_names_in_` if X has names."""
    if y is None:
        name = type(estimator).__name__
        raise InputError(f"{name} requires y to be passed, but the target y is None")
    features = _checked_frame(X)
    if not features.shape[1]:
        raise InputError("the table has no columns")
    labels = as_column(_one_column(y), len(features))
    estimator.n_features_in_ = features.shape[1]
    given = _column_labels(X)
    if given is not None and all(isinstance(label, str) for label in given):
        estimator.feature_names_in_ = np.array(given, dtype=object)
    elif hasattr(estimator, "feature_names_in_"):
        del estimator.feature_names_in_
    return features, labels


def new_rows(estimator: Any, X: Any, names: Sequence[str], needed: Iterable[str]) -> Any:
    """X as a table in which the `needed` columns, of those that `fit` called `names`, are found.

    Columns are found by name if both tables have names, and else by their place.
    """
    given = _column_labels(X)
    if given is not None:
        were_unnamed = list(names) == [f"x{place}" for place in range(len(names))]
        were_unnamed &= not hasattr(estimator, "feature_names_in_")
        are_named = given != list(range(len(given)))
        if set(needed) <= set(map(str, given)) or (are_named and not were_unnamed):
            return X
        if were_unnamed and all(isinstance(label, Integral) for label in given):
            return pd.DataFrame(X).add_prefix("x")
    frame = _checked_frame(X)
    if frame.shape[1] != len(names):
        raise InputError(
            f"X has {frame.shape[1]} features, but {type(estimator).__name__} is expecting "
            f"{len(names)} features as input"
        )
    return frame.set_axis(list(names), axis="columns")


def pass_on_warnings(notes: Iterable[str]) -> None:
    """Warn the caller of `fit` of each note that is a warning."""
    for note in notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), UserWarning, stacklevel=3)


def _column_labels(X: Any) -> list[Any] | None:
    if hasattr(X, "columns"):
        return list(X.columns)
    # A sparse matrix may be a dict of its cells.
    return list(X) if isinstance(X, Mapping) and not hasattr(X, "toarray") else None


def _checked_frame(X: Any) -> pd.DataFrame:
    if _column_labels(X) is not None:
        return as_frame(X)
    # As objects, the numbers in a list of mixed rows stay numbers.
    dtype = object if isinstance(X, list | tuple) else None
    try:
        return as_frame(check_array(X, dtype=dtype, ensure_all_finite=False, input_name="X"))
    except ValueError as error:
        raise InputError(str(error)) from None


def _one_column(y: Any) -> Any:
    if isinstance(y, pd.Series):
        return y
    array = np.asarray(y, dtype=object if isinstance(y, list | tuple) else None)
    if array.dtype.kind == "c":
        raise InputError("Complex data not supported: the target must hold classes")
    if array.shape[1:] != (1,):
        return y
    warnings.warn(
        "A column-vector y was passed when a 1d array was expected; its one column is used",
        DataConversionWarning,
        stacklevel=4,
    )
    return array[:, 0]
