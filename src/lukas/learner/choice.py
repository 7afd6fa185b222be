"""Choosing the rule: the folds' choice, its two vetoes, and the front that is shown beside it."""

import math
from collections.abc import Sequence

from lukas.learner.families import LOGIC
from lukas.learner.front import SHORT, Draft, Front, pareto
from lukas.learner.problem import Problem
from lukas.learner.validation import Choice, CrossValidation
from lukas.logic.rule import Rule

# Less weight than this is rounding, and no wrong row.
NO_ERRORS = 1e-3
# Beyond the short rules, the sizes of the front grow by at least these factors.
LONG_STEP, OVERFITTED_STEP = 1.12, 1.6


def shortlist(
    problem: Problem, validation: CrossValidation, choice: Choice, fronts: dict[str, Front]
) -> list[Rule]:
    """The chosen rule, and after it the others that are worth showing."""
    chosen = _final_choice(problem, validation, choice, fronts)
    others = [draft.rule for draft in fronts[choice.family.name].drafts if draft is not chosen]
    if choice.family is not LOGIC:
        # A short rule that fits the training rows better was seen to do worse on others. One that
        # fits just as well, or that the folds never saw, is kept, and so displaces the choice.
        others += [
            draft.rule
            for draft in fronts[LOGIC.name].drafts
            if draft.rule.size > chosen.rule.size
            or draft.errors > chosen.errors - NO_ERRORS
            or draft.sharpened
        ]
    return [chosen.rule, *_thinned(others, chosen.rule.size)]


def settled(worded: Sequence[Draft], size: int) -> tuple[Draft, list[Draft]]:
    """Of the rules as they are printed, the best up to the chosen size, and their front."""
    front = pareto(worded, lambda draft: round(draft.errors, 6))
    return [draft for draft in front if draft.rule.size <= size][-1], front


def _final_choice(
    problem: Problem, validation: CrossValidation, choice: Choice, fronts: dict[str, Front]
) -> Draft:
    """The draft that the folds chose, unless there is a plainer argument for another."""
    cases, logic = problem.cases, fronts[LOGIC.name]
    chosen, brief = fronts[choice.family.name].at_price(choice.price), briefest(logic, problem)
    if cases.are_all_possible and logic.drafts[-1].errors < NO_ERRORS:
        return logic.drafts[-1]
    # With a fifth of a small table held out, the folds may miss an exact rule. One that compresses
    # the table is no accident, and displaces any choice that is not nearly exact itself.
    is_far_off = chosen.errors > brief.rule.size * cases.unit
    if brief.errors < NO_ERRORS and (choice.family is LOGIC or is_far_off):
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


def briefest(front: Front, problem: Problem) -> Draft:
    """The draft that takes the fewest nats to write down, together with the rows that it misses.

    It needs no folds, and it knows an exact rule when it sees one.
    """
    cases = problem.cases
    rows = cases.weights.sum() / cases.unit
    leaf = math.log(4 * max(1, len(problem.conditions.leaves)))

    def nats(draft: Draft) -> float:
        errors = min(max(draft.errors / cases.unit, 0), rows)
        which = math.lgamma(rows + 1) - math.lgamma(errors + 1) - math.lgamma(rows - errors + 1)
        return draft.rule.size * leaf + which + errors * math.log(cases.classes - 1)

    return min(front.drafts, key=nats)
