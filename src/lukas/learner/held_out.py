"""How one rule for each fold did on the rows that its fold held out."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np

from lukas.arrays import Flags, Floats, Ints
from lukas.learner.families.family import Fold
from lukas.learner.front import Draft
from lukas.learner.objectives import LOG_LOSS
from lukas.learner.points.neuron import Sample, trained
from lukas.learner.problem import Problem
from lukas.model.cut_offs import Catch
from lukas.model.model import Estimate
from lukas.model.probabilities import Probabilities

# What a cut-off catches is read off a smooth curve that counts for this many flagged rows.
SMOOTH_ROWS = 100


class Trial:
    """One fold's rule on the cases that the fold held out. Risks are only for two classes."""

    def __init__(self, problem: Problem, fold: Fold, draft: Draft) -> None:
        self._problem, self.fold, self.draft = problem, fold, draft
        self.errors = draft.held_out_errors
        self.rows = np.flatnonzero(fold.held_out)
        self.weights = fold.held_out[self.rows]

    @cached_property
    def is_positive(self) -> Flags:
        return self._problem.cases.labels[self.rows] == self._problem.positive

    @cached_property
    def risks(self) -> Floats:
        if self.draft.outputs is not None:
            return self.draft.outputs
        cases, rule = self._problem.cases, self.draft.rule
        weights = self.fold.training / cases.unit
        counted = Probabilities.count(rule, (0, 1), cases.evaluator, cases.labels, weights)
        return counted.of(rule, (0, 1), cases.evaluator)[self.rows, self._problem.positive]

    @cached_property
    def misses(self) -> float:
        """Half the log loss of its risks: near even odds, that moves as their squared misses do.

        Squared misses themselves hardly tell a risk of 1% from one of 3%.
        """
        chances = np.where(self.is_positive, self.risks, 1 - self.risks)
        return float(-self.weights @ np.log(chances) / 2)

    def disputes(self, other: "Trial") -> float:
        """The weight of the rows to which the two rules give different classes."""
        return float(self.weights @ ((self.risks > 0.5) != (other.risks > 0.5)))

    @cached_property
    def gains(self) -> tuple[Floats, Floats]:
        """From the highest risk down, the weight of the rows flagged and of the positive ones."""
        places = np.unique(-self.risks, return_inverse=True)[1]
        sums = (np.bincount(places, self.weights * each) for each in (1, self.is_positive))
        flagged, caught = (np.append(0, np.cumsum(each)) for each in sums)
        return flagged, caught


class HeldOut:
    def __init__(self, problem: Problem, trials: Sequence[Trial]) -> None:
        self._problem, self._trials, self.folds = problem, trials, len(trials)
        self._weight = sum(float(trial.weights.sum()) for trial in trials)

    @property
    def trials(self) -> Sequence[Trial]:
        return self._trials

    def unweighted(self, problem: Problem, factors: Sequence[float]) -> "HeldOut":
        """The same trials as if the two classes had not been counted by these factors."""
        trials = list(map(copy, self._trials))
        for trial in trials:
            trial.weights = trial.weights / np.where(
                trial.is_positive, factors[problem.positive], factors[1 - problem.positive]
            )
            trial.errors = float(trial.weights @ ((trial.risks > 0.5) != trial.is_positive))
            vars(trial).pop("gains", None)
        return HeldOut(problem, trials)

    @property
    def estimate(self) -> Estimate:
        errors = sum(trial.errors for trial in self._trials)
        accuracy = float(np.clip(1 - errors / self._weight, 0, 1))
        return Estimate.of(accuracy, self._weight / self._problem.cases.unit, self.folds)

    @property
    def pooled(self) -> tuple[Ints, Floats, Floats]:
        """Of neurons: the cases that the folds held out, the output for each, and its weight."""
        parts = ((trial.rows, trial.draft.outputs, trial.weights) for trial in self._trials)
        cases, outputs, weights = map(np.concatenate, zip(*parts, strict=True))
        return cases, outputs, weights

    @property
    def auc(self) -> float | None:
        """The share of pairs of a positive and a negative row, within a fold, that are in order."""
        ordered = pairs = 0.0
        for flagged, caught in (trial.gains for trial in self._trials):
            ordered += float(np.diff(flagged - caught) @ (caught[1:] + caught[:-1])) / 2
            pairs += caught[-1] * (flagged - caught)[-1]
        return float(min(ordered / pairs, 1)) if pairs > 0 else None

    def _smooth_catches(self, shares: Floats) -> Floats:
        """By a logistic curve in the log odds of the risks, fitted to the rows held out."""
        rows, caught = np.hstack([np.diff(trial.gains) for trial in self._trials])
        levels = [np.unique(trial.risks)[::-1].clip(1e-9, 1 - 1e-9) for trial in self._trials]
        risks, unit = np.concatenate(levels), self._problem.cases.unit
        inputs = np.array([np.ones(len(rows)), np.log(risks / (1 - risks))], dtype=np.float32)
        targets = (caught / rows.clip(1e-30)).astype(np.float32)
        sample = Sample(LOG_LOSS, targets, (rows / unit).astype(np.float32))
        curve = trained(sample, (), inputs, np.array([0.0, 1.0]), ridge=0.01)
        expected = rows / (1 + np.exp(-curve.outputs.clip(-30, 30)))
        expected *= caught.sum() / expected.sum()
        parts = np.split(expected, np.cumsum(list(map(len, levels)))[:-1])
        total = np.zeros(len(shares))
        for (flagged, _), part in zip((t.gains for t in self._trials), parts, strict=True):
            total += np.interp(shares * flagged[-1], flagged, np.append(0, np.cumsum(part)))
        return total

    @property
    def catch(self) -> Catch:
        """At the cut-off that each fold's rule has."""
        sums = np.zeros(3)
        for trial in self._trials:
            flagged = trial.risks > 0.5
            sums += (
                np.array([trial.is_positive, flagged, flagged & trial.is_positive]) @ trial.weights
            )
        return Catch(*(sums / self._weight).tolist())

    def catches(self, shares: Floats) -> list[Catch]:
        """If each fold flagged these shares of its rows, from the highest risk down.

        A cut-off is chosen by these figures, and among few rows it would be chosen for its luck.
        So there they lean on a smooth curve, as if it had been seen on some more rows.
        """
        gains = [trial.gains for trial in self._trials]
        seen = sum(np.interp(shares * flagged[-1], flagged, caught) for flagged, caught in gains)
        rows = shares * self._weight / self._problem.cases.unit
        caught = seen + (self._smooth_catches(shares) - seen) * SMOOTH_ROWS / (SMOOTH_ROWS + rows)
        positive = float(sum(caught[-1] for _, caught in gains) / self._weight)
        both = zip(shares.tolist(), np.divide(caught, self._weight).tolist(), strict=True)
        return [Catch(positive, *each) for each in both]
