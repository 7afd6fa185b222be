"""Reading a column for a finished rule, so that its cells mean what they meant in learning."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.arrays import Flags
from lukas.logic.cells import DEGREE_SLACK
from lukas.logic.formula import Formula, Leaf, OneOf, Ramp, Rank, Threshold, Value, Variable, leaves
from lukas.logic.spelling import EXACT_INTEGERS, number_text
from lukas.logic.times import read_duration
from lukas.tables.centuries import latest_past_century
from lukas.tables.conventions import Conventions, gap_like
from lukas.tables.date_cells import FIRST_SHORT_YEAR
from lukas.tables.raw_column import RawColumn, with_gaps
from lukas.tables.readings import MEASURED, Kind, Reading
from lukas.tables.words import LETTER_PAIRS, are_yes_and_no, is_code, truth, value_key

COMPLAINTS: dict[Kind | None, str] = {
    Kind.NUMBER: "is not a number",
    Kind.DEGREE: "is not a degree in [0, 1]",
    Kind.DATE: "is not a date",
    Kind.DURATION: "is not a duration or time of day",
}


def readings_for(formulas: Iterable[Formula], memory: Sequence[Reading] = ()) -> list[Reading]:
    """How to read each tested column: what its tests imply, with what a model remembers."""
    remembered = {reading.name: reading for reading in memory}
    readings: dict[str, Reading] = {}
    for leaf in (leaf for formula in formulas for leaf in leaves(formula)):
        known = readings.get(leaf.column) or remembered.get(leaf.column) or Reading(leaf.column)
        readings[leaf.column] = _with_test(known, leaf)
    return list(readings.values())


def _with_test(reading: Reading, leaf: Leaf) -> Reading:
    match leaf:
        case Variable():
            return replace(reading, kind=Kind.DEGREE)
        case OneOf(_, values):
            values = leaf.order if isinstance(leaf, Rank) else values
            return replace(reading, values=tuple(dict.fromkeys((*reading.values, *values))))
        case Threshold(_, _, datetime() as bound):
            # A test such as born < 1960-01-01 shows that 59 is no year to come.
            if reading.first_year is None and bound.year < FIRST_SHORT_YEAR:
                reading = replace(reading, first_year=latest_past_century())
            return replace(reading, kind=Kind.DATE)
        case Threshold(_, _, timedelta()):
            return replace(reading, kind=Kind.DURATION)
        case Threshold(_, _, float() | int() as bound):
            return _compared(reading, bound)
        case Ramp(_, _, _, high):
            return _compared(reading, high)
    return reading


def _compared(reading: Reading, bound: float) -> Reading:
    if reading.thousands is None and reading.decimal is None and abs(bound) >= 1000:
        reading = replace(reading, thousands=True)
    return reading if reading.kind is Kind.DEGREE else replace(reading, kind=Kind.NUMBER)


def known_column(
    column: RawColumn, reading: Reading, file: Conventions
) -> NDArray[Any] | pd.Categorical:
    """The cells as the rule's tests need them. One that they cannot read is refused."""
    has_words = any(isinstance(value, str) for value in reading.values)
    if reading.percent and column.plain and (np.abs(column.plain.numbers) > 1).any():
        file.warnings["percent", column.name] = (
            f"column {column.name!r} had percent signs in learning and has none here; "
            "50% is 0.5, so 50 is 5000%"
        )
    is_plain = not (has_words or reading.missing or file.options.missing)
    if is_plain and (times := _times(column, reading, file)) is not None:
        return times
    if reading.kind is Kind.NUMBER and not has_words:
        if (numbers := file.plain_numbers(column, reading)) is not None:
            return numbers
    elif reading.kind is None and not has_words and _is_measured(column):
        # A rule's `x = 2` or `x is missing` does not say that x holds numbers, but the cells do.
        gaps = file.gaps(column, replace(reading, kind=Kind.NUMBER))
        return column.spread_words(_values(column, reading, file, gaps))
    gaps = file.gaps(column, reading)
    if reading.kind not in MEASURED:
        return column.spread_words(_values(column, reading, file, gaps))
    measures = _measures(column, reading, file, gaps)
    if not has_words:
        return column.spread(measures)
    values = _values(column, reading, file, gaps)
    named = np.array([value in reading.values for value in values], dtype=np.bool_)
    return column.spread(np.where(named | gaps, values, measures.astype(object)))


def _times(column: RawColumn, reading: Reading, file: Conventions) -> NDArray[Any] | None:
    """The dates or durations of a typed format, if the rule compares them."""
    held = column.cells.dtype.kind, reading.kind
    if held != ("m", Kind.NUMBER):
        return column.times if held in (("M", Kind.DATE), ("m", Kind.DURATION)) else None
    # Version 0.1.0 learned from the ticks of Parquet's durations, and its models must still apply.
    unit = column.cells.dt.unit
    file.warnings["ticks", column.name] = (
        f"column {column.name!r} holds durations, which the rule compares with a bare number; "
        f"that is taken to be in {unit}, so write it as 01:30:00 if it is not"
    )
    return np.asarray(column.cells.to_numpy() / np.timedelta64(1, unit))


def _is_measured(column: RawColumn) -> bool:
    gaps = gap_like(column)
    return bool((column.numbers.readable | gaps).all() or (column.dates.readable | gaps).all())


def _measures(column: RawColumn, reading: Reading, file: Conventions, gaps: Flags) -> NDArray[Any]:
    if reading.kind is Kind.DATE:
        values = file.dates(column, reading)
    elif reading.kind is Kind.DURATION:
        values = column.durations
    else:
        values = file.numbers(column, reading)
        if reading.kind is Kind.DEGREE or set(reading.values) == {0, 1}:
            truths = np.array(list(map(truth, column.texts)), dtype=np.float64)
            values = np.where(np.isnan(values), truths, values)
        if reading.kind is Kind.DEGREE:
            inside = np.abs(values - 0.5) <= 0.5 + DEGREE_SLACK
            values = np.where(inside, values, np.nan)
    column.refuse(np.isnan(values) & ~gaps, COMPLAINTS[reading.kind])
    return with_gaps(values, gaps)


def _values(column: RawColumn, reading: Reading, file: Conventions, gaps: Flags) -> NDArray[Any]:
    """Each distinct text in the spelling that the rule knows it by, or else as it is."""
    texts = with_gaps(np.array(column.texts, dtype=object), gaps)
    if reading.kind is Kind.TEXT:
        return texts
    present = {text for text in texts if text is not None}
    known = {value for value in reading.values if isinstance(value, str)}
    alike: dict[object, list[str]] = {}
    for value in known:
        alike.setdefault(_meaning(value), []).append(value)
    truths = _truth_spellings(reading, present)
    has_numbers = any(not isinstance(value, str) for value in reading.values)
    numbers = file.numbers(column, reading) if has_numbers else np.full(len(texts), np.nan)
    for place, text in enumerate(texts):
        if text is None or text in known:
            continue
        spellings = alike.get(_meaning(text), [])
        own = truths.get(truth(text))
        # Whether 1.0 is 1 is for the rule to say: by a number, or by a quoted text.
        if own and not (own.isdigit() and text[0].isdigit()):
            texts[place] = own
        elif len(spellings) == 1:
            # Without a model's memory, a and A side by side are two codes, as in learning.
            is_apart = reading.kind is None and (is_code(text) or column.is_exact)
            if not (is_apart and spellings[0] in present):
                texts[place] = spellings[0]
        elif abs(numbers[place]) < EXACT_INTEGERS:
            if number_text(numbers[place]) not in known:
                texts[place] = number_text(numbers[place])
            continue
        if texts[place] != text:
            file.remark("respelled:", [f"{text!r} as {texts[place]!r}"])
    return texts


def _meaning(text: str) -> object:
    """Equal for two spellings of a value, also where formats spell a time of day differently."""
    duration = read_duration(text) if ":" in text else None
    return value_key(text) if duration is None else duration


def _truth_spellings(reading: Reading, present: set[str]) -> dict[bool | None, str]:
    """The rule's own words for yes and no, if this is a column of such words."""
    own = [_text(value) for value in reading.values]
    spellings = {truth(text): text for text in own}
    if not are_yes_and_no(own) or len(spellings) < len(set(own)):
        return {}
    if len(spellings) == 2 and reading.kind is not None:
        return spellings
    # `odor = n` alone does not say that n means no, so other letters must come as a pair.
    is_pair = {text.lower() for text in present} in LETTER_PAIRS
    return spellings if are_yes_and_no(present) and (is_pair or _agree(own, present)) else {}


def _agree(own: list[str], present: set[str]) -> bool:
    """Whether the rule's and the file's spellings cannot be two different codes."""
    both = [*own, *present]
    has_digit = any(text[0].isdigit() for text in both)
    has_letter = any(len(text) == 1 and text.isalpha() for text in both)
    return are_yes_and_no(both) and not (has_digit and has_letter and len(present) < 2)


def _text(value: Value) -> str:
    return value if isinstance(value, str) else number_text(value)
