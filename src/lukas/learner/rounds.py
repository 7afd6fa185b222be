"""The two rounds of fitting: on each fold, and then on all rows."""

from collections.abc import Mapping, Sequence
from functools import partial

from lukas.learner.families.family import Family, Fold, LastRound, Turn
from lukas.learner.fitting import Fitting
from lukas.learner.front import Front
from lukas.learner.problem import FINAL, FOLD, Problem
from lukas.runtime.blas import one_blas_thread
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.runtime.restarts import restarts

# The share of the work, and of a time limit, that the folds get. The last round builds on it.
FOLD_SHARE = 0.6


class Rounds:
    def __init__(self, problem: Problem, clock: Clock, report: Progress) -> None:
        self._problem, self._clock, self._report = problem, clock, report
        self._was_hurried = False
        self.folds: list[Fold] = []

    @property
    def timed_out(self) -> bool:
        return self._was_hurried or self._clock.timed_out

    def on_folds(self, families: Sequence[Family]) -> list[Fold]:
        problem, clock = self._problem, self._clock.part(FOLD_SHARE)
        if count := len(problem.shares):
            task = partial(_fit_fold, problem, families)
            with restarts(task, count, problem.settings.jobs, clock, problem) as results:
                for done, fold in enumerate(results, start=1):
                    self.folds.append(fold)
                    self._report(FOLD_SHARE * done / count, f"fold {done} of {count}")
        self._was_hurried = clock.timed_out
        return self.folds

    def on_all_rows(
        self, prices: Mapping[Family, float], idle: Sequence[Family]
    ) -> dict[Family, Front]:
        """A front for each family, of which the `idle` do no search.

        The first fold's stand in if time runs out.
        """
        problem, clock = self._problem, self._clock
        fronts = {each: self.folds[0].fronts[each.name] for each in prices if self.folds}
        if self.folds and clock.stopped:
            return fronts

        def report(done: float) -> None:
            self._report(FOLD_SHARE + (1 - FOLD_SHARE) * done, "all rows")

        starts = [rule for each, price in prices.items() for rule in each.starts(self.folds, price)]
        fitting = Fitting(problem, None, problem.rng(FINAL), filter(None, [problem.start, *starts]))
        for family, price in prices.items():
            work = 0 if family in idle else 1 - FOLD_SHARE
            last = LastRound(problem, fitting, self.folds, price, work, clock, report)
            with one_blas_thread():
                fronts[family] = _offered(family.on_all_rows(last) or fronts[family], problem)
        return fronts


def _offered(front: Front, problem: Problem) -> Front:
    return front.without_constant() if problem.settings.constraints.required else front


def _fit_fold(problem: Problem, families: Sequence[Family], index: int, clock: Clock) -> Fold:
    rng = problem.rng(FOLD, index)
    fitting = Fitting(problem, index, rng, [problem.start] if problem.start else [])
    work = FOLD_SHARE / len(problem.shares)

    def fitted(share: float, is_first_look: bool) -> Turn:
        turn = Turn(fitting, index, share * work, rng, clock, is_first_look=is_first_look)
        for family in families:
            if front := family.on_fold(turn):
                turn.fronts[family.name] = _offered(front, problem)
        return turn

    is_race = any(f.gives_risks for f in families) and any(f.can_be_exact for f in families)
    share = problem.budget.first_look * is_race
    turn = fitted(share or 1, bool(share))
    if 0 < share < 1 and not clock.stopped and any(f.has_a_chance(turn) for f in families):
        turn = fitted(1, False)
    majority = fitting.majority if problem.cases.classes else None
    return Fold(turn.fronts, majority, fitting.training, fitting.held_out)
