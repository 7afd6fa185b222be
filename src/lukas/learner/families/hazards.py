"""A points score for the risk of an event by a horizon, fitted to Cox's partial likelihood."""

from dataclasses import dataclass

import numpy as np

from lukas.arrays import Floats
from lukas.data.cases import Cases
from lukas.learner.families.family import Family, LastRound, Turn
from lukas.learner.families.neurons import Neurons
from lukas.learner.families.scores import gradual_neurons, should_regrow
from lukas.learner.front import Draft, Front
from lukas.learner.global_test import passes_global_test
from lukas.learner.objectives import LOG_LOSS
from lukas.learner.partial_likelihood import PartialLikelihood
from lukas.learner.points.crystal import crystallize
from lukas.learner.points.hazard_table import hazard_table
from lukas.learner.problem import Problem
from lukas.logic.rewrite.points import score
from lukas.logic.rule import Branch, Rule
from lukas.model.follow_up import FollowUp
from lukas.model.risks import rounded
from lukas.settings import Form

# A score is judged by how it ranks the times. A weak true sign helps that more than a false one
# harms it, so a test's price is lower than for classes by this many nats.
# Twice as much ranks little better, and doubles the columns of noise on a card.
RELIEF = 0.6


def followed(cases: Cases) -> FollowUp:
    """The follow-up of cases whose `responses` are `FollowUp.exits`. Its times are ranks."""
    ranks, is_censored = np.divmod(np.asarray(cases.responses), 2)
    return FollowUp(ranks, is_censored == 0, cases.weights)


@dataclass(frozen=True)
class Hazards(Family):
    """A case's class says whether it had the event by the `horizon`, which is a rank too."""

    horizon: float

    name = "points"
    form = Form.POINTS
    # The partial likelihood is bound to the rows of one fit. Like this loss, it counts nats.
    objective = LOG_LOSS
    gives_risks = True

    def finds_faint_signal(self, problem: Problem) -> bool:
        return passes_global_test(problem)

    def constant(self, problem: Problem) -> Draft:
        is_likely = followed(problem.cases).risk_by(self.horizon) > 0.5
        return Draft(Rule((), problem.positive if is_likely else 1 - problem.positive), 0.0)

    def on_fold(self, turn: Turn, is_strict: bool = False) -> Front:
        problem = turn.fitting.problem
        neurons = gradual_neurons(turn, is_strict)
        rows = _Rows(neurons, self.horizon)
        objective = PartialLikelihood.for_horizon(rows.training, self.horizon)
        growth = neurons.grow(
            objective, rows.events, rows.weights, problem.budget.terms, problem.start_terms
        )
        silent, *grown = growth.neurons
        base = np.full(len(rows.events), np.clip(rows.training.risk_by(self.horizon), 1e-9, 0.999))
        label = problem.positive if base[0] > 0.5 else 1 - problem.positive
        drafts = [rows.judged(Draft(Rule((), label), silent.loss), base)]
        for neuron in grown:
            crystal = crystallize(neuron)
            if not (terms := growth.card(neuron, crystal)):
                continue
            totals, points = rounded(neurons.rows.total(terms)), [each for each, _ in terms]
            seen, explained = totals[rows.weights > 0], silent.loss - neuron.loss
            cut_off, risks = hazard_table(neuron, crystal, points, seen, explained, self.horizon)
            rule = Rule((Branch(problem.positive, score(cut_off, terms)),), 1 - problem.positive)
            loss = growth.value(neuron) + crystal.added_loss - RELIEF * rule.size
            draft = Draft(rule, loss, risks=risks)
            drafts.append(rows.judged(draft, risks.at(totals)))
        if not is_strict and should_regrow(drafts, turn):
            return self.on_fold(turn, is_strict=True)
        return Front.of(drafts, growth.price, evidence=growth.evidence)

    def on_all_rows(self, last: LastRound) -> Front | None:
        return last.refitted(self.on_fold)


class _Rows:
    """The follow-up of the neurons' rows: those in training, and those held out."""

    def __init__(self, neurons: Neurons, horizon: float) -> None:
        cases, kept = neurons.problem.cases, neurons.rows.kept
        every = followed(cases)
        times, events = every.times[kept], every.events[kept]
        self._neurons, self._unseen = neurons, np.flatnonzero(neurons.held_out)
        self._is_case = every.events_by(horizon)[kept]
        self._stands_for = (every.censoring_weights(horizon) / cases.weights)[kept]
        self.events = events.astype(np.float64)
        self.weights = neurons.weights / neurons.unit(self.events, neurons.weights)
        self.training = FollowUp(times, events, self.weights)[self.weights > 0]
        unseen = FollowUp(times, events, neurons.held_out / cases.unit)[self._unseen]
        self._held_out = (
            PartialLikelihood.for_horizon(unseen, horizon) if len(unseen.times) else None
        )

    def judged(self, draft: Draft, risks: Floats) -> Draft:
        """The draft with its errors at the horizon, and its loss on the rows held out."""
        neurons, unseen, loss = self._neurons, risks[self._unseen], 0.0
        if objective := self._held_out:
            losses = objective.losses(np.log(-np.log1p(-unseen)))
            loss = float(losses @ objective.follow_up.weights)
        wrong = self._stands_for * ((risks > 0.5) != self._is_case)
        return draft._replace(
            errors=float(neurons.weights @ wrong),
            held_out_errors=float(neurons.held_out @ wrong),
            held_out_loss=loss,
            outputs=unseen,
        )
