"""What the trainers work out on bins, against the plain evaluator on the formulas they return."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from lukas.data.conditions import Conditions
from lukas.network.training.checklist import ChecklistTrainer, smooth_loss
from lukas.network.training.checklist_kernel import RIDGE
from lukas.network.training.slanted import SlantTrainer

ROWS = 600


def problem(seed, gaps):
    """Columns of so few values that a bin's centre is the cell itself."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.integers(0, 25, (ROWS, 4)) * 1.0 + 100, columns=list("abcd"))
    table["kind"] = rng.choice(list("xyz"), ROWS)
    signal = table["a"] - 0.7 * table["b"] + 0.4 * table["c"] + 8 * (table["kind"] == "x")
    positive = (signal + rng.normal(0, 3, ROWS) > signal.median()).to_numpy()
    for name in "ab" if gaps else "":
        table.loc[rng.random(ROWS) < 0.1, name] = np.nan
    return table, Conditions(table), positive, rng.choice([1.0, 2.0], ROWS)


@pytest.mark.parametrize("gaps", [False, True])
def test_conditions_hold_where_their_leaves_do(gaps):
    table = problem(0, gaps)[0]
    table["wide"] = np.append(np.random.default_rng(0).lognormal(0, 4, ROWS - 2), [np.inf, -np.inf])
    table["day"] = pd.date_range("2020-01-01", periods=ROWS, freq="31h")
    conditions = Conditions(table)
    holds = conditions.holds(np.arange(len(conditions.leaves)), np.arange(ROWS))
    for leaf, row in zip(conditions.leaves, holds, strict=True):
        assert (leaf.evaluate(table) == row).all(), leaf


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_each_checklist_holds_where_its_margin_says(seed, gaps):
    table, conditions, positive, weights = problem(seed, gaps)
    places = np.arange(5), np.arange(ROWS)
    found = [
        *ChecklistTrainer(conditions, *places).train(positive, weights, 8, 0.0)[1:],
        *ChecklistTrainer(conditions, *places).train(positive, weights, 8, np.inf)[1:],
        *SlantTrainer(conditions, *places).train(positive, weights, 8)[1:],
    ]
    assert len(found) > 12
    for formula, _, margins in found:
        clear = np.abs(margins) > 1e-3
        assert ((formula.evaluate(table) >= 0.5) == (margins > 0))[clear].all(), formula
    assert min(np.mean((each.margins > 0) != positive) for each in found) < 0.15


def test_the_loss_of_a_crisp_checklist_is_the_least_that_a_solver_finds():
    table, conditions, positive, weights = problem(0, gaps=False)
    trainer = ChecklistTrainer(conditions, np.arange(5), np.arange(ROWS))
    formula, loss, _ = trainer.train(positive, weights, 5, np.inf)[5]
    count = sum(operand.evaluate(table) for operand in formula.operands)

    def objective(fit):
        return smooth_loss(fit[0] * count + fit[1], positive, weights) + RIDGE * fit[0] ** 2

    assert loss == pytest.approx(minimize(objective, [1, 0]).fun, abs=0.1)
