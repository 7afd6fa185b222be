"""A sheet's merged cells, of which only the first holds the value."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from lukas.tables.sources.header import looks_numeric
from lukas.tables.sources.header_rows import MOST_HEADER_ROWS


class Merge(NamedTuple):
    """The first and last row and column, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


def filled(rows: Iterable[list[Any]], merges: Sequence[Merge]) -> Iterator[list[Any]]:
    """All rows of a sheet, with a merged value in each of its cells."""
    waiting = sorted(merges, reverse=True)
    # By their first column, so that merges which overlap in a damaged file cannot pile up.
    active: dict[int, tuple[Merge, Any]] = {}
    for number, row in enumerate(rows):
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            if 0 <= merge.left < len(row) and merge.left <= merge.right:
                active[merge.left] = merge, row[merge.left]
        for left, (merge, value) in list(active.items()):
            stop = min(merge.right + 1, len(row))
            row[left:stop] = [value] * (stop - left)
            if merge.bottom <= number:
                del active[left]
        yield row


def header_rows(found: int, rows: dict[int, list[str]], merges: Sequence[Merge]) -> range:
    """The rows that merges join to the header that was `found`. `rows` are those not empty."""

    def joins_next(row: int) -> bool:
        if row not in rows or row + 1 not in rows:
            return False
        own = [merge for merge in merges if merge.top <= row <= merge.bottom]
        if any(merge.bottom > row for merge in own):
            return True
        # A title spans the table, and a heading only some of its columns.
        groups = [m for m in own if m.left < m.right and m.right - m.left + 1 < len(rows[row])]
        is_title = sum(map(bool, rows[row])) == 1 and bool(rows[row][0])
        return (
            bool(groups)
            and not is_title
            and all(are_names(rows[row + 1][m.left : m.right + 1], m, row + 1) for m in groups)
        )

    def are_names(cells: list[str], merge: Merge, row: int) -> bool:
        later = (other[merge.left : merge.right + 1] for at, other in rows.items() if at > row)
        are_words = not any(map(looks_numeric, cells))
        return (are_words or row == found) and all(cells) and cells not in later

    first = last = found
    while last - first + 1 < MOST_HEADER_ROWS and joins_next(first - 1):
        first -= 1
    while last - first + 1 < MOST_HEADER_ROWS and joins_next(last):
        last += 1
    return range(first, last + 1)
