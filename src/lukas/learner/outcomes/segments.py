"""A score of joined terms is a list of segments. Its few totals may not tell them apart.

So for a recall or a precision, the segments are also tried one by one, as an `or` of `and`s.
"""

from collections.abc import Iterator

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.learner.families.family import Fold
from lukas.learner.finding import Found
from lukas.learner.front import Draft
from lukas.learner.held_out import HeldOut, Trial
from lukas.learner.outcomes.miss_cost import cost_factors
from lukas.learner.points.candidates import has_ramp
from lukas.learner.problem import Problem
from lukas.learner.wording import joined_share
from lukas.logic.formula import gate
from lukas.logic.rule import Branch, Rule
from lukas.model.cut_offs import Catch, best_for
from lukas.model.risks import gate_of, is_score, rounded
from lukas.settings import Form, OperatingPoint


def as_segments(wanted: OperatingPoint, problem: Problem, found: Found) -> Found:
    """The `or` of the score's best terms if that meets the demand as well, and else the score."""
    score, cases = found.drafts[0].rule, problem.cases
    is_open = problem.settings.form is Form.AUTO and wanted.miss_cost is None
    if not (is_open and found.held_out and joined_share(score) > 0.5):
        return found
    rules = list(_unions(score, problem, cases.weights))
    totals = rounded(cases.evaluator.total(gate_of(score)))
    # The score's cut-off would be set by the rows held out, so those say what it catches.
    flagged = [_catch(totals >= at, problem, cases.weights).flagged for at in np.unique(totals)]
    cut_offs = [(catch, None) for catch in found.held_out.catches(np.array(flagged))]
    chosen = best_for(wanted, [*rules, *cut_offs], insists=False)
    if chosen is None or not problem.settings.constraints.allows(chosen.columns):
        return found
    rules = [(catch, rule) for catch, rule in rules if rule.size <= chosen.size]
    last, before = rules[-1][0], rules[-2][0]
    if last.surplus(wanted) < 0 or not chosen.size:
        return found
    # A miss costs so much that the last segment is well worth flagging.
    precision = (last.caught - before.caught) / (last.flagged - before.flagged)
    factors = cost_factors(problem, max(1.0, 2 * (1 - precision) / precision))
    trials = [_trial(wanted, problem, each.fold, each.draft.rule) for each in found.held_out.trials]
    drafts = [Draft(rule, 0.0) for _, rule in reversed(rules)]
    return found._replace(drafts=drafts, held_out=HeldOut(problem, trials), factors=factors)


def _unions(score: Rule, problem: Problem, weights: Floats) -> Iterator[tuple[Catch, Rule]]:
    """From no term on, each time with the one whose further rows are most often positive."""
    cases, taken = problem.cases, []
    terms = (
        [t for p, t in gate_of(score).terms if p > 0 and not has_ramp(t)] if is_score(score) else []
    )
    holds = {term: cases.evaluator.compact_degrees(term) > 0 for term in terms}
    flagged = np.zeros(len(cases), dtype=bool)
    yield _catch(flagged, problem, weights), Rule((), 1 - problem.positive)
    while holds:
        gains = {term: _catch(own & ~flagged, problem, weights) for term, own in holds.items()}
        best = max(gains, key=lambda term: gains[term].precision)
        if not gains[best].caught:
            return
        flagged = flagged | holds.pop(best)
        taken.append(best)
        rule = Rule((Branch(problem.positive, gate(1, taken)),), 1 - problem.positive)
        yield _catch(flagged, problem, weights), rule


def _trial(wanted: OperatingPoint, problem: Problem, fold: Fold, rule: Rule) -> Trial:
    """The same choice on a fold's training rows, judged by the rows that it held out."""
    if is_score(rule):
        rule = best_for(wanted, list(_unions(rule, problem, fold.training)), insists=False)
    flagged = np.array(rule.labels)[rule.decide(problem.cases.evaluator)] == problem.positive
    errors = float(fold.held_out @ (flagged != (problem.cases.labels == problem.positive)))
    outputs = np.where(flagged[fold.held_out > 0], 0.75, 0.25)
    return Trial(problem, fold, Draft(rule, 0.0, held_out_errors=errors, outputs=outputs))


def _catch(flagged: Flags, problem: Problem, weights: Floats) -> Catch:
    return Catch.of(problem.cases.labels == problem.positive, flagged, weights)
