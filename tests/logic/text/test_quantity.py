"""The text of a quantity, and what it predicts."""

import re

import numpy as np
import pytest
from hypothesis import given

import lukas
from support.strategies import case_leaves, case_table, examples, quantities

CHARGES = """\
charges = 2400 plus (
        12000 if age > 18..64,
        13400 if smoker = yes,
        19700 if smoker = yes and bmi > 30
    )"""


def test_a_sum_is_printed_as_it_is_written_and_worked_out_as_by_hand():
    charges = lukas.parse_rule(f"# a remark\n{CHARGES}")
    assert str(charges) == CHARGES
    assert (charges.name, charges.size) == ("charges", 4)
    assert charges.columns == ("age", "smoker", "bmi")
    rows = {"age": [41, 70, None], "smoker": ["no", "yes", "yes"], "bmi": [35, 35, None]}
    assert charges.predict(rows).tolist() == [8400, 47500, 15800]


def test_a_base_alone_is_a_constant():
    constant = lukas.parse_rule("`cost ($)` = -1.5")
    assert (str(constant), constant.size) == ("`cost ($)` = -1.5", 0)
    assert constant.predict({"x": [1, 2]}).tolist() == [-1.5, -1.5]


@examples(60)
@given(quantities())
def test_printed_text_parses_back(quantity):
    assert lukas.parse_rule(str(quantity)) == quantity


@examples(25)
@given(quantities(case_leaves()))
def test_the_prediction_is_the_base_plus_amounts_times_degrees(quantity):
    table = case_table()
    parts = [amount * formula.evaluate(table) for amount, formula in quantity.terms]
    np.testing.assert_array_equal(quantity.predict(table), sum(parts, np.full(60, quantity.base)))


def test_plus_stays_a_name_a_value_and_a_class():
    quantity = lukas.parse_rule("plus = 1 plus (2 if plus = plus)")
    assert quantity.predict({"plus": ["plus", "minus"]}).tolist() == [3, 1]
    assert lukas.parse_rule("a if x = 1 plus if plus otherwise plus").labels == (
        "a",
        "plus",
        "plus",
    )
    assert lukas.parse("y = 1").values == (1,)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y = 1 plus (2 x)", "a term reads"),
        ("y = 1 plus (2 if x", "never closed"),
        ("y = 1 plus ()", "expected a number"),
        ("y = much plus (2 if x)", "expected a number"),
        ("y = 1 minus (2 if x)", "expected 'plus' or the end"),
        ("y = 2,400 plus (2 if x)", "expected 'plus' or the end"),
        ("y = 1 + (2 if x)", "BASE plus ("),
        ("y = 1 plus (1e999 if x)", "must be finite"),
        ("y = 1 plus (2 if x) otherwise 3", "expected the end"),
        (f"y = 1 plus (2 if {'not ' * 200}x)", "nested more than"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(lukas.InputError, match=f"in the quantity at line 1.*{re.escape(cause)}"):
        lukas.parse_rule(text)
