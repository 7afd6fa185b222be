"""The confusion matrix as the page shows it."""

from math import ceil
from typing import NamedTuple

from lukas.page.tally import Tally
from lukas.tables.write import cell_text

# A matrix of more classes is wider than a printed page.
MATRIX_CLASSES = 12
# In its place stand so many of the commonest mistakes.
MISTAKES_SHOWN = 20
# The style sheet has this many shades.
SHADES = 3


class ClassRow(NamedTuple):
    """`name` is None for the labels that are no class."""

    name: str | None
    rows: int
    given: int
    right: int


class Confusion:
    def __init__(self, tally: Tally) -> None:
        self.counts = tally.confusion
        names = [*map(cell_text, tally.classes), None]
        rows, given = [0] * len(names), [0] * len(names)
        for (true, answer), count in self.counts.items():
            rows[true] += count
            given[answer] += count
        every = [
            ClassRow(name, rows[place], given[place], self.counts[place, place])
            for place, name in enumerate(names)
        ]
        self.classes, self.other = every[:-1], every[-1]
        self.true_classes = every if self.other.rows else self.classes
        self.fits_a_matrix = len(self.classes) <= MATRIX_CLASSES

    def shade(self, true: int, given: int) -> int:
        """From 0 to `SHADES`, by the cell's share of its true class."""
        return ceil(SHADES * self.counts[true, given] / max(self.true_classes[true].rows, 1))

    @property
    def mistakes(self) -> list[tuple[ClassRow, ClassRow, int]]:
        """The commonest, as true class, given class and rows."""
        wrong = [(-count, *pair) for pair, count in self.counts.items() if pair[0] != pair[1]]
        return [
            (self.true_classes[true], self.classes[given], -count)
            for count, true, given in sorted(wrong)[:MISTAKES_SHOWN]
        ]
