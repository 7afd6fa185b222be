import operator
from datetime import time

import numpy as np
import pandas as pd
import pytest

import lukas
from lukas.data.scales import scale_of
from lukas.logic.cells import Cells

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
ORDERED = {
    "numbers": [-np.inf, 0.25, 3, 17.5, np.inf, None],
    "dates": np.array(["1600-01-05", "2024-02-03T04:05", "9999-12-31", "NaT"], "datetime64[us]"),
    "durations": pd.to_timedelta(["-26h", "-1us", "0.25s", "90min", "49h", "400D", None]),
    "times of day": [time(0, 5), time(9, 30), time(23, 59, 59), None],
    "their text": ["0:05", "09:30:00.5", "1 day, 2:00:00", "3 days", None],
    "months": pd.PeriodIndex(["2009-12", "2010-01", "2010-02", None], freq="M"),
    "quarters": ["2009Q4", "2010-Q1", "2010Q3", None],
    "weeks": pd.PeriodIndex(["2010-01-04", "2010-01-11", None], freq="W"),
    "levels": pd.Categorical(["low", "3", "top", None], ["low", "3", "a b", "top"], ordered=True),
    "falling numbers": pd.Categorical([3, 2, 1, None], [3, 2, 1], ordered=True),
    "intervals": pd.cut([1, 15, 150, -1], [0, 10, 100, 1000]),
}


def scale(cells):
    column = pd.Series(cells, name="x")
    return scale_of(column, Cells("x", column))


@pytest.mark.parametrize("kind", ORDERED)
def test_a_printed_cut_holds_just_where_the_scale_says(kind):
    found = scale(ORDERED[kind])
    steps = found.values[:-1]
    assert (np.diff(steps) > 0).all()
    bounds = found.roundest(steps[:-1], steps[1:])
    assert (np.isfinite(bounds) & (steps[:-1] <= bounds) & (bounds <= steps[1:])).all()
    for bound in bounds:
        for sign, compare in COMPARISONS.items():
            printed = lukas.parse(str(found.test(sign, bound)))
            holds = printed.evaluate({"x": pd.Series(ORDERED[kind])})
            assert holds.tolist() == compare(found.values, bound).tolist()


@pytest.mark.parametrize(
    "cells",
    [["a", "b"], [True, None], pd.Categorical([1, 2]), ["250.1", "250.10"], [2**60, 2**60 + 1024]],
)
def test_categories_and_booleans_have_no_scale(cells):
    assert scale(cells) is None


@pytest.mark.parametrize(
    ("low", "high", "bound"),
    [
        ("13:47", "14:20", "14:00:00"),
        ("0:01:22", "0:01:41", "00:01:30"),
        ("8 days 03:00", "13 days", "10 days"),
        ("1 day 03:00", "1 day 14:00", "1 day 12:00:00"),
    ],
)
def test_a_duration_is_cut_where_a_person_would(low, high, bound):
    found = scale([low, high])
    (cut,) = found.roundest(found.values[:1], found.values[1:])
    assert str(found.test(">", cut)) == f"x > {bound}"
