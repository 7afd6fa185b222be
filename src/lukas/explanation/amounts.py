"""How a quantity adds up on a row."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lukas.explanation.choices import cell_of
from lukas.explanation.conditions import (
    Condition,
    cell_at,
    condition_lines,
    condition_of,
    points_text,
    tests_by_column,
)
from lukas.logic.evaluation import Evaluator
from lukas.logic.quantity import Quantity
from lukas.logic.spelling import name_text, number_text
from lukas.logic.text.printer import INDENT
from lukas.model.degree import Degree


@dataclass(frozen=True)
class Working:
    """The `prediction` is the `base` plus what each of the `terms` has `earned`."""

    name: str
    prediction: float
    base: float
    terms: tuple[Condition, ...]

    def __str__(self) -> str:
        lines = [
            f"{name_text(self.name)} = {points_text(self.prediction)}",
            f"{INDENT}{'':<5} {number_text(self.base)} to start with",
        ]
        return "\n".join(
            lines + [line for term in self.terms for line in condition_lines(term, "")]
        )


class DegreeWorking(Working):
    """Of a bare formula, which is the one term."""

    def __str__(self) -> str:
        head = f"{name_text(self.name)} = {points_text(self.prediction)}"
        return "\n".join([head, *condition_lines(replace(self.terms[0], points=None), "")])


def workings(quantity: Quantity, rows: Evaluator, only: int | None = None) -> Iterator[Working]:
    """The working of each row, or `only` of the one at this place."""
    predictions, tests = quantity.predict(rows), tests_by_column(quantity.formulas)
    kind = DegreeWorking if isinstance(quantity, Degree) else Working
    for place in range(rows.rows) if only is None else [only]:
        row = Evaluator({name: cell_at(rows.cells(name), place) for name in tests})
        shown = {name: cell_of(row.cells(name), own) for name, own in tests.items()}
        terms = tuple(
            replace(condition_of(formula, row, shown), points=amount)
            for amount, formula in quantity.terms
        )
        yield kind(quantity.name, float(predictions[place]), quantity.base, terms)
