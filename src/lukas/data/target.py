"""The target column as the learner takes it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.labels import encode_labels
from lukas.data.weights import class_factors, row_weights
from lukas.logic.formula import Value
from lukas.settings import ClassWeight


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
