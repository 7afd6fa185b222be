"""The target column as the learner takes it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.labels import class_place, encode_labels, is_quantity, read_amounts
from lukas.data.weights import class_factors, quantiles, row_weights
from lukas.errors import InputError
from lukas.logic.formula import Value
from lukas.settings import ClassWeight, Task

RANGES = 12
LARGEST_AMOUNT = 1e300


@dataclass(frozen=True)
class Labels:
    """Row i has the class `classes[codes[i]]`, and weighs `given[i]` times its class's factor."""

    name: str
    classes: list[Value]
    codes: Ints
    given: Floats
    factors: Floats

    @classmethod
    def of(
        cls, labels: pd.Series, class_weight: ClassWeight = None, sample_weight: Any = None
    ) -> "Labels":
        classes, codes = encode_labels(labels)
        given = row_weights(sample_weight, len(codes))
        factors = class_factors(class_weight, classes, codes, given)
        return cls(str(labels.name), classes, codes, given, factors)

    @cached_property
    def weights(self) -> Floats:
        return self.given * self.factors[self.codes]

    def positive(self, named: Any) -> int:
        """The place of the class that is named, or else of the rarest; of two alike, the later."""
        if named is not None:
            return class_place(named, self.classes)
        totals = np.bincount(self.codes, self.given, len(self.classes))
        return len(totals) - 1 - int(totals[::-1].argmin())


@dataclass(frozen=True)
class Amounts:
    """Row i has the quantity `amounts[i]`, and weighs `given[i]`."""

    name: str
    amounts: Floats
    given: Floats

    @classmethod
    def of(cls, column: pd.Series, sample_weight: Any = None) -> "Amounts":
        name, given = str(column.name), row_weights(sample_weight, len(column))
        amounts = read_amounts(column)
        if len(seen := amounts[given > 0]) == 1:
            raise InputError("the table has only 1 sample to learn from; a sum needs more rows")
        if seen.min() == seen.max():
            raise InputError(f"the target {name!r} is {seen[0]:g} in every row: nothing to explain")
        if np.abs(amounts).max() > LARGEST_AMOUNT:
            row = int(np.abs(amounts).argmax()) + 1
            raise InputError(f"the target {name!r} is too large to add up in row {row}")
        return cls(name, amounts, given)

    @property
    def weights(self) -> Floats:
        return self.given

    @cached_property
    def codes(self) -> Ints:
        """Ranges of the amount, which stand in for classes when rows are dealt and sampled."""
        edges = quantiles(self.amounts, self.given, [at / RANGES for at in range(1, RANGES)])
        # The greatest amount stands apart from the least, however rare either is.
        edges = np.minimum(edges, np.nextafter(self.amounts[self.given > 0].max(), -np.inf))
        return np.searchsorted(edges, self.amounts)

    @property
    def factors(self) -> Floats:
        return np.ones(RANGES)


def target_of(column: pd.Series, task: Task, class_weight: ClassWeight) -> Labels | Amounts:
    regresses = task is Task.REGRESS or (task is Task.AUTO and is_quantity(column))
    return Amounts.of(column) if regresses else Labels.of(column, class_weight)
