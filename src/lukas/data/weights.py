"""How much each row and each class counts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.labels import class_place
from lukas.errors import InputError
from lukas.logic.formula import Value
from lukas.settings import ClassWeight, require_class_weight


def row_weights(sample_weight: Any, rows: int) -> Floats:
    """A weight for each row, in a new array: finite, not negative and not all zero."""
    if sample_weight is None:
        return np.ones(rows)
    try:
        weights = np.ma.asarray(sample_weight, dtype=np.float64).filled(np.nan).copy()
    except (TypeError, ValueError) as error:
        raise InputError(f"sample_weight must hold numbers: {error}") from None
    if weights.ndim == 0:
        weights = np.full(rows, weights)
    if weights.shape != (rows,):
        raise InputError(
            f"the table has {rows} rows, but sample_weight has the shape {weights.shape}"
        )
    faulty = ~np.isfinite(weights) | (weights < 0)
    if faulty.any():
        row = int(faulty.argmax())
        raise InputError(
            f"sample_weight is {weights[row]} in row {row + 1}; a weight is a number from 0 up"
        )
    if rows and not weights.any():
        raise InputError("sample_weight is zero in every row; some weight must be above zero")
    return weights


def quantiles(values: Floats, weights: Floats, shares: Sequence[float]) -> Floats:
    """For each share, the least value that has this share of the weight at or below it."""
    order = np.argsort(values)
    reached = np.cumsum(weights[order])
    return values[order[np.searchsorted(reached, np.multiply(shares, reached[-1]))]]


def class_factors(
    class_weight: ClassWeight, classes: Sequence[Value], codes: Ints, weights: Floats
) -> Floats:
    """What the weights of each class's rows are multiplied by.

    "balanced" gives every class the same total and keeps the grand total. A class that a mapping
    leaves out has the factor 1, and so has one without any weight under "balanced".
    """
    require_class_weight(class_weight)
    factors = np.ones(len(classes))
    if class_weight is None:
        return factors
    totals = np.bincount(codes, weights, minlength=len(classes))
    present = totals > 0
    if isinstance(class_weight, str):
        factors[present] = totals.sum() / present.sum() / totals[present]
        return factors
    named, unknown = np.zeros(len(classes), dtype=np.bool_), None
    for label, factor in class_weight.items():
        try:
            place = class_place(label, classes)
        except InputError as error:
            unknown = unknown or error
        else:
            factors[place], named[place] = factor, True
    # As in scikit-learn: a fold may lack a class, but beside one without a weight it is a slip.
    if unknown and not named.all():
        raise InputError(f"the class weights: {unknown}")
    if not factors[present].any():
        raise InputError("the class weights are zero for every class")
    return factors
