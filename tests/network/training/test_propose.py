from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

from lukas import parse, truth_table
from lukas.logic.formula import FALSE, TRUE, OneOf, Variable
from lukas.network.training.propose import propose

ATTEMPTS = 60


@pytest.fixture(autouse=True, scope="module")
def one_blas_thread():
    with threadpool_limits(1):
        yield


def first_exact(table, target, leaves, seed=0, weights=None):
    """The first proposal that is right on every row that has weight."""
    inputs = np.column_stack([leaf.evaluate(table) for leaf in leaves])
    for attempt in range(ATTEMPTS):
        formula = propose(inputs, target, leaves, attempt, seed, weights)
        if np.average(np.abs(formula.evaluate(table) - target), weights=weights) < 1e-12:
            return formula
    return pytest.fail(f"none of {ATTEMPTS} proposals was exact")


def coin_flips(rows, columns):
    flips = np.random.default_rng(0).integers(0, 2, (rows, columns)).astype(float)
    table = pd.DataFrame(flips).add_prefix("x")
    return table, [Variable(name) for name in table]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("i1 and i3 -> i6", 5),
        ("(i4 -> i6) and (i6 -> i2)", 5),
        ("((i1 -> i4) or (i6 -> i2)) and (i6 -> i1)", 5),
        ("(i4 and i5 -> i6) and (i1 and i5 -> i2)", 5),
        ("not (x <-> y)", 2),
        ("min(x, y)", 5),
    ],
)
def test_networks_alone_recover_small_formulas(text, values, seed):
    formula = parse(text)
    table = truth_table(formula, values=values)
    first_exact(table, table["value"].to_numpy(), [*map(Variable, formula.columns)], seed)


def test_a_gate_is_found_among_a_thousand_conditions():
    table, leaves = coin_flips(600, 1000)
    target = parse("at least 2 of (x7, not x400, x999)").evaluate(table)
    assert first_exact(table, target, leaves).size == 3


@pytest.mark.parametrize("rows", [200, 2000])
def test_weights_say_which_rows_count(rows):
    table, leaves = coin_flips(rows, 4)
    counted = np.arange(rows) % 4 == 0
    target = np.where(counted, table["x0"], table["x1"])
    assert first_exact(table, target, leaves, weights=counted * 1.0) == parse("x0")


def test_the_result_depends_on_the_arguments_alone():
    table, leaves = coin_flips(600, 50)
    target = parse("(x0 and x1) or (x2 and not x3)").evaluate(table)

    def proposal(attempt):
        return propose(table.to_numpy(), target, leaves, attempt, seed=3)

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(proposal, range(9))) == [*map(proposal, range(9))]


@pytest.mark.parametrize("columns", [0, 3, 50])
@pytest.mark.parametrize("attempt", [0, 1, 8])
def test_inputs_that_say_nothing_give_a_constant(columns, attempt):
    inputs, leaves = np.ones((10, columns)), [Variable(f"x{i}") for i in range(columns)]
    assert propose(inputs, np.zeros(10), leaves, attempt, 0) == FALSE
    assert propose(inputs, (np.arange(10) > 0) * 1.0, leaves, attempt, 0) == TRUE


def test_two_counting_gates_explain_the_second_monks_problem(data_dir):
    train, test = (pd.read_csv(data_dir / f"monk2-{part}.csv") for part in ("train", "test"))
    leaves = [
        OneOf(name, (value,)) for name in train.columns[:-1] for value in train[name].unique()
    ]
    formula = first_exact(train, train["class"].to_numpy(float), leaves)
    assert (formula.evaluate(test) == test["class"]).all()
