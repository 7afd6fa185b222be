"""Bounds beside a plain big-M program, and distilled rules beside trees."""

import argparse
import resource
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.impute import SimpleImputer
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.tree import DecisionTreeClassifier

import lukas
from benchmarks.harness import command_seconds, machine, print_table
from benchmarks.peers_tables import find_tables, load_table

FORMULAS = {
    "A": "(((x0 and x1) or (x1 and x2)) and ((x2 and x3) or (x3 and x4))) or (x4 and x5)",
    "B": "at least 2 of (x0 and x1, x2 -> x3, not x4, min(x5, x0))",
}
HIDDEN = [(48,), (32, 16), (96,), (64, 32)]
# The first property of the ACAS Xu benchmark, in the network's own scaled inputs.
ACAS = {
    "x0": (0.6, 0.68),
    "x1": (-0.5, 0.5),
    "x2": (-0.5, 0.5),
    "x3": (0.45, 0.5),
    "x4": (-0.5, -0.45),
}
SIZE, TEST_SHARE, MOST_ROWS = 20, 0.3, 10_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="public tables")
    parser.add_argument("--only", choices=["bound", "distill"])
    parser.add_argument("--tables", nargs="*", help="by default, those in DIR and DIR/risks")
    parser.add_argument("--seconds", type=int, default=30, help="of processor, for each big-M")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    print(machine())
    if given.only != "distill":
        header = ["Question", "Least", "Greatest", "lukas, s", "processor s", "Big-M, processor s"]
        print_table("Bounds", header, bound_rows(given.data / "networks", given.seconds))
        seconds = command_seconds("bound", given.data / "networks" / "rain.onnx")
        print(f"\n`lukas bound rain.onnx` takes {seconds:.2f} s, with its start.")
    if given.only != "bound":
        students = [f"{t}: {s}" for t in ("MLP", "Boosting") for s in ("tree", "learn", "distill")]
        rows = distill_rows(given.data, given.tables)
        print_table(
            "Disagreement on new rows, %", ["Table", *students, "distill, processor s"], rows
        )


def bound_rows(folder: Path, seconds: int) -> Iterator[Sequence[object]]:
    questions: dict[str, tuple[lukas.Network, str | None, dict[str, Any]]] = {
        "rain.onnx": (lukas.Network.load(folder / "rain.onnx"), None, {}),
        "acas-xu-1-1.onnx, output 0": (lukas.Network.load(folder / "acas-xu-1-1.onnx"), None, ACAS),
    }
    for hidden in HIDDEN:
        for name, formula in FORMULAS.items():
            label = f"{' + '.join(map(str, hidden))} ReLUs less formula {name}"
            questions[label] = imitation(formula, hidden), formula, {}
    lukas.bound(questions[label][0], time_limit=0.01)  # Compiles the kernels.
    for label, (network, minus, ranges) in questions.items():
        wall, own = time.perf_counter(), time.process_time()
        found = lukas.bound(network, minus, ranges, output=0, time_limit=None)
        wall, own = time.perf_counter() - wall, time.process_time() - own
        ends, used = within(seconds, big_m, network, minus, ranges) or (None, None)
        theirs = f"{used:.2g}" if ends else f"over {seconds:g}"
        assert found.proved
        if ends:
            assert np.allclose(ends, (found.least.value or 0, found.greatest.value or 0), atol=1e-4)
        values = (f"{end.value:.6f}" for end in (found.least, found.greatest))
        yield label, *values, f"{wall:.2g}", f"{own:.2g}", theirs


def imitation(formula: str, hidden: tuple[int, ...]) -> lukas.Network:
    """An MLP that was trained on the formula's degrees."""
    rows = pd.DataFrame(np.random.default_rng(0).random((4_000, 6))).add_prefix("x")
    model = MLPRegressor(
        hidden_layer_sizes=hidden, learning_rate_init=0.005, max_iter=60, tol=0, random_state=0
    )
    return lukas.Network.of(model.fit(rows, lukas.parse(formula).evaluate(rows)))


def within(seconds: int, function: Callable[..., Any], *arguments: Any) -> tuple[Any, float] | None:
    """The result and its processor seconds, from a process that is ended after this many."""
    limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (seconds, seconds))
    with ProcessPoolExecutor(1, get_context("fork"), limit) as pool, suppress(BrokenProcessPool):
        return pool.submit(function, *arguments).result(), pool.submit(time.process_time).result()
    return None


def big_m(network: lukas.Network, minus: str | None, ranges: dict[str, Any]) -> list[float]:
    """Both ends by HiGHS, with a binary for each ReLU whose sign intervals leave open."""
    networks = [network] if minus is None else [network, lukas.inject(minus)]
    width = len(network.inputs) + 1 + 4 * sum(x.width for each in networks for x in each.layers)
    # A value is a row over the variables, of which the first is the constant 1.
    variables, rows = np.eye(width), []
    limits = [(1.0, 1.0), *(ranges.get(str(name), (0.0, 1.0)) for name in network.inputs)]
    binaries: list[int] = []

    def relu(total: np.ndarray) -> np.ndarray:
        ends = total[: len(limits), None] * np.array(limits)
        low, high = ends.min(axis=1).sum(), ends.max(axis=1).sum()
        if low >= 0 or high <= 0:
            return total * (low >= 0)
        value, is_on = variables[len(limits) : len(limits) + 2]
        binaries.append(len(limits) + 1)
        limits.extend([(0.0, high), (0.0, 1.0)])
        rows.extend(
            [total - value, value - total + low * (variables[0] - is_on), value - high * is_on]
        )
        return value

    outputs = []
    for each in networks:
        signals = variables[[1 + network.inputs.index(name) for name in each.inputs]]
        for layer in each.layers:
            signals = layer.weights @ signals + np.outer(layer.biases, variables[0])
            if layer.activation != "linear":
                is_clip = layer.activation == "clip"
                signals = np.array(
                    [relu(z) - (relu(z - variables[0]) if is_clip else 0) for z in signals]
                )
        outputs.append(signals[0, :width])
    count, values = len(limits), []
    for sign in (1, -1):
        result = milp(
            sign * (outputs[0] - sum(outputs[1:]))[:count],
            integrality=np.isin(range(count), binaries),
            bounds=Bounds(*np.transpose(limits)),
            constraints=LinearConstraint(np.array(rows)[:, :count], ub=0),
            options={"mip_rel_gap": 1e-6},
        )
        assert result.success, result.message
        values.append(sign * result.fun)
    return values


def distill_rows(folder: Path, names: Sequence[str] | None) -> Iterator[Sequence[object]]:
    tables, all_gaps = find_tables(folder) | find_tables(folder / "risks"), []
    for name in names or tables:
        table, gaps, seconds = load_table(name, tables[name]), [], 0.0
        rows = np.random.default_rng(1).permutation(len(table.labels))[:MOST_ROWS]
        X, new, y, _ = train_test_split(
            table.features.iloc[rows], table.labels[rows], test_size=TEST_SHARE, random_state=1
        )
        mlp = MLPClassifier(hidden_layer_sizes=(32, 16), random_state=0)
        for learner in (mlp, HistGradientBoostingClassifier(random_state=0)):
            teacher = encoded(learner, X).fit(X, y)
            labels, due = teacher.predict(X), teacher.predict(new)
            tree = encoded(DecisionTreeClassifier(max_leaf_nodes=SIZE + 1, random_state=0), X)
            students = [tree.fit(X, labels), lukas.RuleClassifier(SIZE, n_jobs=1).fit(X, labels)]
            began = time.process_time()
            students.append(lukas.distill(teacher, X, SIZE, n_jobs=1))
            seconds += (time.process_time() - began) / 2
            gaps += [100 * np.mean(student.predict(new) != due) for student in students]
        all_gaps.append(gaps)
        yield name, *(f"{gap:.1f}" for gap in gaps), f"{seconds:.1f}"
    means = np.mean(all_gaps, axis=0)
    yield "Mean", *(f"{mean:.2f}" for mean in means), ""
    yield (
        "For the tree's",
        *(f"{mean / means[at // 3 * 3]:.2f}" for at, mean in enumerate(means)),
        "",
    )


def encoded(learner: Any, X: pd.DataFrame) -> Any:
    numbers = list(X.select_dtypes("number"))
    columns = make_column_transformer(
        (make_pipeline(SimpleImputer(), StandardScaler()), numbers),
        (
            OneHotEncoder(handle_unknown="ignore", sparse_output=False),
            [c for c in X if c not in numbers],
        ),
    )
    return make_pipeline(columns, learner)


if __name__ == "__main__":
    main()
