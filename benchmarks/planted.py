"""Recover random formulas and parities, beside gplearn on the same rows and cores."""

import argparse
import sys
import time
from collections.abc import Iterator
from importlib.util import find_spec
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

import lukas
from benchmarks.harness import machine, print_table, span
from benchmarks.planted_gplearn import evolve
from benchmarks.planted_speed import print_speed
from lukas.data.degrees import EQUAL
from lukas.logic.formula import Formula
from problems.paper_formulas import PAPER_FORMULAS
from problems.planted_formulas import FAMILIES, UNTUNED_SEED, planted, sample

ROWS = 100_000
FRESH_ROWS = 200_000
SIZES = [
    *["16/10", "32/14", "64/20", "96/24", "128/32", "unbalanced:24/12@20000"],
    *["min-max:16/10", "min-max:32/14", "min-max:64/20", "gates:32/14", "mixed:32/14"],
]
# The columns of the parity, all Boolean columns, the rows, and the shares of wrong labels.
PARITY, PARITY_COLUMNS, PARITY_ROWS, PARITY_NOISE = 16, 24, 6400, (0.0, 0.1)
HEADER = ["Formula", "Exact", "Median s", "Longest s", "Median processor s", "Exact but longer"]
PEER_HEADER = ["gplearn exact", "gplearn median s", "Times as fast where both are exact"]


class Size(NamedTuple):
    literals: int
    variables: int
    effort: str
    family: str
    rows: int | None

    def __str__(self) -> str:
        effort = "" if self.effort == "normal" else f", {self.effort}"
        rows = f", {self.rows:,} rows" if self.rows else ""
        return f"{self.family} {self.literals} / {self.variables}{effort}{rows}"

    def formula(self, seed: int) -> Formula:
        return planted(self.literals, self.variables, seed, self.family)


class Run(NamedTuple):
    exact: bool
    longer: bool
    seconds: float


def size(text: str) -> Size:
    family, _, rest = text.rpartition(":")
    rest, _, rows = rest.partition("@")
    literals, variables, *effort = rest.split("/")
    family = family or "and-or"
    if not (1 <= int(variables) <= int(literals) and family in FAMILIES and int(rows or 1) > 0):
        raise ValueError(text)
    counts = int(literals), int(variables)
    return Size(*counts, effort[0] if effort else "normal", family, int(rows) if rows else None)


def judged(source: Formula, found: Formula, seed: int) -> tuple[bool, bool]:
    """Whether it is exact, and whether it is that but longer."""
    # The sample has the even seed, so these rows are drawn apart from it.
    inputs, target = sample(source, FRESH_ROWS, 2 * seed + 1)
    exact = bool(np.abs(found.evaluate(inputs) - target.to_numpy()).max() <= EQUAL)
    return exact, exact and found.size > source.size


def row(
    name: str, sources: dict[int, Formula], effort: str, rows: int, options: argparse.Namespace
) -> list[object]:
    ours: list[Run] = []
    theirs: list[Run] = []
    processor_seconds = []
    for seed, source in sources.items():
        inputs, target = sample(source, rows, 2 * seed)
        began, used = time.perf_counter(), time.process_time()
        found = lukas.recover(inputs, target, effort=effort, n_jobs=options.jobs).formula
        seconds = time.perf_counter() - began
        processor_seconds.append(time.process_time() - used)
        ours.append(Run(*judged(source, found, seed), seconds))
        if options.verbose:
            print(f"{name}, seed {seed}: size {found.size}, {ours[-1]}", file=sys.stderr)
        if options.gplearn:
            found, seconds = evolve(inputs, target, options.jobs)
            theirs.append(Run(*judged(source, found, seed), seconds))
    longest = max(run.seconds for run in ours)
    times = f"{longest:.2f}", f"{median(processor_seconds):.2f}"
    cells = [name, *summary(ours), *times, sum(run.longer for run in ours)]
    if not theirs:
        return cells
    pairs = zip(ours, theirs, strict=True)
    ratios = [peer.seconds / run.seconds for run, peer in pairs if run.exact and peer.exact]
    return [*cells, *summary(theirs), span(ratios, ".0f") if ratios else "–"]


def summary(runs: list[Run]) -> list[str]:
    exact = sum(run.exact for run in runs)
    return [f"{exact} of {len(runs)}", f"{median(run.seconds for run in runs):.2f}"]


def planted_rows(options: argparse.Namespace) -> Iterator[list[object]]:
    seeds = range(options.seed, options.seed + options.count)
    for each in options.sizes:
        sources = {seed: each.formula(seed) for seed in seeds}
        yield row(str(each), sources, each.effort, each.rows or options.rows, options)


def paper_rows(options: argparse.Namespace) -> Iterator[list[object]]:
    for name, text in PAPER_FORMULAS.items():
        yield row(name, {options.seed: lukas.parse(text)}, "normal", options.rows, options)


def parity_rows(options: argparse.Namespace) -> Iterator[list[object]]:
    for noise in PARITY_NOISE:
        rng = np.random.default_rng(options.seed)
        cells = rng.integers(2, size=(PARITY_ROWS + FRESH_ROWS, PARITY_COLUMNS))
        odd = cells[:, rng.choice(PARITY_COLUMNS, PARITY, replace=False)].sum(axis=1) % 2
        labels = odd[:PARITY_ROWS] ^ (rng.random(PARITY_ROWS) < noise)
        table = pd.DataFrame(cells).add_prefix("x")
        taught, fresh = table[:PARITY_ROWS], table[PARITY_ROWS:]
        found = lukas.recover(taught, labels, n_jobs=options.jobs)
        model = lukas.RuleClassifier(n_jobs=options.jobs).fit(taught, labels)
        answers = (
            (found.formula.evaluate(fresh), found.formula.size),
            (model.predict(fresh), model.size_),
        )
        yield [
            f"{noise:.0%}",
            *(f"{np.mean(each == odd[PARITY_ROWS:]):.1%}, size {size}" for each, size in answers),
        ]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--sizes",
        nargs="+",
        type=size,
        default=list(map(size, SIZES)),
        metavar="[FAMILY:]TESTS/VARIABLES[/EFFORT][@ROWS]",
        help=f"families: {', '.join(FAMILIES)}; default: {' '.join(SIZES)}",
    )
    parser.add_argument("--rows", type=int, default=ROWS, help=f"default: {ROWS}")
    parser.add_argument("--gplearn", action="store_true", help="run gplearn too, which is slow")
    parser.add_argument("--count", type=int, default=10, help="formulas of each size")
    parser.add_argument("--seed", type=int, default=UNTUNED_SEED, help="seed of the first formula")
    parser.add_argument("--jobs", type=int, default=-1, help="cores for each tool; default: all")
    parser.add_argument("--verbose", action="store_true", help="report each run on standard error")
    for part, what in (
        ("parity", "the parities"),
        ("paper", "the paper's formulas"),
        ("speed", "the formulas scored in a second"),
    ):
        parser.add_argument(
            f"--no-{part}", dest=part, action="store_false", help=f"leave out {what}"
        )
    options = parser.parse_args()
    if min(options.count, options.rows) < 1 or options.seed < 0:
        parser.error("--count and --rows must be 1 or more, and --seed 0 or more")
    if options.gplearn and find_spec("gplearn") is None:
        parser.error("gplearn is missing: install the bench extra")
    return options


def main() -> None:
    options = parse_options()
    print(f"{machine()}. Exact means right on {FRESH_ROWS:,} fresh rows. Seconds omit start-up.")
    # One untimed fit loads our kernels and starts gplearn's workers.
    warming = sample(lukas.parse("x and y -> z"), 500, seed=0)
    lukas.recover(*warming, n_jobs=options.jobs)
    if options.gplearn:
        evolve(*warming, options.jobs)
    header = HEADER + PEER_HEADER if options.gplearn else HEADER
    print_table("Planted formulas, by family, tests / variables", header, planted_rows(options))
    if options.paper:
        print_table("The paper's formulas", header, paper_rows(options))
    if options.parity:
        title = f"The parity of {PARITY} columns among {PARITY_COLUMNS}: right on fresh rows"
        print_table(title, ["Wrong labels", "recover", "learn"], parity_rows(options))
    if options.speed:
        formulas = {str(each): each.formula(options.seed) for each in options.sizes}
        print_speed(formulas, options.rows)


if __name__ == "__main__":
    main()
