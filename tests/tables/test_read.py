import io
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from lukas.errors import InputError
from lukas.tables.load import read_cases, read_table
from lukas.tables.readings import DateOrder, DecimalMark, ReadOptions
from lukas.tables.write import write_csv


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, ReadOptions(**options))

    return read_content


def test_columns_are_numbers_only_if_every_cell_is(read):
    table = read("whole,real,gaps,text\n1,1e-5,3,1\n-2,.5,,x\n")
    assert [dtype.kind for dtype in table.dtypes] == ["i", "f", "f", "O"]
    assert table["real"].tolist() == [1e-5, 0.5]
    assert table["gaps"].isna().tolist() == [False, True]
    assert table["text"].tolist() == ["1", "x"]


def column(read, cells, separator="\t", **flags):
    lines = [f'"{cell}"{separator}a' for cell in cells]
    table = read("\n".join([f"x{separator}y", *lines]), header=True, **flags)
    return [None if pd.isna(cell) else cell for cell in table["x"]]


@pytest.mark.parametrize("word", ["none", "None", "Na", "1_000", "9007199254740993", "True"])
def test_words_that_are_values(read, word):
    assert column(read, [word, "", "2"]) == [word, None, "2"]


@pytest.mark.parametrize("word", ["?", "NA", " n/a ", "#N/A", "NaN", "null", "NULL"])
def test_words_for_a_gap(read, word):
    assert column(read, [word, "2"]) == [None, 2]
    assert column(read, [word, "red"]) == [None, "red"]


def test_a_dash_is_a_gap_only_among_numbers(read):
    assert column(read, ["-", "2"]) == [None, 2]
    assert column(read, ["-", "+"]) == ["-", "+"]


def test_flags_name_gaps_and_keep_text(read):
    assert column(read, ["-999.0", "unknown", "2"], missing=("-999", "Unknown")) == [None, None, 2]
    assert column(read, ["007", "1.50", "NA", ""], text=("X",)) == ["007", "1.50", "NA", None]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,5", "1,234"], [1.5, 1.234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1,234,567", "12,34,567", "1,000"], [1234567, 1234567, 1000]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1 234,5", "1\u00a0234", "1'234"], [1234.5, 1234, 1234]),
        (["$5", "-$1,200.50", "$-3", "($4)", "7 €"], [5, -1200.5, -3, -4, 7]),
        (["\u22122,5", "+3", "1,5E-3"], [-2.5, 3, 0.0015]),
        (["\uff14\uff0e\uff15"], [4.5]),
        (["7%", "12.3 %"], [0.07, 0.123]),
    ],
)
def test_numbers_as_people_write_them(read, cells, numbers):
    assert column(read, cells) == numbers


def test_other_columns_settle_a_doubtful_mark_and_a_flag_overrides(read):
    assert read("x;y\n1.234;2,5\n")["x"][0] == 1234
    assert read("x;y\n1,234;2.5\n")["x"][0] == 1234
    assert column(read, ["1.234"], decimal=DecimalMark.COMMA) == [1234]


@pytest.mark.parametrize(
    "cells",
    [
        ["2024-02-01", "2024-12-25 15:30"],
        ["01/02/2024", "25/12/2024 15:30:00"],
        ["2/1/24", "12/25/24 3:30 PM"],
        ["1.2.2024", "2024/12/25 15:30"],
        ["1 Feb 2024", "December 25, 2024 15:30"],
        ["01-FEB-24", "2024-12-25T16:30:00+01:00"],
    ],
)
def test_dates_as_people_write_them(read, cells):
    assert column(read, cells) == [datetime(2024, 2, 1), datetime(2024, 12, 25, 15, 30)]


def test_a_doubtful_date_needs_another_column_or_a_flag(read):
    with pytest.raises(InputError, match=r"row 1: '01/02/2024' may have .* --dates"):
        column(read, ["01/02/2024"])
    assert column(read, ["01/02/2024"], dates=DateOrder.MONTH_FIRST) == [datetime(2024, 1, 2)]
    assert read("x,z,y\n01/02/2024,13/02/2024,a\n")["x"][0] == datetime(2024, 2, 1)


def test_values_take_their_commonest_spelling_but_short_codes_stay_apart(read):
    assert column(read, ["Dark red", "dark  RED", "Dark red"]) == ["Dark red"] * 3
    assert column(read, ["yes", "Y", "yes", "NO"]) == ["yes", "yes", "yes", "NO"]
    assert column(read, ["AA", "Aa", "aa"]) == ["AA", "Aa", "aa"]
    assert column(read, ["n", "f", "t"]) == ["n", "f", "t"]
    assert column(read, ["TRUE", "false", ""]) == [True, False, None]


def test_a_word_among_numbers_is_refused_but_grades_are_categories(read):
    with pytest.raises(InputError, match="column 'x', row 31: 'ten' is not a number"):
        column(read, [*range(30), "ten"])
    assert column(read, [2, 3, 4, "5more"] * 9)[:4] == ["2", "3", "4", "5more"]


def test_blank_lines_are_rows_only_in_a_table_of_one_column(read):
    assert read("x\na\n\nb\n\n")["x"].tolist() == ["a", None, "b"]
    assert len(read("x,y\r\n1,2\r\n\r\n3,4\r\n")) == 2


def test_what_is_written_reads_back_exactly(read):
    rng = np.random.default_rng(0)
    columns = {
        "größe": rng.normal(size=300) * 10.0 ** rng.integers(-30, 30, size=300),
        'a, "b"': rng.choice(np.array(['say "no"', "a, b", "two\nlines", None]), size=300),
    }
    stream = io.StringIO()
    write_csv(columns, stream)
    table = read(stream.getvalue())
    assert table.to_dict("list") == {name: column.tolist() for name, column in columns.items()}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n\n", "is empty"),
        ("x,y\n", "a header but no rows"),
        ('x,y\n"a\nb",1\n1,2,3\n', "line 4 has 3 cells, but the header has 2"),
        ("x,y\n1\n", "line 2 has 1 cell,"),
        ('x,y\n1,2\n"3,4\n5,6\n', "line 3 is not valid CSV"),
    ],
)
def test_refusals_name_the_file_and_the_line(read, content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    "text", ["2010-04", "2010/04", "04/2010", "Apr 2010", "2010M04", "Q2 2010"]
)
def test_a_month_or_a_quarter_is_its_first_day(read, text):
    assert column(read, [text, "-"]) == [datetime(2010, 4, 1), None]


@pytest.mark.parametrize("text", ["14:30", "2:30 PM", "0 days 14:30:00", "PT14H30M"])
def test_times_as_people_write_them(read, text):
    assert column(read, [text, "NaT"]) == [timedelta(hours=14.5), None]


@pytest.mark.parametrize(
    "cells",
    [
        [f"{year}-{(year + 1) % 100:02}" for year in range(2000, 2016)],
        ["1:20", "1:40"] * 10 + ["1:80"],
        ["30 days", "60 days"] * 10 + ["never"],
        ["1/2", "3/4"],
        ["1/2", "3", "4"],
    ],
)
def test_what_only_looks_like_a_time_or_a_degree(write, cells):
    table = read_cases(write("t.csv", "x,y\n" + "".join(f"{cell},a\n" for cell in cells)))
    assert (table.frame["x"].tolist(), table.account.warnings) == (cells, ())


def test_fractions_are_degrees(run, write):
    thirds = ["0", "1/3", "2/3", "1"]
    rows = [
        f"{thirds[a]},{thirds[b]},{thirds[max(a + b - 3, 0)]}" for a in range(4) for b in range(4)
    ]
    assert (
        run("recover", write("t.csv", "\n".join(["a,b,v", *rows])), "--json").json["formula"]
        == "a and b"
    )
    result = run("predict", write("rule", "1 if a otherwise 0"), write("t.csv", "a\n1/2\n1/3\n"))
    assert result.out.split() == ["prediction", "1", "0"]
