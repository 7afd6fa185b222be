"""A model's probabilities as sums and tables, which any language can compute."""

from dataclasses import dataclass
from typing import NamedTuple

from lukas.errors import InputError
from lukas.logic.formula import AtLeast, Value
from lukas.logic.quantity import Quantity, Term
from lukas.logic.rule import Rule
from lukas.logic.spelling import value_text
from lukas.model.horizon import Horizon
from lukas.model.model import Model
from lukas.model.probabilities import STEPS_PER_LEAF, strength_of
from lukas.model.risks import Risks


class Stairs(NamedTuple):
    """`shares[0]` below `starts[0]`, and each later share from its start on."""

    starts: tuple[int, ...]
    shares: tuple[float, ...]


@dataclass(frozen=True)
class Chances:
    """The probability of the class `of`, or with None of the class that the rule gives.

    A points score has one flight of stairs over its total, rounded with halves up. Any other rule
    has one for each branch and `otherwise`, over the strength in steps, with halves to even.
    """

    rule: Rule
    of: Value | None
    weighted: bool
    stairs: tuple[Stairs, ...]
    horizon: Horizon | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return self.rule.columns

    @property
    def is_score(self) -> bool:
        return len(self.stairs) < len(self.rule.labels)

    @property
    def strengths(self) -> list[Quantity]:
        return list(map(strength_of, self.rule.formulas))

    @property
    def title(self) -> str:
        of = "the class given" if self.of is None else value_text(self.of)
        by = f" by {self.horizon}" if self.horizon else ""
        return f"probability of {of}{by}" + " under the class weights" * self.weighted


def all_chances(model: Model) -> list[Chances]:
    """Those that `predict --proba` gives: under class weights, the true ones too."""
    if not model.probabilities:
        return []
    has_true = model.class_factors and model.knows_true_risks
    return [chances_of(model), chances_of(model, true=True)] if has_true else [chances_of(model)]


def chances_of(model: Model, true: bool = False) -> Chances:
    """If `true`, without the class weights."""
    rule, classes, known = (
        model.rule,
        model.classes,
        model.probabilities or model.chosen.probabilities,
    )
    of, weighted = model.positive, bool(model.class_factors) and not true
    if of is None and len(classes) == 2:
        of = rule.labels[0]
    assert known
    if isinstance(known, Risks):
        starts, tables = [tuple(known.totals[1:])], [known.table(rule, classes)]
    else:
        starts = [
            tuple(round(level.start * STEPS_PER_LEAF) for level in levels[1:])
            for levels in known.levels
        ]
        tables = list(known.shares(rule, classes))
    stairs = []
    for label, steps, table in zip(rule.labels, starts, tables, strict=False):
        shares = model.unweighted(table) if true else table
        own = shares[:, classes.index(label if of is None else of)]
        stairs.append(Stairs(steps, tuple(own.tolist())))
    return Chances(rule, of, weighted, tuple(stairs), model.horizon)


def total_of(rule: Rule) -> Quantity:
    """The total of a rule that is one points gate, or the count of one `at least`."""
    match rule.formulas:
        case (AtLeast() as gate,):
            return Quantity("points", 0, tuple(Term(*term) for term in gate.terms))
    raise InputError("only a rule that is one `at least` gate has points; this one gives a class")
