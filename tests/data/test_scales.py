import operator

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


@pytest.mark.parametrize("cells", [["a", "b"], [True, None], pd.Categorical([1, 2])])
def test_categories_and_booleans_have_no_scale(cells):
    assert scale(cells) is None
