import numpy as np
import pandas as pd
import pytest

import lukas
from lukas import InputError

TRUTH = "(x and y) or (z and not w)"
TABLE = lukas.truth_table(lukas.parse(TRUTH))
X, Y = TABLE.drop(columns="value"), TABLE["value"]


@pytest.mark.parametrize("start", [None, "x and y", lukas.inject("(x and y) or z")])
def test_the_loop_gives_the_formula_back(start):
    network = lukas.train(X, Y, start)
    assert network.is_crystallized
    assert network.inputs == tuple(X.columns)
    assert lukas.similarity(lukas.extract(network).formula, TRUTH, values=5) == 0


def test_a_start_that_is_right_stays_as_it_is():
    assert str(lukas.train(X, Y, TRUTH)) == str(lukas.inject(TRUTH))


def test_real_weights_can_be_looked_at_and_then_crystallized():
    target = np.clip(0.9 * X.x + 1.1 * X.y - 1, 0, 1)
    real = lukas.train(X, target, "x and y", crystallize=False)
    assert real.layers[0].weights[0] == pytest.approx([0, 0.9, 1.1, 0], abs=0.01)
    assert str(lukas.extract(real).formula) == "x and y"


def test_a_start_may_test_columns_of_any_kind():
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {"age": random.integers(20, 90, 200), "smoker": random.integers(2, size=200)}
    )
    network = lukas.train(table, (table.age > 50) & (table.smoker == 1), "age > 50")
    assert str(lukas.extract(network).formula) == "age > 50 and smoker"


def test_the_seed_decides():
    noisy = np.clip(Y + np.random.default_rng(0).normal(0, 0.1, len(Y)), 0, 1)
    one, other = (lukas.train(X, noisy, time_limit=1e-9, random_state=3) for _ in range(2))
    assert one.parameters.tolist() == other.parameters.tolist()


@pytest.mark.parametrize(
    ("table", "target", "start", "message"),
    [
        (X * 2, Y, None, "not a degree"),
        (X, Y * 2, None, "target.*not a degree"),
        (X, Y.where(Y > 0), None, "missing in row 1"),
        (X, Y, "q and x", "no column 'q'"),
        (X[:0], Y[:0], None, "no rows"),
    ],
)
def test_bad_input(table, target, start, message):
    with pytest.raises(InputError, match=message):
        lukas.train(table, target, start)


def test_the_command_saves_what_extract_reads(run):
    run("table", "x and y and z", "-o", "t.csv")
    assert run("train", "t.csv", "--start", "x and y", "-o", "n.json").out.startswith(
        "ψ_-2(x, y, z)"
    )
    assert run("extract", "n.json", "--json").json["formula"] == "x and y and z"
