"""The whole learning again on bootstrap samples: which columns come back, and Harrell's optimism.

A fit does better on its own sample than on the table that the sample was drawn from. The mean gap
estimates by how much the real fit does better on the table than it would on new rows.
"""

import time
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Ints
from lukas.errors import InputError
from lukas.learner.learn import learn
from lukas.learner.outcomes.outcome import Outcome
from lukas.logic.cells import Cells
from lukas.logic.evaluation import Evaluator
from lukas.model.model import Model
from lukas.model.stability import Optimism, Stability
from lukas.runtime.clock import Clock
from lukas.runtime.progress import Progress
from lukas.runtime.restarts import restarts
from lukas.settings import Settings

CORRECTED = ("c_index", "auc", "calibration_slope", "r2", "mae")
# What the random numbers are drawn for. The learner's own purposes count from 0.
SAMPLING = 100


class Fit(NamedTuple):
    text: str
    columns: tuple[str, ...]
    gaps: dict[str, float]


@dataclass(frozen=True)
class Bootstrap:
    """`labelled` has the rows of `features`, with the target and any time beside them."""

    labelled: pd.DataFrame
    features: pd.DataFrame
    outcome: Outcome
    settings: Settings
    groups: pd.Series | None

    def stability(
        self, model: Model, samples: int, clock: Clock, report: Progress
    ) -> Stability | None:
        """Of the fits that were finished in time, or None if none was."""
        fits = []
        with restarts(self, samples, self.settings.jobs, clock, self.labelled) as results:
            for done, fit in enumerate(results, 1):
                fits += [fit] if fit else []
                report(done / samples, f"bootstrap sample {done} of {samples}")
        if not fits:
            return None
        names = list(map(str, self.features.columns))
        shares = [(name, sum(name in fit.columns for fit in fits) / len(fits)) for name in names]
        optimisms = []
        for key, apparent in self._figures(model, np.arange(len(self.features))).items():
            if gaps := [fit.gaps[key] for fit in fits if key in fit.gaps]:
                optimisms.append(Optimism(key, apparent, float(np.mean(gaps))))
        return Stability(
            len(fits),
            len({fit.text for fit in fits}),
            model.rule.columns,
            model.rule.size,
            tuple(sorted(shares, key=lambda each: -each[1])),
            tuple(optimisms),
        )

    def __call__(self, sample: int, clock: Clock) -> Fit | None:
        """None if it was cut short, or if the sample lacks what the user's wishes need."""
        counts = self.counts(np.random.default_rng([self.settings.seed, SAMPLING, sample]))
        outcome = self.outcome.drawn(counts)
        every = np.arange(len(counts))
        left = clock.deadline and max(clock.deadline - time.time(), 1e-3)
        settings = replace(self.settings, jobs=1, time_limit=left)
        try:
            learned = learn(self.features, outcome, settings, groups=self.groups)
            if learned.timed_out or clock.stopped:
                return None
            model = learned.model
            own, others = (self._figures(model, rows) for rows in (every.repeat(counts), every))
        except InputError:
            return None
        gaps = {key: own[key] - others[key] for key in own if key in others}
        return Fit(str(model.rule), model.rule.columns, gaps)

    def counts(self, rng: np.random.Generator) -> Ints:
        """How often each row is drawn: in whole groups, or else within its stratum."""
        if self.groups is not None:
            codes, texts = Cells(str(self.groups.name), self.groups).categories
            # A row without a group is a group of its own.
            codes = np.where(codes < 0, len(texts) + (codes < 0).cumsum() - 1, codes)
            groups = codes.max() + 1
            return np.bincount(rng.integers(groups, size=groups), minlength=groups)[codes]
        strata = self.outcome.strata
        parts = (np.flatnonzero(strata == stratum) for stratum in np.unique(strata))
        drawn = np.concatenate([rng.choice(rows, len(rows)) for rows in parts])
        return np.bincount(drawn, minlength=len(strata))

    def _figures(self, model: Model, rows: Ints) -> dict[str, float]:
        """As `score` has them. Without an AUC, classes are judged by their accuracy."""
        scoring = model.outcome.scoring(self.outcome.name, None, None)
        scoring.add(Evaluator(self.labelled[[each.name for each in scoring.readings]].iloc[rows]))
        found = {key: each.value for key, each in scoring.overall.measures.items() if each}
        keys = [key for key in CORRECTED if key in found] or ["accuracy"]
        return {key: found[key] for key in keys}
