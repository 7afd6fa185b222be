"""Finding a column's type from its cells. Equal content gives equal values and dtypes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats
from lukas.logic.cells import Cells
from lukas.logic.spelling import EXACT_INTEGERS, read_number
from lukas.logic.times import read_duration
from lukas.tables.conventions import Conventions, gap_like
from lukas.tables.date_cells import date_readings, duration_reading
from lukas.tables.known_columns import COMPLAINTS
from lukas.tables.number_cells import is_number
from lukas.tables.raw_column import RawColumn, with_gaps
from lukas.tables.readings import MOST_REMEMBERED, DecimalMark, Declared, Kind, Reading
from lukas.tables.structure import LISTS, Structure, structure_in
from lukas.tables.words import PLACEHOLDERS, are_yes_and_no, is_code, truth, value_key

# Words in at most this share of the rows look like slips among numbers or dates.
STRAY_SHARE = 0.1
# More different words than this are codes, such as invoice numbers with a letter.
MOST_STRAY_WORDS = 5
# So few different numbers may be categories, as in 2, 3, 4, 5more.
FEW_NUMBERS = 8
# So many distinct texts without a number or a date among them show that a column holds none.
GLANCE = 50
# Of the seasons 2011-12 and 2012-13, or the titres 1:40 and 1:80, some only look like times.
_PAIR = re.compile(r"[0-9]+[-/:][0-9]+")
# A day, a moment without a zone, a month, a quarter or a week.
_ISO_DATE = re.compile(r"\d{4}(-?Q\d|-\d\d(-\d\d([T ]\d\d:[\d:.]+|/[-\d]+)?)?)")
_ONE_OR_TWO_CODES = re.compile(r"\d\d?(,\d\d?)?")
_KEEP_AS_TEXT = "give the column to --text"

Typed = tuple[NDArray[Any], Reading]


def typed_column(column: RawColumn, file: Conventions, *, is_target: bool = False) -> Typed:
    """The column as numbers, dates, durations, Booleans or text, and how it was read.

    The values of a target keep their spelling, since they are the classes.
    """
    reading = Reading(column.name, Kind.CATEGORY, missing=file.options.missing)
    if not is_target and (typed := _as_declared(column, file, reading)):
        return typed
    readers = [_amounts] if is_target else [_numbers, _dates, _durations]
    if _lists_codes(column, file):
        readers = []
    for read in readers:
        if typed := read(column, file, reading):
            return typed
    if readers and (structure := structure_in(column.texts, column.counts)):
        file.warnings["word", column.name] = structure.warning(column.name, _KEEP_AS_TEXT)
    if column.is_exact:
        spellings = _as_written(column, file)
    else:
        spellings = _spellings(column, file, file.gaps(column, reading))
    cells, reading = _categories(column, spellings, reading)
    if column.has_odd_padding or any(map(_differs_beyond_case, column.texts, spellings)):
        reading = replace(reading, respelled=True)
    if is_target or sorted(str(value).lower() for value in reading.values) != ["false", "true"]:
        return cells, reading
    truths = column.spread(np.array([text and truth(text) for text in spellings], dtype=object))
    truths = truths if pd.isna(truths).any() else truths.astype(bool)
    return truths, replace(reading, values=("False", "True"))


def text_column(column: RawColumn, file: Conventions) -> tuple[Any, Reading]:
    """The cells as written. Being categorical keeps the learner from ordering digits."""
    reading = Reading(column.name, Kind.TEXT, missing=file.options.missing)
    cells, reading = _categories(column, _as_written(column, file), reading)
    return pd.Categorical(cells), reading


def _as_written(column: RawColumn, file: Conventions) -> NDArray[np.object_]:
    gaps = file.gaps(column, Reading(column.name, Kind.TEXT))
    return with_gaps(np.array(column.texts, dtype=object), gaps)


def _as_declared(column: RawColumn, file: Conventions, reading: Reading) -> Typed | None:
    """Dates, durations and ordered categories, which a typed format hands over as they are."""
    if not reading.missing and (times := column.times) is not None:
        return times, replace(reading, kind=Kind.DATE if times.dtype.kind == "M" else Kind.DURATION)
    if not getattr(column.cells.dtype, "ordered", False):
        return None
    codes, texts = Cells(column.name, column.cells.cat.categories).categories
    spellings = _as_written(column, file)
    gaps = set(column.texts) - set(spellings)
    order = [texts[c] for c in dict.fromkeys(codes.tolist()) if c >= 0 and texts[c] not in gaps]
    levels: Any = pd.Categorical(column.spread(spellings), order, ordered=True)
    return levels, replace(reading, values=tuple(order) if len(order) <= MOST_REMEMBERED else ())


def _lists_codes(column: RawColumn, file: Conventions) -> bool:
    if file.options.decimal is DecimalMark.COMMA or not column.lists_codes:
        return False
    file.warnings["word", column.name] = Structure(
        LISTS, max(column.texts, key=lambda text: text.count(","))
    ).warning(column.name, f"{_KEEP_AS_TEXT}; for numbers, give --decimal comma")
    return True


def _amounts(column: RawColumn, file: Conventions, reading: Reading) -> Typed | None:
    """Of a target. Among a few numbers, >3 is the name of a class."""
    if column.plain is None and column.limits.any() and len(column.texts) <= FEW_NUMBERS:
        return None
    return _numbers(column, file, reading)


def _numbers(column: RawColumn, file: Conventions, reading: Reading) -> Typed | None:
    if column.has_codes:
        return None
    # A format's categories 1, 2, 3 are read as they would be from text, but not with NA among them.
    if column.declared is Declared.CATEGORY and (column.plain is None or column.plain.gaps):
        return None
    reading = replace(reading, kind=Kind.NUMBER)
    numbers = file.plain_numbers(column, reading)
    if numbers is None:
        if not any(map(is_number, _glance(column))):
            return None
        readable = column.numbers.readable & ~_odd_fractions(column)
        long = np.flatnonzero(np.abs(column.numbers.first) >= EXACT_INTEGERS)
        # Digits too many for a float are a code, and text keeps them all.
        if any(column.texts[place].lstrip("+-").isdigit() for place in long):
            return None
        limits = column.limits
        # Limits alone, such as <30 and >=30, name bands.
        if not (readable & ~limits).any() or not _is_of_kind(column, file, readable, Kind.NUMBER):
            return None
        numbers = column.spread(_read(column, file, reading, file.numbers(column, reading)))
        reading = replace(reading, percent=column.has_percent or None)
        dashes = column.among({word for word in PLACEHOLDERS if not word.isascii()})
        reading = _noting_forms(reading, _texts(column, readable | dashes), read_number)
        if limits.any():
            # 90.001 for >90 does not show that the column has fractions.
            _, measured = _narrowed(numbers[column.spread(1.0 * limits) == 0], reading)
            decimal = file.marks.get(column.name)
            return numbers, replace(reading, thousands=measured.thousands, decimal=decimal)
    return _narrowed(numbers, replace(reading, decimal=file.marks.get(column.name)))


def warn_of_lone_commas(file: Conventions) -> None:
    """Beside decimal points, a comma between two short whole numbers may part two codes."""
    for column in file.columns if len(set(file.marks.values())) > 1 else ():
        if file.marks.get(column.name) is DecimalMark.COMMA:
            texts = _texts(column, column.numbers.readable)
            if all(map(_ONE_OR_TWO_CODES.fullmatch, texts)):
                file.warnings["word", column.name] = (
                    f"column {column.name!r} has cells such as {max(texts, key=len)!r}, which are "
                    "read as numbers though other columns have decimal points; if they are lists, "
                    f"give each item a column of yes and no, or {_KEEP_AS_TEXT}"
                )


def _odd_fractions(column: RawColumn) -> Flags:
    """1/2 is a number beside other degrees. Among 3 and 4, or 3/4 alone, it may mean 1 or 2."""
    fractions = np.array(["/" in text for text in column.texts], dtype=np.bool_)
    others = column.numbers.preferring(0)[column.numbers.readable & ~fractions]
    return fractions & (len(others) == 0 or bool((np.abs(others - 0.5) > 0.5).any()))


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
    reading = replace(reading, kind=Kind.DATE)
    if not any(any(date_readings(text)) for text in _glance(column)):
        return None
    if not _is_of_kind(column, file, column.dates.readable, Kind.DATE):
        return None
    dates = column.spread(_read(column, file, reading, file.dates(column, reading, learning=True)))
    reading = _noting_forms(reading, _texts(column, column.dates.readable), _ISO_DATE.fullmatch)
    order, first_year = file.orders.get(column.name), file.first_years.get(column.name)
    return dates, replace(reading, dates=order, first_year=first_year)


def _durations(column: RawColumn, file: Conventions, reading: Reading) -> Typed | None:
    reading = replace(reading, kind=Kind.DURATION)
    if all(duration_reading(text) is None for text in _glance(column)):
        return None
    if not _is_of_kind(column, file, ~np.isnat(column.durations), Kind.DURATION):
        return None
    reading = _noting_forms(reading, _texts(column, ~np.isnat(column.durations)), read_duration)
    return column.spread(_read(column, file, reading, column.durations)), reading


def _noting_forms(reading: Reading, texts: list[str], plain: Callable[[str], Any]) -> Reading:
    """`plain` gives None for a text that other programs would not read."""
    return replace(reading, respelled=any(plain(text) is None for text in texts) or None)


def _glance(column: RawColumn) -> Sequence[str]:
    """Some of the texts, with the commonest."""
    if len(column.texts) < 2 * GLANCE:
        return column.texts
    return [*column.texts[:: len(column.texts) // GLANCE], column.texts[column.counts.argmax()]]


def _read(
    column: RawColumn, file: Conventions, reading: Reading, values: NDArray[Any]
) -> NDArray[Any]:
    gaps = file.gaps(column, reading)
    complaint = COMPLAINTS[reading.kind]
    column.refuse(np.isnan(values) & ~gaps, f"{complaint} in the form that the flags give")
    return with_gaps(values, gaps)


def _is_of_kind(column: RawColumn, file: Conventions, readable: Flags, kind: Kind) -> bool:
    """Whether all cells are readable or missing. A few that are neither get reported."""
    if not readable.any() or column.declared is Declared.CATEGORY:
        return bool(readable.any() and readable.all())
    gaps = file.gaps(column, Reading(column.name, Kind.TEXT)) | gap_like(column)
    words = ~readable & ~gaps
    if not words.any():
        return True
    rare = column.counts[words].sum() <= STRAY_SHARE * column.counts[~gaps].sum()
    measured = readable.sum() > FEW_NUMBERS and words.sum() <= MOST_STRAY_WORDS
    complaint = COMPLAINTS[kind]
    are_pairs = all(map(_PAIR.fullmatch, _texts(column, ~gaps)))
    if (kind is Kind.DURATION and not measured) or (are_pairs and not (rare and measured)):
        return False
    if rare and measured and not column.is_exact:
        advice = "mend it, name it with --missing, or give the column to --text or --ignore"
        if column.first(words)[0].endswith(" row 1"):
            advice += "; if that row is a second header, give --header-rows 2"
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


def _differs_beyond_case(text: str, spelling: str | None) -> bool:
    """As SQLite sees it, which knows the case of ASCII letters only."""
    if spelling in (None, text) or truth(text) is not None:
        return False
    return not text.isascii() or text.lower() != str(spelling).lower()


def _categories(column: RawColumn, spellings: NDArray[Any], reading: Reading) -> Typed:
    values = set(spellings) - {None}
    remembered = tuple(sorted(values)) if len(values) <= MOST_REMEMBERED else ()
    return column.spread(spellings), replace(reading, values=remembered)


def _texts(column: RawColumn, marked: Flags) -> list[str]:
    return [column.texts[place] for place in np.flatnonzero(marked)]
