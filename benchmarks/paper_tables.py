"""Reverse engineering of truth tables: whole, noisy and partial."""

from collections.abc import Iterator, Sequence
from statistics import mean

import numpy as np
import pandas as pd

import lukas
from benchmarks.core import Row
from benchmarks.harness import print_table, span
from lukas.network.training.paper import PAPER_TOLERANCE
from lukas.tables.columns import split_target
from problems.paper_formulas import PAPER_FORMULAS, SECOND_EXAMPLE

METHODS = ("paper", "auto")
METHOD_HEADER = ["`--method paper`", "`auto`"]
PAPER_SECONDS = {"1": 5.68, "2": 26.64, "3": 39.48, "4": 51.67, "5": 224.74, "6": 368.32}
# The paper's times are means of six tries.
TIMED_SEEDS = range(6)
# Name, formula, truth values, the mean squared error at which the paper stops, and its result.
EXAMPLES = [
    ("xor", "(x and not y) or (y and not x)", 2, 0.0, "exact, size 4"),
    ("min(x, y)", "min(x, y)", 5, 0.0, "exact, size 3"),
    ("four-valued", PAPER_FORMULAS["four-valued"], 4, 0.0, "exact, size 11"),
    ("second example", SECOND_EXAMPLE, 4, 0.0007, "λ 0.002, size 10"),
    ("deep", PAPER_FORMULAS["deep"], 5, PAPER_TOLERANCE, "out of reach"),
]
# The paper gives no figures for noise or partial tables, so these settings are ours.
DAMAGED_FORMULA = "4"
NOISE_DEVIATIONS = (0.05, 0.15)
PARTIAL_ROWS = (200, 50)


def print_truth_tables() -> None:
    print_table(
        f"Five truth values: mean seconds of {len(TIMED_SEEDS)} seeds",
        ["Formula", "Paper, to MSE < 0.002", *METHOD_HEADER],
        map(timed_row, PAPER_SECONDS),
    )
    print_table("The worked examples", ["Formula", "Paper", *METHOD_HEADER], example_rows())
    print_table(
        "Noise on the inputs, and partial tables: λ on the clean, whole table",
        ["Formula", "Table", "Paper", *METHOD_HEADER],
        damaged_rows(DAMAGED_FORMULA),
    )


def recovered(table: pd.DataFrame, method: str, tolerance: float, seed: int = 0) -> lukas.Recovered:
    """The paper's method stops at `tolerance`. `auto` keeps its default, and tries for no error."""
    return lukas.recover(
        *split_target(table, None),
        method=method,
        tolerance=tolerance if method == "paper" else 0.0,
        random_state=seed,
    )


def timed_row(name: str) -> Row:
    table = lukas.truth_table(PAPER_FORMULAS[name])
    summaries = (
        summary([recovered(table, method, PAPER_TOLERANCE, seed) for seed in TIMED_SEEDS])
        for method in METHODS
    )
    return [name, f"{PAPER_SECONDS[name]} s", *summaries]


def summary(runs: Sequence[lukas.Recovered]) -> str:
    reached = sum(run.mean_squared_error < PAPER_TOLERANCE for run in runs)
    return (
        f"{mean(run.seconds for run in runs):.2f} s, {reached} reached, "
        f"{sum(run.exact for run in runs)} exact, size {span(run.formula.size for run in runs)}"
    )


def example_rows() -> Iterator[Row]:
    for name, text, values, tolerance, printed in EXAMPLES:
        table = lukas.truth_table(text, values=values)
        runs = (recovered(table, method, tolerance) for method in METHODS)
        yield [name, printed, *(outcome(run, text, values) for run in runs)]


def damaged_rows(name: str) -> Iterator[Row]:
    text = PAPER_FORMULAS[name]
    tables = {f"noise, σ = {deviation}": noisy(text, deviation) for deviation in NOISE_DEVIATIONS}
    tables |= {f"{rows} rows": lukas.truth_table(text, rows=rows) for rows in PARTIAL_ROWS}
    for damage, table in tables.items():
        runs = (recovered(table, method, PAPER_TOLERANCE) for method in METHODS)
        yield [name, damage, "no figure", *(outcome(run, text, 5) for run in runs)]


def noisy(text: str, deviation: float) -> pd.DataFrame:
    inputs, target = split_target(lukas.truth_table(text), None)
    noise = np.random.default_rng(0).normal(0, deviation, inputs.shape)
    return (inputs + noise).clip(0, 1).assign(value=target)


def outcome(run: lukas.Recovered, source: str, values: int) -> str:
    distance = lukas.similarity(run.formula, source, values=values)
    closeness = f"λ {distance:.4f}" if distance else "exact"
    return f"{closeness}, size {run.formula.size}, {run.seconds:.2f} s"
