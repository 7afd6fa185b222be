"""`recover` on functions and networks, judged on rows that it did not choose."""

import time

import numpy as np
import pytest

import lukas
from lukas.recovery.oracle import Oracle
from lukas.runtime.clock import Clock


def recover(source, **options):
    return lukas.recover(source, effort="quick", n_jobs=1, **options)


def assert_same(formula, text):
    source = lukas.parse(text)
    rng = np.random.default_rng(99)
    rows = {name: rng.random(5_000) for name in source.columns}
    np.testing.assert_allclose(formula.evaluate(rows), source.evaluate(rows), atol=1e-9)


def in_place(x, y):
    x += y
    return x.clip(0, 1)


@pytest.mark.parametrize(
    ("function", "variables", "text"),
    [
        (lambda x, y, z: min(1, 2 - x - y + z), None, "x and y -> z"),
        (lambda x, y: 1 if x <= y else 1 - x + y, None, "x -> y"),
        (in_place, None, "x or y"),
        (lambda x, *, y, top=1: np.minimum(top, x + y), None, "x or y"),
        (lambda x, y: min(1, 1 - x + y), ["y", "x"], "x -> y"),
        (lambda x, y: min(1, 1 - x + y), ["rain", "wet"], "rain -> wet"),
        (lambda *row: max(0, sum(row) - 1), 2, "x0 and x1"),
        (max, ["p", "q"], "max(p, q)"),
        (lukas.inject("x and y -> z"), None, "x and y -> z"),
        (lukas.Network(["x", "x"], [([[1, 1]], [0])]), None, "x or x"),
    ],
)
def test_finds_the_formula_of(function, variables, text):
    found = recover(function, variables=variables)
    assert found.exact
    assert_same(found.formula, text)


def test_a_small_finite_table_is_asked_whole():
    found = recover(lambda a, b: a ^ b, values=2)
    assert (found.exact, found.rows) == (True, 4)
    assert found.formula.evaluate({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1]}).tolist() == [0, 1, 1, 0]


def test_real_rows_show_what_the_grid_hides():
    def five_times(x):
        return np.minimum(1, 5 * x)

    assert recover(five_times, values=5).formula.size == 4
    found = recover(five_times)
    assert found.exact
    assert_same(found.formula, "x or x or x or x or x")


def test_right_on_the_grid_alone_is_not_exact():
    found = recover(lambda x: np.rint(4 * x) / 4, start="not x")
    assert not found.exact
    assert found.mean_abs_error > 0.02
    assert str(found.start.formula) == "not x"
    assert found.start.wrong_share == 4 / 5  # On the grid, `not x` is right only at 1/2.


def test_a_function_that_mixes_rows_is_asked_row_by_row():
    rows = np.random.default_rng(0).random((200, 2))
    oracle = Oracle.of(lambda x, y: x * np.max([x, y]), None, boolean=False)
    np.testing.assert_allclose(oracle.ask(rows, Clock()), rows[:, 0] * rows.max(axis=1))


def test_the_time_limit_stops_the_asking(monkeypatch):
    calls = []
    monkeypatch.setattr(time, "time", lambda: 1_000.0 + len(calls))

    def one_second_a_call(x, y):
        calls.append(x)
        return min(1, x + y)

    assert recover(one_second_a_call, time_limit=100).timed_out
    assert len(calls) <= 102


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (lambda x, y: x + y, {"values": 2}, r"at x=1, y=1 the function gives 2, which is not in"),
        (lambda x: np.where(x == 0.5, np.nan, x), {}, r"at x=0.5 the function gives nan"),
        (lambda x: x / x if x < 1 else 1, {}, r"at x=0.0 the function raises ZeroDivisionError"),
        (lambda x: None, {}, "gives None, which is not one number"),
        (lambda x: "0.5", {}, "not one number"),
        (lambda x: (x, x), {}, "not one number"),
        (lambda *row: 0, {}, "list them with variables="),
        (lambda: 0, {}, "no variable"),
        (lambda row: 0, {"variables": 3}, "takes a whole row"),
        (max, {"variables": "xy"}, "a list of names"),
        (max, {"variables": ["x", "x"]}, "several variables are named 'x'"),
        (lambda x: x, {"values": 1}, "number of truth values"),
        (lambda x: x, {"y": [0, 1]}, "leave out y"),
        (lukas.inject("age > 50 and x"), {}, "'age > 50' tests a column"),
        ({"x": [0, 1]}, {}, "got only a dict"),
        ({"x": [0, 1]}, {"y": [0, 1], "values": 2}, "are for a function"),
    ],
)
def test_refuses(source, options, message):
    with pytest.raises(lukas.InputError, match=message):
        recover(source, **options)
