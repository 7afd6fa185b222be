import operator
from datetime import date, datetime
from functools import reduce

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from lukas import InputError, parse, parse_rule
from lukas.logic import formula as f
from support.strategies import case_leaves, case_table, examples, formulas

TABLE = case_table()
ROWS = [dict(zip(TABLE, cells, strict=True)) for cells in zip(*TABLE.values(), strict=True)]
COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def clip(number):
    return min(1, max(0, number))


def slow_match(cell, value):
    if isinstance(value, str):
        return str(cell).strip() == value
    try:
        return float(cell) == value
    except ValueError:
        return False


def slow_leaf(leaf, cell):
    if cell is None or cell == "":
        return isinstance(leaf, f.Missing)
    match leaf:
        case f.Variable():
            return cell
        case f.OneOf(_, values):
            return any(slow_match(cell, value) for value in values)
        case f.Threshold(_, sign, bound):
            is_date = isinstance(bound, datetime)
            return COMPARE[sign](datetime.fromisoformat(cell) if is_date else cell, bound)
        case f.Ramp(_, rising, low, high):
            return clip((cell - low if rising else high - cell) / (high - low))
    return 0


def slow_degree(formula, row):
    """The definitions in docs/language.md, one row and two operands at a time."""
    if isinstance(formula, f.Constant):
        return formula.value
    if isinstance(formula, f.Leaf):
        return slow_leaf(formula, row[formula.column])
    degrees = [slow_degree(operand, row) for operand in formula.operands]
    if points := f.points_of(formula):
        return clip(sum(map(operator.mul, points, degrees)) - formula.k + 1)
    if isinstance(formula, f.Count):
        at_least = clip(sum(degrees) - formula.k + 1)
        at_most = 1 - clip(sum(degrees) - formula.k)
        gates = {f.AtLeast: at_least, f.AtMost: at_most, f.Exactly: clip(at_least + at_most - 1)}
        return gates[type(formula)]
    if isinstance(formula, f.Not):
        return 1 - degrees[0]
    binary = {
        f.And: lambda a, b: clip(a + b - 1),
        f.Or: lambda a, b: clip(a + b),
        f.Implies: lambda a, b: clip(1 - a + b),
        f.Iff: lambda a, b: 1 - abs(a - b),
        f.Min: min,
        f.Max: max,
    }
    return reduce(binary[type(formula)], degrees)


@examples(150)
@given(formulas(case_leaves()))
def test_agrees_with_the_definitions(formula):
    expected = [float(slow_degree(formula, row)) for row in ROWS]
    np.testing.assert_allclose(formula.evaluate(TABLE), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("age = 45", [0, 1, 0, 0]),
        ("age != 45", [1, 0, 1, 1]),
        ("age not in {30, 70}", [0, 1, 0, 1]),
        ("age <= 45", [1, 1, 0, 0]),
        ("not age > 45", [1, 1, 0, 1]),
        ("age > 40..60", [0, 0.25, 1, 0]),
        ("age < 40..60", [1, 0.75, 0, 0]),
        ("age is missing", [0, 0, 0, 1]),
        ("1", [1, 1, 1, 1]),
    ],
)
def test_leaves_with_a_missing_cell(text, degrees):
    assert parse(text).evaluate(pd.DataFrame({"age": [30, 45, 70, None]})).tolist() == degrees


def test_polars_tables():
    pl = pytest.importorskip("polars")
    table = pl.DataFrame(
        {
            "n": [1, None, 3],
            "c": pl.Series(["a", "b", None], dtype=pl.Categorical),
            "s": [" a", None, "b"],
            "b": [True, None, False],
            "t": [date(2021, 3, 1), None, date(2020, 1, 1)],
        }
    )
    for text in ("n < 2", "c = a", "s = a", "b", "b = True", "t >= 2021-01-01"):
        assert parse(text).evaluate(table).tolist() == [1, 0, 0]


def test_single_values_are_broadcast():
    formula = parse("x and c = red")
    assert formula.evaluate({"x": [0.5, 1], "c": "red"}).tolist() == [0.5, 1]
    assert formula.evaluate({"x": np.array(0.5), "c": "red"}).tolist() == [0.5]


def test_names_that_are_not_strings():
    assert parse("`0` and not `1`").evaluate(pd.DataFrame([[1, 0.25]])).tolist() == [0.75]


def test_the_table_is_left_alone():
    table = {"x": np.array([0.25])}
    assert parse("x or x or x").evaluate(table) == 0.75
    assert table["x"] == 0.25


def test_the_first_branch_that_holds_decides():
    rule = parse_rule("a if x or y\nb if y > 0\notherwise c")
    assert rule.predict({"x": [0.2, 0.1, 0], "y": [0.3, 0.3, 0]}).tolist() == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"Ages": [1]}, "no column 'age'; did you mean 'Ages'"),
        ({"x": [1], "y": [1]}, "no column 'age'; its columns are 'x', 'y'"),
        ({"age": [1], "x": [1, 2]}, "'age' has 1, 'x' has 2"),
        (pd.DataFrame([[1, 2]], columns=["age", "age"]), "2 columns named 'age'"),
        (np.zeros((2, 2)), "a DataFrame or a mapping"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(InputError, match=message):
        parse("age > 50").evaluate(table)
