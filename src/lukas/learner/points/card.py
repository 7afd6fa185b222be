"""The terms of a sum as a reader wants them: positive, and those of a column together."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from lukas.learner.points.candidates import conjuncts, has_ramp
from lukas.logic.formula import (
    And,
    Connective,
    Formula,
    Not,
    OneOf,
    Ramp,
    Threshold,
    leaves,
    negation,
)
from lukas.logic.rewrite.normal_form import negation_normal

Weight = TypeVar("Weight", int, float)


def card(
    terms: Iterable[tuple[Weight, Formula]],
    opposite: Callable[[Formula], Formula | None],
    may_subtract: bool = False,
) -> list[tuple[Weight, Formula]]:
    """The same sum on the training rows, up to a constant, and without terms of no weight.

    If it `may_subtract`, `-2 if job = clerk` stays. Otherwise that becomes `2 if job != clerk`.
    """
    worded = _with_sets([_plain(weight, formula, opposite) for weight, formula in terms if weight])
    if not may_subtract:
        worded = [_positive(weight, formula, opposite) for weight, formula in worded]
    reach: dict[str, float] = {}
    for weight, formula in worded:
        for column in formula.columns:
            reach[column] = reach.get(column, 0) + abs(weight) / len(formula.columns)
    ranks = {name: rank for rank, name in enumerate(sorted(reach, key=lambda name: -reach[name]))}
    worded = [(weight, _in_order(formula, ranks)) for weight, formula in worded]

    def place(term: tuple[Weight, Formula]) -> tuple[Any, ...]:
        weight, formula = term
        # A guard against codes stands before the test that it guards.
        *_, first = (each for each in leaves(formula) if each.column == formula.columns[0])
        return ranks[first.column], len(formula.columns), _position(first), -weight

    return sorted(worded, key=place)


def _plain(
    weight: Weight, formula: Formula, opposite: Callable[[Formula], Formula | None]
) -> tuple[Weight, Formula]:
    if (weight < 0 or isinstance(formula, Not)) and all(
        isinstance(part, Not) for part in conjuncts(formula)
    ):
        weight, formula = -weight, negation_normal(negation(formula))
    if weight < 0 and (other := opposite(formula)):
        return -weight, other
    if weight < 0 and any(map(_is_negative, conjuncts(formula))):
        return _positive(weight, formula, opposite)
    return weight, formula


def _is_negative(part: Formula) -> bool:
    if isinstance(part, Threshold):
        return part.comparison.startswith("<")
    return isinstance(part, Not) or (isinstance(part, Ramp) and not part.rising)


def _positive(
    weight: Weight, formula: Formula, opposite: Callable[[Formula], Formula | None]
) -> tuple[Weight, Formula]:
    """Unless that takes `not` before a threshold or ramp, which would then hold on a code."""
    if weight > 0:
        return weight, formula
    other = without_negations(negation_normal(negation(formula)), opposite)
    return (weight, formula) if _denies_amount(other) else (-weight, other)


def without_negations(formula: Formula, opposite: Callable[[Formula], Formula | None]) -> Formula:
    """`age <= 50` for `not age > 50`, wherever the training rows allow it."""
    if not isinstance(formula, Connective):
        return formula
    if isinstance(formula, Not) and not isinstance(formula.operands[0], Connective):
        return opposite(formula.operands[0]) or formula
    return formula.over(without_negations(operand, opposite) for operand in formula.operands)


def _denies_amount(formula: Formula) -> bool:
    if isinstance(formula, Not):
        return isinstance(formula.operands[0], Threshold | Ramp)
    return isinstance(formula, Connective) and any(map(_denies_amount, formula.operands))


def _with_sets(terms: list[tuple[Weight, Formula]]) -> list[tuple[Weight, Formula]]:
    """Values of one column that earn the same become a set."""
    merged: list[tuple[Weight, Formula]] = []
    for weight, formula in terms:
        for place, (earlier, other) in enumerate(merged):
            if (
                type(formula) is OneOf
                and type(other) is OneOf
                and (earlier, other.column) == (weight, formula.column)
                and not set(other.values) & set(formula.values)
            ):
                values = sorted(
                    other.values + formula.values, key=lambda v: (isinstance(v, str), v)
                )
                merged[place] = weight, OneOf(other.column, tuple(values))
                break
        else:
            merged.append((weight, formula))
    return merged


def _in_order(formula: Formula, ranks: dict[str, int]) -> Formula:
    """An `and` with its weightiest column first, and its ramp last."""
    if not isinstance(formula, And):
        return formula
    return formula.over(
        sorted(formula.operands, key=lambda part: (has_ramp(part), ranks[part.columns[0]]))
    )


def _position(leaf: Formula) -> tuple[Any, ...]:
    if isinstance(leaf, Ramp):
        return 0, leaf.low
    return (0, leaf.bound) if isinstance(leaf, Threshold) else (1,)
