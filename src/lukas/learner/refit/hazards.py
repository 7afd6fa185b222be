"""New points, a cut-off and risks by a horizon for the terms of a score."""

import math
from dataclasses import replace

from lukas.arrays import Floats, Ints
from lukas.learner.families.hazards import followed
from lukas.learner.front import Draft
from lukas.learner.objectives import SmoothObjective
from lukas.learner.partial_likelihood import PartialLikelihood
from lukas.learner.points.crystal import Crystal
from lukas.learner.points.hazard_table import hazard_table
from lukas.learner.problem import Problem
from lukas.learner.refit.kept import Weighted
from lukas.learner.refit.scores import KeptScore
from lukas.logic.rule import Rule
from lukas.model.risks import Risks, gate_of, rounded


class KeptHazards(KeptScore):
    """The `horizon` is a rank among the times, as that of `Hazards` is."""

    def __init__(self, rule: Rule, keeps_points: bool, horizon: float) -> None:
        super().__init__(rule, keeps_points)
        self._horizon = horizon

    def draft(self, problem: Problem, training: Floats, held_out: Floats) -> Draft:
        """Errors are counted on the cases whose fate by the horizon is known."""
        draft, cases = super().draft(problem, training, held_out), problem.cases
        gate, stands_for = gate_of(draft.rule), followed(cases).censoring_weights(self._horizon)
        flagged = rounded(cases.evaluator.total(gate)) >= gate.k
        wrong = stands_for / cases.weights * (flagged != (cases.labels == problem.positive))
        errors, unseen = float(training @ wrong), float(held_out @ wrong)
        return draft._replace(errors=errors, held_out_errors=unseen)

    def _loss(self, problem: Problem, weights: Floats) -> tuple[SmoothObjective, Floats]:
        every = replace(followed(problem.cases), weights=weights)
        return PartialLikelihood.for_horizon(
            every[weights > 0], self._horizon
        ), every.events.astype(float)

    def _risks(self, fit: Weighted, crystal: Crystal, totals: Ints) -> tuple[int, Risks]:
        return hazard_table(fit.neuron, crystal, crystal.points, totals, math.inf, self._horizon)
