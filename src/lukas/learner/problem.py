"""What every fit to one table shares."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.cases import Cases
from lukas.data.class_cuts import Trainings
from lukas.data.conditions import Conditions
from lukas.data.leaks import group_notes, leak_notes
from lukas.data.screening import screen
from lukas.data.special_codes import code_notes
from lukas.data.start import Start, crisp
from lukas.data.target import Target
from lukas.errors import InputError
from lukas.learner.budget import Budget
from lukas.learner.points.catalogue import Listing, listing
from lukas.learner.wishes import at_cuts, require_columns, require_tests
from lukas.learner.wording import plainer_side
from lukas.logic.cells import Cells
from lukas.logic.formula import Formula, leaves
from lukas.logic.polarity import demanded_sign
from lukas.logic.rule import Branch, Rule
from lukas.settings import Method, Settings
from lukas.tables.read_frame import ReadFrame

# From this share of all rows, the price of a test falls to half of the lightest row.
HIGHEST_PRICE = 0.02
LOWEST_PRICE = 0.5
# A row that is lighter than this share of a usual one is not worth a test.
LIGHTEST_ROW = 0.001

# What random numbers are drawn for, so that no two rounds share them.
DEALING, FOLD, FINAL, CHANCE = range(4)


@dataclass(frozen=True)
class Problem:
    cases: Cases
    shares: Floats  # Folds × cases: how much of each case each fold holds out.
    conditions: Conditions
    settings: Settings
    budget: Budget
    positive: int  # Of two classes, the one whose risk a score gives.
    # The user's start: for the search, with numbered classes and crisp tests; and as terms.
    start: Rule | None
    start_terms: tuple[Formula, ...]
    notes: tuple[str, ...]  # On the columns that were left out.
    _listings: dict[tuple[int, bool, float], Listing] = field(default_factory=dict)
    _sides: dict[Formula, Formula] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        features: pd.DataFrame | ReadFrame,
        target: Target,
        settings: Settings,
        groups: pd.Series | None = None,
        given: Start | None = None,
    ) -> "Problem":
        counted, wishes = target.weights > 0, settings.constraints
        whole = ReadFrame.of(features)
        require_columns(wishes, whole.table)
        rows = whole if counted.all() else whole.taken(np.flatnonzero(counted))
        table = rows.table
        kept, notes = screen(rows, target.strata[counted], wishes.required)
        amounts = (
            target.responses[counted]
            if target.has_ordered_strata and target.responses is not None
            else None
        )
        notes += tuple(leak_notes(kept, target.strata[counted], amounts))
        notes += tuple(group_notes(kept, target.strata[counted], amounts) if groups is None else ())
        terms, start = (given.terms, given.numbered) if given else ((), None)
        if terms and not settings.ramps:
            terms = tuple(dict.fromkeys(crisp(term, whole) for term in terms))
        terms = tuple(dict.fromkeys(at_cuts(term, wishes, table) for term in terms))
        if start:
            moved = (Branch(label, at_cuts(each, wishes, table)) for label, each in start.branches)
            start = Rule(tuple(moved), start.otherwise)
        if named := [name for term in terms for name in term.columns]:
            kept = rows.only(dict.fromkeys([*kept.series, *named]))
        positive = target.positive(target.positive_for(settings))
        cases = Cases.merged(
            kept,
            target.strata[counted],
            target.given[counted],
            target.class_factors,
            None if target.responses is None else target.responses[counted],
            None if groups is None else _group_numbers(groups[counted]),
        )
        budget = Budget.of(settings, len(cases), max(cases.classes, 2))
        shares = cases.held_out_shares(
            budget.folds, np.random.default_rng([settings.seed, DEALING])
        )
        shares = shares[shares.any(axis=1)]
        in_training = np.vstack([1 - shares, np.ones(len(cases))]) * cases.weights / cases.unit
        # The paper binarizes without a look at the classes.
        trainings = (
            None
            if settings.method is Method.PAPER
            else Trainings(cases.strata, in_training, cases.copies, target.has_ordered_strata)
        )
        extra = [leaf for formula in (start.formulas if start else ()) for leaf in leaves(formula)]
        conditions = Conditions(cases, trainings, extra, wishes)
        require_tests(wishes, conditions)
        notes += code_notes(kept, conditions.special)
        whole.forget_numbers()
        return cls(cases, shares, conditions, settings, budget, positive, start, terms, notes)

    @cached_property
    def prices(self) -> tuple[float, float]:
        """The highest and the lowest price of a test that are worth trying, in wrong rows."""
        weights = self.cases.weights
        lowest = LOWEST_PRICE * max(weights.min(), LIGHTEST_ROW * np.median(weights))
        return max(2 * lowest, HIGHEST_PRICE * weights.sum()), lowest

    @property
    def has_no_rule(self) -> bool:
        """Whether there is no test to use, or the weights leave only one stratum."""
        strata = self.cases.strata
        return not (self.conditions.leaves and self.budget.max_size and (strata != strata[0]).any())

    def rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, *purpose])

    def listing(self, column: int, has_ramps: bool, bend_cost: float) -> Listing:
        if (key := (column, has_ramps, bend_cost)) not in self._listings:
            self._listings[key] = listing(self.conditions.columns[column], has_ramps, bend_cost)
        return self._listings[key]

    def plainer_side(self, formula: Formula) -> Formula:
        """The rules of all folds share most of their parts, and wording one is slow."""
        if formula not in self._sides:
            self._sides[formula] = plainer_side(formula, self.conditions.opposite)
        return self._sides[formula]

    def guarded(self, rule: Rule) -> Rule:
        """A rule that the search found, with the guards that keep its tests off special codes."""
        if not (special := self.conditions.special):
            return rule
        guarded = (
            Branch(name, special.guarded(special.bare(each))) for name, each in rule.branches
        )
        return Rule(tuple(guarded), rule.otherwise)

    def broken_by(self, rule: Rule) -> set[str]:
        """The constrained columns that a rule of two classes may move the wrong way with."""
        return {
            name
            for name, direction in self.settings.constraints.directions.items()
            for label, formula in rule.branches
            if demanded_sign(self.conditions.special.as_gaps(formula), {name: direction})
            not in (0, 2 * (label == self.positive) - 1)
        }


def _group_numbers(groups: pd.Series) -> Ints:
    """A row without a group is a group of its own."""
    codes = Cells(str(groups.name), groups).categories.codes.astype(np.int64)
    codes[codes < 0] = -1 - np.arange(np.count_nonzero(codes < 0))
    if (codes == codes[0]).all():
        raise InputError(f"all rows are in one group of {groups.name!r}; folds need at least two")
    return codes
