"""A logic rule has no cut-off to move, so an operating point is met by the cost of a miss."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lukas.learner.finding import Found
from lukas.learner.problem import Problem
from lukas.model.cut_offs import Catch, best_for
from lukas.runtime.clock import Clock
from lukas.settings import Form, OperatingPoint

# The cost of a miss is bisected this many times, each a whole fit.
BISECTIONS = 5
# It lies within this factor of the odds against the positive class.
COST_RANGE = 50.0
# To displace logic, a score must do better with only this share of the rows that it catches.
SCORE_CREDIT = 0.9

Finder = Callable[[Problem], Found]


def logic_for(
    wanted: OperatingPoint, problem: Problem, plain: Found, find: Finder, clock: Clock
) -> Found:
    """`plain` is the rule for which a miss costs one false alarm. A score may yet displace it."""
    problem = _in_form(problem, Form.LOGIC)
    if wanted.miss_cost is not None:
        return _at_cost(problem, wanted.miss_cost, find)
    tried = [(_catch(wanted, problem, plain), plain)]
    if (first := tried[0][0]).recall == first.precision == 1:
        return plain
    share = min(max(first.positive, 1e-9), 1 - 1e-9)
    even = math.log((1 - share) / share)
    low, cost, high = min(even, 0) - math.log(COST_RANGE), 0.0, max(even, 0) + math.log(COST_RANGE)
    for _ in range(BISECTIONS):
        catch = tried[-1][0]
        is_met = catch.surplus(wanted) >= 0
        wants_more = not is_met if wanted.recall else is_met or not catch.flagged
        low, high = (cost, high) if wants_more else (low, cost)
        if not clock.stopped:
            cost = (low + high) / 2
            found = _at_cost(problem, math.exp(cost), find)
            tried.append((_catch(wanted, problem, found), found))
    if wanted.recall and not problem.settings.constraints.required:
        tried.append((Catch(share, 1, share), _flagging_all(problem, plain, high)))
    if _score_does_better(wanted, plain, [catch for catch, _ in tried]) and not clock.stopped:
        scored = find(_in_form(problem, Form.POINTS))
        if scored.drafts[0].risks:
            return scored
    return best_for(wanted, tried)._replace(timed_out=clock.timed_out)


def _in_form(problem: Problem, form: Form) -> Problem:
    return replace(problem, settings=replace(problem.settings, form=form))


def _score_does_better(wanted: OperatingPoint, plain: Found, logic: list[Catch]) -> bool:
    """Logic may give the truer risks by a little, and yet be too coarse for the operating point."""
    held_out = plain.validation and plain.validation.of_risks()
    catches = held_out.catches(np.linspace(0.01, 1, 100)) if held_out else []
    catches = [each._replace(caught=SCORE_CREDIT * each.caught) for each in catches]
    rivals = [(each, True) for each in catches if each.surplus(wanted) >= 0]
    return best_for(wanted, [*((each, False) for each in logic), *rivals], insists=False)


def _at_cost(problem: Problem, cost: float, find: Finder) -> Found:
    factors = cost_factors(problem, cost)
    cases = problem.cases.reweighted(np.array(factors))
    found = find(replace(problem, cases=cases))
    return found._replace(
        factors=factors, held_out=found.held_out and found.held_out.unweighted(problem, factors)
    )


def _flagging_all(problem: Problem, plain: Found, log_cost: float) -> Found:
    constant = plain.drafts[0]._replace(
        rule=replace(plain.drafts[0].rule, branches=(), otherwise=problem.positive)
    )
    return Found([constant], factors=cost_factors(problem, COST_RANGE * math.exp(log_cost)))


def cost_factors(problem: Problem, cost: float) -> tuple[float, ...]:
    """With a mean of 1 over the rows."""
    cases = problem.cases
    factors = np.where(np.arange(2) == problem.positive, cost, 1.0)
    return tuple((factors / np.average(factors[cases.labels], weights=cases.weights)).tolist())


def _catch(wanted: OperatingPoint, problem: Problem, found: Found) -> Catch:
    """On the rows held out, unless the final rule does worse than that on its own rows."""
    cases, rule = problem.cases, found.drafts[0].rule
    flagged = np.array(rule.labels)[rule.decide(cases.evaluator)] == problem.positive
    own = Catch.of(cases.labels == problem.positive, flagged, cases.weights)
    both = [found.held_out.catch, own] if found.held_out else [own]
    return min(both, key=lambda catch: min(catch.surplus(wanted), 0))
