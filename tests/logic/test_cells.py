from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from lukas import InputError
from lukas.logic.cells import Cells


def texts_of(cells):
    codes, texts = cells.categories
    return [None if code == -1 else texts[code] for code in codes]


@pytest.mark.parametrize(
    "raw",
    [
        [2, None, 0.1],
        (2.0, float("nan"), 0.1),
        ["2", " ", " 0.1 "],
        [Decimal(2), pd.NA, np.float32(0.1)],
        np.array([2, np.nan, 0.1]),
        np.array([2, np.nan, 0.1], dtype=np.float32),
        np.array(["2", "", "0.1"]),
        np.array([b"2", b"", b"0.1"]),
        np.ma.masked_equal([2, 9, 0.1], 9),
        *(
            pd.Series([2, None, 0.1], index=[7, 3, 5], dtype=dtype)
            for dtype in (float, object, "Float64", "Float32", "category", "Sparse[float]")
        ),
        pd.Series(["2", None, "0.1"], dtype="string"),
    ],
)
def test_numbers_read_alike_in_every_container(raw):
    cells = Cells("c", raw)
    assert len(cells) == 3
    assert cells.is_numeric
    assert cells.missing.tolist() == [False, True, False]
    np.testing.assert_array_equal(cells.numbers, [2, np.nan, 0.1])
    assert texts_of(cells) == ["2", None, "0.1"]
    assert cells.matches([0.1]).tolist() == [False, False, True]
    assert cells.matches(["2", "other"]).tolist() == [True, False, False]


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_categories_are_trimmed_and_sorted(dtype):
    cells = Cells("c", pd.Series(["b", " a", None, "a ", "\t"], dtype=dtype))
    assert cells.categories.texts == ("a", "b")
    assert cells.categories.codes.tolist() == [1, 0, -1, 0, -1]
    assert not cells.matches([""]).any()
    assert not cells.is_numeric


def test_a_number_matches_by_value_and_a_word_by_text():
    cells = Cells("c", ["1", "1.0", "01", "one", 1, True])
    assert cells.matches([1]).tolist() == [True, True, True, False, True, True]
    assert cells.matches(["1"]).tolist() == [True, False, False, False, True, False]
    assert cells.matches(["True"]).tolist() == [False] * 4 + [True, True]


@pytest.mark.parametrize("kind", [int, str])
def test_long_whole_numbers_stay_apart(kind):
    cells = Cells("id", np.array([kind(2**53), kind(2**53 + 1)]))
    assert cells.matches([2**53 + 1]).tolist() == [False, True]


@pytest.mark.parametrize(
    "raw",
    [[True, False, None], ["TRUE", "false", ""], pd.Series([True, False, None], dtype="boolean")],
)
def test_booleans_are_degrees(raw):
    assert Cells("c", raw).degrees.tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    "raw",
    [
        ["2021-03-01", "", "2021-03-01 12:30"],
        ["2021-03-01T01:00+01:00", None, "2021-03-01T12:30:00Z"],
        [date(2021, 3, 1), pd.NaT, pd.Timestamp("2021-03-01 12:30")],
        np.array(["2021-03-01", "NaT", "2021-03-01T12:30"], dtype="datetime64[ns]"),
        pd.Series(pd.to_datetime(["2021-03-01 01:00+01:00", None, "2021-03-01 13:30+01:00"])),
    ],
)
def test_dates_read_alike_in_every_container(raw):
    cells = Cells("c", raw)
    assert cells.is_dated
    assert cells.dates.tolist() == [datetime(2021, 3, 1), None, datetime(2021, 3, 1, 12, 30)]
    assert cells.missing.tolist() == [False, True, False]


@pytest.mark.parametrize("raw", [[], [None], [""], np.array(["NaT"], dtype="datetime64[s]")])
def test_a_column_of_gaps_has_every_view(raw):
    cells = Cells("c", raw)
    assert np.isnan(cells.numbers).all()
    assert np.isnat(cells.dates).all()
    assert not cells.degrees.any()
    assert cells.categories.texts == ()


@pytest.mark.parametrize(
    ("view", "raw", "message"),
    [
        ("numbers", ["1", None, "old", "aged"], "row 3: 'old' is not a number"),
        ("numbers", ["1_000"], "row 1: '1_000' is not a number"),
        ("numbers", np.array(["2021-03-01"], "datetime64[D]"), "row 1: 2021-03-01 is not a number"),
        ("degrees", [0.5, 1.5], r"row 2: 1.5 is not a degree in \[0, 1\]"),
        ("degrees", ["1", "maybe"], "row 2: 'maybe' is not a degree"),
        ("dates", ["2021-03-01", "March"], "row 2: 'March' is not a date"),
        ("dates", [20210301], "row 1: 20210301 is not a date"),
    ],
)
def test_a_bad_cell_is_named(view, raw, message):
    with pytest.raises(InputError, match=f"column 'c', {message}"):
        getattr(Cells("c", raw), view)


@pytest.mark.parametrize("raw", [np.zeros((2, 2)), [[1], [2]]])
def test_a_column_has_one_value_in_each_row(raw):
    with pytest.raises(InputError, match="column 'c' must"):
        Cells("c", raw)


def test_single_precision_reads_as_the_decimals_that_it_prints():
    rng = np.random.default_rng(0)
    narrow = (rng.normal(size=20_000) * 10.0 ** rng.integers(-20, 20, 20_000)).astype(np.float32)
    narrow[:4] = [0, 0.1, np.inf, 1000]
    assert Cells("x", narrow).numbers.tolist() == [float(str(cell)) for cell in narrow]
