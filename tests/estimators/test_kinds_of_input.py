"""Tables as Python's libraries hold them."""

from datetime import time

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.metrics import recall_score

import lukas

AGES = [20, 40, 60, 80] * 15
TABLE = {"age": AGES, "ward": ["north", "south", None] * 20}
LABELS = [age > 50 for age in AGES]


def fitted(X, y=LABELS, **options):
    return lukas.RuleClassifier(effort="quick", **options).fit(X, y)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "table",
    [
        pa.table(TABLE),
        pa.record_batch(TABLE),
        pl.LazyFrame(TABLE),
        pa.table(TABLE).to_pylist(),
        pd.DataFrame(TABLE).to_dict(),
        {"age": pd.Series(AGES, range(59, -1, -1)), "ward": pd.Series(TABLE["ward"])},
        duckdb.connect().from_arrow(pa.table(TABLE)),
    ],
)
def test_other_tables(table):
    model = fitted(table)
    assert model.feature_names_in_.tolist() == list(TABLE)
    assert model.predict(table).tolist() == LABELS
    assert lukas.parse("age > 50 and ward != west").evaluate(table).tolist() == LABELS
    assert lukas.RuleSelector(effort="quick").fit_transform(table, LABELS).ravel().tolist() == AGES


@pytest.mark.parametrize(
    "codes",
    [
        np.array([2**60 + place for place in range(5)]),
        pd.array([2**60 + place for place in range(4)] + [None], dtype="Int64"),
        np.array(["250.0", "250.1", "250.10", "250.2", "251"]),
    ],
)
def test_codes_that_floats_would_merge(codes, tmp_path):
    places = np.arange(60) % 5
    table = pd.DataFrame({"code": codes[places]})
    model = fitted(table, places == 2)
    assert model.size_ == 1
    assert model.predict(table).tolist() == (places == 2).tolist()
    model.save(tmp_path / "model")
    assert lukas.load(tmp_path / "model").predict(table).tolist() == (places == 2).tolist()


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "column",
    [
        pa.array(["a", "b", "c", None]).dictionary_encode(),
        pa.array(pd.Categorical(["c", "a", "b", None], ["c", "a", "b"], ordered=True)),
        pa.array([2**60, 2**60 + 1, 2**60 + 2, None]),
        pa.array([time(1), time(2), time(3), None]),
        pa.array([1, 2, 3, None], pa.duration("s")),
    ],
)
def test_arrows_columns_with_gaps(column):
    table, labels = pa.table({"x": column.take(np.arange(60) % 4)}), [0, 0, 1, 0] * 15
    for form in (table, pl.from_arrow(table), table.to_pandas(types_mapper=pd.ArrowDtype)):
        assert fitted(form, labels).predict(form).tolist() == labels


def test_periods_in_an_arrow_table():
    table = pa.table(pd.DataFrame({"x": pd.period_range("2010-01", periods=60, freq="M")}))
    assert lukas.parse("x >= 2014-12-01").evaluate(table).sum() == 1


def test_a_boolean_with_gaps_may_come_back_as_numbers():
    model = fitted({"f": [True, False, None] * 20}, [1, 0, 0] * 20)
    assert model.predict({"f": np.array([1.0, 0.0, np.nan])}).tolist() == [1, 0, 0]


def test_columns_that_are_numbered_otherwise_go_by_place():
    rows = np.column_stack([AGES, np.arange(60) % 7])
    model = fitted(pd.DataFrame(rows, columns=[1, 2]))
    assert model.predict(pd.DataFrame(rows)).tolist() == LABELS
    with pytest.raises(lukas.InputError, match=r"columns \[2, 3\]"):
        model.predict(pd.DataFrame(rows, columns=[2, 3]))


def test_masked_cells_are_gaps():
    hidden = np.arange(60) % 3 == 0
    rows = np.ma.array(np.array(AGES)[:, None], mask=hidden)
    model = fitted(rows, hidden)
    assert "x0 is missing" in str(model.rule_)
    assert model.predict(rows).tolist() == hidden.tolist()


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"age": AGES, "day": pd.date_range("2020-01-01", periods=60)}),
        pd.DataFrame({"age": pd.Categorical(AGES), "flag": [True, False, False] * 20}),
        TABLE,
    ],
)
def test_the_selector_transforms_what_it_fitted(table):
    selector = lukas.RuleSelector(effort="quick").fit(table, LABELS)
    assert selector.transform(table).ravel().tolist() == AGES
    assert list(selector.set_output(transform="pandas").transform(table)) == ["age"]


def test_class_weights_as_scikit_learn_takes_them():
    assert fitted(TABLE, class_weight={0: 1, 1: 3}).predict(TABLE).tolist() == LABELS
    with pytest.raises(lukas.InputError, match="no class 'ture'"):
        fitted(TABLE, class_weight={"ture": 3})


def test_a_parsed_rule_gives_numbers_that_metrics_take():
    given = lukas.parse_rule("1 if age >= 55\notherwise 0").predict(TABLE)
    assert recall_score(np.array(LABELS, dtype=int), given) == 1


def test_new_values_and_slips_are_warned_of():
    cities = {"city": ["São Paulo", "Lima"] * 30}
    with pytest.warns(UserWarning, match=r"'pass\.' \(1 row\) beside 'pass'"):
        model = fitted(cities, ["pass.", "review"] + ["pass", "review"] * 29)
    with pytest.warns(UserWarning, match=r"'Sao Paulo' \(2 rows, nearest 'São Paulo'\)") as seen:
        model.predict({"city": ["Sao Paulo", "Lima", "Sao Paulo"]})
    assert [warning.filename for warning in seen] == [__file__]


def test_masked_rows_keep_their_gaps():
    rows = list(np.ma.array(np.ones((60, 1)), mask=LABELS))
    assert fitted(rows).predict(rows).tolist() == LABELS


def test_the_selector_refuses_numbered_columns_in_another_order():
    table = pd.DataFrame(TABLE).set_axis([1, 2], axis="columns")
    selector = lukas.RuleSelector(effort="quick").fit(table, LABELS)
    with pytest.raises(lukas.InputError, match="order of fit: 1, 2"):
        selector.transform(table[[2, 1]])


def test_a_target_of_money_under_any_index():
    sizes = np.arange(300) % 150
    prices = pd.Series([f"${1000 * size:,}" for size in sizes], [f"r{row}" for row in range(300)])
    table = {"size": sizes + 0.5}
    assert lukas.RuleSelector(effort="quick", task="regress").fit(table, prices).support_.all()
    prices.iloc[4] = "ask"
    with pytest.raises(lukas.InputError, match=r"row 5: 'ask'|'ask' in row 5"):
        lukas.RuleRegressor(effort="quick").fit(table, prices)


@pytest.mark.parametrize(
    ("form", "kind"), [("${},000", "numbers"), ("{}/01/2024", "dates"), ("{}:30 PM", "times")]
)
def test_a_measure_that_is_held_as_text_gets_a_warning(form, kind):
    with pytest.warns(UserWarning, match=f"'x' holds {kind} as text"):
        fitted({"x": [form.format(1 + row % 12) for row in range(60)]})
