"""`lukas.load`: from a file that the commands read to a fitted estimator."""

from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from lukas.estimators.base import RuleEstimator
from lukas.estimators.classifier import RuleClassifier
from lukas.estimators.constraints import parameters_of
from lukas.estimators.inputs import checked_path
from lukas.estimators.regressor import RuleRegressor
from lukas.files.inputs import errors_in
from lukas.logic.cells import Cells
from lukas.logic.spelling import BOOLEAN_NUMBERS
from lukas.model.file_fields import FORMAT
from lukas.model.given import model_of
from lukas.model.model import Model
from lukas.model.model_file import load_model, model_from_text
from lukas.settings import Task


def load(path: str | PathLike[str]) -> RuleClassifier | RuleRegressor:
    """A fitted estimator from a model file, or from a text file of rules.

    It reads cells as `lukas predict` does, so `Yes` is `yes` and `$1,200` a number.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    RuleClassifier or RuleRegressor
        Rule text gives no front and no estimates.

    Examples
    --------
    >>> import lukas
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "rule.txt")
    ...     _ = file.write_text("1 if age > 60 and smoker = yes otherwise 0")
    ...     model = lukas.load(file)
    >>> model.predict({"age": [70, 70], "smoker": ["Yes", "No"]}).tolist()
    [1, 0]
    """
    model = load_model(file := checked_path(path))
    with errors_in(file):
        return fitted(model)


def as_estimator(model: Any, caller: str) -> Any:
    """A fitted estimator as it is. Of a rule, a quantity or their text, a new one."""
    if isinstance(model, RuleEstimator):
        check_is_fitted(model)
        return model
    wanted = "a fitted RuleClassifier or RuleRegressor, a Rule, a Quantity or their text"
    is_text = isinstance(model, str)
    return fitted(
        model_from_text(model) if is_text else model_of(model, f"{caller} takes {wanted}")
    )


def fitted(model: Model) -> RuleClassifier | RuleRegressor:
    """Its parameters are those on record, so that a clone learns for the same demands."""
    estimator: Any
    wishes = parameters_of(model.constraints)
    if model.outcome.task is Task.REGRESS:
        estimator = RuleRegressor(**wishes)
    else:
        labels = sorted(set(model.rule.labels), key=lambda label: (isinstance(label, str), label))
        model = replace(model, classes=tuple(dict.fromkeys((*model.classes, *labels))))
        classes = _typed_classes(model)
        own = dict(zip(model.classes, classes.tolist(), strict=True))
        estimator = RuleClassifier(
            class_weight=dict(zip(own.values(), model.class_factors, strict=False)) or None,
            horizon=model.horizon and model.horizon.length,
            **wishes,
            positive=None if model.positive is None else own[model.positive],
            **(vars(model.operating_point) if model.operating_point else {}),
        )
        estimator.classes_ = classes
    estimator._adopt(model)
    estimator.notes_, estimator.timed_out_ = model.notes, False
    apart = model.target, model.constraints.group, model.horizon and model.horizon.time
    inputs = [
        each for each in model.columns if model.layout and each.kind and each.name not in apart
    ]
    estimator._names = tuple(each.name for each in inputs)
    estimator._was_loaded = True
    if inputs:
        estimator.n_features_in_ = len(inputs)
        if estimator._names != tuple(f"x{place}" for place in range(len(inputs))):
            estimator.feature_names_in_ = np.array(estimator._names, dtype=object)
    return estimator


def _typed_classes(model: Model) -> np.ndarray:
    """In the type on record. Without one, True and False are Booleans, as pandas reads them."""
    classes, name = list(model.classes), model.class_type
    if set(classes) <= set(BOOLEAN_NUMBERS) and name in (None, "bool"):
        return np.array([label == "True" for label in classes])
    plain = np.array(classes)
    if plain.dtype.kind not in "iuf" or plain.tolist() != classes:
        plain = np.array(classes, dtype=object)
    if name in (None, "object"):
        return plain
    try:
        if (dtype := np.dtype(name)).kind in "Mm":
            cells = Cells("classes", plain)
            return (cells.dates if dtype.kind == "M" else cells.durations).astype(dtype)
        if dtype.kind in "iuf" and np.allclose(plain.astype(dtype), plain, rtol=1e-3):
            return plain.astype(dtype)
    except (TypeError, ValueError, SyntaxError):
        pass
    raise FORMAT.damaged(f"the classes are not of the 'class_type' {name!r}")
