"""The family of one rule, whose terms stay, and the fit of weights to such terms."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtri

from lukas.arrays import Floats, Ints
from lukas.learner.families.family import Family, LastRound, Turn
from lukas.learner.front import Draft, Front
from lukas.learner.objectives import SmoothObjective
from lukas.learner.points.crystal import MOST_POINTS, Crystal, crystallize
from lukas.learner.points.neuron import Neuron, Sample, Term
from lukas.learner.problem import Problem
from lukas.logic.formula import Formula
from lukas.logic.polarity import demanded_sign
from lukas.model.intervals import Z
from lukas.settings import Form

# No term can be dropped to keep the points small, so they grow to these if small ones fit badly.
LARGEST_POINTS = (MOST_POINTS, 20, 50, 100)
# In nats: what the rounding of the points may lose, for each term and as a share of all the gain.
ROUNDING_LOSS, ROUNDING_SHARE = 0.25, 0.02
# The prior variance of the weights is estimated from the last fit, so it takes a few to settle.
FITS = 3
# A mix of standardized terms with less variance than this is the same on all rows.
IDLE_SPREAD = 1e-9


class Doubt(NamedTuple):
    """A term that the rows contradict, or else do not support, and the figures that say so."""

    term: Formula
    is_contradicted: bool
    why: str

    def __str__(self) -> str:
        verb = "contradict" if self.is_contradicted else "do not support"
        return f"the rows {verb} {self.term}: {self.why}"


class Kept(Family):
    """Its front has one draft: the `rule` with new points, or if it `keeps_points` its own."""

    name = "kept"
    form = Form.AUTO

    def __init__(self, rule: Any, keeps_points: bool) -> None:
        self.rule, self.keeps_points = rule, keeps_points

    @abstractmethod
    def draft(self, problem: Problem, training: Floats, held_out: Floats) -> Draft:
        """Fitted to the cases with the first weights, and judged on those with the second."""

    @abstractmethod
    def doubts(self, problem: Problem, fitted: Draft) -> Iterator[Doubt]:
        """On all cases. Each term is judged beside all the others."""

    def broken(self, problem: Problem, fitted: Draft) -> set[str]:
        """The constrained columns that it may move the wrong way with."""
        return problem.broken_by(fitted.rule)

    def on_fold(self, turn: Turn) -> Front:
        fitting = turn.fitting
        return Front((self.draft(fitting.problem, fitting.training, fitting.held_out),))

    def on_all_rows(self, last: LastRound) -> Front | None:
        return last.refitted(self.on_fold)


class Weighted:
    """A neuron on given `formulas`. One that is the same on all its rows has no weight in it."""

    def __init__(
        self,
        problem: Problem,
        formulas: Sequence[Formula],
        objective: SmoothObjective,
        targets: Floats,
        weights: Floats,
        is_constrained: bool = True,
    ) -> None:
        """`targets` and `weights`, which count observations, are over all cases."""
        self.formulas, self.rows = formulas, np.flatnonzero(weights)
        directions = problem.settings.constraints.directions if is_constrained else {}
        self._terms = [
            Term(
                formula,
                problem.cases.evaluator.compact_degrees(formula)[self.rows].astype(np.float32),
                0.0,
                demanded_sign(problem.conditions.special.as_gaps(formula), directions) or 0,
            )
            for formula in formulas
        ]
        varying = tuple(term for term in self._terms if np.ptp(term.degrees))
        sample = Sample(objective, targets[self.rows].astype("f4"), weights[self.rows].astype("f4"))
        self.silent = self.neuron = Neuron.constant(sample)
        for _ in range(FITS if varying else 0):
            self.neuron = self.neuron.on(varying)
        self._places = np.array([self.neuron.place_of(term) for term in self._terms], dtype=int)

    def spread(self, values: Any) -> Floats:
        """From a value for each term of the neuron, one for each formula. The others get 0."""
        return np.append(values, 0.0)[self._places]

    @property
    def weights(self) -> Floats:
        return self.spread(self.neuron.weights[1:])

    @property
    def errors(self) -> Floats:
        """The standard error of each weight."""
        neuron = self.neuron
        return self.spread(np.sqrt(neuron.inverse.diagonal()[1:] * neuron.nat * neuron.scatters))

    def crystal(self) -> Crystal:
        """The smallest points that lose little, and leave no term of some weight at 0."""
        allowed = ROUNDING_LOSS * len(self.formulas)
        allowed += ROUNDING_SHARE * (self.silent.loss - self.neuron.loss)
        is_clear = np.abs(self.weights) > Z * self.errors
        for most in LARGEST_POINTS:
            crystal = crystallize(self.neuron, most)
            points = self.spread(crystal.points).astype(int)
            if crystal.added_loss <= allowed and points[is_clear].all():
                break
        return crystal._replace(points=points.tolist())

    def slope_of(self, points: Sequence[float]) -> float:
        """The multiple of these points that lies nearest the weights, as the Hessian measures."""
        own = np.zeros(len(self.neuron.terms) + 1)
        own[self._places] = points
        hessian = self.neuron.curvature
        length = float(own[:-1] @ hessian @ own[:-1])
        return float(own[:-1] @ hessian @ self.neuron.weights[1:]) / length if length else 0.0

    def doubts(self, given: Sequence[float], unit: float, noun: str) -> Iterator[Doubt]:
        """By Wald's test. `given` is what the terms earned, and a weight of 1 earns `unit`."""
        figures = self.formulas, self._terms, given, unit * self.weights, unit * self.errors
        groups = self._redundant()
        for group in groups:
            yield from self._joint_doubts(group, np.array(given)[group])
        for place, (formula, term, before, weight, error) in enumerate(zip(*figures, strict=True)):
            if not formula.size or any(place in group for group in groups):
                continue
            if not np.ptp(term.degrees):
                where = "every row alike" if term.degrees[0] else "no row"
                yield Doubt(formula, False, f"it holds on {where}")
            elif not (is_clear := abs(weight) > Z * error) or weight * before < 0:
                digits = max(0, 1 - int(np.floor(np.log10(max(error, 1e-12) * 4))))
                best, low, high = (f"{weight + z * error:z,.{digits}f}" for z in (0, -Z, Z))
                why = f"they give it {best}{noun}, with a 95% interval from {low} to {high}"
                yield Doubt(formula, bool(is_clear), why)

    def _redundant(self) -> list[Ints]:
        """Sets of terms of which each follows from the others, as all the bands of a column do."""
        inside = np.flatnonzero(self._places >= 0)
        if len(inside) < 2:
            return []
        spreads, ways = np.linalg.eigh(np.corrcoef([self._terms[at].degrees for at in inside]))
        idle = ways[:, spreads < IDLE_SPREAD]
        sets = connected_components(np.abs(idle @ idle.T) > np.sqrt(IDLE_SPREAD))[1]
        return [inside[sets == each] for each in np.flatnonzero(np.bincount(sets) > 1)]

    def _joint_doubts(self, group: Ints, given: Floats) -> Iterator[Doubt]:
        """No one of them can be told from the others, so they are tested together."""
        places, neuron = 1 + self._places[group], self.neuron
        pulls = np.linalg.solve(neuron.inverse[np.ix_(places, places)], neuron.weights[places])
        is_clear = neuron.weights[places] @ pulls / neuron.nat > chdtri(len(group) - 1, 0.05)
        if not is_clear or given @ pulls < 0:
            why = f"it is one of {len(group)} terms that follow from each other, judged together"
            yield from (Doubt(self.formulas[at], bool(is_clear), why) for at in group)
