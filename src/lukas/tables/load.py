"""The one door through which a file becomes typed columns: whole to learn, in batches to apply."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Flags
from lukas.errors import InputError
from lukas.files.inputs import Source, errors_in
from lukas.logic.evaluation import Evaluator
from lukas.logic.spelling import read_fraction
from lukas.tables.column_types import text_column, typed_column, warn_of_lone_commas
from lukas.tables.columns import column_name, names_for_model, target_name
from lukas.tables.conventions import Conventions
from lukas.tables.known_columns import known_column
from lukas.tables.raw_column import RawColumn
from lukas.tables.readings import GUESS, MEASURED, Declared, Kind, Reading, ReadOptions
from lukas.tables.sources import Layout, RawTable, open_table
from lukas.tables.surprises import Surprises, trained_values
from lukas.tables.value_labels import view_for
from lukas.tables.words import are_yes_and_no, same_name, truth

_NESTED = "holds lists or records, not one plain value in each cell"


class Account(NamedTuple):
    """A line on what was read and guessed, and the guesses that the user should check."""

    summary: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """`frame` lacks the ignored columns. `readings` has every column of the file."""

    frame: pd.DataFrame
    target: str
    readings: tuple[Reading, ...]
    account: Account

    def with_degrees(self) -> pd.DataFrame:
        """The frame with yes and no as 1 and 0, and fractions as numbers."""
        frame = self.frame.copy(deep=False)
        for reading in self.readings:
            words = list(map(str, reading.values))
            degrees = {word: read_fraction(word) for word in words}
            if are_yes_and_no(words):
                degrees = {word: float(bool(truth(word))) for word in words}
            if reading.kind is Kind.CATEGORY and degrees and None not in degrees.values():
                frame[reading.name] = frame[reading.name].astype(str).map(degrees)
        return frame


def read_table(source: Source, options: ReadOptions = GUESS) -> pd.DataFrame:
    """All columns of a file, or of standard input for `-`, with the last read as a target."""
    return read_cases(source, options).frame


def read_cases(
    source: Source,
    options: ReadOptions = GUESS,
    target: str | None = None,
    ignore: Sequence[str] = (),
) -> Table:
    """A table to learn from. Each column's type is found from all of its cells."""
    wanted = [*filter(None, [target]), *ignore, *options.text]
    with _open(source, options, wanted) as raw:
        with errors_in(source), _naming_other_sheets(raw):
            ignored = {column_name(raw.names, name, "to ignore") for name in ignore}
            target = target_name(raw.names, target, ignored)
            as_text = _text_columns(raw.names, options)
            for name in raw.names:
                if raw.declared.get(name) is Declared.NESTED and name not in ignored:
                    raise InputError(f"column {name!r} {_NESTED}; leave it out with --ignore")
        cells = pd.concat(raw.batches())
    file = Conventions(options, raw.separator)
    file.columns = _raw_columns(cells, raw)
    typed: dict[str, Any] = {}
    readings = []
    with errors_in(source):
        for name in raw.names:
            # A new object, so that the column's distinct texts are freed once it is typed.
            column = RawColumn(name, cells[name], raw.declared.get(name))
            if name in ignored:
                reading = Reading(name)
            elif name in as_text:
                typed[name], reading = text_column(column, file)
            else:
                typed[name], reading = typed_column(column, file, is_target=name == target)
            readings.append(reading)
    warn_of_lone_commas(file)
    return Table(
        _frame(typed, cells.index), target, tuple(readings), _account(raw, file, len(cells), typed)
    )


class Rows:
    """An open file whose columns go by a model's names, to be read as the model needs them."""

    def __init__(self, source: Source, raw: RawTable, names: list[str], options: ReadOptions):
        self.source, self.names = source, names
        self.surprises = Surprises(())
        self._raw, self._count = raw, 0
        self._own_names = dict(zip(names, raw.names, strict=True))
        self._used: list[str] = []
        self._as_text = _text_columns(names, options)
        self._file = Conventions(options, raw.separator)
        if not raw.has_header and names != list(raw.names):
            self._file.remark("columns in the order of the training file")

    def find(self, name: str, purpose: str, *, by_position: bool = True) -> str:
        with errors_in(self.source):
            with _naming_other_sheets(self._raw):
                found = column_name(self.names, name, purpose, by_position=by_position)
            if self._raw.declared.get(found) is Declared.NESTED:
                raise InputError(f"column {found!r} {_NESTED}")
        return found

    def batches(self, readings: Sequence[Reading]) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """Each batch as the typed columns that `readings` ask for, and as it is in the file."""
        found = [self.find(r.name, "for the rule to test", by_position=False) for r in readings]
        readings = [
            replace(reading, kind=Kind.TEXT)
            if name in self._as_text and reading.kind in (None, Kind.CATEGORY)
            else reading
            for name, reading in zip(found, readings, strict=True)
        ]
        self._used = [self._own_names[name] for name in found]
        for name, reading in zip(self._used, readings, strict=True):
            if views := self._raw.views.get(name):
                self._raw.view(name, view_for(reading, views))
        for cells in self._raw.batches():
            are_cases = self.are_cases(cells)
            cases = cells if are_cases.all() else cells[are_cases]
            self._file.columns = _raw_columns(cases, self._raw, self.names)
            columns = {column.name: column for column in self._file.columns}
            with errors_in(self.source):
                typed = {
                    reading.name: known_column(columns[name], reading, self._file)
                    for name, reading in zip(found, readings, strict=True)
                }
            self._count += len(cases)
            self.surprises.look_at(Evaluator(typed))
            for name, reading in zip(found, readings, strict=True):
                self.surprises.look_at_limits(reading.name, self._file.limits.pop(name, {}))
            frame = _frame(typed, cases.index)
            if cases is not cells:
                frame = frame.reindex(cells.index)
            yield frame, cells.set_axis(self.names, axis="columns")

    def remembered(self, readings: Sequence[Reading], table: pd.DataFrame) -> tuple[Reading, ...]:
        """Each column of the file, as a model that was fitted to the typed `table` remembers it."""
        own, file = {same_name(each.name, self.names): each for each in readings}, self._file
        seen = {each.name: each for each in trained_values(table)}

        def of(name: str) -> Reading:
            if (known := own.get(name)) is None:
                return Reading(name)
            is_text = name in self._as_text and known.kind not in MEASURED
            return replace(
                known,
                kind=Kind.TEXT if is_text else known.kind or seen[known.name].kind,
                values=known.values if known.kind in MEASURED else seen[known.name].values,
                missing=tuple(dict.fromkeys((*known.missing, *file.options.missing))),
                decimal=file.marks.get(name, known.decimal),
                dates=file.orders.get(name, known.dates),
                first_year=file.options.first_year or known.first_year,
            )

        return tuple(map(of, self.names))

    def are_cases(self, batch: pd.DataFrame) -> Flags:
        """False for a total, which `keep_empty_rows` keeps in its place as a row of gaps."""
        if not self._raw.no_cases:
            return np.ones(len(batch), dtype=np.bool_)
        return ~batch.index.isin(self._raw.no_cases)

    @property
    def account(self) -> Account:
        """Complete once the batches are read."""
        account = _account(self._raw, self._file, self._count, self._used)
        return account._replace(warnings=(*self.surprises.warnings, *account.warnings))


@contextmanager
def open_rows(
    source: Source,
    options: ReadOptions,
    tested: Sequence[str],
    trained: Sequence[str] = (),
    target: str | None = None,
    *,
    keep_empty_rows: bool = False,
) -> Iterator[Rows]:
    """Rows for a rule that tests the columns `tested`, of a training file that had `trained`."""
    with _open(source, options, tested, trained or tested, keep_empty_rows=keep_empty_rows) as raw:
        with errors_in(source):
            names = names_for_model(raw.names, raw.has_header, tested, trained, target)
            rows = Rows(source, raw, names, options)
        yield rows


def respelled(
    table: pd.DataFrame, readings: Sequence[Reading]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A table in memory with some columns read as those of a CSV file are, and the warnings."""
    file, table = Conventions(GUESS, ","), table.reset_index(drop=True)
    names = [
        column_name(list(table.columns), reading.name, "for the rule to test", by_position=False)
        for reading in readings
    ]
    file.columns = [
        RawColumn(name, table[name], Declared.CELLS if table[name].dtype == object else None)
        for name in names
    ]
    pairs = zip(file.columns, readings, strict=True)
    typed = {reading.name: known_column(column, reading, file) for column, reading in pairs}
    for name, column in _frame(typed, table.index).items():
        table[name] = column
    return table, tuple(file.warnings.values())


def _open(
    source: Source,
    options: ReadOptions,
    wanted: Sequence[str],
    known_names: Sequence[str] = (),
    *,
    keep_empty_rows: bool = False,
) -> AbstractContextManager[RawTable]:
    layout = Layout(
        *(options.encoding, options.separator, options.header, options.skip, options.sheet),
        *(options.header_rows, options.footer, tuple(wanted)),
    )
    return open_table(source, layout, known_names, keep_empty_rows=keep_empty_rows)


@contextmanager
def _naming_other_sheets(raw: RawTable) -> Iterator[None]:
    """A column that is not found may be on another sheet."""
    try:
        yield
    except InputError as error:
        if not raw.elsewhere:
            raise
        raise InputError(f"{error} ({raw.elsewhere})") from None


def _text_columns(names: Sequence[str], options: ReadOptions) -> set[str]:
    return {column_name(names, name, "to read as text") for name in options.text}


def _raw_columns(cells: pd.DataFrame, raw: RawTable, names: Sequence[str] = ()) -> list[RawColumn]:
    return [
        RawColumn(name, cells[own], raw.declared.get(own))
        for name, own in zip(names or raw.names, raw.names, strict=True)
    ]


def _frame(columns: Mapping[str, Any], index: pd.Index) -> pd.DataFrame:
    # With the dtype given, pandas keeps text as objects and a gap as None.
    series = {
        name: pd.Series(cells, index, dtype=cells.dtype, copy=False)
        for name, cells in columns.items()
    }
    return pd.DataFrame(series, index=index, copy=False)


def _account(raw: RawTable, file: Conventions, rows: int, used: Collection[str]) -> Account:
    columns = len(raw.names)
    shape = f"{rows:,} row{'s' * (rows != 1)} of {columns:,} column{'s' * (columns != 1)}"
    summary = "; ".join(filter(None, [raw.description, *file.remarks]))
    return Account(f"read {shape}: {summary}", (*raw.warnings(used), *file.warnings.values()))
