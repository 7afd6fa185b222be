"""lukas beside logistic regression on 48 public tables.

A third of the tables are set aside, and no setting may be tuned on them. A table has five folds, or
the first two of five if it has more than 6,000 rows. Seconds are processor time on one core.
"""

import argparse
import time
import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegressionCV
from sklearn.metrics import log_loss, roc_auc_score
from threadpoolctl import threadpool_limits

from benchmarks import survey_tables
from benchmarks.analysts import WARM_UP_ROWS, folds_of
from benchmarks.analysts_learners import FOR_RISKS, Learner, linear
from benchmarks.harness import machine, print_table

Tables = dict[str, tuple[pd.DataFrame, np.ndarray]]

_logistic = partial(
    LogisticRegressionCV, Cs=np.logspace(-4, 1, 6), cv=3, scoring="neg_log_loss", max_iter=200
)
LEARNERS: dict[str, Learner] = {
    "logistic": partial(linear, _logistic),
    **{name: FOR_RISKS[name] for name in ("auto", "points 10", "FastRiskScore 10")},
}
# A table counts as lost if its AUC is this far behind the baseline's.
FAR_BEHIND = 3.0
SHUFFLES = 3


def measured(learner: Learner, tables: Tables) -> pd.DataFrame:
    """For each table, the mean figures of its folds."""
    features, target = next(iter(tables.values()))
    learner(features[:WARM_UP_ROWS], target[:WARM_UP_ROWS])
    rows = []
    for name, (features, target) in tables.items():
        for train, test in folds_of(target):
            training, began = features.iloc[train], time.process_time()
            model, size = learner(training, target[train])
            seconds = time.process_time() - began
            risks = model.predict_proba(features.iloc[test])[:, 1]
            auc, loss = roc_auc_score(target[test], risks), log_loss(target[test], risks)
            rows.append((name, 100 * auc, loss, size, seconds))
    figures = pd.DataFrame(rows, columns=["table", "auc", "loss", "size", "seconds"])
    return figures.groupby("table", sort=False).mean()


def summary(figures: pd.DataFrame, baseline: pd.DataFrame) -> list[str]:
    leads = figures["auc"] - baseline["auc"]
    return [
        f"{figures['auc'].mean():.2f}",
        f"{leads.min():+.1f}" + f" ({leads.idxmin()})" * bool(leads.any()),
        str((leads < -FAR_BEHIND).sum()),
        f"{figures['loss'].mean():.4f}",
        f"{figures['size'].median():.1f}",
        f"{figures['seconds'].median():.2f}",
    ]


HEADER = ["Mean AUC", "Worst against the first", "Over 3 behind", "Log loss", "Size", "Seconds"]


def compare(title: str, tables: Tables, learners: Sequence[str]) -> None:
    results = {name: measured(LEARNERS[name], tables) for name in ("logistic", *learners)}
    cells = (
        [
            table,
            *(f"{each['auc'][table]:.1f} / {each['size'][table]:.0f}" for each in results.values()),
        ]
        for table in tables
    )
    print_table(f"{title}: AUC / size", ["Table", *results], cells)
    rows = ([name, *summary(each, results["logistic"])] for name, each in results.items())
    print_table(title, ["Learner", *HEADER], rows)


def print_noise(tables: Tables) -> None:
    rng = np.random.default_rng(0)
    sizes = [
        LEARNERS["auto"](features, rng.permutation(target)).size
        for features, target in tables.values()
        for _ in range(SHUFFLES)
    ]
    print(f"\nWith shuffled labels, {sum(map(bool, sizes))} of {len(sizes)} fits gave a rule.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ["tuning", "aside", "noise"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    peers = [name for name in LEARNERS if name != "logistic"]
    parser.add_argument("--learners", nargs="+", choices=peers, default=peers)
    options = parser.parse_args()
    print(f"{machine()}. Sizes and seconds are medians over the tables.")
    tuning, aside = (
        {source.name: survey_tables.load(source) for source in sources}
        for sources in (survey_tables.TUNING, survey_tables.SET_ASIDE)
    )
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        if "tuning" in options.parts:
            compare("Tuned on", tuning, options.learners)
        if "aside" in options.parts:
            compare("Set aside", aside, options.learners)
        if "noise" in options.parts:
            print_noise(aside)


if __name__ == "__main__":
    main()
