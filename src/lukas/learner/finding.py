"""From a problem to its rules, with numbered classes: the two rounds, and the choice between."""

from typing import NamedTuple

from lukas.learner.choice import NO_ERRORS, shortlist
from lukas.learner.families import LOGIC, SCORES, competing
from lukas.learner.families.family import Family
from lukas.learner.fitting import Fitting
from lukas.learner.front import Draft
from lukas.learner.held_out import HeldOut
from lukas.learner.paper import by_the_paper
from lukas.learner.problem import FINAL, Problem
from lukas.learner.rounds import Rounds
from lukas.learner.validation import CrossValidation
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import Effort, Method


class Found(NamedTuple):
    drafts: list[Draft]  # The chosen one first.
    held_out: HeldOut | None = None  # Of the chosen one.
    validation: CrossValidation | None = None
    timed_out: bool = False
    notes: tuple[str, ...] = ()
    factors: tuple[float, ...] = ()  # What each class was counted as to meet a demand.


def find_rules(problem: Problem, clock: Clock, report: Progress) -> Found:
    families, notes = competing(problem)
    if problem.has_no_rule:
        return Found([Fitting(problem, None, problem.rng(FINAL)).majority])
    if problem.settings.method is Method.PAPER:
        return Found(by_the_paper(problem, clock, report), timed_out=clock.timed_out)
    rounds = Rounds(problem, clock, report)
    folds = rounds.on_folds([LOGIC, SCORES] if _logic_assists(problem, families) else families)
    validation = CrossValidation(problem, folds, families)
    choice = validation.choice()

    prices, starts, idle = {choice.family: choice.price}, [], []
    if LOGIC in families:
        prices[LOGIC] = validation.price(LOGIC)
        starts = LOGIC.rules_of(folds, prices[LOGIC])
        # Only an exact rule could displace a score, and some fold would have met one.
        fewest = min(fold.fronts[LOGIC.name].drafts[-1].errors for fold in folds)
        idle = [LOGIC] if choice.family is SCORES and fewest > NO_ERRORS else []
    fronts = rounds.on_all_rows(prices, starts, idle)
    drafts = shortlist(
        problem, validation, choice, {each.name: fronts[each.name] for each in prices}
    )
    held_out = (
        validation.of_choosing() if drafts[0].rule.size else validation.of_size(choice.family, 0)
    )
    return Found(drafts, held_out, validation, rounds.timed_out, notes)


def _logic_assists(problem: Problem, families: list[Family]) -> bool:
    """Whether the annealer runs only to offer its subformulas to a score."""
    settings = problem.settings
    return families == [SCORES] and settings.method.searches and settings.effort is not Effort.QUICK
