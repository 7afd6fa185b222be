"""The Mushroom experiments: the printed models, and learning afresh at each of the steps."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import lukas
from benchmarks.core import Row
from benchmarks.harness import print_table
from benchmarks.paper_tables import METHOD_HEADER, METHODS, recovered
from lukas.learner.learn import learn
from lukas.learner.outcomes.labels import Labels
from lukas.learner.selection import select_columns
from lukas.logic.rule import HOLDS_FROM
from lukas.settings import Method, Settings
from lukas.tables.columns import split_target
from lukas.tables.load import read_table
from problems.paper_mushroom import PRINTED_MODELS, fewest_errors, propositions_and_edible

# The mean squared errors at which the paper stops on the enriched table, and what it reports.
ENRICHED_RESULTS = {0.003: "48 errors, size 6", 0.002: "32 errors, size 12"}


def print_mushroom(path: Path) -> None:
    table = read_table(path)
    print_table(
        "Mushroom: the paper's own steps and models", ["", "Paper", "Measured"], checks(table)
    )
    print_table(
        "Mushroom: learning, with errors on the 8,124 cases",
        ["From", "Paper", *METHOD_HEADER],
        learning_rows(table),
    )


def checks(table: pd.DataFrame) -> Iterator[Row]:
    features, labels = split_target(table, None)
    cases = propositions_and_edible(table)
    yield ["Binary columns", 111, lukas.binarize(features).shape[1]]
    yield [
        "Attributes selected",
        5,
        len(select_columns(features, Labels.of(labels), Settings()).model.rule.columns),
    ]
    yield ["Errors of the best function of A1 to A8", 0, fewest_errors(*cases)]
    for name, printed in PRINTED_MODELS.items():
        yield [f"Errors of the {name}", printed.printed_errors, f"{printed.errors(*cases):,}"]


def learning_rows(table: pd.DataFrame) -> Iterator[Row]:
    features, labels = split_target(table, None)
    rules = (
        learn(features, Labels.of(labels), Settings(method=Method(method))) for method in METHODS
    )
    yield [
        "all 22 attributes",
        "0 errors, 23 binary columns, 4,231.8 s",
        *(
            outcome(
                round(run.rows * (1 - run.model.chosen.train_accuracy)),
                run.model.rule.size,
                run.seconds,
            )
            for run in rules
        ),
    ]
    propositions, edible = propositions_and_edible(table)
    inputs, target = lukas.enrich(propositions, edible)
    enriched = inputs.assign(edible=target)

    def on_enriched(method: str, tolerance: float) -> str:
        run = recovered(enriched, method, tolerance)
        errors = np.sum((run.formula.evaluate(propositions) >= HOLDS_FROM) != edible)
        return outcome(int(errors), run.formula.size, run.seconds)

    auto = on_enriched("auto", 0.0)
    for tolerance, printed in ENRICHED_RESULTS.items():
        yield [
            f"A1 to A8, enriched, MSE {tolerance}",
            printed,
            on_enriched("paper", tolerance),
            auto,
        ]


def outcome(errors: int, size: int, seconds: float) -> str:
    return f"{errors:,} errors, size {size}, {seconds:.2f} s"
