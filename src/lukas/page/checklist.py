"""A rule as numbered lines: a line for each test, and a heading for each connective."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from lukas.logic import formula as f
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.logic.spelling import name_text, number_text
from lukas.logic.text.printer import gate_name

_HEADINGS: dict[type, str] = {
    f.Not: "this does not hold",
    f.And: "all of these hold",
    f.Or: "any of these holds",
    f.Implies: "if the first holds, so does the second",
    f.Iff: "both hold, or neither does",
    f.Min: "all of these hold (the lowest degree counts)",
    f.Max: "any of these holds (the highest degree counts)",
}


@dataclass(frozen=True)
class Line:
    """`number` is 2 for the second branch, and 2.1 for the first line under it."""

    number: str
    formula: f.Formula
    under: tuple["Line", ...]
    # What the line is worth, if it is a term of a points gate or of a quantity.
    points: float | None = None

    @property
    def depth(self) -> int:
        return self.number.count(".")

    @property
    def heading(self) -> str | None:
        """What the line asks of those under it. A test has no heading."""
        match self.formula:
            case f.Constant(value):
                return "always" if value else "never"
            case f.AtLeast(_, k, points) if points:
                return f"these add up to at least {k} point{'s' * (abs(k) != 1)}"
            case f.Count(_, k):
                return f"{gate_name(self.formula)} these hold{'s' * (k == 1)}"
        return _HEADINGS[type(self.formula)] if self.under else None

    @property
    def around_name(self) -> tuple[str, str, str]:
        """A test cut at its column, so that a right-to-left name cannot turn it round."""
        text, name = str(self.formula), name_text(self.formula.columns[0])
        start = 0
        if isinstance(self.formula, f.Not) and type(self.formula.operands[0]) not in (
            f.OneOf,
            f.Missing,
        ):
            start = text.index(name, len("not "))
        return text[:start], name, text[start + len(name) :]

    def walk(self) -> Iterator["Line"]:
        """This line and all under it, in reading order."""
        yield self
        for line in self.under:
            yield from line.walk()


def written(number: float) -> str:
    """With all its digits, and a true minus sign."""
    return number_text(number).replace("-", "−")


def checklist(rule: Rule | Quantity) -> list[Line]:
    """The top line of each branch, or of each term of a quantity."""
    if isinstance(rule, Quantity):
        return [_line(str(at), formula, worth) for at, (worth, formula) in enumerate(rule.terms, 1)]
    return [_line(str(number), formula) for number, formula in enumerate(rule.formulas, 1)]


def _line(number: str, formula: f.Formula, points: float | None = None) -> Line:
    operands = formula.operands if isinstance(formula, f.Connective) else ()
    if isinstance(formula, f.Not) and isinstance(operands[0], f.Leaf):
        operands = ()
    terms = enumerate(zip_longest(operands, f.points_of(formula)), 1)
    under = (_line(f"{number}.{place}", *term) for place, term in terms)
    return Line(number, formula, tuple(under), points)
