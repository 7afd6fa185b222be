"""Which character separates the cells."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from lukas.errors import InputError
from lukas.tables.sources.header import looks_numeric
from lukas.tables.sources.records import SPACES, Dialect, Record
from lukas.tables.words import folded

# In a tie the earlier wins: commas and spaces often stand inside cells, tabs hardly ever.
SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
# Enough rows to outvote a long title.
_VOTING_ROWS = 100
# Quotes left in a cell are rare, except after splitting at the wrong sign.
_LEFTOVER_QUOTE_VOTE = 0.25
_DECIMAL_COMMA = re.compile(r"\W*\d[\d.]*,\d+\W*")


def named_separator(text: str) -> str:
    """The character that the user means by `;`, `tab` or `\\t`."""
    words = {name.removesuffix("s"): mark for mark, name in SEPARATOR_NAMES.items()}
    mark = (words | {"\\t": "\t", "pipe": "|"}).get(text.lower().removesuffix("s"), text)
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
        raise InputError(f"{text!r} cannot be a separator; give one sign such as ';', tab or space")
    return mark


def guess_separator(sample: str, known_names: Sequence[str]) -> str | None:
    """The separator that gives most rows the same width, or None for a single column."""
    rows = {mark: _rows(sample, mark) for mark in SEPARATOR_NAMES}
    votes = {mark: _agreeing(rows[mark]) for mark in SEPARATOR_NAMES}
    spaced = votes.pop(SPACES)
    best = max(votes, key=votes.__getitem__)
    lines = [",".join(row.cells) for row in rows[","]]
    if best == "," and len(lines) > 1 and "," not in lines[0]:
        with_comma = [line for line in lines if "," in line]
        if with_comma and all(map(_DECIMAL_COMMA.fullmatch, with_comma)):
            return None
        if spaced > votes[best] and not re.search(r"\D,|,\D", "\n".join(lines)):
            return SPACES
    if votes[best] and (len(rows[best][0].cells) > 1 or 2 * votes[best] > spaced):
        return best
    if not spaced or (lines and folded(lines[0]) in map(folded, known_names)):
        return None
    first, last = rows[SPACES][0], rows[SPACES][-1]
    # Under a single word, "New York" is a cell rather than two.
    widths = Counter(len(row.cells) for row in rows[SPACES])
    regular = len(first.cells) > 1 and 2 * max(widths.values()) > widths.total()
    numbers = len(last.cells) > 2 and all(map(looks_numeric, last.cells[:3]))
    quoted = any(row.starts_quoted and row.cells[1:] for row in rows[SPACES])
    return SPACES if regular or numbers or quoted else None


def _rows(sample: str, separator: str) -> list[Record]:
    rows: list[Record] = []
    records = Dialect(separator).records(sample, 1, final=False)
    # Quotes that make no sense with this separator end its vote.
    with suppress(InputError):
        for row in islice((r for r in records if r.filled and not r.is_comment), _VOTING_ROWS):
            rows.append(row)
    return rows


def _agreeing(rows: list[Record]) -> float:
    votes: defaultdict[int, float] = defaultdict(float)
    for row in rows:
        if len(row.cells) > 1:
            votes[len(row.cells)] += _LEFTOVER_QUOTE_VOTE if '"' in "".join(row.cells) else 1
    return max(votes.values(), default=0)
