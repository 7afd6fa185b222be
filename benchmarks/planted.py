"""Recover random formulas from 20,000 rows, beside gplearn on the same rows and cores."""

import argparse
import sys
import time
from collections.abc import Iterator
from importlib.util import find_spec
from statistics import median
from typing import NamedTuple

import numpy as np

import lukas
from benchmarks.harness import machine, print_table, span
from benchmarks.planted_gplearn import evolve
from benchmarks.planted_speed import print_speed
from lukas.data.degrees import EQUAL
from lukas.logic.formula import Formula
from problems.paper_formulas import PAPER_FORMULAS
from problems.planted_formulas import planted, sample

ROWS = 20_000
FRESH_ROWS = 200_000
# The first two are within gplearn's reach, so that there are times to compare.
SIZES = ["4/3", "6/4", "16/10", "24/12", "32/14", "48/16/thorough"]
HEADER = ["Formula", "Exact", "Median s", "Longest s", "Exact but longer"]
PEER_HEADER = ["gplearn exact", "gplearn median s", "Times as fast where both are exact"]


class Size(NamedTuple):
    literals: int
    variables: int
    effort: str


class Run(NamedTuple):
    exact: bool
    longer: bool
    seconds: float


def size(text: str) -> Size:
    literals, variables, *effort = text.split("/")
    if not 1 <= int(variables) <= int(literals):
        raise ValueError(text)
    return Size(int(literals), int(variables), effort[0] if effort else "normal")


def judged(source: Formula, found: Formula, seconds: float, seed: int) -> Run:
    # The sample has the even seed, so these rows are drawn apart from it.
    inputs, target = sample(source, FRESH_ROWS, 2 * seed + 1)
    exact = bool(np.abs(found.evaluate(inputs) - target.to_numpy()).max() <= EQUAL)
    return Run(exact, exact and found.size > source.size, seconds)


def row(
    name: str, sources: dict[int, Formula], effort: str, options: argparse.Namespace
) -> list[object]:
    ours: list[Run] = []
    theirs: list[Run] = []
    for seed, source in sources.items():
        inputs, target = sample(source, ROWS, 2 * seed)
        began = time.perf_counter()
        found = lukas.recover(inputs, target, effort=effort, n_jobs=options.jobs).formula
        ours.append(judged(source, found, time.perf_counter() - began, seed))
        if options.verbose:
            print(f"{name}, seed {seed}: size {found.size}, {ours[-1]}", file=sys.stderr)
        if options.gplearn:
            theirs.append(judged(source, *evolve(inputs, target, options.jobs), seed))
    longest = max(run.seconds for run in ours)
    cells = [name, *summary(ours), f"{longest:.2f}", sum(run.longer for run in ours)]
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
    for literals, variables, effort in options.sizes:
        name = f"{literals} / {variables}" + ("" if effort == "normal" else f", {effort}")
        sources = {seed: planted(literals, variables, seed) for seed in seeds}
        yield row(name, sources, effort, options)


def paper_rows(options: argparse.Namespace) -> Iterator[list[object]]:
    for name, text in PAPER_FORMULAS.items():
        yield row(name, {options.seed: lukas.parse(text)}, "normal", options)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--sizes",
        nargs="+",
        type=size,
        default=list(map(size, SIZES)),
        metavar="LITERALS/VARIABLES[/EFFORT]",
        help=f"default: {' '.join(SIZES)}",
    )
    parser.add_argument("--count", type=int, default=10, help="formulas of each size")
    parser.add_argument("--seed", type=int, default=0, help="seed of the first formula")
    parser.add_argument("--jobs", type=int, default=-1, help="cores for each tool; default: all")
    parser.add_argument("--verbose", action="store_true", help="report each run on standard error")
    for part, what in (
        ("gplearn", "gplearn"),
        ("paper", "the paper's formulas"),
        ("speed", "the formulas scored in a second"),
    ):
        parser.add_argument(
            f"--no-{part}", dest=part, action="store_false", help=f"leave out {what}"
        )
    options = parser.parse_args()
    if options.count < 1 or options.seed < 0:
        parser.error("--count must be 1 or more, and --seed 0 or more")
    if options.gplearn and find_spec("gplearn") is None:
        parser.error("gplearn is missing: install the bench extra, or pass --no-gplearn")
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
    print_table("Planted formulas, by tests / variables", header, planted_rows(options))
    if options.paper:
        print_table("The paper's formulas", header, paper_rows(options))
    if options.speed:
        formulas = (planted(each.literals, each.variables, options.seed) for each in options.sizes)
        print_speed(formulas, ROWS)


if __name__ == "__main__":
    main()
