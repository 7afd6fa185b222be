"""The headline figures: recovering known formulas, and learning Mushroom and MONK-2."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import lukas
from benchmarks.harness import command_seconds, data_folder, machine, print_table, span
from lukas.learner.learn import learn
from lukas.learner.outcomes.labels import Labels
from lukas.recovery.from_table import recover_formula
from lukas.settings import Method, Settings
from lukas.tables.columns import split_target
from lukas.tables.load import read_table
from problems.paper_formulas import PAPER_FORMULAS

SEEDS = range(5)
# Pairs of a training file and a test file. Mushroom's figure is for the rows that it learns from.
SPLITS = [("mushroom.csv", "mushroom.csv"), ("monk2-train.csv", "monk2-test.csv")]
RECOVERY_HEADER = ["Formula", "Rows", "Size", "Exact", "Size found", "Seconds"]
LEARNING_HEADER = ["Learned from", "Scored on", "Rows", "Errors", "Size", "Seconds"]

Row = list[object]


class Problem(NamedTuple):
    name: str
    size: int
    table: pd.DataFrame


def problem(name: str, text: str, values: int = 5, decimals: int | None = None) -> Problem:
    formula = lukas.parse(text)
    table = lukas.truth_table(formula, values=values)
    return Problem(name, formula.size, table if decimals is None else table.round(decimals))


def recovery_problems() -> Iterator[Problem]:
    for name, text in PAPER_FORMULAS.items():
        yield problem(name, text)
    yield problem("Boolean xor", "(x and not y) or (y and not x)", values=2)
    yield problem("min(x, y)", "min(x, y)")
    yield problem("four values, as 0.3333", PAPER_FORMULAS["four-valued"], values=4, decimals=4)


def recovery_row(problem: Problem, method: Method) -> Row:
    inputs, target = split_target(problem.table, None)
    runs = [recover_formula(inputs, target, Settings(method=method, seed=seed)) for seed in SEEDS]
    return [
        problem.name,
        f"{len(target):,}",
        problem.size,
        f"{sum(run.exact for run in runs)} of {len(runs)}",
        span(run.formula.size for run in runs),
        span((run.seconds for run in runs), ".2f"),
    ]


def learning_row(train: Path, test: Path) -> Row:
    features, labels = split_target(read_table(train), None)
    cases = read_table(test)
    runs = [learn(features, Labels.of(labels), Settings(seed=seed)) for seed in SEEDS]
    return [
        train.name,
        test.name,
        f"{len(cases):,}",
        span((run.model.rule.predict(cases) != cases[labels.name]).sum() for run in runs),
        span(run.model.rule.size for run in runs),
        span((run.seconds for run in runs), ".2f"),
    ]


def warm_up() -> None:
    """Compile or load the kernels of both jobs, so that no timed run pays for it."""
    inputs, target = split_target(problem("", "x and y -> z", values=2).table, None)
    recover_formula(inputs, target, Settings(method=Method.SEARCH))
    learn(inputs, Labels.of(target), Settings())


def main() -> None:
    data = data_folder(__doc__, sorted({name for split in SPLITS for name in split}))
    print(
        f"{machine()}. Seeds {span(SEEDS)}. Seconds leave out start-up, except in the last table."
    )
    warm_up()
    print_table(
        "recover",
        RECOVERY_HEADER,
        (recovery_row(each, Method.AUTO) for each in recovery_problems()),
    )
    print_table(
        "recover --method network",
        RECOVERY_HEADER,
        (recovery_row(problem(name, PAPER_FORMULAS[name]), Method.NETWORK) for name in "1234"),
    )
    print_table(
        "learn",
        LEARNING_HEADER,
        (learning_row(data / train, data / test) for train, test in SPLITS),
    )
    print_table(
        "Whole commands",
        ["Command", "Seconds"],
        [
            ["lukas --help", f"{command_seconds('--help'):.2f}"],
            ["lukas learn mushroom.csv", f"{command_seconds('learn', data / 'mushroom.csv'):.2f}"],
        ],
    )


if __name__ == "__main__":
    main()
