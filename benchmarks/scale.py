"""Time and memory on large tables with a planted rule, the gain from two cores, and start-up."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from pyarrow import Table, csv

import lukas
from benchmarks.harness import command_seconds, machine, print_table
from lukas.exports.chances import total_of
from lukas.logic.text.parser import parse_classes

PLANTED = parse_classes("""
yes if at least 2 of (c0 > 57.3, c4 < 340, c8 = b)
    or (c13 > 815 and c17 != a and c21 < 61)
    or (c26 = e and c27 > 66.6)
otherwise no
""")
# The log odds of a rare outcome, and the mean of a quantity whose noise has a spread of 1.
SIGNS = lukas.parse_rule("""
signs = -4.5 plus (
    1.8 if c0 > 30..70, 1.2 if c4 < 100..600, 0.8 if c8 = b, 0.6 if c13 > 800, 0.6 if c15 < 40..60,
    0.5 if c17 = a, 0.4 if c22 > 0..999, 1.2 if c26 = e and c27 > 60
)
""")
SIGN_ROWS = (250_000, 1_000_000)
# Rows, columns and the share of wrong labels.
SHAPES = [(100_000, 30, 0.05), (1_000_000, 30, 0.05), (5_000, 2_000, 0.0)]
FRESH_ROWS = 200_000

Row = list[object]


class Run(NamedTuple):
    output: bytes
    seconds: float
    megabytes: float


def features(rows: int, columns: int, seed: int) -> pd.DataFrame:
    """Columns that take turns to hold measurements, counts and letters."""
    rng = np.random.default_rng(seed)
    kinds = (
        lambda: rng.normal(50, 15, rows).round(2),
        lambda: rng.integers(1000, size=rows),
        lambda: pd.Categorical.from_codes(rng.integers(6, size=rows), pd.Index(list("abcdef"))),
    )
    return pd.DataFrame({f"c{place}": kinds[place % 3]() for place in range(columns)})


def labels(table: pd.DataFrame, noise: float) -> np.ndarray:
    flipped = np.random.default_rng(1).random(len(table)) < noise
    return np.where((PLANTED.decide(table) == 0) != flipped, "yes", "no")


def saved(rows: int, columns: int, noise: float, folder: Path) -> Path:
    table, path = features(rows, columns, seed=0), folder / f"{rows}x{columns}.csv"
    csv.write_csv(Table.from_pandas(table.assign(label=labels(table, noise))), path)
    return path


def run(*arguments: object, cache: Path | None = None) -> Run:
    """A whole command. A small process starts it, as a child's peak counts its parent's too."""
    watcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"
    )
    command = [sys.executable, "-c", watcher, sys.executable, "-m", "lukas", *map(str, arguments)]
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    began = time.perf_counter()
    done = subprocess.run(command, check=True, capture_output=True, env=environment)
    peak = int(done.stderr.split()[-1]) * (1 if sys.platform == "darwin" else 1024)
    return Run(done.stdout, time.perf_counter() - began, peak / 1e6)


def learning_rows(folder: Path) -> Iterator[Row]:
    fresh, model = features(FRESH_ROWS, 30, seed=2), folder / "model.json"
    for rows, columns, noise in SHAPES:
        path = saved(rows, columns, noise, folder)
        learning = run("learn", path, "-o", model)
        predicting = run("predict", model, path, "-o", folder / "predictions.csv")
        rule = lukas.parse_rule(learning.output.decode())
        is_comparable = set(rule.columns) <= set(fresh.columns)
        agreement = np.mean(rule.predict(fresh) == PLANTED.predict(fresh)) if is_comparable else 0
        yield [
            f"{rows:,} × {columns:,}, {noise:.0%} wrong labels",
            rule.size,
            f"{agreement:.2%}" if is_comparable else "it tests a useless column",
            *(f"{each.seconds:.1f} s, {each.megabytes:.0f} MB" for each in (learning, predicting)),
        ]


def weak_sign_rows(folder: Path) -> Iterator[Row]:
    fresh, path = features(FRESH_ROWS, 30, seed=2), folder / "signs.csv"
    for rows in SIGN_ROWS:
        table, rng = features(rows, 30, seed=0), np.random.default_rng(1)
        signs = np.asarray(SIGNS.predict(table), dtype=np.float64)
        targets = {
            "a risk": np.where(signs + rng.logistic(size=rows) > 0, "yes", "no"),
            "a quantity": (signs + rng.normal(size=rows)).round(3),
        }
        for name, target in targets.items():
            csv.write_csv(Table.from_pandas(table.assign(target=target)), path)
            learning = run("learn", path)
            rule = lukas.parse_rule(learning.output.decode())
            total = rule if isinstance(rule, lukas.Quantity) else total_of(rule)
            likeness = np.corrcoef(total.predict(fresh), SIGNS.predict(fresh).astype(float))[0, 1]
            used = f"{learning.seconds:.1f} s, {learning.megabytes:.0f} MB"
            yield [f"{rows:,} × 30, {name}", rule.size, f"{likeness:.4f}", used]


def other_rows(folder: Path) -> Iterator[Row]:
    table = features(1_000_000, 30, seed=0)
    model = lukas.RuleClassifier().fit(table[:5000], labels(table[:5000], 0))
    for name, frame in (("categories", table), ("text", _with_text(table))):
        began = time.perf_counter()
        model.predict(frame)
        rate = len(frame) / (time.perf_counter() - began) / 1e6
        yield [f"`predict`, size {model.size_}, on a DataFrame with {name}", f"{rate:.0f}M rows/s"]

    path = saved(3000, 30, 0.05, folder)
    one, two = (
        json.loads(run("learn", path, "--effort", "thorough", "--jobs", jobs, "--json").output)
        for jobs in (1, 2)
    )
    times = f"{one['seconds']:.1f} s against {two['seconds']:.1f} s"
    yield ["`--jobs 2`, at `--effort thorough`", f"{one['seconds'] / two['seconds']:.2f}×: {times}"]

    small, rule = saved(200, 30, 0, folder), folder / "rule.txt"
    rule.write_text(str(PLANTED))
    yield ["`lukas --help`", f"{command_seconds('--help'):.2f} s"]
    yield ["`lukas predict` on 200 rows", f"{command_seconds('predict', rule, small):.2f} s"]


def _with_text(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype(dict.fromkeys(table.select_dtypes("category").columns, str))


def main() -> None:
    print(f"{machine()}. Commands are timed whole, reading a CSV file and start-up included.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run("learn", saved(200, 30, 0, folder))
        header = ["Table", "Size", "Agrees with it on fresh rows", "`learn`", "`predict`"]
        print_table(f"A planted rule of {PLANTED.size} tests", header, learning_rows(folder))
        header = ["Table", "Size", "Correlation with it on fresh rows", "`learn`"]
        print_table(f"A planted sum of {SIGNS.size} tests", header, weak_sign_rows(folder))
        print_table("Other figures", ["Work", "Measured"], other_rows(folder))


if __name__ == "__main__":
    main()
