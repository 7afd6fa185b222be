"""Settling what 1,234 and 01/02/2024 mean in one file, and saying how its cells were read."""

from collections.abc import Callable, Iterable, Sequence
from itertools import compress, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats
from lukas.errors import InputError
from lukas.logic.spelling import number_text
from lukas.tables.centuries import future_short_years, latest_past_century, likeliest_first_year
from lukas.tables.date_cells import FIRST_SHORT_YEAR, date_readings
from lukas.tables.number_cells import currencies
from lukas.tables.raw_column import RawColumn, Readings
from lukas.tables.readings import MEASURED, DateOrder, DecimalMark, Kind, Reading, ReadOptions
from lukas.tables.slips import listed
from lukas.tables.words import PLACEHOLDERS, is_missing

MARKS, ORDERS = list(DecimalMark), list(DateOrder)
ORDER_REMARKS = ("dates with the day first", "dates with the month first")
# A remark gives this many examples at most.
EXAMPLES_SHOWN = 4
# So many rows of the other columns are asked which convention the file has.
WITNESS_ROWS = 2_000


class Conventions:
    """A flag decides, else the column, else the other columns, else the model's memory.

    What a column has settled holds for its later batches. `columns` is the batch in hand.
    """

    def __init__(self, options: ReadOptions, separator: str | None) -> None:
        self.options, self.separator = options, separator
        self.columns: Sequence[RawColumn] = ()
        self.marks: dict[str, DecimalMark] = {}
        self.orders: dict[str, DateOrder] = {}
        # Cells such as >90, with their numbers.
        self.limits: dict[str, dict[str, float]] = {}
        self.first_years: dict[str, int] = {}
        self.warnings: dict[tuple[str, str], str] = {}
        self._remarks: dict[str, dict[str, None]] = {}
        self._used: dict[tuple[Kind, str], int] = {}
        self._witnessed: dict[Kind, set[int]] = {}

    def remark(self, topic: str, examples: Iterable[str] = ()) -> None:
        kept = self._remarks.setdefault(topic, {})
        for example in examples:
            if len(kept) <= EXAMPLES_SHOWN:
                kept[example] = None

    @property
    def remarks(self) -> list[str]:
        return [
            " ".join([topic, ", ".join(list(examples)[:EXAMPLES_SHOWN])]).strip()
            + (", ..." if len(examples) > EXAMPLES_SHOWN else "")
            for topic, examples in self._remarks.items()
        ]

    def note_gaps(self, words: Sequence[str]) -> None:
        if words:
            self.remark("missing:", map(repr, words))

    def gaps(self, column: RawColumn, reading: Reading) -> Flags:
        """Which distinct texts stand for a missing cell. One that a rule tests for does not."""
        named = {word.strip().casefold() for word in (*self.options.missing, *reading.missing)}
        gaps = np.array([text.casefold() in named for text in column.texts], dtype=np.bool_)
        if numbered := [word for word in named if word.lstrip("-").replace(".", "", 1).isdecimal()]:
            codes = list(map(float, numbered))
            gaps |= np.isin(column.numbers.preferring(0), codes)
        if reading.kind is not Kind.TEXT and (reading.kind or not column.is_exact):
            usual = np.array(list(map(is_missing, column.texts)), dtype=np.bool_)
            if reading.kind in MEASURED:
                usual |= column.among(PLACEHOLDERS)
            gaps |= usual & ~column.among(set(reading.values))
        self.note_gaps([column.texts[place] for place in np.flatnonzero(gaps)])
        return gaps

    def plain_numbers(self, column: RawColumn, reading: Reading) -> Floats | None:
        """The number of each row, if no cell needs a closer look."""
        if self.options.missing or reading.missing or (plain := column.plain) is None:
            return None
        if plain.mark is not None:
            if self.options.decimal not in (None, plain.mark):
                return None
            self._require_same(column, Kind.NUMBER, {MARKS.index(plain.mark)})
            self._keep_mark(column, plain.mark)
        self.note_gaps(plain.gaps)
        return plain.numbers

    def numbers(self, column: RawColumn, reading: Reading) -> Floats:
        """The number of each distinct text, or NaN."""
        readings, mark = column.numbers, self.options.decimal
        if column.has_percent:
            self.remark("50% as 0.5 in", [repr(column.name)])
        if (limits := column.limits).any():
            self.remark(
                "read as just beyond their limits:", map(repr, compress(column.texts, limits))
            )
            numbers = readings.preferring(MARKS.index(mark or reading.decimal or MARKS[0]))[limits]
            seen = self.limits.setdefault(column.name, {})
            seen.update(
                islice(zip(compress(column.texts, limits), numbers, strict=True), EXAMPLES_SHOWN**2)
            )
        if len(signs := currencies(compress(column.texts, readings.readable))) > 1:
            self.warnings["currency", column.name] = (
                f"column {column.name!r} has amounts in {listed(signs)}, which are not converted"
            )
        if mark is not None:
            self._keep_mark(column, mark)
            return readings[MARKS.index(mark)]
        place = self._settled(column, Kind.NUMBER, lambda: self._guess_mark(column, reading))
        if place is not None:
            self._keep_mark(column, MARKS[place])
        return readings.preferring(place or 0)

    def dates(self, column: RawColumn, reading: Reading, *, learning: bool = False) -> NDArray[Any]:
        """The moment of each distinct text, or NaT."""
        readings = self._in_their_century(column, reading, learning)
        if order := self.options.dates:
            self.orders[column.name] = order
            return readings[ORDERS.index(order)]
        place = self._settled(column, Kind.DATE, lambda: self._recall_order(column, reading))
        if place is not None:
            self.orders[column.name] = ORDERS[place]
            self.remark(ORDER_REMARKS[place])
        return readings.preferring(place or 0)

    def _in_their_century(self, column: RawColumn, reading: Reading, learning: bool) -> Readings:
        """Only learning guesses, since a guess from one batch might not hold for the next."""
        first = self.options.first_year or reading.first_year
        if first is None and (doubtful := future_short_years(column)).any():
            first = likeliest_first_year(column) if learning else FIRST_SHORT_YEAR
            where, text = column.first(doubtful)
            year = next(filter(None, date_readings(text, first))).year
            other = FIRST_SHORT_YEAR if first != FIRST_SHORT_YEAR else latest_past_century()
            self.warnings.setdefault(
                ("century", column.name),
                f"{where}: {text!r} is read as in {year}, with two-digit years from {first} to "
                f"{first + 99}; if that is wrong, give --first-year {other}",
            )
        if first is not None:
            self.first_years[column.name] = first
        return column.dates if first in (None, FIRST_SHORT_YEAR) else column.dates_from(first)

    def _keep_mark(self, column: RawColumn, mark: DecimalMark) -> None:
        self.marks[column.name] = mark
        if mark is DecimalMark.COMMA:
            self.remark("decimal commas")

    def _settled(self, column: RawColumn, kind: Kind, guess: Callable[[], int]) -> int | None:
        readings = _readings(column, kind)
        shown = readings.shown
        self._require_same(column, kind, shown)
        if not readings.ambiguous.any():
            return shown.pop() if len(shown) == 1 else None
        if len(shown) > 1:
            complaint = f"can be read in two ways, and the column has both; give {_flag(kind)}"
            column.refuse(readings.ambiguous, complaint)
        if not shown and kind is Kind.DATE and column.name in self.orders:
            shown = {ORDERS.index(self.orders[column.name])}
        if not shown and kind is Kind.NUMBER and column.name in self.marks:
            shown = {MARKS.index(self.marks[column.name])}
        shown = shown or self._witnesses(kind)
        place = self._used[kind, column.name] = min(shown) if len(shown) == 1 else guess()
        return place

    def _require_same(self, column: RawColumn, kind: Kind, shown: set[int]) -> None:
        """Refuse a batch which shows that an earlier one was misread."""
        used = self._used.get((kind, column.name))
        if used is not None and shown - {used}:
            readings = _readings(column, kind)
            column.refuse(
                np.isnan(readings[used]) & readings.readable,
                f"does not fit the way that the rows before it were read; give {_flag(kind)}",
            )

    def _witnesses(self, kind: Kind) -> set[int]:
        """The conventions that the file's columns of this kind show."""
        if kind not in self._witnessed:
            shown = self._witnessed[kind] = set()
            for column in self.columns:
                head = RawColumn(column.name, column.cells.iloc[:WITNESS_ROWS], column.declared)
                if kind is Kind.NUMBER and head.lists_codes:
                    continue
                if kind is Kind.NUMBER and head.plain:
                    shown.update([MARKS.index(head.plain.mark)] if head.plain.mark else [])
                elif (_readings(head, kind).readable | gap_like(head)).all():
                    shown |= _readings(head, kind).shown
        return self._witnessed[kind]

    def _guess_mark(self, column: RawColumn, reading: Reading) -> int:
        where, text = column.first(column.numbers.ambiguous)
        sign = int("," in text)
        if self.separator == "," and reading.decimal is not DecimalMark.COMMA:
            place = 0
        elif reading.thousands is not None:
            place = 1 - sign if reading.thousands else sign
        elif reading.decimal is not None:
            place = MARKS.index(reading.decimal)
        else:
            # Semicolons part the cells where the comma is taken.
            place = sign if self.separator == ";" else 0
        # Where these signs come first, a comma parts thousands.
        is_money = sign == 1 and text.lstrip("-(").startswith(("$", "£"))
        if place == 0 and (sign == 0 or is_money) and self.separator != ";":
            self.remark("decimal points")
        else:
            number = number_text(column.numbers[place][column.texts.index(text)])
            self.warnings.setdefault(
                ("decimal", column.name),
                f"{where}: {text!r} is read as {number}; "
                f"if that is wrong, give --decimal {MARKS[1 - place]}",
            )
        return place

    def _recall_order(self, column: RawColumn, reading: Reading) -> int:
        if reading.dates is None:
            where, text = column.first(column.dates.ambiguous)
            raise InputError(
                f"{where}: {text!r} may have the day or the month first; give {_flag(Kind.DATE)}"
            )
        return ORDERS.index(reading.dates)


def gap_like(column: RawColumn) -> Flags:
    """Which distinct texts would be gaps among numbers or dates."""
    return column.among(PLACEHOLDERS) | np.array(list(map(is_missing, column.texts)), np.bool_)


def _readings(column: RawColumn, kind: Kind) -> Readings:
    return column.dates if kind is Kind.DATE else column.numbers


def _flag(kind: Kind) -> str:
    return "--dates dmy or mdy" if kind is Kind.DATE else "--decimal point or comma"
