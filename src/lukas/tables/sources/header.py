"""Whether a row names the columns, or is one more case."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from lukas.tables.words import folded

Row = Sequence[str]

# The evidence of one column, roughly as log odds for a header.
_WORD_OVER_NUMBERS = 6.0
_WORD_SEEN_BELOW = -3.0
_LIKE_THE_CELLS_BELOW = -1.0
_NUMBER_FAR_FROM_THOSE_BELOW = 0.5
# One column of words over numbers reaches this, and so do a few columns of categories.
CLEAR_EVIDENCE = 5.0
# A column is still one of numbers with a stray word in every tenth cell.
_NUMERIC_SHARE = 0.9
# More columns than this add time and no certainty. Half are taken from each end.
_VOTING_COLUMNS = 100
_FEW_ROWS = 30
_YEARS = range(1800, 2200)

_MISSING = {"?", "na", "n/a", "#n/a", "nan", "null", "-", "."}
# Loose on purpose: amounts, percentages, dates and times all count.
_NUMERIC = re.compile(
    r"[-+−(]?[$€£¥]? ?[-+−]?[.,]?\d[-\d.,:/'’\sT]*+(?:[eE][-+]?\d+)?\s?[%$€£¥Z]?\)?"
)


# The guesses ask about the same cells again and again.
@lru_cache(maxsize=2**12)
def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell.strip()) is not None


def holds_known_name(row: Row, known_names: Sequence[str]) -> bool:
    known = {folded(name) for name in known_names}
    hits = known.intersection(map(folded, row))
    # A column named 1 proves nothing by itself, as 1 is a common cell.
    return not all(map(looks_numeric, hits)) or (len(hits) > 1 and 2 * len(hits) > len(known))


def is_header(row: Row, below: Sequence[Row], known_names: Sequence[str]) -> bool:
    if holds_known_name(row, known_names):
        return True
    below = without_repeats(row, below)
    if known_names and all(re.fullmatch(r"c\d+", name) for name in known_names):
        return header_evidence(row, below) >= CLEAR_EVIDENCE
    return header_evidence(row, below) >= 0


def without_repeats(row: Row, below: Sequence[Row]) -> Sequence[Row]:
    """Files that were put one after the other repeat their header, but cases repeat too."""
    if row not in below or all(map(looks_numeric, row)):
        return below
    others = [cells for cells in below if cells != row]
    return others if words_over_numbers(row, others[:_FEW_ROWS]) else below


def header_evidence(row: Row, below: Sequence[Row]) -> float:
    """Above zero if `row` differs from the rows below it as names do from values."""
    places = list(range(len(row)))
    del places[_VOTING_COLUMNS // 2 : -_VOTING_COLUMNS // 2]
    counted = _counts_columns(row, below)
    evidence = float(counted)
    for place in places:
        top = row[place].strip()
        if top and not (counted and top.isdecimal()):
            cells = [cells[place].strip() for cells in below if place < len(cells)]
            counts = {cell: count for cell, count in Counter(cells).items() if is_value(cell)}
            evidence += _column_evidence(top, counts)
    return evidence


def words_over_numbers(row: Row, below: Sequence[Row]) -> int:
    """How many columns have a word in `row` and nothing but numbers below it."""
    count = 0
    for place, top in enumerate(row[:_VOTING_COLUMNS]):
        if is_value(top) and not looks_numeric(top):
            cells = [r[place] for r in below if place < len(r) and is_value(r[place])]
            count += bool(cells) and all(map(looks_numeric, cells))
    return count


@lru_cache(maxsize=2**12)
def is_value(cell: str) -> bool:
    return bool(cell.strip()) and cell.strip().casefold() not in _MISSING


def _column_evidence(top: str, counts: dict[str, int]) -> float:
    if not is_value(top):
        return _LIKE_THE_CELLS_BELOW
    numbers, total = list(filter(looks_numeric, counts)), sum(counts.values())
    numeric = sum(map(counts.__getitem__, numbers))
    if total and numeric >= _NUMERIC_SHARE * total and top not in counts:
        if not looks_numeric(top):
            return _WORD_OVER_NUMBERS
        # Two values say too little about their spread.
        is_far = numeric > 2 and _is_far(top, numbers)
        return _NUMBER_FAR_FROM_THOSE_BELOW if is_far else _LIKE_THE_CELLS_BELOW
    if looks_numeric(top) and (numbers or not total):
        return _LIKE_THE_CELLS_BELOW
    if top in counts:
        # A column named y may well hold y and n.
        return _WORD_SEEN_BELOW if len(top) > 1 else _LIKE_THE_CELLS_BELOW
    # Good and Turing: a new value is as likely as the share of values that were seen once.
    seen_once = sum(count == 1 for count in counts.values())
    return -math.log((seen_once + 1) / (total + 1))


def _is_far(top: str, numbers: list[str]) -> bool:
    """Whether `top` lies further outside the numbers than they are spread."""
    try:
        value, values = float(top), [float(number) for number in numbers]
    except ValueError:
        return False
    low, high = min(values), max(values)
    return low < high and not 2 * low - high <= value <= 2 * high - low


def _counts_columns(row: Row, below: Sequence[Row]) -> bool:
    """Whether the numbers in `row` run 0, 1, 2, … or through the years, as no other row's do."""

    def run(cells: Row) -> range:
        numbers = [cell.strip() for cell in cells if looks_numeric(cell)]
        if not numbers or not re.fullmatch(r"[0-9]{1,4}", numbers[0]):
            return range(0)
        steps = range(int(numbers[0]), int(numbers[0]) + len(numbers))
        return steps if numbers == list(map(str, steps)) else range(0)

    steps = run(row)
    # A short run, other than pandas' own from 0, is as likely a row of small numbers.
    shortest = 3 if steps.start == 0 or steps.start in _YEARS else 5
    return len(steps) >= shortest and not any(len(run(cells)) == len(steps) for cells in below)
