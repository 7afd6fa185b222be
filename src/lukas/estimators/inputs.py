"""What both estimators take from their caller, checked as scikit-learn expects."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import DataConversionWarning
from sklearn.utils import check_array, check_random_state

from lukas.data.screening import WARNING
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.storage import with_named_columns
from lukas.tables.frames import as_column, as_frame, named_frame, unmasked
from lukas.tables.known_columns import readings_for
from lukas.tables.load import respelled
from lukas.tables.read_frame import ReadFrame
from lukas.tables.slips import label_warning
from lukas.tables.surprises import Surprises, trained_values, unread_columns


def seed_of(random_state: Any) -> Any:
    """A number as it is. From None or a `RandomState`, a seed drawn as scikit-learn draws one."""
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(np.iinfo(np.int32).max))
    return random_state


def training_rows(estimator: Any, X: Any, y: Any) -> tuple[ReadFrame, pd.Series]:
    """The table and its target. Sets `n_features_in_`, and `feature_names_in_` if X has names."""
    if y is None:
        name = type(estimator).__name__
        raise InputError(f"{name} requires y to be passed, but the target y is None")
    named = named_frame(X)
    features = _checked_rows(X) if named is None else as_frame(named)
    if not features.shape[1]:
        raise InputError("the table has no columns")
    labels = as_column(one_column(y), len(features)).reset_index(drop=True)
    while getattr(y, "name", None) is None and labels.name in features.columns:
        labels.name = f"{labels.name}_"
    estimator.n_features_in_ = features.shape[1]
    if named is not None and all(isinstance(label, str) for label in named.columns):
        estimator.feature_names_in_ = np.array(list(named.columns), dtype=object)
    elif hasattr(estimator, "feature_names_in_"):
        del estimator.feature_names_in_
    table = ReadFrame(features)
    estimator._trained_values, estimator._was_loaded = trained_values(table), False
    for warning in filter(None, (label_warning(labels), *unread_columns(table))):
        warnings.warn(warning, UserWarning, stacklevel=3)
    return table, labels


def new_rows(estimator: Any, X: Any, names: Sequence[str], needed: Iterable[str]) -> Evaluator:
    """An evaluator of X that finds the `needed` columns, of those that `fit` called `names`.

    Columns are found by name if both tables have names, and else by their place. The caller is
    warned of cells on which the estimator's rule would fail in silence.
    """
    said: Sequence[str] = ()
    if getattr(estimator, "_was_loaded", False):
        rows, said = _as_commands_read(estimator, X, names, needed)
    else:
        rows = _under_training_names(estimator, X, names, needed)
    memory = getattr(estimator, "_trained_values", None) or estimator._model.columns
    surprises = Surprises(estimator.rule_.formulas, memory, estimator._model.spans)
    evaluator = Evaluator(rows)
    surprises.look_at(evaluator)
    for warning in (*surprises.warnings, *said):
        warnings.warn(warning, UserWarning, stacklevel=4)
    return evaluator


def _as_commands_read(
    estimator: Any, X: Any, names: Sequence[str], needed: Iterable[str]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Bare rows may also have the columns that learning left out, as a headerless file may."""
    model, X = estimator._model, with_named_columns(X)
    if isinstance(X, Mapping) and all(map(pd.api.types.is_scalar, X.values())):
        X = {name: [cell] for name, cell in X.items()}
    if names:
        given = _column_labels(X)
        width = _checked_rows(X).shape[1] if given is None else len(given)
        every = [column.name for column in model.columns]
        layouts = names, [name for name in every if name != model.target], every
        names = next((each for each in layouts if len(each) == width), names)
        X = _under_training_names(estimator, X, names, needed)
    return respelled(as_frame(X), readings_for(estimator.rule_.formulas, model.columns))


def _under_training_names(
    estimator: Any, X: Any, names: Sequence[str], needed: Iterable[str]
) -> Any:
    X = with_named_columns(X)
    given = _column_labels(X)
    if given == list(names):
        return X
    if given is not None and not _goes_by_place(given, names):
        were_unnamed = list(names) == [f"x{place}" for place in range(len(names))]
        were_unnamed &= not hasattr(estimator, "feature_names_in_")
        are_named = given != list(range(len(given)))
        if set(needed) <= set(map(str, given)) or (are_named and not were_unnamed):
            return X
        if were_unnamed and all(isinstance(label, Integral) for label in given):
            return pd.DataFrame(X).add_prefix("x")
    frame = _checked_rows(X) if given is None else as_frame(X)
    if frame.shape[1] != len(names):
        raise InputError(
            f"X has {frame.shape[1]} features, but {type(estimator).__name__} is expecting "
            f"{len(names)} features as input"
        )
    return frame.set_axis(list(names), axis="columns")


def _goes_by_place(given: list[Any], names: Sequence[str]) -> bool:
    """Whether the labels are numbers that only happen to meet some of the names: 0, 1 and 1, 2."""
    own, known = set(map(str, given)), set(names)
    if not all(isinstance(label, Integral) for label in given) or own.isdisjoint(known):
        return False
    if given == list(range(len(given))):
        return not known <= own
    if not (own <= known or known <= own):
        raise InputError(
            f"X has the columns {given}, but the model was fitted on [{', '.join(names)}]; "
            "give those, or an array to go by place"
        )
    return False


def checked_path(path: Any) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"the path must be the name of a file, not {path!r}")
    return Path(path)


def pass_on_warnings(notes: Iterable[str], stacklevel: int = 3) -> None:
    """Warn the caller of `fit` of each note that is a warning."""
    for note in notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), UserWarning, stacklevel)


def _column_labels(X: Any) -> list[Any] | None:
    if hasattr(X, "columns"):
        return X.columns.tolist() if isinstance(X, pd.DataFrame) else list(X.columns)
    # A sparse matrix may be a dict of its cells.
    return list(X) if isinstance(X, Mapping) and not hasattr(X, "toarray") else None


def _checked_rows(X: Any) -> pd.DataFrame:
    if isinstance(X, np.ma.MaskedArray):
        X = unmasked(X)
    elif isinstance(X, list | tuple):
        X = [row.tolist() if isinstance(row, np.ma.MaskedArray) else row for row in X]
    # As objects, the numbers in a list of mixed rows stay numbers.
    dtype = object if isinstance(X, list | tuple) else None
    try:
        return as_frame(check_array(X, dtype=dtype, ensure_all_finite=False, input_name="X"))
    except ValueError as error:
        raise InputError(str(error)) from None


def one_column(y: Any) -> Any:
    if isinstance(y, pd.Series):
        return y
    if isinstance(y, np.ma.MaskedArray):
        y = unmasked(y)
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
