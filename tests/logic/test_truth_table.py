import subprocess
import sys
from itertools import product

import numpy as np
import pytest

from lukas import InputError, truth_table
from lukas.logic.truth_table import grid


def test_whole_table_is_exactly_on_the_grid():
    table = truth_table("i10 and i2 -> i1", values=11)
    assert list(table) == ["i1", "i2", "i10", "value"]
    assert table.to_numpy().tolist() == [
        [a / 10, b / 10, c / 10, min(10, 10 - max(0, b + c - 10) + a) / 10]
        for a, b, c in product(range(11), repeat=3)
    ]


@pytest.mark.parametrize("variable_count", [3, 20, 60])
def test_a_sample_has_different_rows_and_follows_the_seed(variable_count):
    sample = grid(variable_count, 5, rows=100, seed=1)
    assert np.unique(sample, axis=0).shape == (100, variable_count)
    assert set(sample.flat) == {0, 0.25, 0.5, 0.75, 1}
    assert np.array_equal(sample, grid(variable_count, 5, rows=100, seed=1))
    assert not np.array_equal(sample, grid(variable_count, 5, rows=100, seed=2))


def test_a_sample_is_at_most_the_whole_table():
    assert truth_table("x or y", 2, rows=100).equals(truth_table("x or y", 2))


def test_a_constant_has_one_row():
    assert truth_table("not 0").to_dict("list") == {"value": [1]}


def test_a_variable_named_value_keeps_its_name():
    assert truth_table("not value", 2).to_dict("list") == {"value": [0, 1], "value_": [1, 0]}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x", {"values": 1}, "truth values must be a whole number from 2"),
        ("x", {"values": 2.5}, "not 2.5"),
        ("x", {"rows": 0}, "rows must be a whole number from 1"),
        ("x", {"rows": 2, "random_state": -1}, "seed"),
        ("a or b or c or d", {"values": 100}, r"100\^4 rows.*--rows"),
        ("x or age > 50", {}, "'age > 50' tests a column"),
    ],
)
def test_bad_requests(text, options, message):
    with pytest.raises(InputError, match=message):
        truth_table(text, **options)


def test_columns_need_no_pandas():
    program = (
        "import sys; from lukas.logic.truth_table import truth_columns; "
        "truth_columns('x -> y'); sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
