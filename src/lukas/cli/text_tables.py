"""Tables of figures as lines of text."""

from collections.abc import Sequence


def aligned(table: Sequence[Sequence[str]]) -> list[str]:
    """The first column stands to the left, and the others to the right."""
    first, *others = (max(map(len, column)) for column in zip(*table, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in table]


def with_notes(table: Sequence[Sequence[str]], notes: Sequence[str]) -> list[str]:
    return [f"{line}  {note}".rstrip() for line, note in zip(aligned(table), notes, strict=True)]
