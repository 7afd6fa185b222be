"""From the last round's fronts to one chosen rule, and the others that are worth showing."""

from dataclasses import dataclass

from lukas.learner.choice import Choice, CrossValidation, briefest
from lukas.learner.front import Draft, Family, Front
from lukas.learner.problem import Problem
from lukas.logic.rule import Rule
from lukas.model.model import Estimate

# Less weight than this is rounding, and no wrong row.
NO_ERRORS = 1e-3
# The front has each size up to this. From there on, its sizes grow by at least these factors.
SHORT, LONG_STEP, OVERFITTED_STEP = 12, 1.12, 1.6


@dataclass(frozen=True)
class Found:
    """Rules with numbered classes."""

    chosen: Rule
    others: list[Rule]
    estimate: Estimate | None
    timed_out: bool


def concluded(
    problem: Problem,
    validation: CrossValidation,
    choice: Choice,
    fronts: dict[Family, Front],
    timed_out: bool,
) -> Found:
    chosen = _final_choice(problem, validation, choice, fronts)
    others = [draft.rule for draft in fronts[choice.family].drafts if draft is not chosen]
    if choice.family is not Family.LOGIC:
        # A short rule that fits the training rows better was seen to do worse on others. One that
        # fits just as well, or that the folds never saw, is kept, and so displaces the choice.
        others += [
            draft.rule
            for draft in fronts[Family.LOGIC].drafts
            if draft.rule.size > chosen.rule.size
            or draft.errors > chosen.errors - NO_ERRORS
            or draft.sharpened
        ]
    estimate = validation.estimate(is_majority=chosen.rule.size == 0)
    others = _thinned(others, chosen.rule.size)
    return Found(chosen.rule, others, estimate, timed_out)


def _final_choice(
    problem: Problem, validation: CrossValidation, choice: Choice, fronts: dict[Family, Front]
) -> Draft:
    """The draft that the folds chose, unless there is a plainer argument for another."""
    cases, logic = problem.cases, fronts[Family.LOGIC]
    chosen, brief = fronts[choice.family].at_price(choice.price), briefest(logic, problem)
    if cases.are_all_possible and logic.drafts[-1].errors < NO_ERRORS:
        return logic.drafts[-1]
    # With a fifth of a small table held out, the folds may miss an exact rule. One that compresses
    # the table is no accident, and displaces any choice that is not nearly exact itself.
    is_far_off = chosen.errors > brief.rule.size * cases.unit
    if brief.errors < NO_ERRORS and (choice.family is Family.LOGIC or is_far_off):
        return brief
    # A table too small to show anything may still have one test that tells each class apart.
    is_plain = chosen.errors < NO_ERRORS and chosen.rule.size < cases.classes
    return chosen if brief.rule.size or is_plain or validation.finds_signal() else brief


def _thinned(rules: list[Rule], chosen: int) -> list[Rule]:
    """Every short rule, fewer long ones, and fewest of those far beyond the chosen size."""
    kept: list[Rule] = []
    for rule in sorted(rules, key=lambda rule: rule.size):
        step = OVERFITTED_STEP if rule.size > 2 * chosen else LONG_STEP
        if not kept or rule.size <= SHORT or rule.size >= step * kept[-1].size:
            kept.append(rule)
    return kept
