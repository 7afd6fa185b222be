"""Reading a fitted scikit-learn MLP, with the scalers before it."""

from typing import Any

import numpy as np
from sklearn.compose import ColumnTransformer
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import (
    FunctionTransformer,
    MaxAbsScaler,
    MinMaxScaler,
    RobustScaler,
    StandardScaler,
)

from lukas.errors import InputError
from lukas.logic.formula import Variable
from lukas.network.formats.parts import Parts, unnamed
from lukas.network.formats.tracing import Tensor, Trace
from lukas.network.layer import Activation

_ACTIVATIONS = {
    "relu": Activation.RELU,
    "identity": Activation.LINEAR,
    "logistic": Activation.SIGMOID,
    "softmax": Activation.SOFTMAX,
}
_INSTEAD = "lukas.distill takes any model"


def parts_of(model: Any) -> Parts:
    model = getattr(model, "best_estimator_", model)
    *scalers, mlp = _steps(model) or [model]
    if not isinstance(mlp, MLPClassifier | MLPRegressor):
        raise InputError(
            "a network is an MLPClassifier, an MLPRegressor, or a pipeline of scalers and one of "
            f"these, not a {type(mlp).__name__}; {_INSTEAD}"
        )
    first = [*scalers, mlp][0]
    if not hasattr(mlp, "coefs_") or not hasattr(first, "n_features_in_"):
        raise InputError(f"the {type(model).__name__} is not fitted")
    hidden = [mlp.activation] * (len(mlp.coefs_) - 1)
    for name in {*hidden} - {"relu", "identity"} | {mlp.out_activation_} - {*_ACTIVATIONS}:
        raise InputError(f"the activation {name!r} is not piecewise linear; {_INSTEAD}")
    trace = Trace(first.n_features_in_)
    signals: Tensor = trace.neurons(0, 0, [first.n_features_in_])
    for scaler in scalers:
        signals = _scaled(trace, signals, scaler)
    names = [*hidden, mlp.out_activation_]
    for weights, biases, name in zip(mlp.coefs_, mlp.intercepts_, names, strict=True):
        signals = trace.added(trace.product(signals, weights), biases)
        if name != "identity":
            signals = trace.activated(signals, _ACTIVATIONS[name])
    columns = getattr(first, "feature_names_in_", None)
    inputs = (
        unnamed(first.n_features_in_) if columns is None else [*map(Variable, map(str, columns))]
    )
    # Outputs that are each a label of their own are no classes.
    is_classifier = isinstance(mlp, MLPClassifier) and (names[-1] == "softmax" or len(biases) == 1)
    classes = mlp.classes_.tolist() if is_classifier and len(mlp.classes_) > 1 else ()
    return Parts(inputs, trace.layers(signals), classes)


def _steps(model: Any) -> list[Any]:
    if isinstance(model, Pipeline):
        return [inner for _, step in model.steps for inner in _steps(step)]
    return [] if model is None or isinstance(model, str) else [model]


def _scaled(trace: Trace, signals: Tensor, scaler: Any) -> Tensor:
    if isinstance(scaler, ColumnTransformer):
        return trace.joined(list(_by_columns(trace, signals, scaler)), 0)
    if isinstance(scaler, FunctionTransformer) and scaler.func is None:
        return signals
    if isinstance(scaler, MinMaxScaler):
        scaled = trace.added(trace.multiplied(signals, scaler.scale_), scaler.min_)
        return trace.clipped(scaled, *scaler.feature_range) if scaler.clip else scaled
    if isinstance(scaler, StandardScaler):
        centre = scaler.mean_ if scaler.with_mean else None
    elif isinstance(scaler, RobustScaler | MaxAbsScaler):
        centre = getattr(scaler, "center_", None)
    else:
        raise InputError(f"the step {type(scaler).__name__} is no scaler; {_INSTEAD}")
    scaled = signals if centre is None else trace.less(signals, centre)
    scaled = scaled if scaler.scale_ is None else trace.multiplied(scaled, 1 / scaler.scale_)
    return trace.clipped(scaled, -1, 1) if getattr(scaler, "clip", False) else scaled


def _by_columns(trace: Trace, signals: Tensor, transformer: ColumnTransformer) -> list[Tensor]:
    names, parts = list(getattr(transformer, "feature_names_in_", ())), []
    for name, inner, columns in transformer.transformers_:
        if isinstance(columns, slice) and isinstance(columns.start or columns.stop, str):
            raise InputError(f"the step {name!r} takes a slice of names; list them instead")
        if not isinstance(columns, slice):
            columns = [names.index(c) if isinstance(c, str) else c for c in np.ravel(columns)]
        places = np.arange(signals.shape[0])[columns]
        if inner != "drop" and len(places):
            part = trace.moved(signals, lambda cells, places=places: cells[places])  # type: ignore[misc]
            for scaler in _steps(inner):
                part = _scaled(trace, part, scaler)
            parts.append(
                trace.multiplied(part, (transformer.transformer_weights or {}).get(name, 1))
            )
    return parts
