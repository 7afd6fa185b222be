"""The outcome that is one of some classes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from typing import Any, Self

import numpy as np
import pandas as pd

from lukas.arrays import Floats
from lukas.data.labels import MOST_GRADES, are_numbers, class_place, encode_labels
from lukas.data.screening import WARNING
from lukas.data.start import Start, named, numbered, numbered_crisp, start_rule, terms_of
from lukas.data.weights import class_factors, row_weights
from lukas.errors import InputError
from lukas.learner.choice import settled
from lukas.learner.families.degrees import DEGREES
from lukas.learner.families.gates import GATES
from lukas.learner.families.logic import LOGIC
from lukas.learner.families.scores import SCORES
from lukas.learner.finding import Found, find_rules
from lukas.learner.front import Draft
from lukas.learner.objectives import ERRORS
from lukas.learner.outcomes.class_model import ClassFinish
from lukas.learner.outcomes.miss_cost import logic_for
from lukas.learner.outcomes.outcome import Outcome
from lukas.learner.outcomes.segments import as_segments
from lukas.learner.problem import Problem
from lukas.learner.refit.branches import KeptBranches
from lukas.learner.refit.kept import Kept
from lukas.learner.refit.scores import KeptScore
from lukas.learner.wishes import at_cuts
from lukas.learner.wording import Wording, as_logic
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value, points_of
from lukas.logic.rewrite.simplify import is_crisp
from lukas.logic.rule import Rule
from lukas.model.model import Alternative, Model, require_two_classes
from lukas.model.risks import is_score
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.settings import ClassWeight, Form, Settings
from lukas.tables.read_frame import ReadFrame
from lukas.tables.slips import listed

BINARY_CLASSES = ((0, 1), ("0", "1"), ("False", "True"), ("false", "true"), ("FALSE", "TRUE"))
# With a larger share than this, the rarer class of one sample may be the commoner of another.
NEARLY_EVEN = 0.45


@dataclass(frozen=True)
class Labels(Outcome):
    """Row i has the class `classes[strata[i]]`."""

    class_factors: Floats
    classes: list[Value]

    families = (LOGIC, DEGREES, SCORES, GATES)

    @classmethod
    def of(
        cls, labels: pd.Series, class_weight: ClassWeight = None, sample_weight: Any = None
    ) -> Self:
        classes, codes = encode_labels(labels)
        given = row_weights(sample_weight, len(codes))
        factors = class_factors(class_weight, classes, codes, given)
        return cls(str(labels.name), given, codes, factors, None, classes)

    def positive(self, label: Any) -> int:
        """The class that is named, or else the rarest; of two alike, the later."""
        if label is not None:
            return class_place(label, self.classes)
        totals = np.bincount(self.strata, self.given, len(self.classes))
        return len(totals) - 1 - int(totals[::-1].argmin())

    def positive_for(self, settings: Settings) -> Any:
        """A direction or a cut-off for 0 and 1 is about 1, however common, as in scikit-learn."""
        is_bound = settings.constraints.directions or settings.operating_point
        if is_bound and settings.positive is None:
            return next((one for zero, one in BINARY_CLASSES if self.classes == [zero, one]), None)
        return settings.positive

    def _doubts(self, problem: Problem, found: Found) -> Iterator[str]:
        settings, rule = problem.settings, found.drafts[0].rule
        share = self.given[self.strata == problem.positive].sum() / self.given.sum()
        is_bound = settings.constraints.directions or settings.operating_point
        if is_bound and self.positive_for(settings) is None and share > NEARLY_EVEN:
            yield (
                f"{WARNING}{self.classes[problem.positive]!r} is taken as the positive class, but "
                f"it is hardly the rarer ({share:.0%} of the rows); name the class with --positive"
            )
        if settings.form is Form.POINTS and rule.size and not any(map(points_of, rule.formulas)):
            yield "no points are printed: each class's points came down to plain logic"

    def require_suitable(self, settings: Settings) -> None:
        for what, is_given in {
            "a positive class": settings.positive is not None,
            str(settings.operating_point): settings.operating_point,
            "an increasing or decreasing column": settings.constraints.directions,
        }.items():
            if is_given:
                require_two_classes(self.classes, what)

    def start(self, features: pd.DataFrame, settings: Settings) -> Start:
        rule = start_rule(str(settings.start), features, self.classes, self.strata)
        searched = numbered_crisp(rule, self.classes, Evaluator(features), settings.pure)
        return Start(terms_of(rule), rule, searched)

    def find(self, problem: Problem, clock: Clock, report: Progress) -> Found:
        def find(changed: Problem) -> Found:
            return find_rules(changed, self.families, clock, report)

        found, wanted = find(problem), problem.settings.operating_point
        if wanted and found.drafts[0].risks:
            found = as_segments(wanted, problem, found)
        elif wanted:
            found = logic_for(wanted, problem, found, find, clock)
        return found._replace(notes=(*found.notes, *self._doubts(problem, found)))

    def finish(
        self, found: Found, problem: Problem, features: ReadFrame, start: Start
    ) -> tuple[Model, Alternative | None]:
        settings, wording = problem.settings, _wording(problem, self, start.rule)
        finish = ClassFinish(self, self.classes, found, problem, features)
        worded = [finish.measured(_worded(draft, wording, settings)) for draft in found.drafts]
        size = worded[0].rule.size
        # Wording drops idle tests, and may have to guard others anew.
        worded = [draft for draft in worded if _is_allowed(draft.rule, problem)] or worded
        given = finish.measured(Draft(start.rule, 0)) if start.rule else None
        if given and _may_stand(given.rule, found.drafts, problem):
            # It wins a tie. And the search sees its ramps as thresholds, so may have none as good.
            worded.insert(0, given)
        chosen, front = settled(worded, size)
        model = finish.model(chosen, front)
        if settings.operating_point and chosen.risks:
            model = model.meeting(settings.operating_point)
        return model, Alternative(given.rule, given.accuracy) if given else None

    def kept(self, rule: Rule, keeps_points: bool) -> Kept:
        own = numbered(rule, self.classes)
        gives_risks = is_score(own) and len(set(own.labels)) == 2
        if gives_risks and len(self.classes) > 2:
            others = [repr(label) for at, label in enumerate(self.classes) if at not in own.labels]
            raise InputError(
                f"the score has two classes, but the target {self.name!r} also has "
                f"{listed(others)}; leave those rows out, as --missing does"
            )
        return (KeptScore if gives_risks else KeptBranches)(own, keeps_points)

    def finish_kept(self, found: Found, problem: Problem, features: ReadFrame) -> Model:
        finish, [draft] = ClassFinish(self, self.classes, found, problem, features), found.drafts
        chosen = finish.measured(draft._replace(rule=named(draft.rule, self.classes)))
        return finish.model(chosen, [chosen])

    def no_rule_note(self, found: Found, settings: Settings) -> str:
        if found.factors:
            return f"no test helps to meet {settings.operating_point}"
        return "nothing beats always giving the commonest class"

    def guess_remarks(self) -> list[str]:
        numbers = are_numbers(map(str, self.classes))
        if (
            all(isinstance(each, float) and 0 <= each <= 1 for each in self.classes)
            and len(numbers) > 2
        ):
            return [
                f"{WARNING}the target's degrees are taken as {len(numbers)} classes; for their "
                "formula use `lukas recover`, and for a sum --task regress"
            ]
        if numbers.sum() <= MOST_GRADES:
            return []
        words = [repr(label) for label in compress(self.classes, ~numbers)]
        cause = f", as it holds text: {listed(words)}" if words else ""
        cure = "name the text with --missing, and give " * bool(words) + "--task regress"
        taken = f"the target is taken as {len(self.classes):,} classes{cause}"
        return [f"{WARNING}{taken}; for a quantity, {cure}"]


def _wording(problem: Problem, target: Labels, start: Rule | None) -> Wording:
    settings, cases = problem.settings, problem.cases
    is_named = settings.positive is not None or settings.operating_point is not None
    usual = (
        1 - problem.positive if cases.classes == 2 else ERRORS.constant(cases.labels, cases.weights)
    )
    usual = target.classes.index(start.otherwise) if start else usual
    return Wording(
        target.classes, problem.conditions, usual, bool(start) or is_named, settings.pure
    )


def _worded(draft: Draft, wording: Wording, settings: Settings) -> Draft:
    if not draft.risks:
        return draft._replace(rule=wording.rule(draft.rule))
    # A score that is logic in disguise is printed as logic, unless the user wants a score.
    if (
        settings.form is Form.AUTO
        and not settings.operating_point
        and (logic := as_logic(draft.rule))
        and settings.constraints.allows(wording.rule(logic).columns)
    ):
        return draft._replace(rule=wording.rule(logic), risks=None)
    return draft._replace(rule=wording.named(draft.rule))


def _may_stand(start: Rule, drafts: list[Draft], problem: Problem) -> bool:
    """Whether the user's start may be on the front as it is."""
    settings = problem.settings
    is_allowed = not (settings.pure or settings.constraints.directions or settings.operating_point)
    is_allowed &= settings.ramps or all(map(is_crisp, start.formulas))
    is_allowed &= settings.form is not Form.LOGIC or not any(map(points_of, start.formulas))
    is_allowed &= start == problem.guarded(start) and all(
        at_cuts(each, settings.constraints, problem.cases.features) == each
        for each in start.formulas
    )
    return is_allowed and _is_allowed(start, problem) and not any(d.risks for d in drafts)


def _is_allowed(rule: Rule, problem: Problem) -> bool:
    return rule.size <= problem.budget.max_size and problem.settings.constraints.allows(
        rule.columns
    )
