"""The target column as arrays: all that the cases, the folds and the bins need of an outcome."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from lukas.arrays import Floats, Ints
from lukas.settings import Settings


@dataclass(frozen=True)
class Target:
    """Row i has the weight `given[i]`. Rows are dealt into folds and sampled within `strata`.

    Classes are their own strata, and have `class_factors` that their rows' weights are multiplied
    by. `responses` has what else is known of a row's outcome, such as its amount.
    """

    name: str
    given: Floats
    strata: Ints
    class_factors: Floats | None
    responses: Floats | None

    has_ordered_strata: ClassVar[bool] = False

    @cached_property
    def weights(self) -> Floats:
        factors = self.class_factors
        return self.given if factors is None else self.given * factors[self.strata]

    def positive(self, named: Any) -> int:
        """The place of the class whose risk a score gives."""
        return 1

    def positive_for(self, settings: Settings) -> Any:
        """The class that the settings name or imply, if any."""
        return settings.positive
