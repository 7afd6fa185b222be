"""The terms of a sum as a reader wants them: mostly positive, and those of a column together."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from lukas.learner.points.candidates import conjuncts, has_ramp
from lukas.logic.formula import And, Formula, Not, OneOf, Ramp, Threshold, leaves, negation
from lukas.logic.rewrite.normal_form import negation_normal

Weight = TypeVar("Weight", int, float)


def card(
    terms: Iterable[tuple[Weight, Formula]], opposite: Callable[[Formula], Formula | None]
) -> list[tuple[Weight, Formula]]:
    """The same sum on the training rows, up to a constant, and without terms of no weight."""
    worded = [_positive(weight, formula, opposite) for weight, formula in terms if weight]
    reach: dict[str, float] = {}
    for weight, formula in worded:
        for column in formula.columns:
            reach[column] = reach.get(column, 0) + abs(weight) / len(formula.columns)
    ranks = {name: rank for rank, name in enumerate(sorted(reach, key=lambda name: -reach[name]))}
    worded = [(weight, _in_order(formula, ranks)) for weight, formula in _with_sets(worded)]

    def place(term: tuple[Weight, Formula]) -> tuple[Any, ...]:
        weight, formula = term
        first = next(leaves(formula))
        return ranks[first.column], len(formula.columns), _position(first), -weight

    return sorted(worded, key=place)


def _positive(
    weight: Weight, formula: Formula, opposite: Callable[[Formula], Formula | None]
) -> tuple[Weight, Formula]:
    if all(isinstance(part, Not) for part in conjuncts(formula)):
        weight, formula = -weight, negation_normal(negation(formula))
    if weight < 0 and (other := opposite(formula)):
        return -weight, other
    return weight, formula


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
