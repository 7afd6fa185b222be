"""Genetic programming with the connectives that formulas are planted from."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lukas.arrays import Floats
from lukas.logic.formula import And, Formula, Implies, Not, Or, Variable

POPULATION = 2_000
GENERATIONS = 25
# It stops at the first generation that holds a formula with no more than this mean error.
EXACT = 1e-9


def _and(a: Floats, b: Floats) -> Floats:
    return np.maximum(a + b - 1, 0)


def _or(a: Floats, b: Floats) -> Floats:
    return np.minimum(a + b, 1)


def _implies(a: Floats, b: Floats) -> Floats:
    return np.minimum(1 - a + b, 1)


def _not(a: Floats) -> Floats:
    return 1 - a


FUNCTIONS = {"and": (_and, 2), "or": (_or, 2), "implies": (_implies, 2), "not": (_not, 1)}
CONNECTIVES = {"and": And, "or": Or, "implies": Implies, "not": Not}


def evolve(inputs: pd.DataFrame, target: pd.Series, jobs: int) -> tuple[Formula, float]:
    """gplearn's best formula, and the seconds that it took."""
    from gplearn.functions import make_function
    from gplearn.genetic import SymbolicRegressor

    regressor = SymbolicRegressor(
        population_size=POPULATION,
        generations=GENERATIONS,
        function_set=[
            make_function(function=function, name=name, arity=arity, wrap=False)
            for name, (function, arity) in FUNCTIONS.items()
        ],
        const_range=None,
        stopping_criteria=EXACT,
        n_jobs=jobs,
        random_state=0,
    )
    # It reads a column at a time.
    rows = np.asfortranarray(inputs.to_numpy())
    began = time.perf_counter()
    regressor.fit(rows, target.to_numpy())
    seconds = time.perf_counter() - began
    return _formula(iter(regressor._program.program), list(inputs.columns)), seconds


def _formula(prefix: Iterator[Any], names: list[str]) -> Formula:
    node = next(prefix)
    if not hasattr(node, "arity"):
        return Variable(names[node])
    return CONNECTIVES[node.name](tuple(_formula(prefix, names) for _ in range(node.arity)))
