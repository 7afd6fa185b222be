"""What new rows hold that a rule was not made for. Its tests would fail on them in silence."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Missing, OneOf, Ramp, Rank, Threshold, leaves
from lukas.logic.spelling import BOOLEAN_NUMBERS, read_number
from lukas.tables.column_types import FEW_NUMBERS
from lukas.tables.date_cells import date_readings, duration_reading
from lukas.tables.number_cells import is_lower_limit, is_number
from lukas.tables.read_frame import ReadFrame
from lukas.tables.readings import MOST_REMEMBERED, Kind, Reading
from lukas.tables.slips import (
    MOST_COMPARED,
    SLIPS_SHOWN,
    bare_key,
    counted_texts,
    is_typo,
    likeness,
    listed,
    nearest,
    rows_text,
)
from lukas.tables.spans import Span
from lukas.tables.structure import are_listed_codes, structure_in
from lukas.tables.write import cell_text

# A gap in a single row is ordinary, and so are some more if the rule has a test for gaps.
FEWEST_EMPTY_ROWS, FEWEST_EXPECTED_GAPS = 2, 20
# It is odd if so many rows lack a tested value but have a like one, and if ample rows lack all.
FEWEST_TELLING_ROWS, AMPLE_ROWS = 20, 100
# The share of their letters that two like values have in common, as smoker and smoking do.
ALIKE = 0.6
# No more different values of a column are counted, so that memory stays bounded.
MOST_COUNTED = 1_000
# About this many rows show that a column has too many values to remember.
GLANCED_ROWS = 5_000
_READERS: dict[str, Callable[[str], bool]] = {
    "numbers": is_number,
    "dates": lambda text: any(date_readings(text)),
    "times": lambda text: duration_reading(text) is not None,
}


def trained_values(features: pd.DataFrame | ReadFrame) -> tuple[Reading, ...]:
    """What `Surprises` needs to remember of a frame, as a model file does of its table."""
    table = ReadFrame.of(features)
    return tuple(_remembered(table, name, column) for name, column in table.series.items())


def _remembered(table: ReadFrame, name: str, column: pd.Series) -> Reading:
    if column.dtype.kind == "b":
        return Reading(name, Kind.CATEGORY, tuple(sorted(BOOLEAN_NUMBERS)))
    are_codes = column.dtype.kind in "iu" and table.cells(name).are_codes
    if column.dtype.kind != "O" and not are_codes:
        kinds = {"M": Kind.DATE, "m": Kind.DURATION}
        return Reading(name, kinds.get(column.dtype.kind, Kind.NUMBER))
    # A glance shows most columns of IDs, whose texts would be slow to sort.
    for count in (GLANCED_ROWS, len(table)):
        texts = table.glance(name, count).categories.texts
        if len(texts) > MOST_REMEMBERED:
            return Reading(name, Kind.CATEGORY)
    return Reading(name, Kind.CATEGORY, texts)


def unread_columns(table: ReadFrame) -> Iterator[str]:
    """A warning for each column of text that holds more than categories."""
    for name, column in table.series.items():
        if column.dtype.kind != "O" or getattr(column.dtype, "ordered", False):
            continue
        cells = table.glance(name, MOST_COUNTED)
        texts = cells.categories.texts
        if cells.is_numeric or cells.is_dated or cells.is_timed:
            continue
        is_many = len(texts) > FEW_NUMBERS
        kinds = (kind for kind, reads in _READERS.items() if is_many and all(map(reads, texts)))
        counts = np.array([count for count, _ in counted_texts(cells)])
        if not are_listed_codes(texts) and (kind := next(kinds, None)):
            yield (
                f"column {name!r} holds {kind} as text, such as {texts[-1]!r}, so it is read "
                "as categories; for thresholds, convert it first"
            )
        elif structure := structure_in(texts, counts):
            yield structure.warning(name)


class Surprises:
    """Looks at the tested columns batch by batch, and then has a warning for each odd one."""

    def __init__(
        self,
        formulas: Iterable[Formula],
        memory: Sequence[Reading] = (),
        spans: Sequence[Span] = (),
    ) -> None:
        trained = {span.name: span for span in spans}
        remembered = {reading.name: reading for reading in memory}
        self._columns: dict[str, _Column] = {}
        for leaf in (leaf for formula in formulas for leaf in leaves(formula)):
            if leaf.column not in self._columns:
                self._columns[leaf.column] = _Column(
                    remembered.get(leaf.column) or Reading(leaf.column), trained.get(leaf.column)
                )
            column = self._columns[leaf.column]
            column.expects_gaps |= isinstance(leaf, Missing)
            if isinstance(leaf, OneOf):
                column.expect(leaf)
            elif isinstance(leaf, Ramp):
                column.bounds += [leaf.low, leaf.high]
            elif isinstance(leaf, Threshold) and isinstance(leaf.bound, int | float):
                column.bounds.append(leaf.bound)

    def look_at(self, rows: Evaluator) -> None:
        for name, column in self._columns.items():
            column.add(rows.cells(name))

    def look_at_limits(self, name: str, limits: Mapping[str, float]) -> None:
        """A cell such as >90 does not say whether it passes a test at 100."""
        if (column := self._columns.get(name)) is None:
            return
        for text, number in limits.items():
            for bound in column.bounds:
                if bound > number if is_lower_limit(text) else bound < number:
                    column.undecided = (
                        f"has cells such as {text!r}, which do not say on which side of "
                        f"{cell_text(bound)} they lie; they count as {cell_text(float(number))}"
                    )

    @property
    def warnings(self) -> list[str]:
        found = (
            (name, column.oddity() or column.undecided or column.unlikeness())
            for name, column in self._columns.items()
        )
        return [f"column {name!r} {oddity}" for name, oddity in found if oddity]


class _Column:
    def __init__(self, reading: Reading, span: Span | None) -> None:
        self._span, self._gaps, self._strays = span, 0, 0
        self._tested: dict[str, None] = {}
        self.expects_gaps = False
        self.bounds: list[float] = []
        self.undecided: str | None = None
        self._was_learned = reading.kind is not None
        self._has_words = reading.kind in (Kind.CATEGORY, Kind.TEXT)
        self._trained = list(map(str, reading.values)) if self._has_words else []
        self._rows, self._is_empty = 0, True
        self._counts: Counter[str] = Counter()

    def expect(self, test: OneOf) -> None:
        if isinstance(test, Rank):
            self._trained += map(cell_text, test.order)
        # Among measurements, a value that the rule does not name is no surprise.
        if self._has_words or any(isinstance(value, str) for value in test.values):
            self._tested.update(dict.fromkeys(map(cell_text, test.values)))

    def add(self, cells: Cells) -> None:
        self._rows += len(cells)
        gaps = cells.gaps
        self._is_empty = self._is_empty and gaps == len(cells)
        if self._span:
            self._gaps += 0 if self._span.has_gaps else gaps
            self._strays += self._span.count_strays(cells)
        # Where training had every value, there is nothing to count.
        if self._tested and not (cells.texts | self._tested.keys()).issubset(self._trained):
            for count, text in counted_texts(cells):
                if len(self._counts) < MOST_COUNTED or text in self._counts or text in self._tested:
                    self._counts[text] += count

    def unlikeness(self) -> str | None:
        """How the cells differ from those of the training rows."""
        span, said = self._span, []
        if self._gaps >= FEWEST_EMPTY_ROWS and not self.expects_gaps:
            said.append(f"is empty in {rows_text(self._gaps)}, and never was in training")
        if span and span.are_too_many(self._strays, self._rows):
            said.append(
                f"has {rows_text(self._strays)} outside {span.low:g} to {span.high:g}, far from "
                "the usual values in training; check its unit"
            )
        return "; it also ".join(said) or None

    def oddity(self) -> str | None:
        if self._is_empty:
            fewest = FEWEST_EXPECTED_GAPS if self.expects_gaps else FEWEST_EMPTY_ROWS
            empty = f"is empty in all {rows_text(self._rows)}, though the rule tests it"
            return empty if self._rows >= fewest else None
        if not self._counts:
            return None
        known = list(dict.fromkeys([*self._tested, *self._trained]))
        meanings, present = set(map(_meaning, known)), set(map(_meaning, self._counts))
        strange = [text for text, _ in self._counts.most_common() if _meaning(text) not in meanings]
        absent = [text for text in self._tested if _meaning(text) not in present]
        if not self._trained:
            strange = self._slips(strange, absent)
        if strange:
            return f"has values that the model does not know: {self._with_nearest(strange, known)}"
        if self._trained:
            trained = set(map(_meaning, self._trained))
            absent = [text for text in absent if _meaning(text) not in trained]
        elif self._was_learned or self._rows < FEWEST_TELLING_ROWS:
            return None
        if not absent:
            return None
        near = nearest(absent[0], list(self._counts))
        is_hopeless = len(absent) == len(self._tested) and self._rows >= AMPLE_ROWS
        if not (self._trained or is_hopeless or likeness(absent[0], near) >= ALIKE):
            return None
        return (
            f"never has {absent[0]!r}, which the rule tests for; "
            f"the nearest value is {near!r} ({rows_text(self._counts[near])})"
        )

    def _slips(self, strange: list[str], absent: list[str]) -> list[str]:
        """Without a memory of training, only a value very like a tested one is a surprise."""
        keys = set(map(bare_key, self._tested))
        missed = [] if self._was_learned else absent[:MOST_COMPARED]
        return [
            text
            for text in strange
            if bare_key(text) in keys or any(is_typo(text, value) for value in missed)
        ]

    def _with_nearest(self, strange: list[str], known: list[str]) -> str:
        # A slip matters more than a value that is simply new.
        keys = set(map(bare_key, known))
        strange = sorted(strange, key=lambda text: bare_key(text) not in keys)
        return listed(
            [
                f"{text!r} ({rows_text(self._counts[text])}, nearest {nearest(text, known)!r})"
                for text in strange[:SLIPS_SHOWN]
            ]
            + strange[SLIPS_SHOWN:]
        )


def _meaning(text: str) -> str | float:
    """Equal for the spellings that a test takes for one value: 1, 1.0 and True."""
    number = BOOLEAN_NUMBERS.get(text, read_number(text))
    return text if number is None else number
