"""The files of SPSS, Stata and SAS are read by their formats, in learning and later alike."""

import os
import struct
from datetime import datetime, timedelta
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from lukas import InputError
from lukas.tables.load import read_cases, read_table
from lukas.tables.readings import ReadOptions
from lukas.tables.sources import columnar
from lukas.tables.sources.stored_numbers import as_printed
from support.untidy import predicted

DAY = datetime(2020, 7, 1)
MOMENT = DAY + timedelta(hours=14, seconds=1.5)
SPAN = timedelta(hours=37, minutes=30)
SPSS, SAS = datetime(1582, 10, 14), datetime(1960, 1, 1)
QUICK = "--effort", "quick", "--jobs", 1
# An example of R's package haven, written by SAS itself. `make programs` unpacks it here.
IRIS = Path("/usr/local/share/lukas-samples/usr/lib/R/site-library/haven/examples/iris.sas7bdat")


def each(forms, number, value):
    return [(form, number, value) for form in forms.split()]


FORMATS = {
    "write_sav": [
        *each("DATE11 ADATE10 EDATE10 SDATE10 JDATE7", (DAY - SPSS).total_seconds(), DAY),
        *each("MOYR8 QYR8 WKYR10", (DAY - SPSS).total_seconds(), DAY),
        *each("DATETIME23.2 YMDHMS22.2", (MOMENT - SPSS).total_seconds(), MOMENT),
        *each("TIME8 TIME11.2 DTIME11 MTIME8", SPAN.total_seconds(), SPAN),
        *each("F8.2 WKDAY3 MONTH3", 3, 3),
    ],
    "write_xport": [
        *each("DATE9. MONYY7. WORDDATE18. DDMMYYS10. YYQ6. E8601DA10.", (DAY - SAS).days, DAY),
        *each(
            "DATETIME20. E8601DT19. DTDATE9. DATEAMPM22.", (MOMENT - SAS).total_seconds(), MOMENT
        ),
        *each("TIME8. HHMM5. MMSS8.", SPAN.total_seconds(), SPAN),
        *each("TOD8.", (MOMENT - SAS).total_seconds(), MOMENT - DAY),
        *each("BEST12. DOLLAR8.2", 3, 3),
    ],
    "write_dta": [
        *each("%td %tdDD/NN/CCYY %-tdMon_CCYY %d %dD_m_Y", (DAY - SAS).days, DAY),
        *each("%tc %tcDDmonCCYY_HH:MM", (MOMENT - SAS).total_seconds() * 1000, MOMENT),
        *each("%tC", ((MOMENT - SAS).total_seconds() + 27) * 1000, MOMENT),
        *each("%tcHH:MM", SPAN.total_seconds() * 1000, SPAN),
        *each("%tw", 60 * 52 + 26, DAY),
        *each("%tmCCYY-NN", 60 * 12 + 6, DAY),
        *each("%tq", -1, datetime(1959, 10, 1)),
        *each("%ty %9.0g", 2020, 2020),
    ],
}


@pytest.mark.parametrize("writer", FORMATS)
def test_numbers_are_read_by_their_format(tmp_path, writer):
    columns = {f"x{place}": case for place, case in enumerate(FORMATS[writer])}
    frame = pd.DataFrame({name: [float(case[1]), None] for name, case in columns.items()})
    forms = {name: case[0] for name, case in columns.items()}
    getattr(pyreadstat, writer)(frame.assign(y="a"), tmp_path / "t", variable_format=forms)
    table = read_table(tmp_path / "t")
    assert {forms[name]: table[name][0] for name in forms} == {c[0]: c[2] for c in columns.values()}
    assert table.iloc[1, :-1].isna().all()


def test_a_rule_on_the_bare_count_of_days_still_applies(run, write):
    frame = pd.DataFrame({"seen": [22000.0, 23000.0]})
    pyreadstat.write_dta(frame, "t.dta", variable_format={"seen": "%tdDD/NN/CCYY"})
    for test in ("seen > 22280", "seen > 2021-01-01"):
        assert predicted(run, write("rule", f"a if {test} otherwise b"), "t.dta") == ["b", "a"]


@pytest.mark.parametrize(
    ("writer", "trained", "later"),
    [("write_sav", [1, 2, 3], [9, 8, 2, 1]), ("write_dta", [1, 2, 7, 8], [1, 2, 3])],
)
def test_a_column_reads_as_it_did_in_learning(run, writer, trained, later):
    labels = {"region": {1: "north", 2: "south", 3: "east"}, "sick": {0: "no", 1: "yes"}}
    for name, codes in (("old", trained * 20), ("new", later)):
        frame = pd.DataFrame({"region": codes, "sick": [int(code == 2) for code in codes]})
        getattr(pyreadstat, writer)(frame, name, variable_value_labels=labels)
    printed = run("learn", "old", "-o", "model.json", *QUICK).out
    assert ("south" in printed) == (7 not in trained)
    Path("rule").write_text(printed)
    for model in ("model.json", "rule"):
        assert run("score", model, "new", "--json").json["accuracy"] == 1


def test_a_narrow_float_is_the_decimal_that_it_prints_as(tmp_path):
    frame = pd.DataFrame({"x": np.float32([6.4, 0.1]), "y": ["a", "b"]})
    frame.to_stata(tmp_path / "t", write_index=False)
    assert read_table(tmp_path / "t")["x"].tolist() == [6.4, 0.1]
    pq.write_table(pa.table({"x": np.float16([6.4, 0.1]), "y": ["a", "b"]}), tmp_path / "t")
    assert read_table(tmp_path / "t")["x"].tolist() == [6.4, 0.1]


@pytest.mark.parametrize("width", [4, 5, 6, 7])
def test_a_number_that_sas_has_cut_short(width):
    numbers = [6.4, -0.1, 123.45, 0.0, 70.0, 0.25, 0.007, 1.1]
    packed = (struct.pack(">d", number)[:width].ljust(8, b"\0") for number in numbers)
    cut = pa.array([*(struct.unpack(">d", each)[0] for each in packed), None])
    assert as_printed(cut, False, width, "read_sas7bdat").to_pylist() == [*numbers, None]


def test_a_short_number_of_a_transport_file():
    # IBM's floats keep six hexadecimal digits in four bytes.
    cut = pa.array(
        [int(6.4 * 16**5) / 16**5, int(0.1 * 16**6) / 16**6, int(123.45 * 16**4) / 16**4]
    )
    assert as_printed(cut, False, 4, "read_xport").to_pylist() == [6.4, 0.1, 123.45]


def test_the_encoding_of_a_transport_file(tmp_path):
    path = tmp_path / "t"
    pyreadstat.write_xport(pd.DataFrame({"x": ["caf#", "the"], "y": ["a", "b"]}), path)
    path.write_bytes(path.read_bytes().replace(b"caf#", b"caf\xe8"))
    table = read_cases(path)
    assert table.frame["x"][0] == "cafè"
    assert "--encoding" in table.account.warnings[0]
    for encoding, word in (("latin-1", "cafè"), ("windows_1250", "cafč"), ("mac_roman", "cafË")):
        assert read_table(path, ReadOptions(encoding=encoding))["x"][0] == word
    with pytest.raises(InputError, match=r"not utf8; .* --encoding"):
        read_table(path, ReadOptions(encoding="utf8"))


def test_a_file_that_sas_wrote():
    if not IRIS.exists() and not os.environ.get("LUKAS_REQUIRE_PROGRAMS"):
        pytest.skip("the sample of SAS is not there; `make programs` fetches it")
    table = read_table(IRIS, ReadOptions(encoding="latin-1"))
    pd.testing.assert_frame_equal(table, pd.read_sas(IRIS, encoding="latin-1"), check_dtype=False)


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY", None])
def test_the_delta_encodings_of_parquet(tmp_path, encoding):
    table = pa.table({"id": [f"id{n}" for n in range(999)], "y": ["a", "b", None] * 333})
    if encoding:
        pq.write_table(table, tmp_path / "t", use_dictionary=False, column_encoding=encoding)
    else:
        duckdb.connect().sql(
            f"copy (from 'table') to '{tmp_path / 't'}' (format parquet, parquet_version v2)"
        )
    assert read_table(tmp_path / "t").to_dict("list") == table.to_pydict()


def test_a_later_row_group_may_turn_to_a_delta_encoding(tmp_path, monkeypatch):
    monkeypatch.setattr(columnar, "_PIECE_CELLS", 2000)
    rows = "select if(n < 4096, 'same', 'id' || n) as id, n from range(9000) t(n)"
    options = "format parquet, parquet_version v2, row_group_size 2048"
    duckdb.connect().sql(f"copy ({rows}) to '{tmp_path / 't'}' ({options})")
    assert read_table(tmp_path / "t").to_dict("list") == pq.read_table(tmp_path / "t").to_pydict()


def test_texts_that_repeat_a_long_start_are_not_unpacked(tmp_path):
    column = pa.chunked_array([pa.array(["a" * 100_000] * 100)] * 8)
    options = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}
    pq.write_table(pa.table({"x": column}), tmp_path / "t", **options)
    with pytest.raises(InputError, match="expands"):
        read_table(tmp_path / "t")
