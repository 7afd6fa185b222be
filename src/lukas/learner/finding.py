"""From a problem to its drafts: the round on the folds, the choice, and the round on all rows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lukas.learner.choice import NO_ERRORS, shortlist
from lukas.learner.families import competing
from lukas.learner.families.family import Family
from lukas.learner.front import Draft
from lukas.learner.held_out import HeldOut
from lukas.learner.paper import by_the_paper
from lukas.learner.problem import Problem
from lukas.learner.rounds import Rounds
from lukas.learner.validation import CrossValidation
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import Method

# A longer rule looks far better if it has this share of the errors or less, and gets this share of
# all rows more right.
FAR_FEWER_ERRORS, FAR_MORE_ROWS = 0.5, 0.1


class Found(NamedTuple):
    drafts: list[Draft]  # The chosen one first.
    held_out: HeldOut | None = None  # Of the chosen one.
    validation: CrossValidation | None = None
    timed_out: bool = False
    notes: tuple[str, ...] = ()
    factors: tuple[float, ...] = ()  # What each class was counted as to meet an operating point.
    needs_folds: bool = False  # Whether there were none, and the fit should be repeated with them.

    def of_size(self, size: int) -> HeldOut | None:
        """How the chosen family's rules of this size did on the folds."""
        validation = self.validation
        return validation.of_size(validation.choice.family, size) if validation else None


def find_rules(
    problem: Problem, offered: Sequence[Family], clock: Clock, report: Progress
) -> Found:
    """Families are fitted in the order in which they are `offered`, and the first wins a tie."""
    families, notes = competing(problem, offered)
    if problem.has_no_rule:
        return Found([families[0].constant(problem)])
    if problem.settings.method is Method.PAPER:
        return Found(by_the_paper(problem, clock, report), timed_out=clock.timed_out)
    rounds = Rounds(problem, clock, report)
    assistants = (each for family in families for each in family.assistants(problem))
    folds = rounds.on_folds(list(dict.fromkeys([*assistants, *families])))
    validation = CrossValidation(problem, folds, families)
    choice = validation.choice

    prices, idle = {choice.family: choice.price}, []
    for family in (each for each in families if each.can_be_exact):
        prices[family] = validation.price(family)
        # Only an exact rule could displace a score, and some fold would have met one.
        fewest = min(fold.fronts[family.name].drafts[-1].errors for fold in folds)
        idle += [family] if choice.family.gives_risks and fewest > NO_ERRORS else []
    fronts = rounds.on_all_rows(prices, idle)
    drafts = shortlist(problem, validation, choice, fronts)
    held_out = (
        validation.of_choosing() if drafts[0].rule.size else validation.of_size(choice.family, 0)
    )
    notes += tuple(_passed_over(problem, drafts, validation, choice.family, clock))
    needs_folds = not folds and choice.family.needs_folds(fronts[choice.family])
    return Found(drafts, held_out, validation, rounds.timed_out, notes, needs_folds=needs_folds)


def _passed_over(
    problem: Problem, drafts: list[Draft], validation: CrossValidation, family: Family, clock: Clock
) -> Iterator[str]:
    """Why a rule of the front that fits far better is not the choice."""
    chosen, total = drafts[0], problem.cases.weights.sum()
    most = min(FAR_FEWER_ERRORS * chosen.errors, chosen.errors - FAR_MORE_ROWS * total)
    better = [draft for draft in drafts if draft.errors <= most]
    if not better or clock.stopped:
        return
    best = min(better, key=lambda draft: draft.errors)
    if held_out := validation.of_size(family, best.rule.size):
        why = f"on rows held out such rules got {held_out.estimate.accuracy:.0%} right"
    else:
        why = "too few rows stand behind each test to tell it from luck"
    note = f"the longer rules of the front fit up to {1 - best.errors / total:.0%}, but {why}"
    is_merged = total / problem.cases.unit < problem.cases.copies.sum() / 2
    yield note + "; equal rows count as one and stay in one fold" * bool(is_merged)
