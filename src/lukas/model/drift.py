"""How far new rows have moved from old ones, in what a model gives them and in what it tests.

The population stability index is Σ (new − old) · ln(new / old) over the shares of some bands. The
old rows set the bands. Both tables pass once, batch by batch, in bounded memory.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import OneOf, leaves
from lukas.model.follow_up import sums
from lukas.model.model import Model
from lukas.model.risks import gate_of, rounded
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import MEASURED, Kind, Reading
from lukas.tables.write import cell_text

# Up to so many values get a band each. Of more, numbers are cut at the old rows' deciles.
FEW_VALUES, QUANTILES = 20, 10
# No more different values of a column are counted. Beyond that, neighbouring numbers are pooled.
MOST_COUNTED = 20_000
# The rule of thumb of credit scoring.
SHIFT, LARGE_SHIFT = 0.1, 0.25
# The normal distribution holds 95% below this.
ONE_SIDED_Z = 1.645
OLD, NEW = 0, 1


class Band(NamedTuple):
    name: str
    old: int
    new: int


class Shift(NamedTuple):
    """The bands that have rows in either table."""

    bands: list[Band]

    @property
    def rows(self) -> tuple[int, int]:
        return sum(band.old for band in self.bands), sum(band.new for band in self.bands)

    def shares(self, band: Band) -> tuple[float, float]:
        return band.old / self.rows[OLD], band.new / self.rows[NEW]

    def part(self, band: Band) -> float:
        """Of the index. An empty side counts as half a row, if the other side has more."""
        (old, new), (old_rows, new_rows) = self.shares(band), self.rows
        old, new = old or min(0.5 / old_rows, new), new or min(0.5 / new_rows, old)
        return (new - old) * math.log(new / old)

    @property
    def psi(self) -> float:
        return sum(map(self.part, self.bands))

    @property
    def by_chance(self) -> float:
        """What 95% of indices stay below without a shift: χ², by Wilson and Hilferty's cube."""
        if not (freedom := len(self.bands) - 1):
            return 0.0
        spread = 2 / (9 * freedom)
        chi_square = freedom * (1 - spread + ONE_SIDED_Z * math.sqrt(spread)) ** 3
        return chi_square * sum(1 / rows for rows in self.rows)

    @property
    def verdict(self) -> str:
        if self.psi <= self.by_chance and (self.psi >= SHIFT or self.by_chance >= LARGE_SHIFT):
            return "too few rows"
        if self.psi < SHIFT:
            return "stable"
        return "shift" if self.psi < LARGE_SHIFT else "large shift"

    def document(self) -> dict[str, Any]:
        bands = [{"band": name, "old": old, "new": new} for name, old, new in self.bands]
        figures = {"psi": self.psi, "by_chance": self.by_chance, "verdict": self.verdict}
        return figures | {"bands": bands}


class Numbers:
    """The old numbers are counted by their keys, less as many bits as keep the keys few."""

    def __init__(self, text: Callable[[float], str]) -> None:
        self._text, self._gaps = text, [0, 0]
        self._keys, self._counts, self._dropped = np.empty(0, np.int64), np.empty(0), 0
        self._edges: Ints | None = None
        self._new: Floats = np.zeros(1)

    def add(self, side: int, numbers: Floats) -> None:
        """All old rows come before the new."""
        self._gaps[side] += int(np.isnan(numbers).sum())
        keys = _in_order((numbers[~np.isnan(numbers)] + 0.0).view(np.int64))
        if side == NEW:
            places = np.searchsorted(self._cuts(), keys, side="right")
            self._new = self._new + np.bincount(places, minlength=len(self._cuts()) + 1)
            return
        keys = np.append(self._keys, keys)
        counts = np.append(self._counts, np.ones(len(keys) - len(self._keys)))
        while True:
            keys, places = np.unique(keys >> self._dropped << self._dropped, return_inverse=True)
            counts = sums(places, counts)
            if len(keys) <= MOST_COUNTED:
                break
            self._dropped += 1
        self._keys, self._counts = keys, counts

    def bands(self) -> list[Band]:
        cuts = self._cuts()
        old = sums(np.searchsorted(cuts, self._keys, side="right"), self._counts, len(cuts) + 1)
        names = [self._name(*ends) for ends in pairwise([None, *cuts.tolist(), None])]
        counted = zip(names, old, self._new + 0 * old, strict=True)
        return [
            *(Band(name, int(a), int(b)) for name, a, b in counted),
            Band("missing", *self._gaps),
        ]

    def _cuts(self) -> Ints:
        """The least key of each band but the first. A common value has a band to itself."""
        if self._edges is None:
            keys, counts, part = self._keys, self._counts, self._counts.sum() / QUANTILES
            own = keys
            if len(keys) > FEW_VALUES:
                own = keys[counts >= part]
                keys = keys[
                    np.searchsorted(counts.cumsum(), part * np.arange(1, QUANTILES), "right")
                ]
            self._edges = np.unique([*keys, *own, *(own + (1 << self._dropped))]).astype(np.int64)
        return self._edges

    def _name(self, low: int | None, high: int | None) -> str:
        def text(key: int) -> str:
            return self._text(float(_in_order(np.array([key])).view(np.float64)[0]))

        if low is None:
            return "any value" if high is None else f"under {text(high)}"
        if high == low + (1 << self._dropped):
            return text(low)
        if low not in self._keys:
            start = f"over {text(low - (1 << self._dropped))}"
            return start if high is None else f"{start}, under {text(high)}"
        return f"{text(low)} or more" if high is None else f"{text(low)} to under {text(high)}"


class Values:
    """The values that the rule names and the commonest old ones get a band each."""

    def __init__(self, named: Iterable[str]) -> None:
        self._named = dict.fromkeys(named)
        self._counts: tuple[Counter[str], Counter[str]] = Counter(), Counter()
        self._gaps, self._rows = [0, 0], [0, 0]

    def add(self, side: int, cells: Cells) -> None:
        codes, texts = cells.categories
        gaps, *rows = np.bincount(codes + 1, minlength=len(texts) + 1).tolist()
        self._gaps[side] += gaps
        self._rows[side] += sum(rows)
        own, old = self._counts[side], self._counts[OLD]
        for text, count in zip(texts, rows, strict=True):
            if text in self._named or text in old or (side == OLD and len(old) < MOST_COUNTED):
                own[text] += count

    def bands(self) -> list[Band]:
        old, new = self._counts
        common = sorted(old, key=lambda text: (-old[text], text))[:FEW_VALUES]
        bands = [
            Band(text, old[text], new[text]) for text in dict.fromkeys([*common, *self._named])
        ]
        rest = (rows - own for rows, own in zip(self._rows, Shift(bands).rows, strict=True))
        return [*bands, Band("any other value", *rest), Band("missing", *self._gaps)]


class Drift:
    """Fed all old rows, and then the new. `subject` says what the main index is of."""

    def __init__(self, model: Model) -> None:
        self._rule = rule = model.rule
        self.readings = readings_for(rule.formulas, model.columns)
        self.rows = [0, 0]
        self.subject = model.outcome.finest_answer
        self._answers = Numbers(_number_text)
        self._branches = np.zeros((2, len(rule.formulas) + 1), dtype=np.int64)
        self._columns = {reading.name: self._counter(reading) for reading in self.readings}

    def add(self, side: int, rows: Evaluator) -> None:
        self.rows[side] += rows.rows
        if self.subject == "branch":
            self._branches[side] += np.bincount(
                self._rule.decide(rows), None, len(self._branches.T)
            )
        elif self.subject == "total":
            self._answers.add(side, rounded(rows.total(gate_of(self._rule))).astype(np.float64))
        else:
            self._answers.add(side, self._rule.predict(rows))
        for reading in self.readings:
            counter, cells = self._columns[reading.name], rows.cells(reading.name)
            if isinstance(counter, Values):
                counter.add(side, cells)
            else:
                counter.add(side, _as_numbers(cells, reading.kind))

    @property
    def overall(self) -> Shift:
        if self.subject != "branch":
            return _shift(self._answers.bands())
        names = [*map(str, range(1, len(self._rule.labels))), "otherwise"]
        each = zip(names, self._rule.labels, *self._branches.tolist(), strict=True)
        return _shift(
            Band(f"{name} (class {cell_text(label)})", *rows) for name, label, *rows in each
        )

    @property
    def columns(self) -> dict[str, Shift]:
        """The greatest index first."""
        shifts = ((name, _shift(counter.bands())) for name, counter in self._columns.items())
        return dict(sorted(shifts, key=lambda each: -each[1].psi))

    def document(self) -> dict[str, Any]:
        columns = self.columns
        return {
            "of": self.subject,
            **self.overall.document(),
            "old_rows": self.rows[OLD],
            "new_rows": self.rows[NEW],
            "columns": {name: shift.psi for name, shift in columns.items()},
            "column_details": {name: shift.document() for name, shift in columns.items()},
        }

    def _counter(self, reading: Reading) -> Numbers | Values:
        if reading.kind in MEASURED:
            is_time = reading.kind in (Kind.DATE, Kind.DURATION)
            return Numbers(partial(_time_text, reading.kind) if is_time else _number_text)
        tests = (leaf for formula in self._rule.formulas for leaf in leaves(formula))
        own = (leaf for leaf in tests if isinstance(leaf, OneOf) and leaf.column == reading.name)
        return Values(cell_text(value) for leaf in own for value in leaf.values)


def _shift(bands: Iterable[Band]) -> Shift:
    return Shift([band for band in bands if band.old or band.new])


def _in_order(bits: Ints) -> Ints:
    """The bits of floats as integers that sort as the floats do, and back again."""
    return bits ^ ((bits >> 63) & np.iinfo(np.int64).max)


def _as_numbers(cells: Cells, kind: Kind | None) -> Floats:
    """Times are in microseconds."""
    if kind in (Kind.DATE, Kind.DURATION):
        times = cells.dates if kind is Kind.DATE else cells.durations
        return np.where(cells.missing, np.nan, times.view(np.int64))
    return np.where(cells.missing, np.nan, cells.degrees) if kind is Kind.DEGREE else cells.numbers


def _number_text(number: float) -> str:
    return f"{number:z.0f}" if 1e5 <= abs(number) < 1e15 else f"{number:z.5g}"


def _time_text(kind: Kind | None, microseconds: float) -> str:
    seconds = round(microseconds / 1e6)
    if kind is Kind.DURATION:
        return str(pd.Timedelta(seconds=seconds).to_pytimedelta())
    return str(np.datetime64(seconds, "s")).removesuffix("T00:00:00")
