"""New amounts and a base for the terms of a sum."""

from collections.abc import Iterator

import numpy as np

from lukas.arrays import Floats
from lukas.data.round_numbers import roundest
from lukas.learner.front import Draft
from lukas.learner.objectives import HUBER
from lukas.learner.points.crystal import ROUNDING_REACH, round_amounts
from lukas.learner.problem import Problem
from lukas.learner.refit.kept import Doubt, Kept, Weighted
from lukas.logic.polarity import demanded_sign
from lukas.logic.quantity import Quantity, Term

# Amounts are fitted in this many standard deviations, so Huber's loss is squared for all but the
# wildest rows, and the sum predicts the mean.
UNIT = 5.0


class KeptSum(Kept):
    objective = HUBER

    def draft(self, problem: Problem, training: Floats, held_out: Floats) -> Draft:
        terms, cases = self.rule.terms, problem.cases
        if not self.keeps_points:
            fit, unit = self._fit(problem, training)
            amounts = fit.spread(round_amounts(fit.neuron, unit, 0.0)).tolist()
            terms = tuple(map(Term, amounts, self.rule.formulas))
        totals = Quantity("", 0, terms).predict(cases.evaluator)
        mean, deviation = _moments(np.asarray(cases.responses) - totals, training)
        reach = max(
            ROUNDING_REACH * deviation / np.sqrt(training.sum() / cases.unit), 1e-9 * abs(mean)
        )
        base = float(roundest(mean - reach, mean + reach))
        return Draft(Quantity("", base, terms), 0.0, outputs=base + totals[held_out > 0])

    def doubts(self, problem: Problem, fitted: Draft) -> Iterator[Doubt]:
        fit, unit = self._fit(problem, problem.cases.weights, is_constrained=False)
        return fit.doubts([amount for amount, _ in self.rule.terms], unit, "")

    def broken(self, problem: Problem, fitted: Draft) -> set[str]:
        return {
            name
            for name, direction in problem.settings.constraints.directions.items()
            for amount, term in fitted.rule.terms
            if amount
            and demanded_sign(problem.conditions.special.as_gaps(term), {name: direction})
            not in (0, np.sign(amount))
        }

    def _fit(
        self, problem: Problem, weights: Floats, is_constrained: bool = True
    ) -> tuple[Weighted, float]:
        amounts = np.asarray(problem.cases.responses)
        mean, deviation = _moments(amounts, weights)
        unit, counts = UNIT * deviation or 1.0, weights / problem.cases.unit
        targets = (amounts - mean) / unit
        return Weighted(problem, self.rule.formulas, HUBER, targets, counts, is_constrained), unit


def _moments(amounts: Floats, weights: Floats) -> tuple[float, float]:
    """The mean and the standard deviation. Squares of large amounts would overflow."""
    mean = float(amounts @ (weights / weights.sum()))
    scale = float(np.abs(amounts - mean).max()) or 1.0
    return mean, scale * float(
        np.sqrt(np.average(((amounts - mean) / scale) ** 2, weights=weights))
    )
