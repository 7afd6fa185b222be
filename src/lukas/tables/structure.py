"""Text that holds more than a name: 120/80, 70 kg, cough;fever.

lukas does not take such cells apart, since only their owner knows what the parts mean. They are
known by what they share: many different cells are built from a few parts.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lukas.arrays import Ints
from lukas.tables.date_cells import MONTHS
from lukas.tables.words import is_missing

# So many different cells are looked at.
GLANCE = 500
# With no more different cells than this, each can serve as a category.
FEW_CELLS = 8
# The words around numbers are units, or the names of months and weekdays: no more than this.
MOST_WORDS = 24
# This share of the rows must have the structure.
USUAL_SHARE = 0.8
# An answer among ticked ones has a code up to this.
HIGHEST_CODE = 30

LISTS = "lists", "give each item a column of yes and no"
NUMBERS = "numbers or dates within text", "give each a column without the text"
RECORDS = "records", "give each field a column of its own"

_LIST_MARKS = (";", "|", ",", "\n", "+", "/", " ")
_WRAPPING = " '\"[]{}()"
_WORD, _NUMBER = re.compile(r"[^\W\d_]+"), re.compile(r"\d+(?:\.\d+)?")
_RECORD = re.compile(r"""\[?\{\s*["']?\w[^:]*:.*\}\]?|\w+=[^=;&|,]*(?:[;&|,] ?\w+=[^=;&|,]*)+""")
# Numbers that only name something: S12, INV-2021-7, a@b1.org, Ward 12, 555-0100, 1st.
_NAME = re.compile(
    r"(?:[^\W\d]|#)[-\w.@/#]*|\w+://\S*|[^\W\d][^\d:.=~]*[ #](?!(?:19|20)\d\d\Z)\d+[^\W\d]?"
    r"|(?=(?:\D*\d){7})(?!\d\d?\D\d\d?\D|\d{4}\D\d\d?\D\d\d?\b)\+?[-\d ()]+|\d+(?:st|nd|rd|th)\b.*"
)
_MONTH = re.compile(rf"(?i)(?:{'|'.join(name[:3] for name in MONTHS)})[a-zé]{{0,6}}[-. ]+\d+\Z")
_CODES = re.compile(r"[1-9]\d?(?:,[1-9]\d?)*")


class Structure(NamedTuple):
    """What a column holds with what to do about it, and a cell that shows it."""

    kind: tuple[str, str]
    cell: str

    def warning(self, name: str, to_keep: str = "") -> str:
        what, cure = self.kind
        return (
            f"column {name!r} holds {what}, such as {self.cell[:60]!r}, and each different cell "
            f"counts as a category; {cure}"
            + f" (to keep the categories, {to_keep})"
            * bool(to_keep)
        )


def structure_in(texts: Sequence[str], counts: Ints) -> Structure | None:
    """Of a column's different texts, with the number of rows of each."""
    if len(texts) <= FEW_CELLS and all(map(str.isalnum, texts)):
        return None
    step = len(texts) // GLANCE + 1
    pairs = zip(texts[::step], counts[::step].tolist(), strict=True)
    rows = {text: count for text, count in pairs if not is_missing(text)}
    usual = USUAL_SHARE * sum(rows.values())
    records = [text for text in rows if _RECORD.fullmatch(text[:1000])]
    if len(records) > FEW_CELLS and sum(map(rows.__getitem__, records)) >= usual:
        return Structure(RECORDS, records[0])
    numbered = [text for text in rows if len(text) <= 200 and _NUMBER.search(text)]
    is_numbered = sum(map(rows.__getitem__, numbered)) >= usual or len(
        numbered
    ) >= USUAL_SHARE * len(rows)
    # Between numbers, these signs are those of dates, fractions and sums.
    for mark in _LIST_MARKS[: 4 if is_numbered else None]:
        if cell := _list_among(list(rows), mark):
            return Structure(LISTS, cell)
    if is_numbered and (cell := _measure_among(numbered)):
        return Structure(NUMBERS, cell)
    return None


def _list_among(texts: list[str], mark: str) -> str | None:
    """A list, if the cells are more than their items, and an item has no fixed place."""
    if not any(mark in text for text in texts):
        return None
    lists = [[item.strip(_WRAPPING) for item in text.split(mark)] for text in texts]
    lists = [list(filter(None, items)) for items in lists]
    firsts = {items[0] for items in lists if items}
    later = {item for items in lists for item in items[1:]}
    count = len(firsts | later)
    if mark in " /+":
        # Names have these signs too, so there must be many more cells than items.
        is_list = len(texts) > max(FEW_CELLS, 2 * count) and 2 * len(firsts & later) >= count
    else:
        uses = Counter(item for items in lists for item in items)
        recur = len(texts) > count or (len(texts) > FEW_CELLS and uses.total() >= 2 * count)
        # Smith, Lee and Lee, Ann are no lists: where all have as many parts, most must move.
        moving = 4 if len(set(map(len, lists))) > 1 else 2
        is_list = recur and moving * len(firsts & later) >= min(len(firsts), len(later)) > 0
    longer = [text for text, items in zip(texts, lists, strict=True) if len(items) > 1]
    return min(longer, key=len) if is_list and longer else None


def _measure_among(texts: list[str]) -> str | None:
    """A cell with numbers in it, if many differ in little but their numbers."""
    names = [text for text in texts if _NAME.fullmatch(text) and not _MONTH.match(text)]
    if 2 * len(names) > len(texts):
        return None
    dressed = [text for text in texts if not _NUMBER.fullmatch(text.lstrip("-"))]
    words = {word.casefold() for text in texts for word in _WORD.findall(text)}
    if len(texts) <= FEW_CELLS or len(words) > min(MOST_WORDS, len(texts) / 1.5):
        return None
    # A few words among bare numbers have a warning of their own.
    if 2 * len(dressed) <= FEW_CELLS or _are_bands(texts):
        return None
    return dressed[len(dressed) // 2]


def _are_bands(texts: list[str]) -> bool:
    """Whether they are ranges that follow one another, such as 0-4 and 5-9, or seasons."""
    found = (_NUMBER.findall(text.replace(",000", "000").replace(",999", "999")) for text in texts)
    ends = sorted((float(each[0]), float(each[1])) for each in found if len(each) == 2)
    follow = sum(
        low < next_low and high < next_high for (low, high), (next_low, next_high) in pairwise(ends)
    )
    return follow >= USUAL_SHARE * (len(texts) - 3)


def may_list_codes(text: str) -> bool:
    return _CODES.fullmatch(text) is not None or is_missing(text)


def are_listed_codes(texts: Sequence[str]) -> bool:
    """Whether cells such as 2,5 are the codes of ticked answers, and not decimals.

    A code is small, comes once in a cell, and stands now first and now later. Among decimals, 3,3
    and 2,0 soon turn up.
    """
    if not all(may_list_codes(text) for text in texts):
        return False
    lists = [list(map(int, text.split(","))) for text in texts if _CODES.fullmatch(text)]
    if any(max(codes) > HIGHEST_CODE or len(set(codes)) < len(codes) for codes in lists):
        return False
    later = {code for codes in lists for code in codes[1:]}
    # Grades such as 1,3 and 1,7, or halves, end in a few digits that skip the others.
    is_dense = len(later) > 1 and bool((np.diff(sorted(later)) == 1).any())
    rise = all(codes == sorted(codes) for codes in lists)
    is_telling = sum(len(codes) > 1 for codes in lists) >= (3 if rise else 2 * FEW_CELLS)
    has_three = any(len(codes) > 2 for codes in lists)
    return has_three or (is_dense and is_telling and len(later & {c[0] for c in lists}) > 1)
