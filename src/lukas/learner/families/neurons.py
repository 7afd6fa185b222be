"""Growing neurons on the rows of one turn."""

from collections.abc import Collection, Sequence

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.data.cases import sampled_weights
from lukas.learner.budget import FIRST_DILIGENCE, NEURON_CONDITIONS, ROUGH
from lukas.learner.families.family import Turn
from lukas.learner.objectives import SmoothObjective
from lukas.learner.points.candidates import Candidates, Design
from lukas.learner.points.growth import Growth
from lukas.learner.points.neuron import Sample
from lukas.learner.points.rows import TermRows
from lukas.logic.formula import Formula
from lukas.settings import UNCONSTRAINED


class Neurons:
    """A sample of the training cases, and the cases held out. Each array is over both."""

    def __init__(
        self,
        turn: Turn,
        has_ramps: bool,
        tests: Ints | None = None,
        may_subtract: bool = False,
        saves_a_test: Collection[str] | None = None,
        bend_cost: float = 1.0,
    ) -> None:
        """`Design` says where a weight may be negative, and `listing` what a bend costs."""
        fitting, problem = turn.fitting, turn.fitting.problem
        self.turn, self.problem, cases = turn, problem, problem.cases
        self.budget = problem.budget if fitting.held_out.any() else problem.budget.for_all_rows()
        self.diligence = FIRST_DILIGENCE if turn.is_first_look else self.budget.diligence
        weights = sampled_weights(fitting.training, cases.strata, self.budget.neuron_rows, turn.rng)
        kept = np.flatnonzero(weights + fitting.held_out)
        self.rows, self.strata = TermRows(cases.evaluator, kept), cases.strata[kept]
        self.weights, self.held_out = weights[kept], fitting.held_out[kept]
        if tests is None:
            tests = fitting.tests_within(NEURON_CONDITIONS * self.budget.conditions)
        columns = np.unique(problem.conditions.column[tests]).tolist()
        listings = {column: problem.listing(column, has_ramps, bend_cost) for column in columns}
        saving = problem.conditions.special if saves_a_test is None else saves_a_test
        self._design = Design(problem.conditions, tests, listings, may_subtract, saving)

    def unit(self, targets: Floats, weights: Floats) -> float:
        """What an observation weighs: more where a sample stands for the rest."""
        drawn = np.flatnonzero(weights)
        targets, weights = targets[drawn], weights[drawn]
        sway = weights * ((targets - np.average(targets, weights=weights)) ** 2 + 1e-12)
        sampling = weights / self.turn.fitting.training[self.rows.kept[drawn]]
        return self.problem.cases.unit * float(np.average(sampling, weights=sway))

    def grow(
        self,
        objective: SmoothObjective,
        targets: Floats,
        weights: Floats,
        most: int,
        start: Sequence[Formula] = (),
        further: Sequence[Formula] = (),
        least_rows: int = 0,
        is_rough: bool = False,
        is_whole_rule: bool = True,
    ) -> Growth:
        """On the rows that have `weights`, which are counted in observations.

        If the neuron `is_whole_rule`, it tests the required columns and no more than are allowed.
        """
        wishes = self.problem.settings.constraints if is_whole_rule else UNCONSTRAINED
        drawn = np.flatnonzero(weights)
        sample = Sample(objective, targets[drawn].astype("f4"), weights[drawn].astype("f4"), wishes)
        diligence = ROUGH if is_rough else self.diligence
        candidates = Candidates(self._design, self.rows, drawn, least_rows)
        return Growth(candidates, sample, most, diligence, self.turn.clock, start, further)
