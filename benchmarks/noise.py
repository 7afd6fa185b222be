"""Recover the paper's formulas from damaged tables, fit pure noise, and time proofs."""

import argparse
import time
from collections import Counter
from collections.abc import Callable, Iterator
from enum import Enum, auto

import numpy as np
import pandas as pd

import lukas
from benchmarks.harness import machine, print_table, span
from lukas.data.degrees import EQUAL
from lukas.logic.formula import And, Connective, Formula, Implies, Not, Or, negation
from lukas.logic.truth_table import grid
from problems.paper_formulas import PAPER_FORMULAS
from problems.planted_formulas import TOP, UNTUNED_SEED, VALUES, planted, sample

OUTPUT_SIGMA = 0.1
INPUT_SIGMA = 0.05
REPLACED_SHARE = 0.05
FEW_ROWS = 500
USELESS_VARIABLES = 30
REAL_ROWS = 2_000
FRESH_ROWS = 200_000
# Rows × variables of the tables of pure noise. Few rows and many variables tempt the most.
NOISE_SHAPES = [(50, 6), (500, 6), (500, 36), (20_000, 10)]
AXIOMS = [
    "x -> (y -> x)",
    "(x -> y) -> ((y -> z) -> (x -> z))",
    "((x -> y) -> y) -> ((y -> x) -> x)",
    "(not y -> not x) -> (x -> y)",
]
# Literals and variables of the formulas that are compared, and the pairs of each kind.
COMPARED = (30, 12)
PAIRS = 10

Table = tuple[pd.DataFrame, pd.Series]
Condition = Callable[[Formula, np.random.Generator], Table]


class Verdict(Enum):
    EQUIVALENT = auto()
    UNTOLD = auto()  # It differs from the source, but on no row of the sample.
    WRONG = auto()


def whole_table(source: Formula) -> Table:
    table = lukas.truth_table(source, values=VALUES)
    return table.drop(columns="value"), table["value"]


def output_noise(source: Formula, rng: np.random.Generator) -> Table:
    inputs, target = whole_table(source)
    return inputs, (target + rng.normal(0, OUTPUT_SIGMA, len(target))).clip(0, 1)


def input_noise(source: Formula, rng: np.random.Generator) -> Table:
    inputs, target = whole_table(source)
    return (inputs + rng.normal(0, INPUT_SIGMA, inputs.shape)).clip(0, 1), target


def replaced_outputs(source: Formula, rng: np.random.Generator) -> Table:
    inputs, target = whole_table(source)
    degrees = target.to_numpy(copy=True)
    places = rng.choice(len(degrees), round(REPLACED_SHARE * len(degrees)), replace=False)
    degrees[places] = rng.integers(VALUES, size=len(places)) / TOP
    return inputs, pd.Series(degrees)


def few_rows(source: Formula, rng: np.random.Generator) -> Table:
    return sample(source, FEW_ROWS, int(rng.integers(2**32)))


def useless_variables(source: Formula, rng: np.random.Generator) -> Table:
    inputs, target = whole_table(source)
    useless = rng.integers(VALUES, size=(USELESS_VARIABLES, len(inputs))) / TOP
    inputs = inputs.assign(**{f"u{place}": column for place, column in enumerate(useless)})
    return inputs[list(rng.permutation(inputs.columns))], target


def real_inputs(source: Formula, rng: np.random.Generator) -> Table:
    inputs = pd.DataFrame({name: rng.random(REAL_ROWS) for name in source.columns})
    return inputs, pd.Series(source.evaluate(inputs))


CONDITIONS: dict[str, Condition] = {
    f"Output σ {OUTPUT_SIGMA}": output_noise,
    f"Input σ {INPUT_SIGMA}": input_noise,
    f"{REPLACED_SHARE:.0%} replaced": replaced_outputs,
    f"{FEW_ROWS} rows": few_rows,
    f"{USELESS_VARIABLES} useless": useless_variables,
    f"{REAL_ROWS:,} real rows": real_inputs,
}


def agree(source: Formula, found: Formula, rows: pd.DataFrame) -> bool:
    return bool(np.abs(source.evaluate(rows) - found.evaluate(rows)).max() <= EQUAL)


def verdict(source: Formula, found: Formula, inputs: pd.DataFrame, real: bool) -> Verdict:
    """Judged on the whole five-valued table, and if `real` on fresh real rows too."""
    names = list(dict.fromkeys(source.columns + found.columns))
    # Only a result with several useless variables makes the table too large to take whole.
    tables = [grid(len(names), VALUES, rows=VALUES**8)]
    if real:
        tables.append(np.random.default_rng(0).random((FRESH_ROWS, len(names))))
    if all(agree(source, found, pd.DataFrame(rows, columns=names)) for rows in tables):
        return Verdict.EQUIVALENT
    return Verdict.UNTOLD if agree(source, found, inputs) else Verdict.WRONG


def condition_cell(source: Formula, condition: Condition, seeds: range, jobs: int) -> str:
    verdicts: Counter[Verdict] = Counter()
    longer, seconds, processor_seconds = 0, [], []
    for seed in seeds:
        inputs, target = condition(source, np.random.default_rng([seed, source.size]))
        used = time.process_time()
        found = lukas.recover(inputs, target, n_jobs=jobs)
        processor_seconds.append(time.process_time() - used)
        judged = verdict(source, found.formula, inputs, real=condition is real_inputs)
        verdicts[judged] += 1
        longer += judged is Verdict.EQUIVALENT and found.formula.size > source.size
        seconds.append(found.seconds)
    untold = verdicts[Verdict.UNTOLD]
    parts = [f"{verdicts[Verdict.EQUIVALENT]} of {len(seeds) - untold}"]
    if untold:
        parts.append(f"{untold} that the sample cannot tell")
    if longer:
        parts.append(f"{longer} longer")
    return f"{', '.join(parts)} ({max(seconds):.1f} / {max(processor_seconds):.1f})"


def formula_rows(names: list[str], seeds: range, jobs: int) -> Iterator[list[object]]:
    for name in names:
        source = lukas.parse(PAPER_FORMULAS[name])
        yield [name, *(condition_cell(source, each, seeds, jobs) for each in CONDITIONS.values())]


def pure_noise_rows(seeds: range, jobs: int) -> Iterator[list[object]]:
    for rows, variables in NOISE_SHAPES:
        for kind, values in (("Boolean", 2), ("five values", VALUES), ("real", None)):
            runs = []
            for seed in seeds:
                cells = np.random.default_rng(seed).random((rows, variables + 1))
                if values:
                    cells = np.floor(cells * values) / (values - 1)
                runs.append(lukas.recover(cells[:, :-1], cells[:, -1], n_jobs=jobs))
            yield [
                f"{rows:,} × {variables}, {kind}",
                span(run.formula.size for run in runs),
                f"{sum(run.exact for run in runs)} of {len(runs)}",
                span((run.seconds for run in runs), ".1f"),
            ]


def reworded(formula: Formula) -> Formula:
    """An equivalent formula in which every binary connective is another, with operands swapped."""
    if not isinstance(formula, Connective):
        return formula
    if isinstance(formula, Not):
        return negation(reworded(formula.operands[0]))
    left, right = map(reworded, formula.operands)
    if isinstance(formula, And):
        return Not((Implies((right, negation(left))),))
    if isinstance(formula, Or):
        return Implies((negation(right), left))
    return Or((right, negation(left)))


def proof_row(name: str, claims: list[tuple[Formula, Formula | None]]) -> list[object]:
    answers, seconds = [], []
    for formula, other in claims:
        began = time.perf_counter()
        answers.append(lukas.prove(formula, equals=other).holds)
        seconds.append(time.perf_counter() - began)
    return [name, *map(answers.count, (True, False, None)), span(seconds, ".3f")]


def proof_rows(first_seed: int) -> Iterator[list[object]]:
    lukas.prove("x -> x")  # Loads z3.
    yield proof_row("The four axioms", [(lukas.parse(text), None) for text in AXIOMS])
    yield proof_row("max(x, not x)", [(lukas.parse("max(x, not x)"), None)])
    sources = [planted(*COMPARED, first_seed + offset) for offset in range(PAIRS)]
    name = f"{COMPARED[0]} tests against"
    yield proof_row(f"{name} a rewording", [(each, reworded(each)) for each in sources])
    yield proof_row(
        f"{name} another formula", list(zip(sources, sources[1:] + sources[:1], strict=True))
    )
    # The search owes nothing to the source's shape, so these pairs are the hard ones.
    recovered = [lukas.recover(*sample(each, 20_000, seed=0), effort="quick") for each in sources]
    pairs = zip(sources, recovered, strict=True)
    yield proof_row(f"{name} what recover finds", [(each, run.formula) for each, run in pairs])


def main() -> None:
    parts = ["formulas", "noise", "proofs"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--formulas", nargs="+", choices=PAPER_FORMULAS, default=[*PAPER_FORMULAS])
    parser.add_argument("--count", type=int, default=2, help="tables of each kind")
    parser.add_argument("--seed", type=int, default=UNTUNED_SEED, help="seed of the first table")
    parser.add_argument("--jobs", type=int, default=-1, help="cores; default: all")
    options = parser.parse_args()
    if options.count < 1 or options.seed < 0:
        parser.error("--count must be 1 or more, and --seed 0 or more")
    seeds = range(options.seed, options.seed + options.count)
    print(f"{machine()}. Seeds {span(seeds)}. Noise is clipped to [0, 1].")
    lukas.recover(*whole_table(lukas.parse("x and y -> z")), n_jobs=options.jobs)  # Loads kernels.
    if "formulas" in options.parts:
        print_table(
            "Results equivalent to their source (longest seconds on the clock / of the processor)",
            ["Formula", *CONDITIONS],
            formula_rows(options.formulas, seeds, options.jobs),
        )
    if "noise" in options.parts:
        header = ["Rows × variables", "Size found", "Called exact", "Seconds"]
        print_table("Pure noise", header, pure_noise_rows(seeds, options.jobs))
    if "proofs" in options.parts:
        header = ["Claim", "Proved", "Refuted", "Unknown", "Seconds"]
        print_table("prove, on all of [0, 1]", header, proof_rows(options.seed))


if __name__ == "__main__":
    main()
