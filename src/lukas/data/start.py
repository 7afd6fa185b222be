"""Knowledge that the user brings: a formula or rule to begin from, and what became of it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Ints
from lukas.data.labels import class_place
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import (
    And,
    AtLeast,
    Connective,
    Constant,
    Formula,
    Leaf,
    Max,
    Min,
    OneOf,
    Or,
    Ramp,
    Threshold,
    Value,
    Variable,
    gate,
    leaves,
    negation,
)
from lukas.logic.rewrite.pure import pure
from lukas.logic.rewrite.simplify import simplify
from lukas.logic.rule import HOLDS_FROM, Branch, Rule
from lukas.logic.text.parser import is_quantity, parse, parse_classes, parse_rule, rule_keywords


class Start(NamedTuple):
    """What the user gave `learn` to begin from: its `terms`, and of classes the whole `rule`."""

    terms: tuple[Formula, ...] = ()
    rule: Rule | None = None
    numbered: Rule | None = None  # The rule as the search takes it. See `numbered_crisp`.


@dataclass(frozen=True)
class Changes:
    """The tests that a result has and its start had not, and the other way round."""

    added: tuple[Formula, ...]
    removed: tuple[Formula, ...]

    @classmethod
    def between(cls, start: Iterable[Formula], result: Iterable[Formula]) -> "Changes":
        before, after = _tests(start), _tests(result)
        return cls(
            added=tuple(test for test in after if test not in before),
            removed=tuple(test for test in before if test not in after),
        )


def start_formula(text: str, inputs: pd.DataFrame) -> Formula:
    """A start for `recover`, which may name only the table's variables."""
    with _blaming_the_start():
        formula = parse(text)
        for leaf in leaves(formula):
            if not isinstance(leaf, Variable):
                raise InputError(f"{str(leaf)!r} is not a variable, and recover has only those")
        formula.evaluate(inputs)
        return formula


def start_rule(text: str, features: pd.DataFrame, classes: Sequence[Value], codes: Ints) -> Rule:
    """A start for `learn`, with the table's own classes.

    The text may leave out `otherwise`, or be a bare formula. The classes that it does not name
    are then those that fit the rows best.
    """
    with _blaming_the_start():
        keywords = rule_keywords(text)
        if not keywords:
            formula = parse(text)
            holds = formula.evaluate(features) >= HOLDS_FROM
            rule = Rule((Branch(classes[_commonest(codes[holds], len(classes))], formula),), "")
        else:
            rule = parse_classes(text if "otherwise" in keywords else f'{text}\notherwise ""')
        branches = tuple(Branch(_own(label, classes), formula) for label, formula in rule.branches)
        undecided = codes[rule.decide(features) == len(branches)]
        if "otherwise" in keywords:
            return Rule(branches, _own(rule.otherwise, classes))
        taken = [classes.index(label) for label, _ in branches]
        return Rule(branches, classes[_commonest(undecided, len(classes), avoid=taken)])


def start_terms(text: str, features: pd.DataFrame) -> tuple[Formula, ...]:
    """A start for a quantity: the terms of a sum, or one formula."""
    with _blaming_the_start():
        if is_quantity(text):
            terms = parse_rule(text).formulas
        elif rule_keywords(text):
            raise InputError("it gives classes, and the target is a quantity")
        else:
            terms = (parse(text),)
        rows = Evaluator(features)
        for term in terms:
            rows.compact_degrees(term)
        return tuple(dict.fromkeys(term for term in terms if term.size))


def numbered(rule: Rule, classes: Sequence[Value]) -> Rule:
    """With the place of each class in `classes`."""
    *labels, otherwise = (class_place(label, classes) for label in rule.labels)
    return Rule(tuple(map(Branch, labels, rule.formulas)), otherwise)


def named(rule: Rule, classes: Sequence[Value]) -> Rule:
    """The other way round."""
    *labels, otherwise = (classes[int(place)] for place in rule.labels)
    return Rule(tuple(map(Branch, labels, rule.formulas)), otherwise)


def terms_of(rule: Rule) -> tuple[Formula, ...]:
    """The parts of a rule that a score may give points to."""
    parts = (each.operands if isinstance(each, AtLeast | Or) else (each,) for each in rule.formulas)
    return tuple(dict.fromkeys(term for part in parts for term in part if term.size))


def numbered_crisp(rule: Rule, classes: Sequence[Value], rows: Evaluator, is_pure: bool) -> Rule:
    """The rule as the search takes it: over single crisp tests, with numbers for classes."""

    def plain(formula: Formula) -> Formula:
        return spelled_out(pure(formula) if is_pure else formula)

    branches = [Branch(label, simplify(crisp(formula, rows))) for label, formula in rule.branches]
    if len(classes) == 2:
        other = classes[1 - classes.index(rule.otherwise)]
        branches = [Branch(other, formula_for(other, Rule(tuple(branches), rule.otherwise)))]
    plain_branches = (Branch(classes.index(label), plain(formula)) for label, formula in branches)
    return Rule(
        tuple(each for each in plain_branches if each.formula.size), classes.index(rule.otherwise)
    )


def formula_for(label: Value, rule: Rule) -> Formula:
    """The formula that holds where a crisp rule gives this class."""
    formula: Formula = Constant(rule.otherwise == label)
    for own, test in reversed(rule.branches):
        formula = Or((test, formula)) if own == label else And((negation(test), formula))
    return simplify(formula)


def spelled_out(formula: Formula) -> Formula:
    """The formula with each set of values as an `or` of single ones."""
    if type(formula) is OneOf:
        return gate(1, (OneOf(formula.column, (value,)) for value in formula.values))
    if isinstance(formula, Connective):
        return formula.over(map(spelled_out, formula.operands))
    return formula


def crisp(formula: Formula, rows: Evaluator) -> Formula:
    """The formula with its degrees cut at one half, and with only the gates that count."""
    match formula:
        case Variable(column) if (rows.degrees(formula) % 1).any():
            return Threshold(column, ">=", 0.5)
        case Ramp(column, rising, low, high):
            return Threshold(column, ">=" if rising else "<=", round((low + high) / 2, 12))
        case Min(operands) | Max(operands):
            k = len(operands) if isinstance(formula, Min) else 1
            return gate(k, (crisp(operand, rows) for operand in operands))
        case AtLeast(points=points) if points:
            return _as_count(formula, rows)
        case Connective(operands):
            return formula.over(crisp(operand, rows) for operand in operands)
    return formula


def _as_count(score: AtLeast, rows: Evaluator) -> Formula:
    """The plain count of the score's terms that agrees with it on most rows."""
    signs = [
        crisp(term if points > 0 else negation(term), rows)
        for points, term in score.terms
        if points
    ]
    counts = sum(map(rows.degrees, signs), np.zeros(rows.rows))
    holds = rows.degrees(score) >= HOLDS_FROM
    return gate(max(range(len(signs) + 2), key=lambda k: np.sum((counts >= k) == holds)), signs)


@contextmanager
def _blaming_the_start() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"the start: {error}") from None


def _own(label: Value, classes: Sequence[Value]) -> Value:
    return classes[class_place(label, classes)]


def _commonest(codes: Ints, classes: int, avoid: Sequence[int] = ()) -> int:
    counts = np.bincount(codes, minlength=classes)
    if len(set(avoid)) < classes:
        counts[list(avoid)] = -1
    return int(counts.argmax())


def _tests(formulas: Iterable[Formula]) -> list[Leaf]:
    found: list[Leaf] = []
    for leaf in (leaf for formula in formulas for leaf in leaves(formula)):
        found += leaves(spelled_out(leaf))
    return list(dict.fromkeys(found))
