import io

import numpy as np
import pytest

from lukas.data.read import read_table
from lukas.data.write import write_csv
from lukas.errors import InputError


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read_content


def test_columns_are_numbers_only_if_every_cell_is(read):
    table = read("whole,real,gaps,text\n1,1e-5,3,1\n-2,.5,,x\n")
    assert [dtype.kind for dtype in table.dtypes] == ["i", "f", "f", "O"]
    assert table["real"].tolist() == [1e-5, 0.5]
    assert table["gaps"].isna().tolist() == [False, True]
    assert table["text"].tolist() == ["1", "x"]


@pytest.mark.parametrize("word", ["none", "NA", "nan", "null", "1_000", "9007199254740993", "True"])
def test_only_an_empty_cell_is_missing(read, word):
    assert read(f"x,y\n{word},1\n,1\n2,1\n")["x"].tolist() == [word, None, "2"]


def test_as_text_keeps_the_digits(read):
    assert read("x\n007\n1.50\n", as_text=True)["x"].tolist() == ["007", "1.50"]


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
        ("x,y,x\n1,2,3\n", "line 1 has 2 columns named 'x'"),
        ("x,,z\n1,2,3\n", "column 2 has no name on line 1"),
        ('x,y\n1,2\n"3,4\n5,6\n', "line 3 is not valid CSV"),
        (b"x\na\ngr\xf6\xdfe\n", "line 3 is not UTF-8"),
    ],
)
def test_refusals_name_the_file_and_the_line(read, content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(content)
