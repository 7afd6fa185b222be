"""Files as people save them come out as the grid that was written."""

import csv
import gzip
import io
import random
import sys
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lukas.errors import InputError
from lukas.files.inputs import read_text
from lukas.tables.sources import Layout, open_table

NAMES = ["size", "café", "class"]
ROWS = [["1", "red", "yes"], ["2", "blue", "no"], ["5", "red", "no"], ["3", "blue", "yes"]]
BODY = "".join(",".join(row) + "\n" for row in ROWS)
CLEAN = ",".join(NAMES) + "\n" + BODY


def grid(path, known=(), **layout):
    with open_table(path, Layout(**layout), known) as table:
        frame = pd.concat(table.batches())
        assert list(frame.index) == list(range(len(frame)))
        return list(table.names), frame.to_numpy(dtype=object).tolist(), table.description


@pytest.fixture
def read(tmp_path):
    def read(content, known=(), **layout):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return grid(path, known, **layout)

    return read


def numbered(header, quote=""):
    return header + "".join(f"{quote}{n}{quote},{','.join(r)}\n" for n, r in enumerate(ROWS, 1))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@settings(max_examples=300, derandomize=True, deadline=None, report_multiple_bugs=False)
@given(
    cells=st.lists(st.tuples(*[st.text("ab1 ,;\t|\"'\n#é€", max_size=5)] * 2), min_size=1),
    separator=st.sampled_from(",;\t| "),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    title=st.sampled_from(["", "Survey\n", "# saved, by hand\n\n"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_any_dialect_reads_back(
    tmp_path_factory, cells, separator, quoting, ending, encoding, title, pack
):
    rows = [[n, *pair] for n, pair in enumerate(cells)]
    quoting = csv.QUOTE_NONNUMERIC if separator == " " else quoting
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(
        [NAMES, *rows]
    )
    path = tmp_path_factory.getbasetemp() / "dialect"
    path.write_bytes(pack((title + text.getvalue()).replace("\n", ending).encode(encoding)))
    assert grid(path)[:2] == (NAMES, [[str(n), a, b] for n, a, b in rows])


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN.encode("cp1252"), "CSV, Windows-1252, commas, header"),
        (CLEAN.rstrip() + "\x1a", "commas"),
        ("sep=:\n" + CLEAN.replace(",", ":"), "':', header on line 2"),
        (CLEAN.replace(",", "  \t "), "tabs"),
        (CLEAN.replace(",", "   ").replace("\n", " \n  "), "spaces"),
        (CLEAN.replace("red", ' "red" ').replace("class", ' "class"'), "commas"),
        ("Sales report,,\n,,\n" + CLEAN + ",,\n", "header on line 3, 1 empty row dropped"),
        ("Sales, 2024\nBy,Ann\n\n" + CLEAN, "header on line 4"),
        ("Sales, north, 2024\n\n" + CLEAN, "header on line 3"),
        ('"Big" sales\n# 5" disks\n' + CLEAN, "header on line 3"),
        ("# " + CLEAN, "header"),
        (CLEAN + "# the end\n", "1 comment"),
        (CLEAN.replace("\n", "\n\n"), "header"),
        (CLEAN.replace("\n", ",,\n"), "2 empty columns dropped"),
        ("," + CLEAN.replace("\n", "\n,"), "1 empty column dropped"),
        ("size,café,class,\n" + BODY, "1 empty column dropped"),
        ("size,café,class\n" + BODY.replace("\n", ",\n"), "header"),
        (numbered(",size,café,class\n"), "index column dropped"),
        (numbered("Unnamed: 0,size,café,class\n"), "index column dropped"),
        (numbered('"size","café","class"\n', '"'), "index column dropped"),
    ],
)
def test_saved_forms_give_the_clean_grid(read, content, said):
    names, rows, description = read(content)
    assert (names, [[cell.strip() for cell in row] for row in rows]) == (NAMES, ROWS)
    assert said in description


@pytest.mark.parametrize(
    ("content", "names", "first"),
    [
        (BODY, ["c1", "c2", "c3"], ROWS[0]),
        ("a,x\na,y\nb,x\nb,y\n", ["c1", "c2"], ["a", "x"]),
        ("u,v\na,y\nb,x\nb,y\n", ["u", "v"], ["a", "y"]),
        ("0,1,2\n1,0,1\n0,0,1\n", ["0", "1", "2"], ["1", "0", "1"]),
        ("2019,2021,y\n1,2,a\n3,1,b\n2,5,a\n", ["2019", "2021", "y"], ["1", "2", "a"]),
        ("1,5;2,5\n3,5;4,5\n", ["c1", "c2"], ["1,5", "2,5"]),
        ("x y\n1,5 2,5\n3,5 4,5\n", ["x", "y"], ["1,5", "2,5"]),
        ("x\n1,5\n2,5\n", ["x"], ["1,5"]),
        ("city\nNew York\nLos Angeles\n", ["city"], ["New York"]),
        ("A,B,y\na,b,y\nb,a,n\na,a,n\nb,b,y\n", ["A", "B", "y"], ["a", "b", "y"]),
        ("u,v\n\nred,big\n" + "blue,small\n" * 30, ["u", "v"], ["red", "big"]),
        ("Saved,2024-01-01,\nx,y,z\n1,2,3\n", ["x", "y", "z"], ["1", "2", "3"]),
        ("#,x\n1,5\n2,6\n", ["#", "x"], ["1", "5"]),
        ("x,,x,x_2\n1,2,3,4\n", ["x", "c2", "x_3", "x_2"], ["1", "2", "3", "4"]),
        ("1,,\n2,a,b\n3,a,b\n", ["c1", "c2", "c3"], ["1", "", ""]),
        ("x,y,z\n1,,\n2,a,b\n", ["x", "y", "z"], ["1", "", ""]),
        ('x,y\n5" disk,1\n"Big" Joe,2\n', ["x", "y"], ['5" disk', "1"]),
    ],
)
def test_header_guesses(read, content, names, first):
    found, rows, _ = read(content)
    assert (found, rows[0]) == (names, first)


def test_with_one_column_a_blank_line_is_a_missing_cell(read):
    assert read("\nx\n1\n\n2\n\n")[1] == [["1"], [""], ["2"]]


def test_flags_and_known_names_beat_the_guesses(read):
    assert read("a,b\na,b\n", ["A"])[:2] == (["a", "b"], [["a", "b"]])
    assert read("a,\n", ["c1", "c2"])[:2] == (["c1", "c2"], [["a", ""]])
    assert read(CLEAN, header=False)[1] == [NAMES, *ROWS]
    assert read(BODY, header=True)[0] == ROWS[0]
    assert read("a,b,c\nd,e,f\n" + CLEAN, skip=2)[:2] == (NAMES, ROWS)
    assert read("a;b,c\n1;2,3\n", separator="comma")[0] == ["a;b", "c"]
    assert read("ł,y\n1,2\n".encode("cp1250"), encoding="cp1250")[0] == ["ł", "y"]


def test_a_long_pipe_comes_in_pieces_whose_edges_lose_nothing(monkeypatch):
    pick = random.Random(0).choice
    rows = [[str(n), pick(["a\nb" * 99, "c" * 300, 'say "d",\n'])] for n in range(30_000)]
    rows.append(["30000", "café"])
    text = io.StringIO()
    csv.writer(text).writerows([["n", "note"], *rows])
    packed = io.BytesIO(gzip.compress(text.getvalue().encode("cp1252"), 1))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    with open_table("-", Layout()) as table:
        batches = list(table.batches())
    assert len(batches) > 2
    assert pd.concat(batches).to_numpy().tolist() == rows
    assert table.description.startswith("gzip, CSV, Windows-1252")


def test_arff(read, tmp_path):
    header = (
        "% note\n@RELATION r\n@attribute 'a b' integer [1,9]\n@attribute c{x, 'it\\'s'}\n@DATA\n"
    )
    rows = [["1", "it's"], ["0", "x"]]
    assert read(header + "1, 'it\\'s'\n% a, b\n0,x")[:2] == (["a b", "c"], rows)
    assert read(header + "{0 1, 1 'it\\'s'}\n{}\n")[1] == rows
    with open_table(tmp_path / "table", Layout()) as table:
        assert table.declared == {"a b": "number", "c": "category"}


def test_excel(read):
    table = [[], [None, "Title"], [], [None, "x", "day", 2020], [None, 1.5, date(2024, 2, 1), "a"]]
    content = workbook(cover=[["Notes"]], data=[*table, [None, 2, None, 3]], more=[NAMES, *ROWS])
    assert read(content) == (
        ["x", "day", "2020"],
        [[1.5, "2024-02-01", "a"], [2, "", 3]],
        "Excel, sheet 'data' of 3 sheets, header on row 4",
    )
    assert read(content, sheet="More")[:2] == read(content, sheet="3")[:2] == (NAMES, ROWS)
    with pytest.raises(InputError, match="no sheet 'x', only 'cover', 'data', 'more'"):
        read(content, sheet="x")


def test_parquet(read, tmp_path):
    frame = pd.DataFrame({"x": [0.1, 2], "b": [True, False], "k": ["u", "v"], "s": "w"}, [7, 3])
    content = frame.astype({"x": "float32", "k": "category"}).to_parquet(index=True)
    assert read(content)[:2] == (list(frame), frame.to_numpy().tolist())
    with open_table(tmp_path / "table", Layout()) as table:
        assert table.declared == {"k": "category", "s": "string"}


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def zipped(name, content):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return saved.getvalue()


def repeated_text():
    column = pd.Categorical.from_codes([0] * 100_000, pd.Index(["a" * 100_000]))
    return pd.DataFrame({"x": column}).to_parquet()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: CLEAN + '7,"a\nb",no\n8,red\n', "line 8 has 2 cells, but the header has 3"),
        (lambda: "a,b\n1,2,3\n", "line 2 has 3 cells"),
        (lambda: "1,red\n" + BODY, "line 2 has 3 cells, but the first row has 2"),
        (lambda: CLEAN + '7,"red,no\n8,"red",no\n', "line 6 is not valid CSV"),
        (lambda: "a,b\n", "header but no rows"),
        (lambda: " \n", "is empty"),
        (lambda: CLEAN.encode() + b"1,\xe9,no\n", "line 6 is not UTF-8"),
        (lambda: "a,b,\n" + "1,2,\n" * 900_000 + "1,2,3\n", "row 900001 has a value in column 3"),
        (lambda: "a," * 50_000 + "b\n", "50,001 columns"),
        (lambda: "a" * 20_000_000, "line 1 is longer than the limit"),
        (lambda: gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (lambda: gzip.compress(b"a,b\n" + (b"1," + b"2" * 999 + b"\n") * 70_000), "expands"),
        (lambda: zipped("xl/a.xml", b" " * 70_000_000), "expands"),
        (lambda: zipped("a.csv", CLEAN), "unpack it"),
        (lambda: workbook(a=ROWS)[:-50], "damaged"),
        (far_cell, "1,000,000 rows and 16,384 columns"),
        (repeated_text, "expands"),
        (lambda: pd.DataFrame({"x": [1]}).to_parquet()[:-9], "damaged"),
    ],
)
def test_refusals_name_the_cause(read, make, message):
    with pytest.raises(InputError, match=message):
        read(make())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_read_text_decodes_and_has_a_limit(tmp_path, encoding):
    (path := tmp_path / "rule").write_bytes("café > 1\r\n".encode(encoding))
    assert read_text(path) == "café > 1\r\n"
    with pytest.raises(InputError, match="limit of 5 bytes"):
        read_text(path, 5)


@pytest.mark.parametrize(
    ("file", "rows", "columns", "first"),
    [
        ("agaricus-lepiota.data", 8124, 23, "c1"),
        ("mushroom.arff", 8124, 23, "cap-shape"),
        ("credit-g.arff", 1000, 21, "checking_status"),
        ("breast-w.arff", 699, 10, "Clump_Thickness"),
        ("adult-train.csv", 32561, 15, "c1"),
        ("adult-test.csv", 16281, 15, "c1"),
        ("bank.csv", 4521, 17, "age"),
        ("horse-colic.data", 300, 28, "c1"),
    ],
)
def test_downloaded_files(data_dir, file, rows, columns, first):
    names, cells, _ = grid(data_dir / "raw" / file)
    assert (len(cells), len(names), names[0]) == (rows, columns, first)
