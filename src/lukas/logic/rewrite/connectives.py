"""A choice of connectives, and how to write a formula with those alone.

Some connectives say others at no cost in size: with `not`, `min` says `max`, and `->` says `not`
as `a -> 0`. So a search may use all the `gates` that the choice can say, and word its result later.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

from lukas.errors import InputError
from lukas.logic.formula import (
    FALSE,
    And,
    AtLeast,
    AtMost,
    Connective,
    Constant,
    Exactly,
    Formula,
    Iff,
    Implies,
    Max,
    Min,
    Not,
    Or,
    negation,
    points_of,
)
from lukas.logic.rewrite.normal_form import DUALS, negation_normal
from lukas.logic.rewrite.pure import pure, translated, without_points
from lukas.logic.rewrite.readable import readable
from lukas.logic.rewrite.simplify import simplify

_NAMES: dict[type[Connective], str] = {
    Not: "not",
    And: "and",
    Or: "or",
    Implies: "->",
    Iff: "<->",
    Min: "min",
    Max: "max",
    AtLeast: "at least",
    AtMost: "at most",
    Exactly: "exactly",
}
POINTS = "points"
NAMES = (*_NAMES.values(), POINTS)
# The signs that formula text reads too, and words for what a shell would take for a redirection.
_ALIASES = {
    **{"¬": "not", "⊗": "and", "⊕": "or", "∧": "min", "∨": "max"},
    **{"→": "->", "⇒": "->", "↔": "<->", "⇔": "<->"},
    "implies": "->",
    "iff": "<->",
    **{f"at{gap}{word}": f"at {word}" for word in ("least", "most") for gap in ("-", "_", "")},
}
# The gates that each says besides itself.
_SAYS: dict[type[Connective], set[type[Connective]]] = {
    Implies: {Not, Or},
    Iff: {Not},
    AtLeast: {And, Or},
    AtMost: {Not, AtLeast, And},
    Exactly: {Not, Iff, And},
}
# A negated bracket is the last resort: fuzzy-set studies, for one, negate only their conditions.
NOT_COST, NOT_BRACKET_COST, STAND_IN_COST = 2, 1000, 1


@dataclass(frozen=True)
class Connectives:
    """The connectives that a formula may use, by their `NAMES`."""

    names: frozenset[str]

    @classmethod
    def of(cls, given: Any, only_pure: bool = False) -> "Connectives":
        """From a user's names, as a list or with commas. None names all."""
        if given is None:
            return PURE if only_pure else ALL
        words = given.split(",") if isinstance(given, str) else given
        if not isinstance(words, Iterable):
            raise InputError(f"connectives must be a list of names, not {given!r}")
        words = [" ".join(str(word).lower().split()) for word in words]
        names = frozenset(_ALIASES.get(word, word) for word in words if word)
        if not names or not names <= ALL.names:
            fault = f"{min(names - ALL.names)!r} is no connective" if names else "none is named"
            raise InputError(f"the connectives: {fault}; choose from {', '.join(NAMES)}")
        if only_pure and not names <= PURE.names:
            raise InputError(
                f"a pure formula cannot use {cls(names - PURE.names)}: leave out either option"
            )
        return cls(names)

    def __str__(self) -> str:
        *others, last = (name for name in NAMES if name in self.names)
        return f"{', '.join(others)} and {last}" if others else last

    @cached_property
    def gates(self) -> frozenset[type[Connective]]:
        """What these can say without repeating a test. `Iff` stands for `exactly 1` of two too."""
        gates = {kind for kind, name in _NAMES.items() if name in self.names}
        gates = gates.union(*(_SAYS.get(kind, ()) for kind in gates))
        if Not in gates:
            gates |= {DUALS[kind] for kind in DUALS if kind in gates}
        return frozenset(gates)

    @property
    def negates(self) -> bool:
        return Not in self.gates

    @property
    def is_complete(self) -> bool:
        """Whether every formula can be written with these, at some length."""
        return {Not, And} <= self.gates

    def but_points(self) -> "Connectives":
        """Those that a walk, or a proof of shortness, can use."""
        return Connectives(self.names - {POINTS})

    def admit(self, formula: Formula) -> bool:
        """Whether the formula has no other connective."""
        if not isinstance(formula, Connective):
            return True
        return _name(formula) in self.names and all(map(self.admit, formula.operands))

    def spelled(self, formula: Formula) -> Formula | None:
        """An equivalent formula of `gates` alone, with any other spelled out, if it can be."""
        if self == ALL:
            return formula
        try:
            if self == PURE:
                return pure(formula)
            if POINTS not in self.names and AtLeast in self.gates:
                formula = without_points(formula)
            formula = negation_normal(translated(negation_normal(formula), self._says))
        except InputError:  # It would be too long to write out.
            return None
        return formula if self._says_all(formula) else None

    def written(self, formula: Formula) -> Formula | None:
        """The formula as it is printed: simplified, and with these alone. None if it cannot be."""
        worded = readable(simplify(formula), implications=True)
        if self in (ALL, PURE):
            return self.spelled(worded)
        # Simplifying can bring in a gate, which is then spelled out at greater length.
        ways = [way for way in map(self.spelled, (worded, formula)) if way]
        if not ways:
            return None
        worded = readable(min(ways, key=lambda way: way.size), implications=True)
        if "->" in self.names and self.admit(worded):
            return worded
        wording = self._sides(negation_normal(worded)).plain
        return wording and wording.formula

    def _says(self, gate: Connective) -> bool:
        if isinstance(gate, Exactly) and (gate.k, len(gate.operands)) == (1, 2):
            return Iff in self.gates
        return POINTS in self.names if points_of(gate) else type(gate) in self.gates

    def _says_all(self, formula: Formula) -> bool:
        if not isinstance(formula, Connective):
            return True
        return self._says(formula) and all(map(self._says_all, formula.operands))

    def _sides(self, formula: Formula) -> "_Sides":
        """The best wordings of a formula in negation normal form, and of its negation."""
        if isinstance(formula, Constant):
            return _Sides(_Wording(0, formula), _Wording(0, negation(formula)))
        if isinstance(formula, Not):
            return self._sides(formula.operands[0]).flipped()
        if isinstance(formula, Connective):
            parts = list(map(self._sides, formula.operands))
            plain, negated = (self._best(ways) for ways in _ways(formula, parts))
        else:
            plain, negated = _Wording(0, formula), None
        return _Sides(
            self._best([plain, *_negations(negated)]), self._best([negated, *_negations(plain)])
        )

    def _best(self, ways: Iterable["_Wording | None"]) -> "_Wording | None":
        admitted = (way for way in ways if way and _name(way.formula) in (None, *self.names))
        return min(admitted, key=lambda way: way.cost, default=None)


ALL = Connectives(frozenset(NAMES))
PURE = Connectives(frozenset({"not", "and", "or", "->"}))


class _Wording(NamedTuple):
    cost: int
    formula: Formula


class _Sides(NamedTuple):
    plain: _Wording | None
    negated: _Wording | None

    def flipped(self) -> "_Sides":
        return _Sides(self.negated, self.plain)


_Ways = Iterator[_Wording | None]


def _name(formula: Formula) -> str | None:
    return POINTS if points_of(formula) else _NAMES.get(type(formula))  # type: ignore[arg-type]


def _negations(wording: _Wording | None) -> _Ways:
    if wording:
        cost, inner = wording
        cost += NOT_BRACKET_COST if isinstance(inner, Connective) else NOT_COST
        yield _Wording(cost, Not((inner,)))
        pair, alone = (inner, FALSE), (inner,)
        for stand_in in (Implies(pair), Iff(pair), AtMost(alone, 0), Exactly(alone, 0)):
            yield _Wording(cost + STAND_IN_COST, stand_in)


def _ways(gate: Connective, parts: Sequence[_Sides]) -> tuple[Iterable[_Wording | None], ...]:
    """The ways to write a gate with another at the top, or itself, and to write its negation."""
    opposites, count = [part.flipped() for part in parts], len(parts)
    match gate:
        case Min() | Max():
            return [_over(type(gate), parts)], [_over(DUALS[type(gate)], opposites)]
        case Iff():
            return _exactly(1, [parts[0], opposites[1]]), []
        case Exactly(_, k):
            return _exactly(k, parts), []
        case AtLeast(_, k, points) if points:
            return [_over(AtLeast, parts, k, points)], []
    k = gate.k if isinstance(gate, AtLeast) else count if isinstance(gate, And) else 1
    return _at_least(k, parts), _at_least(count + 1 - k, opposites)


def _at_least(k: int, parts: Sequence[_Sides]) -> _Ways:
    opposites, count = [part.flipped() for part in parts], len(parts)
    if k == count:
        yield _over(And, parts)
    if k == 1:
        yield _over(Or, parts)
        for place in reversed(range(count)):
            yield _over(_arrows, [*opposites[:place], *opposites[place + 1 :], parts[place]])
    yield _over(AtLeast, parts, k)
    yield _over(AtMost, opposites, count - k)
    if k == count:
        yield from _exactly(k, parts)


def _exactly(k: int, parts: Sequence[_Sides]) -> _Ways:
    opposites = [part.flipped() for part in parts]
    if (k, len(parts)) == (1, 2):
        yield _over(Iff, [parts[0], opposites[1]])
        yield _over(Iff, [opposites[0], parts[1]])
    yield _over(Exactly, parts, k)
    yield _over(Exactly, opposites, len(parts) - k)


def _arrows(operands: Sequence[Formula]) -> Formula:
    """`a -> b -> c`, which is the `or` of the last operand and the others' negations."""
    return reduce(lambda rest, premise: Implies((premise, rest)), reversed(operands))


def _over(make: Any, parts: Sequence[_Sides], *numbers: Any) -> _Wording | None:
    wordings = [part.plain for part in parts if part.plain]
    if len(wordings) < len(parts):
        return None
    costs, operands = zip(*wordings, strict=True)
    return _Wording(sum(costs), make(operands, *numbers))
