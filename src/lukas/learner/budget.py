"""How much work a rule gets. It is counted in steps, never on the clock, so results repeat."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from lukas.network.training.paper import PAPER_ATTEMPTS
from lukas.search.rows import WINDOW, WORD
from lukas.settings import Effort, Settings

# Work is in steps on a table that is so small that its rows cost nothing: about a microsecond.
WORK = {Effort.QUICK: 80_000, Effort.NORMAL: 1_000_000, Effort.THOROUGH: 15_000_000}
FOLDS = {Effort.QUICK: 3, Effort.NORMAL: 5, Effort.THOROUGH: 10}
# Where logic races a score, each fold first takes a look, with this share of a walk's steps. If
# that is not all of them, it is fitted again wherever logic has a chance. 0 is for no first look.
FIRST_LOOK = {Effort.QUICK: 1.0, Effort.NORMAL: 0.12, Effort.THOROUGH: 0.0}
# Walks on all rows, after those on the folds.
WALKS = {Effort.QUICK: 2, Effort.NORMAL: 6, Effort.THOROUGH: 24}
# Scoring this many conditions on a word of rows doubles the cost of a step.
WORDS_PER_STEP = 5000
# So do this many more classes, through the longer rule.
CLASSES_PER_STEP = 10
# Up to this many rows the work is fixed. Then it grows with them, until they are sampled.
USUAL_ROWS = 10_000
SEARCH_ROWS = {Effort.QUICK: 10_000, Effort.NORMAL: 40_000, Effort.THOROUGH: 100_000}
# A neuron has few weights, which this many rows pin down. On all rows it sees a multiple of them.
NEURON_ROWS = {Effort.QUICK: 2000, Effort.NORMAL: 8000, Effort.THOROUGH: 40_000}
LAST_ROUND_ROWS = 4
# With many classes, each one's neuron sees a sample of the others' rows, of at least this size.
CLASS_ROWS = {Effort.QUICK: 400, Effort.NORMAL: 1500, Effort.THOROUGH: 8000}
# A wider table is narrowed to the columns that have about this many conditions.
CONDITIONS = {Effort.QUICK: 512, Effort.NORMAL: 1024, Effort.THOROUGH: 4096}
# A neuron scores a column's conditions all at once, so it takes this many times as many.
NEURON_CONDITIONS = 4
# The most tests that fit on a card, unless the user allows more.
TERMS = {Effort.QUICK: 20, Effort.NORMAL: 22, Effort.THOROUGH: 24}
MOST_TERMS = 64


class Diligence(NamedTuple):
    """How hard a neuron's terms are sought."""

    swaps: int  # After each addition.
    overshoot: int  # Tests that are grown beyond the greatest size, and then pruned.
    parents: int  # Further tests are joined to those of this many terms, the most salient.
    renewal: float  # That is done again each time that the size has grown by this factor.
    least_gain: float  # Growth goes on down to this share of a test's price, for the front's sake.
    subformulas: int  # Of the parts of the annealer's rules, this many are offered as terms.


DILIGENCE = {
    Effort.QUICK: Diligence(1, 0, 3, 2.0, 0.2, 6),
    Effort.NORMAL: Diligence(3, 3, 8, 1.4, 0.2, 24),
    Effort.THOROUGH: Diligence(6, 6, 16, 1.1, 0.2, 24),
}
# On a first look, a fold's score is sought only this hard.
FIRST_DILIGENCE = Diligence(2, 0, 3, 2.0, 0.6, 6)
ROUGH = Diligence(0, 0, 0, MOST_TERMS, 0.2, 0)
# A rule that is longer than this cannot be checked by eye. Each further class may add to it.
MAX_SIZE, SIZE_PER_CLASS, LARGEST_SIZE = 64, 12, 1000


@dataclass(frozen=True)
class Budget:
    work: float
    classes: int
    folds: int
    walks: int
    search_rows: int
    neuron_rows: int
    class_rows: int
    paper_attempts: int
    conditions: int
    terms: int
    diligence: Diligence
    first_look: float
    max_size: int

    @classmethod
    def of(cls, settings: Settings, rows: int, classes: int) -> "Budget":
        effort = settings.effort
        is_judged = (
            classes > 2 or settings.operating_point or settings.constraints.group is not None
        )
        max_size = min(MAX_SIZE + SIZE_PER_CLASS * (classes - 2), LARGEST_SIZE)
        return cls(
            work=WORK[effort] * max(1, 4 * min(rows, SEARCH_ROWS[effort]) / USUAL_ROWS - 3),
            classes=classes,
            folds=0 if settings.is_hurried and not is_judged else FOLDS[effort],
            walks=WALKS[effort],
            search_rows=SEARCH_ROWS[effort],
            neuron_rows=NEURON_ROWS[effort],
            class_rows=max(CLASS_ROWS[effort], NEURON_ROWS[effort] // (classes - 1)),
            paper_attempts=PAPER_ATTEMPTS * WALKS[effort] // WALKS[Effort.NORMAL],
            conditions=CONDITIONS[effort],
            terms=TERMS[effort]
            if settings.max_size is None
            else min(settings.max_size, MOST_TERMS),
            diligence=DILIGENCE[effort],
            first_look=FIRST_LOOK[effort],
            max_size=max_size
            if settings.max_size is None
            else min(settings.max_size, LARGEST_SIZE),
        )

    def for_all_rows(self) -> "Budget":
        """The last round trains only the chosen family, so that one can see more rows."""
        neuron_rows, class_rows = (LAST_ROUND_ROWS * n for n in (self.neuron_rows, self.class_rows))
        return replace(self, neuron_rows=neuron_rows, class_rows=class_rows)

    def steps(self, share: float, rows: int, conditions: int) -> int:
        """The steps that this share of the work pays for."""
        words = rows / WORD * (min(conditions, WINDOW) + 32)
        return round(
            share * self.work / (1 + words / WORDS_PER_STEP + (self.classes - 2) / CLASSES_PER_STEP)
        )
