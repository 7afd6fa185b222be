"""What a typed format says of a cell is believed, and an unread format is named."""

import io
import pickle
import subprocess
import sys
import uuid
from datetime import date, datetime, time, timedelta

import duckdb
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import xlsxwriter

from lukas import InputError
from lukas.tables.load import read_cases
from lukas.tables.readings import DecimalMark, ReadOptions


@pytest.fixture
def read(tmp_path):
    def read_content(content, ignore=(), **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_cases(path, ReadOptions(**options), ignore=ignore)

    return read_content


def cells(table, name="x"):
    return [None if pd.isna(cell) else cell for cell in table.frame[name]]


def parquet(x, **options):
    pq.write_table(pa.table({"x": x, "y": ["a"] * len(x)}), saved := io.BytesIO(), **options)
    return saved.getvalue()


def workbook(rows, *merges):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def arff(kind, *rows):
    return "\n".join(["@relation r", f"@attribute x {kind}", "@attribute y {a,b}", "@data", *rows])


def test_sparks_last_date(read):
    days = [datetime(9999, 12, 31), datetime(1, 1, 1)]
    assert cells(read(parquet(days, use_deprecated_int96_timestamps=True))) == days


@pytest.mark.parametrize("save", [pd.DataFrame.to_parquet, pd.DataFrame.to_feather])
def test_a_named_index_is_not_the_target(read, save):
    frame = pd.DataFrame({"x": [1, 2], "y": ["a", "b"]}, pd.Index(["p", "q"], name="patient"))
    save(frame, saved := io.BytesIO())
    table = read(saved.getvalue())
    assert (list(table.frame), table.target) == (["patient", "x", "y"], "y")


@pytest.mark.parametrize(
    "texts", [["250.1", "250.10", None], ["007", "7"], ["NA", "DE", None], ["Red", "red"]]
)
def test_the_strings_of_parquet_stay_apart(read, texts):
    assert cells(read(parquet(texts))) == texts


def test_long_codes_beside_a_gap_keep_their_digits(read):
    assert cells(read(parquet([2**60 + 1, None]))) == [str(2**60 + 1), None]


def test_periods_in_a_process_that_has_written_none(tmp_path):
    pd.DataFrame({"x": [pd.Period("2010-02")], "y": "a"}).to_parquet(tmp_path / "t")
    code = "import sys; from lukas.tables.load import read_table; print(read_table(sys.argv[1]))"
    assert b"2010-02-01" in subprocess.check_output([sys.executable, "-c", code, tmp_path / "t"])


def test_uuids_are_text(read):
    one = uuid.UUID(int=77)
    assert cells(read(parquet(pa.array([one.bytes], pa.binary(16))))) == [str(one)]


def test_a_nested_column_matters_only_if_it_is_used(read, run, write):
    content = parquet([[1, 2], []])
    with pytest.raises(InputError, match=r"column 'x' holds lists .* --ignore"):
        read(content)
    assert list(read(content, ignore=["x"]).frame) == ["y"]
    assert run("predict", write("rule", "1 if y = a otherwise 0"), "table").code == 0
    assert "holds lists" in run("predict", write("rule", "1 if x = a otherwise 0"), "table").err


@pytest.mark.parametrize("options", [{}, {"decimal": DecimalMark.COMMA}])
def test_a_numeric_cell_is_never_read_again_as_text(read, options):
    rows = [["x", "price", "y"], [1.234, "3,50 €", "a"], ["n/a", 2.125, "b"], ["1,5", "1.000", "a"]]
    table = read(workbook(rows), **options)
    assert (cells(table), cells(table, "price")) == ([1.234, None, 1.5], [3.5, 2.125, 1000])


def test_merged_cells_hold_their_value_in_each_row(read):
    rows = [[None, "Wards"], [None, "x", "n", "y"], [None, "A", 1, "a"], [None, None, 2, "b"]]
    table = read(workbook([*rows, [None, None, 3, "a"]], "B1:D1", "B3:B4"))
    assert cells(table) == ["A", "A", None]


@pytest.mark.parametrize("merges", [["B1:C1", "A1:A2", "D1:D2"], ["B1:C1"]])
def test_a_header_of_two_rows(read, merges):
    rows = [["n", "Blood", None, "y"], [None, "sys", "dia"], [1, 120, 80, "a"], [2, 130, 85, "b"]]
    table = read(workbook(rows, *merges))
    assert list(table.frame) == ["n", "Blood sys", "Blood dia", "y"]
    assert cells(table, "Blood dia") == [80, 85]


def test_the_header_of_two_rows_that_pandas_writes(read):
    names = pd.MultiIndex.from_tuples([("Blood", "sys"), ("Blood", "dia"), ("Class", "y")])
    frame = pd.DataFrame([[120, 80, "a"], [130, 85, "b"]], columns=names)
    frame.to_excel(saved := io.BytesIO(), engine="openpyxl")
    assert list(read(saved.getvalue()).frame) == ["Blood sys", "Blood dia", "Class y"]


def test_formulas_that_were_never_computed(read):
    (warning,) = read(
        workbook([["x", "f", "y"], [1, "=A2", "a"], [2, "=A3", "b"]])
    ).account.warnings
    assert "2 formulas, the first in B2, were never computed" in warning

    def with_result(result):
        with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
            book.add_worksheet().write_formula("A1", "=1")
            sheet = book.add_worksheet("data")
            sheet.write_row(0, 0, ["x", "y"])
            sheet.write_formula("A2", "=1+1", value=result)
            sheet.write("B2", "a")
        return read(saved.getvalue()).account.warnings

    assert "never computed and read as 0" in with_result(0)[0]
    assert with_result(2) == ()


@pytest.mark.parametrize(
    ("form", "text", "value"),
    [
        ('"yy-MM-dd"', "24-01-02", datetime(2024, 1, 2)),
        ('"MM.dd.yyyy"', "01.02.2024", datetime(2024, 1, 2)),
        ("yyyyMMdd", "20240102", datetime(2024, 1, 2)),
        ("yyyyMMdd", "99991231", datetime(9999, 12, 31)),
        ('"d MMM yyyy h:mm a"', "'2 Jan 2024 3:04 PM'", datetime(2024, 1, 2, 15, 4)),
        ("\"yyyy-MM-dd'T'HHZ\"", "2024-01-02T03+0100", datetime(2024, 1, 2, 2)),
        ("", "2024-01-02T03:04:05", datetime(2024, 1, 2, 3, 4, 5)),
        ("mm:ss", "01:30", timedelta(seconds=90)),
    ],
)
def test_arff_dates_follow_their_format(read, form, text, value):
    assert cells(read(arff(f"date {form}", f"{text},a", "?,b"))) == [value, None]


@pytest.mark.parametrize(
    ("kind", "row", "message"),
    [
        ("date yyyyMMdd", "20241345,a", "'20241345' is not a date in its format"),
        ("date yyyy-ww", "2024-05,a", "date format 'yyyy-ww'"),
        ("numeric", "1,a,b", "line 5 has 3 cells"),
        ("numeric", "{2 a}", "line 5 is not a sparse row"),
    ],
)
def test_arff_refusals(read, kind, row, message):
    with pytest.raises(InputError, match=message):
        read(arff(kind, row))


def test_arff_rows_as_weka_reads_them(read):
    rows = ["1,a % it's checked", "2,b {2}", "{0 3, 1 b}", "{0 4}, {0.5} % c", "5\t'b'", "{}"]
    table = read(arff("numeric", *rows))
    assert (cells(table), cells(table, "y")) == ([1, 2, 3, 4, 5, 0], list("abbaba"))
    assert table.account.warnings == ("the weights of 2 rows are not used: each row counts once",)


@pytest.mark.parametrize(
    ("kind", "texts", "values"),
    [
        ("{EU,\n NA}", ["NA", "EU", "?"], ["NA", "EU", None]),
        ("{1,2,NA}", ["NA", "1", " ?"], ["NA", "1", None]),
        ("{'?',u}", ["'?'", "?"], ["?", None]),
        ("{u,v}", ["NA", "u"], [None, "u"]),
        ("{1,1.0}", ["1", "1.0"], ["1", "1.0"]),
        ("string", ["'5% {x}'", "New York", "50%", ""], ["5% {x}", "New York", "50%", None]),
    ],
)
def test_arff_values(read, kind, texts, values):
    assert cells(read(arff(kind, *(f"{text},a" for text in texts)))) == values


@pytest.mark.parametrize("writer", ["write_sav", "write_dta", "write_xport", "write_por"])
def test_spss_stata_and_sas(tmp_path, writer):
    frame = pd.DataFrame({"X": [1.5, None], "DAY": [date(2024, 1, 2), None], "Y": ["a", "b"]})
    getattr(pyreadstat, writer)(frame, tmp_path / "t")
    table = read_cases(tmp_path / "t")
    assert [cells(table, name) for name in frame] == [
        [1.5, None],
        [datetime(2024, 1, 2), None],
        ["a", "b"],
    ]


def test_the_labels_and_missing_codes_of_spss(tmp_path, monkeypatch):
    pyreadstat.write_sav(
        pd.DataFrame({"x": [3.0, 1, 9], "ends": [1.0, 2, 3], "y": [0.0, 1, 0]}),
        tmp_path / "t",
        variable_value_labels={
            "x": {1: "mild", 2: "bad", 3: "grave"},
            "ends": {1: "never", 3: "always"},
            "y": {0: "well", 1: "sick"},
        },
        variable_measure={"x": "ordinal"},
        missing_ranges={"x": [9]},
    )
    table = read_cases(tmp_path / "t")
    assert table.frame["x"].dtype == pd.CategoricalDtype(["mild", "bad", "grave"], ordered=True)
    assert cells(table) == ["grave", "mild", None]
    assert (cells(table, "ends"), cells(table, "y")) == ([1, 2, 3], ["well", "sick", "well"])
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"SPSS.*pip install pyreadstat"):
        read_cases(tmp_path / "t")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<!DOCTYPE html>\n<html><table>", "a web page.*save it as .xlsx or CSV"),
        ("<table><tr><td>x".encode("utf-16"), "a web page"),
        ('<?xml version="1.0"?><Workbook>', "XML"),
        ('[\n  {\n    "x": 1}]', "JSON"),
        (pickle.dumps([1]), "a Python pickle"),
        (b"$FL2@(#) cut short", "SPSS file is damaged"),
        (b"ARROW1\0\0 cut short", "Arrow file is damaged"),
    ],
)
def test_other_files_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("Łódź Kraków", "cp1250"),
        ("Plzeň Brno", "cp1250"),
        ("muž žena příjem", "cp1250"),
        ("Москва Киев", "cp1251"),
        ("м ж", "cp1251"),
        ("Αθήνα Πάτρα", "cp1253"),
    ],
)
def test_another_code_page_is_warned_of(read, words, encoding):
    content = "".join(f"{word},a\n" for word in ["x", *words.split()]).encode(encoding)
    (warning,) = read(content, header=True).account.warnings
    assert "--encoding" in warning
    assert read(content, header=True, encoding=encoding).account.warnings == ()


@pytest.mark.parametrize("word", ["São Paulo", "café", "Zürich", "Genève", "größe", "5 €", "£5"])
def test_western_words_are_not(read, word):
    assert read(f"x,y\n{word},a\n".encode("cp1252"), header=True).account.warnings == ()


@pytest.mark.parametrize(
    ("kind", "texts", "values"),
    [
        ("interval", ["90 minutes", "1 month 2 days"], [timedelta(minutes=90), timedelta(32)]),
        ("date", ["infinity", "-infinity"], [datetime(9999, 12, 31), datetime.min]),
        (
            "timestamp",
            ["infinity", "9999-12-31 12:00"],
            [datetime(9999, 12, 31), datetime(9999, 12, 31, 12)],
        ),
    ],
)
def test_the_intervals_and_infinities_of_a_database(tmp_path, kind, texts, values):
    query = f"select unnest({texts} || [null])::{kind} as x, 'a' as y"
    duckdb.connect().sql(query).write_parquet(str(tmp_path / "t"))
    assert cells(read_cases(tmp_path / "t")) == [*values, None]


def test_times_in_a_sheet_may_pass_midnight(read):
    book = openpyxl.Workbook()
    for row in [["x", "y"], [time(12), "a"], [1, "b"], [1.25, "a"], [None, "b"]]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 1).number_format = "h:mm"
    book.save(saved := io.BytesIO())
    assert cells(read(saved.getvalue())) == [*(timedelta(hours=h) for h in (12, 24, 30)), None]


@pytest.mark.parametrize(("form", "month"), [("tm", 8), ("tq", 7), ("th", 7)])
def test_the_periods_of_stata(tmp_path, form, month):
    frame = pd.DataFrame({"x": pd.to_datetime(["2020-08-15", None]), "y": ["a", "b"]})
    frame.to_stata(tmp_path / "t", convert_dates={"x": form}, write_index=False)
    assert cells(read_cases(tmp_path / "t")) == [datetime(2020, month, 1), None]


def test_numbered_weeks(read):
    table = read("x,y\n2020-W01,a\n2020W53,b\n")
    assert cells(table) == [datetime(2019, 12, 30), datetime(2020, 12, 28)]


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        ([" $ (1,200.50)", " $ -   ", " $    7.00 ", "($2.00)"], [-1200.5, 0, 7, -2]),
        (["(3,50) €", "- €"], [-3.5, 0]),
        (["1 200,50 kr", "-3 kr"], [1200.5, -3]),
        (["Rs. 1,20,000", "Rs.5"], [120000, 5]),
        (["CAD 5", "7 CAD"], [5, 7]),
        (["$1,800", "$900"], [1800, 900]),
        (["CAD1", "CAD2"], ["CAD1", "CAD2"]),
    ],
)
def test_money_as_accounts_write_it(read, texts, numbers):
    table = read("x,y\n" + "".join(f'"{text}",a\n' for text in texts))
    assert (cells(table), table.account.warnings) == (numbers, ())


def test_mixed_currencies_get_a_warning(read):
    (warning,) = read("x,y\n$5,a\n700 JPY,b\n").account.warnings
    assert "'x' has amounts in $, JPY" in warning
