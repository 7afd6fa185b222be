"""What the phases of one restart on a table of degrees share: a walk, and all that it has found."""

from collections.abc import Mapping

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.logic.formula import Formula
from lukas.logic.rewrite.connectives import PURE, Connectives
from lukas.logic.rule import Branch, Rule
from lukas.runtime.clock import Clock
from lukas.search.annealer import Annealer
from lukas.search.boosting import BoostedRows
from lukas.search.candidates import Candidate, best_candidate
from lukas.search.gate_odds import OPEN_MINDED, Leaning, repertoire_after
from lukas.search.graded_table import GradedTable, refreshed
from lukas.search.kernels.moves import Move
from lukas.search.packing import Vocabulary
from lukas.search.repertoire import Repertoire
from lukas.search.rows import graded_rows

MOVES = {
    Move.CHANGE_LEAF: 10,
    Move.ADD_LEAF: 24,
    Move.ADD_PAIR: 6,
    Move.REMOVE: 16,
    Move.REMOVE_AND_ADD: 8,
    Move.COLLAPSE: 4,
    Move.FLIP: 4,
    Move.RECOUNT: 2,
    Move.MERGE: 1,
    Move.MIN_MAX: 1,
    Move.EXACT_COUNT: 1,
    Move.REGRAFT: 18,
    Move.SWAP: 5,
    Move.NEGATE: 1,
}
# A test under more `<->` and `exactly` than this is drawn at random, since scoring all takes long.
MOST_FOLDS = 6
HUNT_MOVES = MOVES | {Move.SALVAGE: 8, Move.REJOIN: 3, Move.REMOVE_AND_REJOIN: 4}
# The last temperature and the usual price of a test, in whole degrees of error on the sample.
COLD, PRICE = 0.25, 0.4
# From this many tests, a formula does not show well in one sample.
LONG_SIZE = 28


class FormulaWalk:
    def __init__(
        self,
        graded: GradedTable,
        connectives: Connectives,
        max_size: int,
        rng: np.random.Generator,
        clock: Clock,
    ) -> None:
        self.graded, self.rng, self.clock, self.connectives = graded, rng, clock, connectives
        vocabulary = Vocabulary(graded.table.variables, connectives.negates)
        self.annealer = Annealer(vocabulary, Repertoire(MOVES), max_size, rng)
        self.hard_rows = graded.telling_sample(rng)
        self.found: dict[Formula, Candidate] = {}

    def any_variable(self) -> Formula:
        variables = self.graded.table.variables
        return variables[self.rng.integers(len(variables))]

    def start_from(
        self,
        formula: Formula,
        moves: Mapping[Move, int] = HUNT_MOVES,
        leaning: Leaning = OPEN_MINDED,
        pure: bool = False,
    ) -> None:
        repertoire = repertoire_after(formula, moves, leaning).within(self.connectives)
        self.annealer.use(
            repertoire.making_only(PURE) if pure and self.connectives.is_complete else repertoire
        )
        self.annealer.start_from(Rule((Branch(0, formula),), 0))

    def run(
        self,
        sample: Ints,
        stages: Floats,
        price: float,
        max_size: int | None = None,
        source: BoostedRows | None = None,
    ) -> int:
        """Walk, and go back to the best that was met at this price. Returns its size."""
        self.annealer.forget_front()
        table = source or self.graded
        rows = graded_rows(
            table.inputs.take(sample, axis=0),
            table.goal.take(sample, axis=1),
            self.graded.top,
            self.annealer.nodes,
            MOST_FOLDS,
            self.connectives.negates,
        )
        self.annealer.run(rows, stages, self.clock, max_size)
        size = self.annealer.best_size(price)
        self.annealer.return_to(size)
        return size

    def formula(self, size: int) -> Formula:
        """The best that the last walk met at this size."""
        return self.annealer.best_at(size).formulas[0]

    def check(self, formula: Formula) -> Floats:
        """Measure a formula on all rows and keep it. Returns its absolute errors."""
        misses = self.graded.table.misses(formula)
        self.found[formula] = Candidate.of(formula, self.graded.table, misses)
        return np.abs(misses)

    def is_exact(self, formula: Formula) -> bool:
        """Check it, and trade some rows that it gets wrong into the hard ones."""
        errors = self.check(formula)
        self.hard_rows = refreshed(self.hard_rows, errors, self.rng)
        return not errors.any()

    def best(self) -> Candidate:
        return best_candidate(self.found.values(), tolerance=0)
