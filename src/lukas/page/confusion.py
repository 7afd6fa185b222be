"""The confusion matrix as the page shows it."""

from math import ceil

from lukas.model.class_measures import MATRIX_CLASSES, ClassFigures, ClassRow

# In place of a matrix that is too wide stand so many of the commonest mistakes.
MISTAKES_SHOWN = 20
# The style sheet has this many shades.
SHADES = 3


class Confusion:
    def __init__(self, figures: ClassFigures) -> None:
        self.counts = figures.confusion
        self.classes, self.true_classes = figures.classes, figures.true_classes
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
