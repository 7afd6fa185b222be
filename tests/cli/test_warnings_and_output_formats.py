"""What `predict` and `learn` tell of odd cells, and the files that `predict` writes."""

import gzip
from datetime import datetime
from functools import partial

import openpyxl
import pandas as pd
import pytest

CITIES = ["São Paulo", "Lima", "Quito"]


def warnings(result):
    assert result.code == 0, result.err
    return [line for line in result.err.splitlines() if "warning" in line]


@pytest.fixture
def model(run, write):
    rows = [f"{city},{'yes' if city == CITIES[0] else 'no'}\n" for city in CITIES * 20]
    table = write("train.csv", "city,y\n" + "".join(rows))
    assert warnings(run("learn", table, "--effort", "quick", "-o", "model.json")) == []
    return "model.json"


@pytest.mark.parametrize("command", ["predict", "score", "explain"])
def test_a_new_value_is_named_once_with_its_count_and_the_nearest(run, write, model, command):
    table = write("new.csv", "city,y\n" + "Sao Paulo,yes\nLima,no\n" * 3)
    (warning,) = warnings(run(command, model, table))
    assert "column 'city'" in warning
    assert "'Sao Paulo' (3 rows, nearest 'São Paulo')" in warning
    assert warnings(run(command, model, write("new.csv", "city,y\nLIMA,no\n,no\n"))) == []


def test_a_tested_column_that_is_empty_throughout(run, write, model):
    (warning,) = warnings(run("predict", model, write("new.csv", "city,n\n,1\nNA,2\n,3\n")))
    assert "column 'city' is empty in all 3 rows" in warning


@pytest.mark.parametrize(("tested", "repeats"), [("smoker", 1), ("smoking", 10), ("current", 50)])
def test_a_value_that_only_the_rule_has(run, write, tested, repeats):
    table = write("t.csv", "habit\n" + "smokes\nno\n" * repeats)
    rule = write("rule", f"ill if habit = {tested} otherwise well")
    (warning,) = warnings(run("predict", rule, table))
    assert all(part in warning for part in ("'habit'", f"'{tested}'", f"{repeats} row"))
    assert tested == "current" or "'smokes'" in warning
    assert warnings(run("predict", write("rule", "ill if habit = no otherwise well"), table)) == []


@pytest.mark.parametrize("slip", ["pass.", "pas", "reveiw"])
def test_a_slip_among_the_labels(run, write, slip):
    table = write("t.csv", "x,y\n" + "1,pass\n2,review\n" * 20 + f"1,{slip}\n")
    assert any(f"'{slip}' (1 row)" in w for w in warnings(run("learn", table, "--effort", "quick")))


def test_a_boolean_with_gaps_may_come_back_as_numbers(run, write):
    table = write("t.csv", "f,y\n" + "True,a\nFalse,b\n,b\n" * 20)
    assert "f = True" in run("learn", table, "--effort", "quick", "-o", "m.json").out
    for model in ("m.json", write("rule", "a if f = True otherwise b")):
        result = run("predict", model, write("new.csv", "f,n\n1.0,1\n0.0,1\n,1\n"))
        assert (result.out.split(), warnings(result)) == (["prediction", "a", "b", "b"], [])


@pytest.fixture
def predict(run, write):
    rule = write("rule", "1 if x > 1 otherwise 0")
    table = write("t.csv", "id,x\n007,1\n=1+1,2.5\n")
    return lambda name: run("predict", rule, table, "--keep", "id", "--keep", "x", "-o", name)


def test_predict_writes_a_workbook_in_which_text_stays_text(predict):
    assert predict("out.XLSX").code == 0
    with open("out.XLSX", "rb") as saved:
        sheet = openpyxl.load_workbook(saved).active
    assert list(sheet.values) == [("id", "x", "prediction"), ("007", 1, 0), ("=1+1", 2.5, 1)]
    assert sheet["A3"].data_type == "s"


@pytest.mark.parametrize(
    ("name", "read"), [("o.parquet", pd.read_parquet), ("o.feather", pd.read_feather)]
)
def test_predict_writes_arrows_formats(predict, name, read):
    assert predict(name).code == 0
    assert read(name)[["id", "prediction"]].to_numpy().tolist() == [["007", 0], ["=1+1", 1]]


def test_kept_columns_keep_their_types(run, write):
    frame = pd.DataFrame({"x": [1.5, None], "day": [datetime(2024, 1, 2), None]})
    frame.to_parquet("t.parquet")
    rule = write("rule", "1 if x > 1 otherwise none")
    for name, read in (
        ("o.parquet", pd.read_parquet),
        ("o.xlsx", partial(pd.read_excel, engine="openpyxl")),
    ):
        assert (
            run("predict", rule, "t.parquet", "--keep", "x", "--keep", "day", "-o", name).code == 0
        )
        pd.testing.assert_frame_equal(read(name)[["x", "day"]], frame, check_dtype=False)


def test_other_endings(predict, tmp_path):
    assert predict("out.tsv.gz").code == 0
    assert gzip.decompress((tmp_path / "out.tsv.gz").read_bytes()).startswith(
        b"id\tx\tprediction\n"
    )
    assert ".xlsx or .parquet" in predict("out.xls").err
    assert not (tmp_path / "out.xls").exists()


PRICES = [f"${1000 + 37 * row:,}.50" for row in range(300)]


@pytest.mark.parametrize(
    ("prices", "code", "message"),
    [
        (
            ["", "", *PRICES, *["ask"] * 100],
            2,
            "100 of its 400 cells are no numbers, such as 'ask' in row 303",
        ),
        (["", "inf", *PRICES], 2, "infinity in row 2;"),
        ([f"{row} kg" for row in range(300)], 2, "if '0 kg' is an amount"),
        ([f"{row}:30:00" for row in range(300)], 2, "holds times"),
        ([*PRICES[:25], *list("abcdef") * 10], 0, "31 classes, as it holds text: 'a', 'b'"),
    ],
)
def test_what_keeps_a_target_from_being_a_quantity(run, write, prices, code, message):
    rows = "".join(f'{row % 3},"{price}"\n' for row, price in enumerate(prices))
    result = run("learn", write("t.csv", "x,price\n" + rows), "--effort", "quick")
    assert result.code == code
    assert message in result.err
