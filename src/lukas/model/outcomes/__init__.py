"""What a model can predict, one `FittedOutcome` to a file. `learner/outcomes` learns each."""

from lukas.logic.quantity import Quantity
from lukas.model.degree import Degree
from lukas.model.model import Model
from lukas.model.outcomes.amounts import FittedAmounts
from lukas.model.outcomes.classes import FittedClasses
from lukas.model.outcomes.degrees import FittedDegrees
from lukas.model.outcomes.outcome import FittedOutcome
from lukas.model.outcomes.times import FittedTimes


def fitted_outcome(model: Model) -> FittedOutcome:
    if model.horizon:
        return FittedTimes(model, model.horizon)
    if isinstance(model.rule, Degree):
        return FittedDegrees(model)
    return FittedAmounts(model) if isinstance(model.rule, Quantity) else FittedClasses(model)
