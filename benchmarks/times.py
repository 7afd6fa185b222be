"""lukas beside Cox's model, a survival tree and a forest, on the time to an event.

DIR/times holds CSV files whose last two columns are `time` and `event`. A table has five folds, or
the first two of five if it has more than 6,000 rows. Its horizon is the median of its times.
Seconds are processor time on one core. "Two classes" is lukas on the event alone, for its time.
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyarrow import Table, csv
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sksurv.ensemble import RandomSurvivalForest
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.metrics import concordance_index_censored
from sksurv.nonparametric import kaplan_meier_estimator
from sksurv.tree import SurvivalTree
from sksurv.util import Surv
from threadpoolctl import threadpool_limits

import lukas
from benchmarks import scale
from benchmarks.analysts import folds_of, print_suite
from benchmarks.harness import machine, print_table

LEAF_ROWS = 15
MANY_ROWS, PLANTED_HORIZON = 1_000_000, 5

# From rows, their times and events, and a horizon: what gives the risks of new rows, and a size.
Learner = Callable[[pd.DataFrame, np.ndarray, float], tuple[Callable[[Any], Any], float]]


def score(rows: pd.DataFrame, y: np.ndarray, horizon: float, **options: Any) -> tuple[Any, float]:
    model = lukas.RuleClassifier(horizon=horizon, n_jobs=1, **options).fit(rows, y)
    return lambda new: model.predict_proba(new)[:, 1], model.size_


def two_classes(rows: pd.DataFrame, y: np.ndarray, horizon: float) -> tuple[Any, float]:
    model = lukas.RuleClassifier(n_jobs=1).fit(rows, y["event"])
    return lambda new: model.predict_proba(new)[:, 1], model.size_


def peer(model: Any, rows: pd.DataFrame, y: np.ndarray, horizon: float) -> tuple[Any, float]:
    """On standardised one-hot columns, with medians in the gaps."""
    words = OneHotEncoder(drop="if_binary", handle_unknown="ignore", sparse_output=False)
    columns = make_column_transformer(
        (words, make_column_selector(dtype_exclude="number")),
        remainder=SimpleImputer(strategy="median"),
    )
    fitted = make_pipeline(columns, StandardScaler(), model).fit(rows, y)
    return fitted.predict, len(model.coef_) if hasattr(model, "coef_") else np.nan


LEARNERS: dict[str, Learner] = {
    "tree": partial(
        peer, SurvivalTree(max_leaf_nodes=11, min_samples_leaf=LEAF_ROWS, random_state=0)
    ),
    "Cox": partial(peer, CoxPHSurvivalAnalysis(alpha=10)),
    "forest": partial(
        peer, RandomSurvivalForest(min_samples_leaf=LEAF_ROWS, low_memory=True, random_state=0)
    ),
    "two classes": two_classes,
    "lukas": score,
    "lukas, quick": partial(score, effort="quick"),
}


def fold_figures(path: Path, learners: Sequence[str], seed: int = 0) -> Iterator[dict[str, Any]]:
    """`seed` deals the folds."""
    table = pd.read_csv(path)
    y = Surv.from_arrays(table.pop("event") == 1, table.pop("time"))
    horizon = float(np.median(y["time"]))
    for train, test in folds_of(y["event"], seed=seed):
        for name in learners:
            began = time.process_time()
            predict, size = LEARNERS[name](table.iloc[train], y[train], horizon)
            seconds, risks = time.process_time() - began, predict(table.iloc[test])
            c_index = concordance_index_censored(y["event"][test], y["time"][test], risks)[0]
            figures = {"concordance": 100 * c_index, "size": size, "seconds": seconds}
            held_out = {"risks": risks, "y": y[test], "horizon": horizon}
            yield {"table": path.stem, "learner": name, **figures, **held_out}


def calibration_rows(folds: pd.DataFrame) -> Iterator[list[object]]:
    """Over the rows that all folds of a table held out."""
    for table, own in folds.groupby("table", sort=False):
        y, horizon = np.concatenate(own["y"].tolist()), own["horizon"].iloc[0]
        times, survival = kaplan_meier_estimator(y["event"], y["time"])
        observed, expected = (
            1 - survival[times <= horizon][-1],
            np.concatenate(own["risks"].tolist()).mean(),
        )
        yield [
            table,
            f"{horizon:g}",
            f"{observed:.3f}",
            f"{expected:.3f}",
            f"{expected - observed:+.3f}",
        ]


def many_rows() -> Iterator[list[object]]:
    """A table with planted hazards, whose times are all different and mostly censored."""
    table, rng = scale.features(MANY_ROWS, 30, seed=0), np.random.default_rng(1)
    due = rng.exponential(2 / np.exp(scale.SIGNS.predict(table)))
    left = rng.uniform(0, 2 * PLANTED_HORIZON, MANY_ROWS)
    table = table.assign(time=np.minimum(due, left), event=(due <= left).astype(int))
    with tempfile.TemporaryDirectory() as folder:
        path, model = Path(folder, "table.csv"), Path(folder, "model.json")
        csv.write_csv(Table.from_pandas(table), path)
        for name, arguments in {
            "learn": ("learn", path, "--time", "time", "--horizon", PLANTED_HORIZON, "-o", model),
            "score": ("score", model, path),
            "learn, two classes": ("learn", path, "--ignore", "time"),
        }.items():
            run = scale.run(*arguments)
            yield [name, f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="public tables")
    parser.add_argument("--learners", nargs="+", choices=LEARNERS, default=list(LEARNERS))
    parser.add_argument("--seed", type=int, default=0, help="deals the folds")
    parser.add_argument("--scale", action="store_true", help="also time a million rows")
    options = parser.parse_args()
    if not (paths := sorted(options.data.glob("times/*.csv"))):
        parser.error(f"{options.data} has no tables in a folder named times")
    print(f"{machine()}. Seconds are processor time on one core.")
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        # The first fit compiles and imports.
        list(fold_figures(min(paths, key=lambda path: path.stat().st_size), options.learners))
        folds = pd.DataFrame(
            row for path in paths for row in fold_figures(path, options.learners, options.seed)
        )
    print_suite("times", folds.drop(columns=["risks", "y", "horizon"]))
    header = ["Table", "Horizon", "Kaplan-Meier", "Mean risk", "Difference"]
    print_table("Rows held out", header, calibration_rows(folds[folds["learner"] == "lukas"]))
    if options.scale:
        print_table(f"{MANY_ROWS:,} rows of 30 columns", ["Command", "Seconds", "MB"], many_rows())


if __name__ == "__main__":
    main()
