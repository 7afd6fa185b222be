"""What each price and special case of the learner is worth: fits with it switched off.

The tables are those that the survey tunes on and those of a folder, never the ones set aside. Each
has five folds, or the first two of five if it has more than 6,000 rows.
"""

import argparse
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd
from sklearn.metrics import log_loss, roc_auc_score
from threadpoolctl import threadpool_limits

import lukas
from benchmarks import survey_tables
from benchmarks.analysts import folds_of, load
from benchmarks.harness import machine, print_table

Tables = dict[str, tuple[pd.DataFrame, np.ndarray]]

# Where rows are few, the choice of a family and the guards against luck matter most.
SMALL_ROWS, SAMPLE_ROWS = 1500, 150


class Part(NamedTuple):
    title: str
    estimator: Any
    switches: dict[str, Any]  # A name under `lukas.learner`, and the value that switches it off.


PARTS = {
    "scores": Part(
        "Scores: AUC",
        lukas.RuleClassifier(form="points", effort="quick", n_jobs=1),
        {
            "points.growth.TEST_PRICE": 0.01,
            "points.growth.TEST_WORTH": 0,
            "points.growth.FEW_ROWS": 0,
            "points.growth.COLUMN_LUCK": 0,
            "points.growth.FAINT_EVIDENCE": 1e-9,
            "points.growth.TURN_COST": 0,
            "points.catalogue.TEST_LUCK": 0,
            "points.catalogue.KNOT_LUCK": 0,
            "points.catalogue.DIGIT_COST": 0,
            "points.catalogue.LEAST_SLOPE": 0,
            "families.scores.BEND_COST": 1,
            "objectives.LogLoss.joining_cost": 0,
            "points.joined.GRADED_COST": 0,
            "points.joined.ODD_COST": 0,
            "families.scores.RISKY_GAPS": math.inf,
            "points.crystal.POINT_COST": 0,
            "points.steps.STEP_WORTH": -math.inf,
            "points.neuron.TRUSTED_STEP": math.inf,
            "points.risk_table.LUCK": 0,
        },
    ),
    "logic": Part(
        "Logic: accuracy",
        lukas.RuleClassifier(form="logic", effort="quick", n_jobs=1),
        {
            "prices.TEST_WORTH": 0,
            "prices.LEAST_TEST_WORTH": 0,
            "prices.FORECAST_SHARE": 0,
            "prices.SMOOTHING": 1e-3,
            "thresholds.SIGNIFICANCE": 0,
        },
    ),
    "choice": Part(
        "The choice of a family and of any rule at all, at normal effort: AUC",
        lukas.RuleClassifier(n_jobs=1),
        {
            "validation.LOGIC_HANDICAP": 0,
            "validation.NOISE_HANDICAP": 0,
            "prices.CONVINCING": 1e9,
            "global_test.LEVEL": 0,
        },
    ),
    "sums": Part(
        "Sums: R², in percent",
        lukas.RuleRegressor(effort="quick", n_jobs=1),
        {
            "points.growth.STAKE": math.inf,
            "points.growth.USUAL_LUCK": 0,
            "points.growth.FITTED_ROWS": 0,
            "points.growth.TURN_COST": 0,
            "points.catalogue.LEAST_SLOPE": 0,
            "objectives.Huber.joining_cost": 0,
            "points.joined.GRADED_COST": 0,
            "points.joined.ODD_COST": 0,
            "families.sums.LEAST_ROWS": 0,
            "families.sums.TAIL_EVIDENCE": math.inf,
            "families.sums.ROUNDING_SHARE": 0,
        },
    ),
}


def tables_for(part: str, folder: Path) -> Tables:
    def of(pattern: str, suite: str) -> Tables:
        paths = (path for path in sorted(folder.glob(pattern)) if "-test" not in path.stem)
        return {path.stem: load(path, suite) for path in paths}

    if part == "sums":
        whole = of("quantities/*.csv", "quantities")
        samples = {name: X.sample(SAMPLE_ROWS, random_state=0) for name, (X, _) in whole.items()}
        return whole | {f"few of {n}": (X, whole[n][1][X.index]) for n, X in samples.items()}
    tuning = {source.name: survey_tables.load(source) for source in survey_tables.TUNING}
    if part == "scores":
        return tuning | of("risks/*.csv", "risks")
    small = {name: each for name, each in tuning.items() if len(each[1]) < SMALL_ROWS}
    return small if part == "choice" else small | of("*.csv", "many") | of("many/*.csv", "many")


def measured(estimator: Any, tables: Tables) -> pd.DataFrame:
    """For each table, the mean figures of its folds."""
    rows = []
    for name, (X, y) in tables.items():
        for train, test in folds_of(y, isinstance(estimator, lukas.RuleClassifier)):
            model, new = estimator.fit(X.iloc[train], y[train]), X.iloc[test]
            if getattr(model, "form", "logic") != "logic":
                risks = model.predict_proba(new)[:, 1]
                figure, loss = roc_auc_score(y[test], risks), log_loss(y[test], risks)
            else:
                figure, loss = model.score(new, y[test]), np.nan
            rows.append((name, 100 * figure, loss, model.size_, *_marks(str(model.rule_))))
    figures = pd.DataFrame(rows, columns=["table", "figure", "loss", "size", "digits", "joins"])
    return figures.groupby("table", sort=False).mean()


def _marks(text: str) -> tuple[int, int]:
    """What makes a rule hard to read beyond its size: digits other than 0, and connectives."""
    return len(re.findall("[1-9]", text)), len(re.findall(r" (?:and|or|not|!=) ", text))


def switched_off(part: Part, tables: Tables) -> Iterator[list[str]]:
    def row(label: str, figures: pd.DataFrame) -> list[str]:
        changes, means = figures["figure"] - usual["figure"], figures.mean()
        worst = f"{changes.min():+.1f}" + f" ({changes.idxmin()})" * bool(changes.min() < -0.05)
        marks = (f"{means[name]:.2f}" for name in ("size", "digits", "joins"))
        return [
            label,
            f"{means['figure']:.2f}",
            worst,
            f"{means['loss']:.4f}".replace("nan", ""),
            *marks,
        ]

    yield row("nothing", usual := measured(part.estimator, tables))
    for name, value in part.switches.items():
        with patch(f"lukas.learner.{name}", value):
            yield row(f"`{name.rpartition('.')[2]}`", measured(part.estimator, tables))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    options = parser.parse_args()
    print(f"{machine()}. Figures are means over the tables.")
    header = ["Switched off", "Mean", "Worst change", "Log loss", "Size", "Digits", "Connectives"]
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for name in options.parts:
            tables = tables_for(name, options.data)
            title = f"{PARTS[name].title}, on {len(tables)} tables"
            print_table(title, header, switched_off(PARTS[name], tables))


if __name__ == "__main__":
    main()
