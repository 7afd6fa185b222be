"""What can be learned, one `Outcome` to a file. `model/outcomes` has each one's fitted half."""

from typing import Any

import pandas as pd

from lukas.data.labels import is_quantity
from lukas.learner.outcomes.amounts import Amounts
from lukas.learner.outcomes.labels import Labels
from lukas.learner.outcomes.outcome import Outcome
from lukas.settings import ClassWeight, Task


def outcome_of(
    column: pd.Series, task: Task, class_weight: ClassWeight, weights: Any = None
) -> Outcome:
    regresses = task is Task.REGRESS or (task is Task.AUTO and is_quantity(column))
    return Amounts.of(column, weights) if regresses else Labels.of(column, class_weight, weights)
