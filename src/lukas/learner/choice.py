"""Choosing the rule: the folds' choice, its two vetoes, and the front that is shown beside it."""

import math
from collections.abc import Sequence
from functools import partial

from lukas.learner.families.family import Family
from lukas.learner.front import PLAIN_SIZE, SHORT, Draft, Front, pareto
from lukas.learner.points.candidates import has_ramp
from lukas.learner.problem import Problem
from lukas.learner.validation import EVIDENT_NATS, Choice, CrossValidation

# Less weight than this is rounding, and no wrong row.
NO_ERRORS = 1e-3
# Beyond the short rules, the sizes of the front grow by at least these factors.
LONG_STEP, OVERFITTED_STEP = 1.12, 1.6


def shortlist(
    problem: Problem, validation: CrossValidation, choice: Choice, fronts: dict[Family, Front]
) -> list[Draft]:
    """The chosen rule, and after it the others that are worth showing."""
    family, own = choice.family, fronts[choice.family]
    searched = next((each for each in fronts if each.can_be_exact), None)
    logic = fronts[searched] if searched else None
    chosen = own.at_price(choice.price)
    is_level = bool(searched and validation.errs_least(searched))
    if logic and (exact := _exact(problem, logic, chosen, family.can_be_exact, is_level)):
        chosen, own = exact, logic
    elif not _has_signal(problem, validation, family, chosen, own, logic):
        chosen = own.drafts[0]
    others = [draft for draft in own.drafts if draft is not chosen]
    if logic and own is not logic and not family.gives_risks:
        # A short rule that fits the training rows better was seen to do worse on others. One that
        # fits just as well, or that the folds never saw, is kept, and so displaces the choice.
        others += [
            draft
            for draft in logic.drafts
            if draft.rule.size > chosen.rule.size
            or draft.errors > chosen.errors - NO_ERRORS
            or draft.coarse
        ]
    return [chosen, *thinned(others, chosen.rule.size)]


def settled(worded: Sequence[Draft], size: int) -> tuple[Draft, list[Draft]]:
    """Of the rules as they are printed, the best up to the chosen size, and their front."""
    are_scores = any(draft.risks for draft in worded)
    front = pareto(worded, lambda draft: draft.loss if are_scores else round(draft.errors, 6))
    return Front(tuple(front)).up_to(size), front


def thinned(drafts: list[Draft], chosen: int) -> list[Draft]:
    """Every short rule, fewer long ones, and fewest of those far beyond the chosen size."""
    kept: list[Draft] = []
    for draft in sorted(drafts, key=lambda draft: draft.rule.size):
        size = draft.rule.size
        step = OVERFITTED_STEP if size > 2 * chosen else LONG_STEP
        if not kept or size <= SHORT or size >= step * kept[-1].rule.size:
            kept.append(draft)
    return kept


def _beats_luck(front: Front, problem: Problem, validation: CrossValidation) -> bool:
    """Whether a neuron gains far more on its own rows than luck would, and the folds do not object.

    Rows of one group may share their luck, so there only the folds can tell.
    """
    is_evident = front.evidence > EVIDENT_NATS
    return is_evident and problem.cases.groups is None and not validation.objects()


def briefest(front: Front, problem: Problem) -> Draft:
    """The draft that takes the fewest nats to write down, together with the rows that it misses.

    It needs no folds, and it knows an exact rule when it sees one.
    """
    return min(front.drafts, key=partial(_nats, problem))


def _nats(problem: Problem, draft: Draft) -> float:
    cases = problem.cases
    rows = cases.weights.sum() / cases.unit
    errors = min(max(draft.errors / cases.unit, 0), rows)
    which = math.lgamma(rows + 1) - math.lgamma(errors + 1) - math.lgamma(rows - errors + 1)
    leaf = math.log(4 * max(1, len(problem.conditions.leaves)))
    return draft.rule.size * leaf + which + errors * math.log(cases.classes - 1)


def _exact(
    problem: Problem, logic: Front, chosen: Draft, is_logic: bool, is_level: bool
) -> Draft | None:
    """A rule without errors that there is a plainer argument for than the folds'.

    Logic `is_level` if no family made fewer errors on the rows held out.
    """
    cases, exact = problem.cases, logic.drafts[-1]
    if exact.errors >= NO_ERRORS:
        return None
    is_plain = exact.rule.size <= PLAIN_SIZE and _nats(problem, exact) < _nats(
        problem, logic.drafts[0]
    )
    if is_plain or cases.are_all_possible:
        return exact
    if briefest(logic, problem) is not exact or cases.groups is not None:
        return None
    # With a fifth of a small table held out, the folds may miss an exact rule. One that compresses
    # the table is no accident, and displaces any choice that is not nearly exact and as short.
    if is_logic or chosen.errors > exact.rule.size * cases.unit:
        return exact
    # But where the classes shade into each other, some thresholds may part a small table by luck.
    is_lucky = not is_level and any(map(has_ramp, chosen.rule.formulas))
    return exact if exact.rule.size <= chosen.rule.size and not is_lucky else None


def _has_signal(
    problem: Problem,
    validation: CrossValidation,
    family: Family,
    chosen: Draft,
    own: Front,
    logic: Front | None,
) -> bool:
    """Whether the folds, or the training rows alone, show that the columns say something."""
    # A table too small to show anything may still have one test that tells each class apart.
    if chosen.errors < NO_ERRORS and chosen.rule.size < problem.cases.classes:
        return True
    if validation.finds_signal():
        return True
    if _beats_luck(own, problem, validation) or (
        chosen.rule.size and family.finds_faint_signal(problem)
    ):
        return True
    is_brief = logic is not None and briefest(logic, problem) is not logic.drafts[0]
    return is_brief and problem.cases.groups is None and not (chosen.risks and validation.objects())
