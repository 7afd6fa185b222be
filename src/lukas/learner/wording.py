"""From a draft to the rule that is printed."""

from collections.abc import Callable, Sequence

from lukas.data.conditions import Conditions
from lukas.learner.points.candidates import has_ramp
from lukas.learner.points.card import without_negations
from lukas.logic.formula import (
    FALSE,
    TRUE,
    And,
    Formula,
    Ramp,
    Value,
    Variable,
    gate,
    leaves,
    negation,
)
from lukas.logic.rewrite.normal_form import negation_normal
from lukas.logic.rewrite.points import positive_terms
from lukas.logic.rewrite.pure import pure
from lukas.logic.rewrite.readable import negations, readable
from lukas.logic.rewrite.simplify import simplify
from lukas.logic.rule import Branch, Rule
from lukas.model.risks import gate_of, is_score

# A test that says `not` a test on every training row, if there is one.
Opposite = Callable[[Formula], Formula | None]
# Points of at least this share of the largest say the same as it does.
LIKE_POINTS = 0.75


class Wording:
    """Words rules with few negations, and gives their classes names."""

    def __init__(
        self,
        classes: Sequence[Value],
        conditions: Conditions,
        usual: int,
        insists: bool,
        is_pure: bool,
    ) -> None:
        """Of two classes, `usual` stands under `otherwise`: always, if it `insists`."""
        self._classes, self._opposite, self._is_pure = classes, conditions.opposite, is_pure
        self._special = conditions.special
        self._usual, self._insists = usual, insists
        self._worded: dict[Formula, Formula] = {}

    def rule(self, draft: Rule) -> Rule:
        branches, otherwise = [], draft.otherwise
        for label, formula in draft.branches:
            if (formula := self._formula(self._special.bare(formula))) == TRUE:
                otherwise = label
                break
            if formula != FALSE:
                branches.append(Branch(label, formula))
        while branches and branches[-1].label == otherwise:
            branches.pop()
        if len(self._classes) == 2 and len(branches) == 1:
            [(label, formula)] = branches
            if mirrored := self._better_mirror(formula, otherwise):
                branches, otherwise = [Branch(otherwise, mirrored)], label
        guarded = self._special.guarded
        named = (Branch(self._classes[int(label)], guarded(formula)) for label, formula in branches)
        return Rule(tuple(named), self._classes[int(otherwise)])

    def named(self, score: Rule) -> Rule:
        """A points score is worded already, and its totals must stay as they are."""
        [(label, formula)] = score.branches
        return Rule(
            (Branch(self._classes[int(label)], formula),), self._classes[int(score.otherwise)]
        )

    def _better_mirror(self, formula: Formula, otherwise: Value) -> Formula | None:
        """The formula for the other class, if the rule should speak of that one."""
        is_usual = otherwise == self._usual
        own = negations(formula)
        if is_usual and (self._insists or own == 0):
            return None
        mirrored = self._plain(negation(formula))
        if self._insists:
            return mirrored
        # At exactly one half, a ramp and its negation both hold.
        if any(isinstance(leaf, Ramp | Variable) for leaf in leaves(formula)):
            return None
        # A rule about the rarer class is worth one negation more.
        return mirrored if negations(mirrored) + (2 if is_usual else -1) <= own else None

    def _formula(self, formula: Formula) -> Formula:
        if formula not in self._worded:
            self._worded[formula] = self._plain(simplify(formula))
        return self._worded[formula]

    def _plain(self, formula: Formula) -> Formula:
        formula = _plain(formula, self._opposite)
        return pure(formula) if self._is_pure else formula


def joined_share(rule: Rule) -> float:
    """The share of a score's tests that stand in terms of several columns."""
    terms = gate_of(rule).operands if is_score(rule) else ()
    return sum(term.size for term in terms if len(term.columns) > 1) / max(rule.size, 1)


def as_logic(score: Rule) -> Rule | None:
    """A score that only counts crisp terms, one or mostly joined ones, and gives both classes."""
    formula = gate_of(score)
    if has_ramp(formula) or not (len(formula.operands) == 1 or joined_share(score) > 0.5):
        return None
    k, terms = positive_terms(formula.k, formula.terms)
    points = [each for each, _ in terms]
    needed = -(-k // max(points))
    if needed * min(points) < k or min(points) < LIKE_POINTS * max(points):
        return None
    count = gate(needed, (term for _, term in terms))
    return Rule((Branch(score.labels[0], count),), score.otherwise) if count.size else None


def plainer_side(formula: Formula, opposite: Opposite) -> Formula:
    """The formula or its negation, whichever is easier to read: few negations, and an `and`."""
    sides = (_plain(simplify(side), opposite) for side in (formula, negation(formula)))
    return min(sides, key=lambda side: (negations(side), not isinstance(side, And)))


def _plain(formula: Formula, opposite: Opposite) -> Formula:
    formula = without_negations(negation_normal(formula), opposite)
    return without_negations(readable(formula, implications=False), opposite)
