import numpy as np
import pandas as pd
import pytest

from lukas import InputError
from lukas.data import screening
from lukas.data.labels import encode_labels
from lukas.data.weights import class_factors, row_weights
from lukas.settings import Settings
from lukas.tables.read_frame import ReadFrame

ROWS = 120
RNG = np.random.default_rng(0)
CODES = RNG.integers(2, size=ROWS)
USEFUL = {
    "measured": RNG.random(ROWS),
    "salary": RNG.choice(100_000, ROWS, replace=False),
    "year": np.arange(1900, 1900 + ROWS),
    "day": pd.date_range("2020-01-01", periods=ROWS).astype(str),
    "flag": np.where(RNG.random(ROWS) < 0.5, "x", None),
    "copy": np.where(CODES, "a", "b"),
}
USELESS = {
    "counter": np.arange(ROWS) + 1,
    "split counter": RNG.choice(2 * ROWS, ROWS, replace=False) * 1.0,
    "name": [f"case {row}" for row in range(ROWS)],
    "site": "A",
    "unasked": np.nan,
}


@pytest.mark.parametrize("repeats", [1, 20, RNG.integers(4, size=ROWS)])
def test_screening_does_not_depend_on_repeats(repeats):
    rows = np.arange(ROWS).repeat(repeats)
    kept, notes = screen(pd.DataFrame(USEFUL | USELESS).iloc[rows], CODES[rows])
    assert list(kept) == list(USEFUL)
    assert notes == (
        "left out as an ID: 'counter', 'split counter', 'name'",
        "left out as constant: 'site'",
        "left out as all missing: 'unasked'",
        "warning: a copy of the target, and so probably a leak: 'copy'",
    )


def screen(table, codes):
    kept, notes = screening.screen(ReadFrame(table), codes)
    return kept.table, notes


def test_a_category_that_decides_the_class_is_no_id():
    towns = np.arange(ROWS) % 30
    table = pd.DataFrame({"town": [f"t{town}" for town in towns], "age": USEFUL["measured"]})
    assert screen(table, towns % 2)[1] == ()


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["a", None, "b"], "missing .* row 2"),
        ([0, 1, np.inf], "infinity in row 3"),
        ([0.31, 0.72, 0.11], "no set of classes.*continuous"),
        ([f"case {row}" for row in range(500)], "no set of classes.*an ID"),
    ],
)
def test_a_target_that_is_no_set_of_classes(labels, message):
    with pytest.raises(InputError, match=message):
        encode_labels(pd.Series(labels, name="y"))


def test_grades_are_classes():
    assert encode_labels(pd.Series([2.5, 1, 1.5] * 3))[0] == [1, 1.5, 2.5]


@pytest.mark.parametrize(
    ("weights", "message"),
    [([1], "shape"), ([1, -1], "row 2"), ([np.nan, 1], "row 1"), ([0, 0], "zero"), ("ab", "num")],
)
def test_bad_row_weights(weights, message):
    with pytest.raises(InputError, match=message):
        row_weights(weights, 2)


@pytest.mark.parametrize(
    ("class_weight", "classes", "factors"),
    [
        ("balanced", [0, 1], [4 / 6, 4 / 2]),
        ({"1.0": 3}, [0, 1], [1, 3]),
        ({np.True_: 3}, ["False", "True"], [1, 3]),
        ({0: 1, 1: 3}, ["False", "True"], [1, 3]),
        ({"a": 1, "b": 3, "absent": 9}, ["a", "b"], [1, 3]),
        ({"1": 3}, ["01", "1"], [1, 3]),
    ],
)
def test_class_factors(class_weight, classes, factors):
    found = class_factors(class_weight, classes, np.array([0, 0, 1]), np.array([4.0, 2, 2]))
    assert found == pytest.approx(factors)


@pytest.mark.parametrize("class_weight", ["even", [1, 2], {"a": -1}, {"a": "2"}])
def test_bad_class_weights(class_weight):
    with pytest.raises(InputError, match="weight"):
        Settings(class_weight=class_weight)


@pytest.mark.parametrize(("name", "rows"), [("r", 2000), ("patient_id", 60), ("Case Number", 60)])
def test_a_scattered_record_number_is_left_out(name, rows):
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {name: 77 + rng.choice(72_000, rows, replace=False), "x": rng.random(rows)}
    )
    kept, notes = screen(table, (table["x"] + rng.normal(0, 0.3, rows) > 0.5).to_numpy(np.int64))
    assert (list(kept), notes) == (["x"], (f"left out as an ID: {name!r}",))


@pytest.mark.parametrize("step", [1, 5])
@pytest.mark.parametrize(
    "rule",
    [
        lambda place, other: place > 120,
        lambda place, other: (place > 60) & (place < 100),
        lambda place, other: (place > 100) ^ other,
    ],
)
def test_a_dose_that_decides_the_class_is_kept(rule, step):
    rng = np.random.default_rng(2)
    places, other = rng.permutation(200), rng.random(200) < 0.5
    table = pd.DataFrame({"dose": step * places, "other": other})
    assert list(screen(table, rule(places, other).astype(np.int64))[0]) == ["dose", "other"]


def test_the_numbers_of_rows_that_are_sorted_by_class_are_left_out():
    table = pd.DataFrame({"Id": np.arange(ROWS), "x": USEFUL["measured"]})
    assert list(screen(table, np.sort(CODES))[0]) == ["x"]
