"""Finding a column's type from its cells. Equal content gives equal values and dtypes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats
from lukas.logic.spelling import EXACT_INTEGERS
from lukas.tables.conventions import Conventions, gap_like
from lukas.tables.date_cells import date_readings
from lukas.tables.known_columns import NOT_A_DATE, NOT_A_NUMBER
from lukas.tables.raw_column import RawColumn, with_gaps
from lukas.tables.readings import Kind, Reading
from lukas.tables.words import are_yes_and_no, is_code, truth, value_key

# Words in at most this share of the rows look like slips among numbers or dates.
STRAY_SHARE = 0.1
# More different words than this are codes, such as invoice numbers with a letter.
MOST_STRAY_WORDS = 5
# So few different numbers may be categories, as in 2, 3, 4, 5more.
MOST_GRADES = 8
# A model remembers the values of a column that has at most so many, as many as get a test.
MOST_REMEMBERED = 250
# So many distinct texts without a date among them show that a column holds no dates.
DATE_GLANCE = 50

Typed = tuple[NDArray[Any], Reading]


def typed_column(column: RawColumn, file: Conventions, *, is_target: bool = False) -> Typed:
    """The column as numbers, dates, Booleans or text, and how it was read.

    The values of a target keep their spelling, since they are the classes.
    """
    reading = Reading(column.name, Kind.CATEGORY, missing=file.options.missing)
    # A format's categories 1, 2, 3 are read as they would be from text.
    may_be_numbers = column.declared != "category" or column.plain
    if may_be_numbers and (typed := _numbers(column, file, replace(reading, kind=Kind.NUMBER))):
        return typed
    if not is_target and (typed := _dates(column, file, replace(reading, kind=Kind.DATE))):
        return typed
    spellings = _spellings(column, file, file.gaps(column, reading))
    cells, reading = _categories(column, spellings, reading)
    if is_target or {str(value).lower() for value in reading.values} != {"false", "true"}:
        return cells, reading
    truths = column.spread(np.array([text and truth(text) for text in spellings], dtype=object))
    truths = truths if pd.isna(truths).any() else truths.astype(bool)
    return truths, replace(reading, values=("False", "True"))


def text_column(column: RawColumn, file: Conventions) -> tuple[Any, Reading]:
    """The cells as written. Being categorical keeps the learner from ordering digits."""
    reading = Reading(column.name, Kind.TEXT, missing=file.options.missing)
    texts = with_gaps(np.array(column.texts, dtype=object), file.gaps(column, reading))
    cells, reading = _categories(column, texts, reading)
    return pd.Categorical(cells), reading


def _numbers(column: RawColumn, file: Conventions, reading: Reading) -> Typed | None:
    numbers = file.plain_numbers(column, reading)
    if numbers is None:
        readable = column.numbers.readable
        long = np.flatnonzero(np.abs(column.numbers.first) >= EXACT_INTEGERS)
        # Digits too many for a float are a code, and text keeps them all.
        if any(column.texts[place].lstrip("+-").isdigit() for place in long):
            return None
        if not _is_of_kind(column, file, readable, NOT_A_NUMBER):
            return None
        numbers = column.spread(_read(column, file, reading, file.numbers(column, reading)))
        reading = replace(reading, percent=column.has_percent or None)
    return _narrowed(numbers, replace(reading, decimal=file.marks.get(column.name)))


def _narrowed(numbers: Floats, reading: Reading) -> Typed:
    """Whole numbers without a gap are integers."""
    filled = numbers[~np.isnan(numbers)]
    largest = np.abs(filled).max(initial=0)
    whole = bool(largest < EXACT_INTEGERS and (filled == np.rint(filled)).all())
    if whole or largest < 1000:
        reading = replace(reading, thousands=whole)
    if whole and largest <= 1 and (filled >= 0).all():
        reading = replace(reading, values=(0, 1))
    # Adding zero turns -0.0, which hashes differently, into 0.0.
    complete = whole and len(filled) == len(numbers)
    return numbers.astype(np.int64) if complete else numbers + 0.0, reading


def _dates(column: RawColumn, file: Conventions, reading: Reading) -> Typed | None:
    glance = column.texts[:: max(1, len(column.texts) // DATE_GLANCE)]
    if not any(any(date_readings(text)) for text in glance):
        return None
    if not _is_of_kind(column, file, column.dates.readable, NOT_A_DATE):
        return None
    dates = column.spread(_read(column, file, reading, file.dates(column, reading)))
    return dates, replace(reading, dates=file.orders.get(column.name))


def _read(
    column: RawColumn, file: Conventions, reading: Reading, values: NDArray[Any]
) -> NDArray[Any]:
    gaps = file.gaps(column, reading)
    complaint = NOT_A_DATE if reading.kind is Kind.DATE else NOT_A_NUMBER
    column.refuse(np.isnan(values) & ~gaps, f"{complaint} in the form that the flags give")
    return with_gaps(values, gaps)


def _is_of_kind(column: RawColumn, file: Conventions, readable: Flags, complaint: str) -> bool:
    """Whether all cells are readable or missing. A few that are neither get reported."""
    if not readable.any():
        return False
    gaps = file.gaps(column, Reading(column.name, Kind.TEXT)) | gap_like(column)
    words = ~readable & ~gaps
    if not words.any():
        return True
    rare = column.counts[words].sum() <= STRAY_SHARE * column.counts[~gaps].sum()
    measured = readable.sum() > MOST_GRADES and words.sum() <= MOST_STRAY_WORDS
    if rare and measured:
        advice = "mend it, name it with --missing, or give the column to --text or --ignore"
        column.refuse(words, f"{complaint}, as the rest of the column is; {advice}")
    if (rare or measured) and not are_yes_and_no(_texts(column, ~gaps)):
        place, text = column.first(words)
        file.warnings["word", column.name] = (
            f"{place}: {text!r} {complaint}, so the column is read as categories; "
            "if it marks a gap, name it with --missing"
        )
    return False


def _spellings(column: RawColumn, file: Conventions, gaps: Flags) -> NDArray[np.object_]:
    """Each distinct text in the commonest spelling of its value."""
    yes_and_no = are_yes_and_no(_texts(column, ~gaps))
    spellings = np.full(len(gaps), None, dtype=object)
    commonest: dict[object, str] = {}
    # Of equally common spellings the last in order wins, which is the one in lower case.
    for place in np.argsort(column.counts, kind="stable")[::-1]:
        if not gaps[place]:
            text = column.texts[place]
            key = text if is_code(text) else value_key(text)
            spellings[place] = commonest.setdefault(truth(text) if yes_and_no else key, text)
            if spellings[place] != text:
                file.remark("respelled:", [f"{text!r} as {spellings[place]!r}"])
    codes: dict[str, str] = {}
    for code in filter(is_code, commonest.values()):
        if (other := codes.setdefault(value_key(code), code)) != code:
            file.remark("kept apart:", [f"{other!r} and {code!r}"])
    return spellings


def _categories(column: RawColumn, spellings: NDArray[Any], reading: Reading) -> Typed:
    values = set(spellings) - {None}
    remembered = tuple(sorted(values)) if len(values) <= MOST_REMEMBERED else ()
    return column.spread(spellings), replace(reading, values=remembered)


def _texts(column: RawColumn, marked: Flags) -> list[str]:
    return [column.texts[place] for place in np.flatnonzero(marked)]
