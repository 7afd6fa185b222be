"""New points, a cut-off and risks for the terms of a score."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.errors import InputError
from lukas.learner.front import Draft
from lukas.learner.objectives import LOG_LOSS, SmoothObjective
from lukas.learner.points.crystal import Crystal
from lukas.learner.points.risk_table import risk_table
from lukas.learner.problem import Problem
from lukas.learner.refit.kept import Doubt, Kept, Weighted
from lukas.logic.formula import AtLeast
from lukas.logic.rule import Branch, Rule
from lukas.model.model_text import MOST_TOTALS
from lukas.model.risks import Risks, gate_of, rounded

# The least slope, in log odds, of a score's largest term. The risk never falls as the total rises.
LEAST_SLOPE = 1e-3


class KeptScore(Kept):
    """The rule's classes are numbers, and that of its gate is the problem's positive one."""

    objective = LOG_LOSS
    gives_risks = True

    def draft(self, problem: Problem, training: Floats, held_out: Floats) -> Draft:
        gate, risks = self.fitted_gate(problem, training)
        totals = rounded(problem.cases.evaluator.total(gate))
        wrong = (totals >= gate.k) != (problem.cases.labels == self.rule.labels[0])
        rule = Rule((Branch(self.rule.labels[0], gate),), self.rule.otherwise)
        errors, unseen = float(training @ wrong), float(held_out @ wrong)
        return Draft(rule, 0.0, errors, unseen, 0.0, risks.at(totals[held_out > 0]), risks)

    def doubts(self, problem: Problem, fitted: Draft) -> Iterator[Doubt]:
        return self.gate_doubts(problem, problem.cases.weights, gate_of(fitted.rule))

    def fitted_gate(self, problem: Problem, weights: Floats) -> tuple[AtLeast, Risks]:
        gate, fit = gate_of(self.rule), self._fit(problem, weights)
        if not self.keeps_points and fit.neuron.terms and any(points := fit.crystal().points):
            gate = replace(gate, points=tuple(points))
        totals = rounded(problem.cases.evaluator.total(gate))[fit.rows]
        if np.ptp(totals) > MOST_TOTALS:
            raise InputError(f"the totals span over {MOST_TOTALS:,} points; give the score fewer")
        slope = max(fit.slope_of(gate.points), LEAST_SLOPE / max(*map(abs, gate.points), 1))
        cut_off, risks = self._risks(fit, Crystal(list(gate.points), slope, 0.0), totals)
        return gate if self.keeps_points else replace(gate, k=cut_off), risks

    def gate_doubts(self, problem: Problem, weights: Floats, fitted: AtLeast) -> Iterator[Doubt]:
        fit = self._fit(problem, weights, is_constrained=False)
        # Where the points run against the rows, the figures are still to be read in points.
        slope = abs(fit.slope_of(fitted.points)) or 1.0
        return fit.doubts(gate_of(self.rule).points, 1 / slope, " points")

    def _fit(self, problem: Problem, weights: Floats, is_constrained: bool = True) -> Weighted:
        weights = weights / problem.cases.unit
        objective, targets = self._loss(problem, weights)
        terms = gate_of(self.rule).operands
        is_constrained &= not self.keeps_points
        return Weighted(problem, terms, objective, targets, weights, is_constrained)

    def _loss(self, problem: Problem, weights: Floats) -> tuple[SmoothObjective, Floats]:
        return LOG_LOSS, (problem.cases.labels == self.rule.labels[0]) * 1.0

    def _risks(self, fit: Weighted, crystal: Crystal, totals: Ints) -> tuple[int, Risks]:
        """The terms were not picked on these rows, so the curve is not flattened for that."""
        points = crystal.points if any(crystal.points) else [1]
        return risk_table(fit.neuron, crystal, points, totals, math.inf)
