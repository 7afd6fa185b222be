"""A points gate for each of many classes. Log loss fits them, and errors set the size."""

from functools import partial

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.data.bins import threshold_between
from lukas.learner.families.family import Family, LastRound, Turn
from lukas.learner.families.neurons import Neurons
from lukas.learner.families.per_class import PROBE_SIZE, as_wished, per_class_front, with_all_errors
from lukas.learner.front import Draft, Front
from lukas.learner.objectives import ERRORS, LOG_LOSS
from lukas.learner.points.crystal import MOST_POINTS, crystallize
from lukas.learner.points.risk_table import risk_table
from lukas.learner.problem import Problem
from lukas.logic.formula import FALSE, Formula, Ramp
from lukas.logic.rewrite.points import score
from lukas.logic.rewrite.simplify import simplify
from lukas.model.risks import rounded
from lukas.settings import Form, Method

# The most tests in one class's gate.
LONGEST_GATE, LONGEST_CHECKLIST = 14, 10


class Gates(Family):
    name = "points"
    form = Form.POINTS
    objective = ERRORS

    def suits(self, problem: Problem) -> bool:
        return problem.cases.classes > 2 and problem.settings.method is not Method.SEARCH

    def cannot_honour(self, problem: Problem) -> str | None:
        if problem.start and problem.settings.form is not Form.POINTS:
            return "start"
        return "pure" if problem.settings.pure else None

    def on_fold(self, turn: Turn) -> Front:
        def fit(tests: Ints | None) -> Front:
            neurons = Neurons(turn, turn.fitting.problem.settings.ramps, tests)
            return per_class_front(partial(_ladder, neurons, MOST_POINTS), neurons)

        return as_wished(fit, turn.fitting)

    def on_all_rows(self, last: LastRound) -> Front | None:
        return with_all_errors(last.refitted(self.on_fold), last.fitting)


GATES = Gates()


def checklists(turn: Turn) -> Front:
    """Gates with single points over the tests of a walk, which can begin from them."""
    neurons = Neurons(turn, has_ramps=False, tests=turn.fitting.tests)
    return per_class_front(partial(_ladder, neurons, 1), neurons)


def _ladder(
    neurons: Neurons, most_points: int, own: Flags, weights: Floats, most: int
) -> list[Draft]:
    problem, targets = neurons.problem, own.astype(np.float64)
    unit = neurons.unit(targets, weights)
    is_rough = most_points == 1 or most <= PROBE_SIZE
    most, given = min(most, LONGEST_CHECKLIST if is_rough else LONGEST_GATE), problem.start_terms
    growth = neurons.grow(
        LOG_LOSS,
        targets,
        weights / unit,
        most,
        further=given,
        is_rough=is_rough,
        is_whole_rule=False,
    )
    silent, *grown = growth.neurons
    rungs = [Draft(FALSE, unit * silent.loss, outputs=own & False)]
    for neuron in grown:
        crystal = crystallize(neuron, most_points)
        loss = unit * (growth.value(neuron) + crystal.added_loss)
        terms = growth.card(neuron, crystal)
        if terms and loss < rungs[-1].loss:
            totals, points = rounded(neurons.rows.total(terms)), [each for each, _ in terms]
            explained = silent.loss - neuron.loss
            cut_off, _ = risk_table(neuron, crystal, points, totals[weights > 0], explained)
            gate, fires = simplify(score(cut_off, terms)), totals >= cut_off
            if len(terms) == 1 and (test := _as_threshold(terms[0], fires, weights > 0, neurons)):
                gate, fires = test, neurons.rows.degrees(test) > 0
            if gate.size:
                rungs.append(Draft(gate, loss, outputs=fires))
    return rungs


def _as_threshold(
    term: tuple[int, Formula], fires: Flags, is_seen: Flags, neurons: Neurons
) -> Formula | None:
    """A gate of one ramp says no more than the threshold that parts the training rows alike."""
    (points, ramp), conditions = term, neurons.problem.conditions
    if not isinstance(ramp, Ramp) or points < 0 or ramp.column in conditions.special:
        return None
    bins = next(each for each in conditions.columns if each.name == ramp.column)
    if bins.has_given_cuts or bins.scale is None:
        return None
    values = bins.scale.values[neurons.rows.kept]
    is_seen, is_high = is_seen & ~np.isnan(values), fires == ramp.rising
    below, above = values[is_seen & ~is_high], values[is_seen & is_high]
    if not (len(below) and len(above)):
        return None
    return threshold_between(bins.scale, below.max(), above.min(), ramp.rising)
