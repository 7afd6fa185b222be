"""A formula on one row: the degree of each of its parts, and the cells behind them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from lukas.explanation.moves import cell_words
from lukas.logic.cells import Cell, Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Connective, Count, Formula, Leaf, Not, leaves, points_of
from lukas.logic.rule import HOLDS_FROM
from lukas.logic.spelling import name_text, number_text
from lukas.logic.text.printer import INDENT, gate_name

# More tests than this do not fit a line.
SPELLED_TESTS = 3

_GATE_WORDS = {
    "Not": "not",
    "And": "and",
    "Or": "or",
    "Implies": "the first -> the second",
    "Iff": "the first <-> the second",
    "Min": "min",
    "Max": "max",
}


@dataclass(frozen=True)
class Condition:
    """A formula and its degree. A test has a `column` and its `cell`, and a gate has `parts`.

    A term of a points gate or of a quantity has the `points` that it is worth.
    """

    formula: Formula
    degree: float
    column: str | None = None
    cell: Cell = None
    parts: tuple["Condition", ...] = ()
    points: float | None = None

    @property
    def earned(self) -> float | None:
        """The share of its points that a term earns."""
        return None if self.points is None else self.points * self.degree + 0.0

    @property
    def total(self) -> float | None:
        """What the terms of a points gate earn together."""
        return sum(part.earned or 0.0 for part in self.parts) if points_of(self.formula) else None


def tests_by_column(formulas: Iterable[Formula]) -> dict[str, list[Leaf]]:
    tests: dict[str, dict[Leaf, None]] = {}
    for leaf in (leaf for formula in formulas for leaf in leaves(formula)):
        tests.setdefault(leaf.column, {})[leaf] = None
    return {column: list(own) for column, own in tests.items()}


def cell_at(cells: Cells, place: int) -> Cell:
    """The cell as its text, which every test reads as it reads the cell, or as a Boolean."""
    codes, texts = cells.categories
    text = None if codes[place] < 0 else texts[codes[place]]
    # The Boolean true is also the number 1, which the text `True` is not.
    return text == "True" if text in ("True", "False") and cells.is_numeric else text


def condition_of(formula: Formula, row: Evaluator, cells: Mapping[str, Cell]) -> Condition:
    degree = float(row.degrees(formula)[0])
    test = formula.operands[0] if isinstance(formula, Not) else formula
    if isinstance(test, Leaf):
        return Condition(formula, degree, test.column, cells[test.column])
    operands = formula.operands if isinstance(formula, Connective) else ()
    parts = [condition_of(operand, row, cells) for operand in operands]
    for place, points in enumerate(points_of(formula)):
        parts[place] = replace(parts[place], points=points)
    return Condition(formula, degree, parts=tuple(parts))


def condition_lines(condition: Condition, margin: str) -> Iterator[str]:
    formula = condition.formula
    # A term is spelled out, as on the card.
    is_named = condition.parts and (condition.points is None or formula.size > SPELLED_TESTS)
    words = _gate_words(formula) if is_named else str(formula)
    if condition.column is not None:
        words += f"  [{name_text(condition.column)} is {cell_words(condition.cell)}]"
    if condition.total is not None:
        words += f"  [the total is {_total_text(condition.total)}]"
    if condition.points is not None:
        earned = points_text(condition.earned or 0)
        words = f"{number_text(condition.points)} if {words}  earns {earned}"
    yield f"{INDENT}{_degree_text(condition.degree):<5} {margin}{words}"
    for part in condition.parts:
        yield from condition_lines(part, margin + "  ")


def _gate_words(gate: Formula) -> str:
    return gate_name(gate) if isinstance(gate, Count) else _GATE_WORDS[type(gate).__name__]


def points_text(points: float) -> str:
    """To three decimals, or to three digits if that is more."""
    return number_text(round(points, 3) if abs(points) >= 0.1 else float(f"{points:.3g}"))


def _total_text(total: float) -> str:
    whole = math.floor(total + 1 - HOLDS_FROM)
    # Three decimals must not lift a total to the half from which it would round up.
    shown = number_text(round(min(total, whole + 0.499), 3))
    return shown if shown == str(whole) else f"{shown}, which rounds to {whole}"


def _degree_text(degree: float) -> str:
    # Rounding must not lift a degree that fails to one that would hold.
    return f"{round(degree if degree >= HOLDS_FROM else min(degree, 0.499), 3):g}"
