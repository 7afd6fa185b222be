"""lukas beside score learners, linear models and boosting, on tables as analysts meet them.

DIR holds CSV files with the target last, in the folders risks, quantities and many. adult.csv and
credit-g.csv beside them count as risks. A table has five folds, or the first two of five if it has
more than 6,000 rows. Seconds are processor time on one core, with the learners taking turns.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn import metrics
from sklearn.model_selection import KFold, StratifiedKFold
from threadpoolctl import threadpool_limits

from benchmarks.analysts_learners import FOR_MANY_CLASSES, FOR_QUANTITIES, FOR_RISKS, Learner
from benchmarks.harness import machine, print_table

FOLDS, LARGE_ROWS, LARGE_FOLDS = 5, 6000, 2
WARM_UP_ROWS = 500

Figures = dict[str, float]


class Suite(NamedTuple):
    """The first of the figures is shown for each table."""

    patterns: tuple[str, ...]
    learners: dict[str, Learner]
    figures: Callable[[Any, pd.DataFrame, np.ndarray], Figures]


def risk_figures(model: Any, features: pd.DataFrame, target: np.ndarray) -> Figures:
    risks, flagged = model.predict_proba(features)[:, 1], model.predict(features)
    return {
        "AUC": 100 * metrics.roc_auc_score(target, risks),
        "accuracy": 100 * metrics.accuracy_score(target, flagged),
        "log loss": metrics.log_loss(target, risks),
        "recall": 100 * metrics.recall_score(target, flagged),
        "precision": 100 * metrics.precision_score(target, flagged, zero_division=0),
    }


def quantity_figures(model: Any, features: pd.DataFrame, target: np.ndarray) -> Figures:
    return {"R²": 100 * metrics.r2_score(target, model.predict(features))}


def class_figures(model: Any, features: pd.DataFrame, target: np.ndarray) -> Figures:
    return {"accuracy": 100 * metrics.accuracy_score(target, model.predict(features))}


SUITES = {
    "risks": Suite(("risks/*.csv", "adult.csv", "credit-g.csv"), FOR_RISKS, risk_figures),
    "quantities": Suite(("quantities/*.csv",), FOR_QUANTITIES, quantity_figures),
    "many": Suite(("many/*.csv",), FOR_MANY_CLASSES, class_figures),
}


def load(path: Path, suite: str) -> tuple[pd.DataFrame, np.ndarray]:
    """Of a risk, the rarer class becomes 1."""
    table = pd.read_csv(path, keep_default_na=False, na_values=[""])
    target = table.pop(table.columns[-1])
    if suite == "risks":
        target = (target == target.value_counts().idxmin()).astype(int)
    return table, target.to_numpy()


def folds_of(
    target: np.ndarray, is_stratified: bool = True, seed: int = 0
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Pairs of training rows and test rows. A large table gets only the first few."""
    splitter = (StratifiedKFold if is_stratified else KFold)(FOLDS, shuffle=True, random_state=seed)
    folds = list(splitter.split(target, target))
    return folds[: LARGE_FOLDS if len(target) > LARGE_ROWS else FOLDS]


def fold_figures(path: Path, suite: str, learners: Sequence[str]) -> Iterator[dict[str, Any]]:
    features, target = load(path, suite)
    for train, test in folds_of(target, is_stratified=suite != "quantities"):
        rows, new_rows, models = features.iloc[train], features.iloc[test], {}
        results: dict[str, Figures] = {}
        for name in learners:
            began = time.process_time()
            models[name], size = SUITES[suite].learners[name](rows, target[train])
            seconds = time.process_time() - began
            figures = SUITES[suite].figures(models[name], new_rows, target[test])
            results[name] = {
                **figures,
                "size": np.nan if size is None else size,
                "seconds": seconds,
            }
        if {"recall 0.8", "boosting"} <= set(models):
            risks, own = models["boosting"].predict_proba(new_rows)[:, 1], results["recall 0.8"]
            own["boosting's"] = precision_at(own["recall"], target[test], risks)
        for name, figures in results.items():
            yield {"table": path.stem, "learner": name, **figures}


def precision_at(recall: float, target: np.ndarray, risks: np.ndarray) -> float:
    """At the highest cut-off that reaches this recall. Both are in percent."""
    precisions, recalls, _ = metrics.precision_recall_curve(target, risks)
    return 100 * precisions[100 * recalls >= recall - 1e-9][-1]


def print_suite(suite: str, folds: pd.DataFrame) -> None:
    means = folds.groupby(["learner", "table"], sort=False).mean().astype(float)
    learners, first = list(dict.fromkeys(folds["learner"])), means.columns[0]

    def cell(learner: str, table: str) -> str:
        figure, size = means.xs(learner)[[first, "size"]].loc[table].to_numpy()
        return f"{figure:.1f}" + ("" if np.isnan(size) else f" / {size:.0f}")

    tables = list(dict.fromkeys(folds["table"]))
    rows = [[table, *(cell(each, table) for each in learners)] for table in tables]
    by_learner = means.groupby("learner", sort=False)
    for name in means.columns:
        how = "Median" if name in ("size", "seconds") else "Mean"
        digits = {"log loss": 4, "seconds": 3, "size": 1}.get(name, 2)
        figures = by_learner[name].agg(how.lower())
        label = "precision of boosting at that recall" if name == "boosting's" else name
        rows.append([f"{how} {label}", *(f"{x:.{digits}f}".replace("nan", "") for x in figures)])
    rows.append(["Total seconds", *(f"{each:.2f}" for each in by_learner["seconds"].sum())])
    print_table(f"{suite.capitalize()}: {first} / size", ["Table", *learners], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="public tables")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--tables", nargs="+", metavar="NAME", help="default: all")
    parser.add_argument("--learners", nargs="+", metavar="NAME", help="default: all")
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep each fold's figures there")
    options = parser.parse_args()
    print(f"{machine()}. Seconds are processor time on one core.")
    for name in options.suites:
        paths = sorted(path for each in SUITES[name].patterns for path in options.data.glob(each))
        paths = [path for path in paths if path.stem in (options.tables or [path.stem])]
        learners = [each for each in SUITES[name].learners if each in (options.learners or [each])]
        if not (paths and learners):
            print(f"no table or learner for {name} in {options.data}", file=sys.stderr)
            continue
        with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
            features, target = load(paths[0], name)
            sample = np.random.default_rng(0).permutation(len(target))[:WARM_UP_ROWS]
            for learner in learners:
                SUITES[name].learners[learner](features.iloc[sample], target[sample])
            folds = pd.DataFrame(
                row for path in paths for row in fold_figures(path, name, learners)
            )
        if options.save:
            folds.to_csv(options.save / f"{name}.csv", index=False)
        print_suite(name, folds)


if __name__ == "__main__":
    main()
