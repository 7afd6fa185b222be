"""Formulas scored in a second, against what one core's vector unit could do.

The ceiling takes one saturating byte addition for each binary connective on each row, and nothing
for loading, negating, comparing or choosing a move. The rate of those additions is measured, in a
loop that keeps its operands in registers. It bounds a search that evaluates every formula in full.
A walk shares work among the formulas of a step, so it can pass the ceiling.
"""

import time
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from benchmarks.harness import print_table
from lukas.data.degrees import DegreeTable
from lukas.logic.formula import Formula
from lukas.logic.rewrite.connectives import ALL
from lukas.runtime.clock import Clock
from lukas.search.annealer import schedule
from lukas.search.formula_walk import COLD, PRICE, FormulaWalk
from lukas.search.graded_table import GradedTable
from lukas.search.hunting import HEATS
from lukas.search.kernels.lanes import BLOCK, fill, load, total
from lukas.search.waves import MAX_WAVE_SIZE
from problems.planted_formulas import sample

# About a twentieth of a second.
TURNS = 10_000_000
ADDITIONS_PER_TURN = 4 * BLOCK
REPEATS = 5
STEPS = 200_000
HEADER = ["Formula", "Rows", "Steps/s", "Formulas/s", "Ceiling, formulas/s", "Share of ceiling"]


@njit
def _add(cells: Any, up: int, down: int, turns: int) -> Any:
    # Two chains, so that no addition waits for the one before.
    first, second, more, less = load(cells, 0, 0), load(cells, 1, 0), fill(up), fill(down)
    for _ in range(turns):
        first, second = first + more - less, second + more - less
    return total(first) + total(second)


def byte_additions_per_second() -> float:
    cells = np.random.default_rng(0).integers(256, size=(2, BLOCK), dtype=np.uint8)
    times = []
    for _ in range(REPEATS):
        began = time.thread_time()
        _add(cells, 3, 2, TURNS)
        times.append(time.thread_time() - began)
    return TURNS * ADDITIONS_PER_TURN / min(times)


def print_speed(formulas: Mapping[str, Formula], rows: int) -> None:
    rate = byte_additions_per_second()
    print_table("Formulas scored on one core", HEADER, _speed_rows(formulas, rows, rate))
    print(
        f"\nThe ceiling is {rate / 1e9:.0f} billion saturating byte additions a second, measured "
        "in registers, at one for each binary connective on each row."
    )


def _speed_rows(formulas: Mapping[str, Formula], rows: int, rate: float) -> Iterator[list[object]]:
    for name, formula in formulas.items():
        inputs, target = sample(formula, rows, seed=0)
        table = DegreeTable.of(list(inputs.columns), inputs.to_numpy(), target.to_numpy())
        walk = _timed_walk(table, formula)
        speed = walk.formulas / walk.seconds
        ceiling = rate / (max(1, formula.size - 1) * walk.rows)
        figures = (walk.rows, STEPS / walk.seconds, speed, ceiling)
        yield [name, *(f"{each:,.0f}" for each in figures), f"{speed / ceiling:.0%}"]


class _Walk(NamedTuple):
    formulas: int
    rows: int
    seconds: float


def _timed_walk(table: DegreeTable, formula: Formula) -> _Walk:
    """A cool walk from this formula, as in the hunt for an exact one."""
    walk = FormulaWalk(GradedTable(table), ALL, MAX_WAVE_SIZE, np.random.default_rng(0), Clock())
    walk.start_from(formula)
    began = time.thread_time()
    walk.run(walk.hard_rows, schedule(STEPS, (HEATS[0], COLD), (PRICE, PRICE)), PRICE)
    return _Walk(walk.annealer.scored, len(walk.hard_rows), time.thread_time() - began)
