"""The items of a card: the terms of each column together, and each joined term by itself."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.errors import InputError
from lukas.exports.cards.bands import NOT_KNOWN, Band, column_bands, tidy
from lukas.logic import formula as f
from lukas.logic.evaluation import Evaluator
from lukas.logic.quantity import Quantity, Term
from lukas.logic.rule import HOLDS_FROM
from lukas.logic.spelling import read_number
from lukas.tables.readings import Kind, Reading


@dataclass(frozen=True)
class Item:
    """On any row, just one of the `bands` holds. The terms of `part` earn `least` more than it."""

    columns: tuple[str, ...]
    bands: tuple[Band, ...]
    part: Quantity
    least: float
    best: float  # More than 0 only where a threshold cuts off the foot of a ramp.

    @property
    def most(self) -> float:
        return max(band.most for band in self.bands)

    def excess(self, rows: Evaluator) -> Floats:
        """What the rule adds to each row beyond the best band."""
        return self.part.predict(rows) - self.least - self.best

    def places(self, rows: Evaluator) -> Ints:
        """The band of each row."""
        holds = [rows.compact_degrees(band.formula) >= HOLDS_FROM for band in self.bands]
        return np.argmax(holds, axis=0)

    def earned(self, rows: Evaluator) -> Floats:
        """What a reader gives each row, by its band."""
        places = self.places(rows)
        points = np.array([band.points for band in self.bands], dtype=np.float64)[places]
        for place, band in enumerate(self.bands):
            if band.share is not None:
                points += (places == place) * (band.most - band.points) * rows.degrees(band.share)
        return points

    def mapped(self, points: Callable[[float], float]) -> "Item":
        bands = (band.mapped(points(band.points), points(band.most)) for band in self.bands)
        return replace(self, bands=tuple(bands))


def items_of(terms: Sequence[Term], readings: Sequence[Reading]) -> list[Item]:
    """In the order of the terms. A term without a test is in no item."""
    known = {reading.name: reading for reading in readings}
    groups: dict[str | int, list[Term]] = {}
    for place, (amount, formula) in enumerate(terms):
        if columns := formula.columns:
            term = Term(amount, _with_ramps(formula, known))
            groups.setdefault(columns[0] if len(columns) == 1 else place, []).append(term)
    return [item for group in groups.values() for item in _items(group, known)]


def with_named_gaps(formula: f.Formula, readings: Sequence[Reading]) -> f.Formula:
    """The formula for cells as a file has them, where a code such as -7 may stand for a gap."""
    if isinstance(formula, f.Connective):
        return formula.over(with_named_gaps(operand, readings) for operand in formula.operands)
    words = [word for each in readings if each.name in formula.columns for word in each.missing]
    if not words:
        return formula
    [column] = formula.columns
    codes = tuple(word if read_number(word) is None else read_number(word) or 0 for word in words)
    if isinstance(formula, f.Missing):
        return f.Or((formula, f.OneOf(column, codes)))
    passing = []
    for code in codes:
        with suppress(InputError):
            passing += [code] if formula.evaluate({column: [code]})[0] else []
    return f.And((formula, f.Not((f.OneOf(column, tuple(passing)),)))) if passing else formula


def _with_ramps(formula: f.Formula, known: dict[str, Reading]) -> f.Formula:
    """A bare column is yes or no, unless training had other numbers in it."""
    if isinstance(formula, f.Connective):
        return formula.over(_with_ramps(operand, known) for operand in formula.operands)
    reading = known.get(formula.column) if isinstance(formula, f.Variable) else None
    is_graded = reading and reading.kind is Kind.NUMBER and not reading.values
    return f.Ramp(formula.columns[0], True, 0, 1) if is_graded else formula


def _items(terms: list[Term], known: dict[str, Reading]) -> Iterator[Item]:
    part = Quantity("", 0, tuple(terms))
    name, *others = part.columns
    if not others and (bands := column_bands(part, known.get(name, Reading(name)).values)):
        yield _item(part, bands)
        return
    for term in terms:
        yield _item(Quantity("", 0, (term,)), list(_term_bands(*term)))


def _item(part: Quantity, bands: list[Band]) -> Item:
    least = min(band.points for band in bands)
    best = min(band.best for band in bands) - least
    return Item(part.columns, tuple(bands), part, least, best).mapped(lambda at: tidy(at - least))


def _term_bands(amount: float, formula: f.Formula) -> Iterator[Band]:
    parts = formula.operands if isinstance(formula, f.And | f.Or) else (formula,)
    graded = [part for part in parts if any(isinstance(t, f.Ramp) for t in f.leaves(part))]
    if not graded:
        bands = [Band.flat(str(formula), formula, amount)]
    elif len(parts) > 1 and len(graded) == 1 and isinstance(ramp := graded[0], f.Ramp):
        crisp, bands = [part for part in parts if part is not ramp], []
        lead = f"{' and '.join(map(_bracketed, crisp))} and"
        if isinstance(formula, f.Or):
            either = f.gate(1, crisp)
            crisp, lead, bands = (
                [f.negation(either)],
                "else, if",
                [Band.flat(str(either), either, amount)],
            )
        bands += [
            replace(
                band,
                label=f"{lead} {ramp.column} is {band.label}",
                formula=f.And((*crisp, band.formula)),
            )
            for band in column_bands(Quantity("", 0, (Term(amount, ramp),)), ()) or ()
            if band.points or band.most
        ]
    else:
        yield Band("always", f.TRUE, 0, 0, formula).mapped(0, amount)
        return
    yield from bands
    # Only a test for gaps or a negation holds on a gap.
    is_plain = all(isinstance(part, f.Leaf) and type(part) is not f.Missing for part in parts)
    rest = f.negation(f.gate(1, (band.formula for band in bands)))
    is_plain &= not isinstance(formula, f.Or)
    yield Band.flat(f"otherwise, or {NOT_KNOWN}" if is_plain else "otherwise", rest, 0)


def _bracketed(part: f.Formula) -> str:
    return f"({part})" if isinstance(part, f.Or | f.Implies | f.Iff) else str(part)
