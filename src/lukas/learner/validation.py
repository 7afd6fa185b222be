"""Choosing a family by cross-validation, and judging that choice."""

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np

from lukas.arrays import Ints
from lukas.learner.families.family import Family, Fold
from lukas.learner.front import Draft
from lukas.learner.held_out import HeldOut, Trial
from lukas.learner.prices import Prices, worth_of_a_test
from lukas.learner.problem import Problem
from lukas.learner.wording import joined_share
from lukas.settings import Form

# A rule fitted to its errors varies more from sample to sample than points do. It must win by this
# many standard errors.
LOGIC_HANDICAP = 0.8
# Logic that leaves most errors in place is no exact concept, and wins by luck if it wins narrowly.
NOISE_HANDICAP = 2.0
# To show that the columns say anything at all, a smooth loss must fall by this many nats on the
# rows held out, or the errors by this many standard errors.
EVIDENT_NATS = 6.0
EVIDENT_ERRORS = 3.0
# A smaller fall than this speaks against whatever the training rows show.
HINTING_NATS = 1.0


class Choice(NamedTuple):
    family: Family
    price: float


class CrossValidation:
    def __init__(self, problem: Problem, folds: Sequence[Fold], families: Sequence[Family]) -> None:
        self._problem, self._folds, self._all = problem, folds, np.arange(len(folds))
        self._prices = {
            family: Prices(problem, folds, family)
            for family in families
            if all(family.name in fold.fronts for fold in folds)
        }
        self._trials: dict[tuple[int, int], Trial] = {}

    @cached_property
    def choice(self) -> Choice:
        family = self._best(self._all)[0]
        return Choice(family, self.price(family))

    def price(self, family: Family) -> float:
        return float(self._prices[family].prices[self._prices[family].best(self._all)])

    def of_choosing(self) -> HeldOut | None:
        """On each fold, the rule that the other folds would choose."""
        if len(self._folds) < 2:
            return None
        choices = (self._best(np.delete(self._all, fold)) for fold in self._all)
        drafts = [self._prices[each].drafts[fold][at] for fold, (each, at) in enumerate(choices)]
        return self._held_out(drafts)

    def of_risks(self) -> HeldOut | None:
        """On each fold, the rule at its price of the family that gives risks, if one took part."""
        family = next((each for each in self._prices if each.gives_risks), None)
        if len(self._folds) < 2 or family is None:
            return None
        at = self._prices[family].best(self._all)
        return self._held_out([drafts[at] for drafts in self._prices[family].drafts])

    def of_size(self, family: Family, size: int) -> HeldOut | None:
        """On each fold, the family's longest rule up to this size."""
        if len(self._folds) < 2:
            return None
        return self._held_out([fold.fronts[family.name].up_to(size) for fold in self._folds])

    def errs_least(self, family: Family) -> bool:
        """Whether no other family makes fewer errors on the rows held out."""
        errors = {f: each.errors[:, each.best(self._all)].sum() for f, each in self._prices.items()}
        return bool(errors[family] <= min(errors.values()))

    def finds_signal(self) -> bool:
        """Whether some rule does better on the rows held out than chance would explain."""
        return any(
            prices.errors_saved() > EVIDENT_ERRORS or prices.nats_gained() > EVIDENT_NATS
            for prices in self._prices.values()
        )

    def objects(self) -> bool:
        """Whether a neuron gains next to nothing on the rows held out, if there are any."""
        gains = [prices.nats_gained() for prices in self._prices.values()]
        return len(self._folds) > 1 and max(gains) < HINTING_NATS

    def _best(self, folds: Ints) -> tuple[Family, int]:
        """Each family at its own price, and of those the one with the least misses and tests."""
        places = {family: prices.best(folds) for family, prices in self._prices.items()}
        if len(places) == 1:
            return next(iter(places.items()))
        cases, margin = self._problem.cases, LOGIC_HANDICAP
        if cases.classes == 2:
            trials = {
                family: [self._trial(fold, self._prices[family].drafts[fold][at]) for fold in folds]
                for family, at in places.items()
            }
            base = sum(self._trial(fold, self._folds[fold].majority).misses for fold in folds)
            misses = {family: sum(trial.misses for trial in trials[family]) for family in places}
            exact = max(places, key=lambda family: family.can_be_exact)
            rival = max(places, key=lambda family: (family.gives_risks, family is not exact))
            disputed = sum(map(Trial.disputes, trials[exact], trials[rival]))
            joined = fmean(joined_share(each.draft.rule) for each in trials[rival])
            errors = sum(trial.errors for trial in trials[exact])
            silent = sum(self._folds[fold].majority.held_out_errors for fold in folds)
            noise = min(errors / max(silent, 1e-9), 1) * (1 - joined)
            margin += NOISE_HANDICAP * noise**2
        else:
            base = sum(self._folds[fold].majority.held_out_errors for fold in folds)
            misses = {
                each: self._prices[each].expected_errors(folds)[at] for each, at in places.items()
            }
            disputed = min(misses.values())
        handicap = margin * math.sqrt(disputed * cases.unit)
        worth = worth_of_a_test(self._problem, base, min(misses.values()))

        def cost(family: Family) -> tuple[bool, float]:
            """A family without a rule comes last. Whether any rule beats chance is asked later."""
            size = self._prices[family].sizes[folds, places[family]].mean()
            return not size, misses[family] + worth * size + handicap * (family.form is Form.LOGIC)

        family = min(places, key=cost)
        return family, places[family]

    def _held_out(self, drafts: Sequence[Draft]) -> HeldOut:
        return HeldOut(self._problem, [self._trial(*each) for each in enumerate(drafts)])

    def _trial(self, fold: int, draft: Draft) -> Trial:
        if (fold, id(draft)) not in self._trials:
            self._trials[fold, id(draft)] = Trial(self._problem, self._folds[fold], draft)
        return self._trials[fold, id(draft)]
