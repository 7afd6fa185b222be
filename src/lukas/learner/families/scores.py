"""A points score for one of two classes, fitted to the log loss."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from lukas.arrays import Floats
from lukas.learner.families.family import Family, LastRound, Turn
from lukas.learner.families.logic import LOGIC
from lukas.learner.families.neurons import Neurons
from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft, Front
from lukas.learner.global_test import passes_global_test
from lukas.learner.objectives import LOG_LOSS
from lukas.learner.points.crystal import crystallize
from lukas.learner.points.growth import Growth
from lukas.learner.points.joined import LONGEST_TERM
from lukas.learner.points.neuron import Neuron
from lukas.learner.points.risk_table import risk_table
from lukas.learner.problem import Problem
from lukas.logic.formula import Connective, Formula
from lukas.logic.rewrite.points import score
from lukas.logic.rule import Branch, Rule
from lukas.model.risks import gate_of, rounded
from lukas.settings import Effort, Form, Method

# Risks mostly change gradually, and a class says little of where they bend. So a threshold, or an
# inner end of a ramp, costs this many times what it does in a sum.
BEND_COST = 2.0
# Negative points are allowed in a column whose gaps raise the risk by this many standard errors.
RISKY_GAPS = 3.0


class Scores(Family):
    name = "points"
    form = Form.POINTS
    objective = LOG_LOSS
    gives_risks = True

    def suits(self, problem: Problem) -> bool:
        return problem.cases.classes == 2 and problem.settings.method is not Method.SEARCH

    def cannot_honour(self, problem: Problem) -> str | None:
        return "pure" if problem.settings.pure else None

    def assistants(self, problem: Problem) -> Sequence[Family]:
        settings = problem.settings
        return [LOGIC] if settings.method.searches and settings.effort is not Effort.QUICK else []

    def finds_faint_signal(self, problem: Problem) -> bool:
        return passes_global_test(problem)

    def on_fold(self, turn: Turn) -> Front:
        return _front([turn.fronts], turn)

    def on_all_rows(self, last: LastRound) -> Front | None:
        return last.refitted(partial(_front, [fold.fronts for fold in last.folds]))


SCORES = Scores()


def gradual_neurons(turn: Turn, is_strict: bool) -> Neurons:
    """They prefer one ramp over a column's whole range to steps and bends within it."""
    problem = turn.fitting.problem
    saving = () if is_strict else {*problem.conditions.special, *_with_risky_gaps(turn.fitting)}
    has_ramps = problem.settings.ramps
    return Neurons(turn, has_ramps, saves_a_test=saving, bend_cost=BEND_COST if has_ramps else 1)


def should_regrow(drafts: Sequence[Draft], turn: Turn) -> bool:
    """Negative points save tests for gaps and codes, but are not worth a negative cut-off."""
    return not turn.clock.stopped and any(gate_of(draft.rule).k < 0 for draft in drafts[1:])


def _with_risky_gaps(fitting: Fitting) -> Iterator[str]:
    """A gap earns no points. In these columns it should not, therefore, earn the least."""
    cases = fitting.problem.cases
    weights, is_positive = fitting.training / cases.unit, cases.strata == fitting.problem.positive
    residuals = is_positive - weights @ is_positive / weights.sum()
    variance = weights @ residuals**2 / weights.sum()
    for bins in fitting.problem.conditions.columns:
        if bins.cuts is not None and not bins.complete:
            gaps = weights * (bins.codes == bins.count - 1)
            if gaps @ residuals > RISKY_GAPS * np.sqrt(variance * gaps.sum()):
                yield bins.name


def _front(earlier: Sequence[dict[str, Front]], turn: Turn, is_strict: bool = False) -> Front:
    problem = turn.fitting.problem
    neurons = gradual_neurons(turn, is_strict)
    targets = (neurons.strata == problem.positive) * 1.0
    unit = neurons.unit(targets, neurons.weights)
    logic = [fronts[LOGIC.name] for fronts in earlier if LOGIC.name in fronts]
    growth = neurons.grow(
        LOG_LOSS,
        targets,
        neurons.weights / unit,
        problem.budget.terms,
        problem.start_terms,
        _subformulas(logic, problem, neurons.diligence.subformulas),
    )
    silent, *grown = growth.neurons
    base = np.full(len(targets), 1 / (1 + np.exp(-silent.weights[0])))
    drafts = [_held_out(turn.fitting.majority._replace(loss=silent.loss), neurons, targets, base)]
    for neuron in grown:
        # Rounding only adds to the loss, so a neuron that a shorter score beats is off the front.
        if len(drafts) == 1 or growth.value(neuron) < min(draft.loss for draft in drafts):
            drafts += _crystallized(neuron, growth, silent.loss, neurons, targets)
    if not is_strict and should_regrow(drafts, turn):
        return _front(earlier, turn, is_strict=True)
    return Front.of(drafts, growth.price, evidence=growth.evidence)


def _crystallized(
    neuron: Neuron, growth: Growth, silent_loss: float, neurons: Neurons, targets: Floats
) -> Iterator[Draft]:
    problem, crystal = neurons.problem, crystallize(neuron)
    if not (terms := growth.card(neuron, crystal)):
        return
    totals, points = rounded(neurons.rows.total(terms)), [each for each, _ in terms]
    explained = silent_loss - neuron.loss
    cut_off, risks = risk_table(neuron, crystal, points, totals[neurons.weights > 0], explained)
    rule = Rule((Branch(problem.positive, score(cut_off, terms)),), 1 - problem.positive)
    wrong = (totals >= cut_off) != targets
    errors, unseen = float(neurons.weights @ wrong), float(neurons.held_out @ wrong)
    draft = Draft(rule, growth.value(neuron) + crystal.added_loss, errors, unseen, risks=risks)
    yield _held_out(draft, neurons, targets, risks.at(totals))


def _held_out(draft: Draft, neurons: Neurons, targets: Floats, risks: Floats) -> Draft:
    """The draft with what it says of the rows held out, and its loss there in nats."""
    unseen = np.flatnonzero(neurons.held_out)
    chances = np.where(targets[unseen], risks[unseen], 1 - risks[unseen])
    loss = -neurons.held_out[unseen] @ np.log(chances) / neurons.problem.cases.unit
    return draft._replace(held_out_loss=float(loss), outputs=risks[unseen])


def _subformulas(fronts: Iterable[Front], problem: Problem, most: int) -> list[Formula]:
    """The short parts of the annealer's rules: interactions that no test hints at."""
    rules = sorted((each.rule for front in fronts for each in front.drafts), key=lambda r: r.size)
    bare = problem.conditions.special.bare
    parts = (
        part for rule in rules for formula in rule.formulas for part in _short_parts(bare(formula))
    )
    terms = map(problem.plainer_side, _unique(parts))
    return list(islice(_unique(term for term in terms if term.size > 1), most))


def _short_parts(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, Connective):
        if 1 < formula.size <= LONGEST_TERM:
            yield formula
        for operand in formula.operands:
            yield from _short_parts(operand)


def _unique(formulas: Iterable[Formula]) -> Iterator[Formula]:
    seen = set()
    for formula in formulas:
        if formula not in seen:
            seen.add(formula)
            yield formula
