"""From a target column to classes, or to amounts."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.arrays import Flags, Floats, Ints
from lukas.errors import InputError
from lukas.logic.cells import Cells
from lukas.logic.formula import Value
from lukas.logic.spelling import BOOLEAN_NUMBERS, value_text
from lukas.tables.conventions import Conventions
from lukas.tables.number_cells import is_number
from lukas.tables.raw_column import RawColumn
from lukas.tables.readings import GUESS, Reading
from lukas.tables.words import are_yes_and_no, truth
from lukas.tables.write import cell_text

# Fractions may be grades such as 2.5 stars, and no scale of grades is longer than this.
MOST_GRADES = 21
# Up to this many fractions are classes however they are spaced, as doses may be.
MOST_UNEVEN_GRADES = 7
# Each class needs a rule of its own, and more whole numbers than this are an amount.
MAX_CLASSES = 1_000
# Up to this many classes, a table may be a key with one row for each of them.
MOST_LONE_CLASSES = 100
# A message lists this many classes at most, which is about a line.
CLASSES_SHOWN = 10


def labelled_rows(labels: pd.Series) -> Flags:
    """Where the target is not missing. Some row must have a label."""
    labelled = ~Cells(str(labels.name), labels).missing
    if not labelled.any():
        raise InputError(f"the target {labels.name!r} is empty in every row")
    return labelled


def encode_labels(labels: pd.Series) -> tuple[list[Value], Ints]:
    """The classes in sorted order, as rule text has them, and each row's place among them."""
    cells = Cells(str(labels.name), labels)
    values = _present(cells, np.asarray(labels), labels.index)
    if values.dtype.kind not in "iuf":
        codes, texts = cells.categories
        distinct = np.array(texts, dtype=object)
    else:
        # A single's 0.1 is the class 0.1, as it would be in a file.
        codes, distinct = pd.factorize(
            cells.numbers if values.dtype.kind == "f" else values, sort=True
        )
    classes = distinct.tolist()
    if len(classes) == 1:
        raise InputError(
            f"the target {cells.name!r} has only one class, {classes[0]!r}; a rule needs two"
        )
    _require_classes(cells.name, distinct, len(codes))
    return classes, codes


def class_place(label: Any, classes: Sequence[Value]) -> int:
    """The place of the class that `label` names: by its text, its number, or as yes or no."""
    named, known = Cells("class", [label]), Cells("class", list(classes))
    matches = known.matches(named.categories.texts)
    if not matches.any() and named.is_numeric:
        numbers = named.numbers.tolist()
        truths = [text for text, number in BOOLEAN_NUMBERS.items() if number in numbers]
        matches = known.matches([*numbers, *truths])
    if not matches.any() and are_yes_and_no(texts := list(map(cell_text, classes))):
        meaning = truth("".join(named.categories.texts))
        matches = np.array([truth(text) == meaning for text in texts]) & (len(texts) == 2)
    if not matches.any():
        shown = ", ".join(map(value_text, classes[:CLASSES_SHOWN]))
        more = ", ..." if len(classes) > CLASSES_SHOWN else ""
        raise InputError(f"there is no class {label!r}; the classes are {shown}{more}")
    return int(matches.argmax())


def is_quantity(column: pd.Series) -> bool:
    """Whether a target holds numbers, but for stray cells, and is no set of classes."""
    distinct = column.dropna().unique()
    if column.dtype.kind in "iuf":
        numbers = np.sort(np.asarray(distinct, dtype=np.float64))
        return _are_too_many(numbers, len(column)) or _are_uneven_fractions(numbers)
    if not _are_too_many(np.empty(len(distinct), object), len(column)):
        return False
    some = Cells(str(column.name), distinct[:MAX_CLASSES])
    is_numeric = are_numbers(some.categories.texts)
    return some.is_dated or some.is_timed or bool(2 * is_numeric.sum() > len(is_numeric))


def _are_uneven_fractions(ordered: Floats) -> bool:
    """Grades lie on an even scale, though some of its steps may be unused."""
    if len(ordered) <= MOST_UNEVEN_GRADES or not (
        np.isfinite(ordered).all() and (ordered % 1).any()
    ):
        return False
    return bool(np.ptp(ordered) > 2 * MOST_GRADES * np.diff(ordered).min())


def are_numbers(texts: Iterable[str]) -> Flags:
    return np.fromiter(map(is_number, texts), np.bool_)


def read_amounts(column: pd.Series) -> Floats:
    """Text such as `$1,200` is read as in a file. The index counts the rows from 0."""
    name = str(column.name)
    cells = Cells(name, column)
    _present(cells, np.empty(0), column.index)
    if not cells.is_numeric and (cells.is_dated or cells.is_timed):
        raise InputError(
            f"the target {cells.name!r} holds times; give it as a number, such as days"
        )
    if cells.is_numeric:
        return _present(cells, cells.numbers, column.index)
    codes, texts = cells.categories
    raw = RawColumn(name, column)
    if (is_text := ~raw.numbers.readable[codes]).any():
        word, count = texts[codes[is_text.argmax()]], int(is_text.sum())
        advice = "--missing can name such cells" if 2 * count < len(codes) else "it is mostly text"
        raise InputError(
            f"the target {name!r} is no quantity: {count:,} of its {len(codes):,} cells are "
            f"no numbers, such as {word!r} in row {_row(is_text, column.index)}; {advice}"
        )
    numbers = raw.spread(Conventions(GUESS, None).numbers(raw, Reading(name)))
    return _present(cells, numbers, column.index)


def _row(marked: Flags, index: pd.Index) -> int:
    """The first such row's number in its file, in which the rows without a label count too."""
    place = int(marked.argmax())
    return 1 + (int(index[place]) if index.dtype.kind == "i" else place)


def _present(cells: Cells, values: NDArray[Any], index: pd.Index) -> NDArray[Any]:
    """The target's values, if it has rows and none of them is missing or infinite."""
    if len(cells) == 0:
        raise InputError("the table has no rows")
    if cells.missing.any():
        row = _row(cells.missing, index)
        raise InputError(
            f"the target {cells.name!r} is missing (NaN) in row {row}; leave such rows out"
        )
    if values.dtype.kind == "f" and np.isinf(values).any():
        row = _row(np.isinf(values), index)
        raise InputError(f"the target {cells.name!r} is infinity in row {row}; leave such rows out")
    return values


def _are_too_many(distinct: NDArray[Any], rows: int) -> bool:
    count = len(distinct)
    mostly_lone = 2 * count > rows
    too_many = mostly_lone and count > MOST_LONE_CLASSES
    if distinct.dtype.kind in "iuf":
        too_many |= count > MAX_CLASSES
        if (distinct != np.rint(distinct)).any():
            too_many |= count > MOST_GRADES or (mostly_lone and count > 2)
    return too_many


def _require_classes(name: str, distinct: NDArray[Any], rows: int) -> None:
    count = len(distinct)
    if _are_too_many(distinct, rows):
        advice = (
            "it looks continuous, so predict it as a quantity, or cut it into ranges first"
            if distinct.dtype.kind in "iuf"
            else f"it looks like an ID, so name another target; or, if {distinct[0]!r} is an "
            "amount, write it as a bare number"
        )
        raise InputError(
            f"the target {name!r} is no set of classes: it has {count:,} different values in "
            f"{rows:,} rows; {advice}"
        )
    if count > MAX_CLASSES:
        raise InputError(
            f"the target {name!r} has {count:,} classes, more than the limit of {MAX_CLASSES:,}; "
            "merge the rare ones"
        )
