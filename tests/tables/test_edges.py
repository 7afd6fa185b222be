"""What programs put above, below and among a table's rows is left out, and no case is."""

import csv
import io
import random
import zipfile

import openpyxl
import pandas as pd
import pytest

from lukas import InputError
from lukas.tables.load import read_cases
from lukas.tables.readings import ReadOptions

NAMES = ["site", "beds", "cost", "kind"]


def cases(count=40):
    chance = random.Random(1)
    return [
        [f"S{n}", chance.randint(20, 400), chance.randint(1000, 9999) / 10, chance.choice("ab")]
        for n in range(count)
    ]


def total(rows, label="Total"):
    return [label, sum(row[1] for row in rows), round(sum(row[2] for row in rows), 1), ""]


ROWS = cases()
TOTAL = total(ROWS)


def text(rows, delimiter=","):
    csv.writer(saved := io.StringIO(), delimiter=delimiter).writerows(rows)
    return saved.getvalue().encode()


def padded(rows):
    width = max(map(len, rows))
    return text([[*row, *[""] * (width - len(row))] for row in rows], ";")


def workbook(rows=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, own in (sheets or {"Data": rows}).items():
        sheet = book.create_sheet(name)
        for row in own:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.fixture(params=[text, padded, workbook])
def save(request):
    return request.param


@pytest.fixture
def read(tmp_path):
    def read_content(content, target=None, **options):
        (tmp_path / "table").write_bytes(content)
        return read_cases(tmp_path / "table", ReadOptions(**options), target)

    return read_content


def grid(table):
    return [list(table.frame), *table.frame.to_numpy(dtype=object).tolist()]


@pytest.mark.parametrize(
    "further",
    [
        [["Your site?", "How many beds?", "Cost, in $", "Kind?"], ['{"ImportId":"Q1"}'] * 4],
        [["", "n", "EUR", ""]],
        [["", "", "(1000 $)", ""]],
        [["-", "[-]", "m2", "-"]],
        [["string", "continuous", "continuous", "discrete"], ["meta", "", "", "class"]],
        [["----"] * 4],
        [["", "(beds)", "10^3 EUR", "a/b"]],
        [["(1)", "(2)", "(3)", "(4)"]],
        [NAMES],
    ],
)
def test_further_rows_of_a_header(read, save, further):
    table = read(save([["Sites in 2020"], NAMES, *further, *ROWS]))
    assert grid(table) == [NAMES, *ROWS]
    assert "left out as more of the header" in table.account.summary


def test_questions_over_a_survey_of_words(read, save):
    rows = [["red" if n % 3 else "blue", "yes" if n % 2 else "no"] for n in range(40)]
    assert grid(read(save([["Q1", "Q2"], ["Colour?", "Happy?"], *rows]))) == [["Q1", "Q2"], *rows]


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (
            [["ID", "Size", "", "Buy again?"], ["", "beds", "cost", "Response"]],
            ["ID", "Size beds", "Size cost", "Buy again?"],
        ),
        (
            [["ID", "Size", "Size", "Class"], ["site", "beds", "cost", "kind"]],
            ["ID", "Size beds", "Size cost", "Class"],
        ),
        (
            [["ID", "Sales", "", "kind"], ["", "2019", "2020", ""], ["", "n", "EUR", ""]],
            ["ID", "Sales 2019", "Sales 2020", "kind"],
        ),
        (
            [["", "Size", "", "Class"], NAMES],
            ["site", "Size beds", "Size cost", "Class"],
        ),
    ],
)
def test_names_from_two_rows(read, save, header, names):
    assert grid(read(save([*header, *ROWS]))) == [names, *ROWS]


def test_answers_that_are_ticked_under_one_question(read, save):
    header = [["ID", "Own?", "", "Buy?"], ["", "Car", "Bike", "Response"]]
    rows = [[100 + n, "Car" * (n % 2), "Bike" * (n % 3 > 0), "yn"[n % 2]] for n in range(30)]
    table = read(save([*header, *rows]))
    assert (list(table.frame), len(table.frame)) == (["ID", "Own? Car", "Own? Bike", "Buy?"], 30)


@pytest.mark.parametrize("target", ["Class", "kind", "Class kind"])
def test_a_column_goes_by_any_cell_of_its_header(read, target):
    assert read(text([["", "Size", "", "Class"], NAMES, *ROWS]), target).target == target


@pytest.mark.parametrize(
    "notes",
    [
        [["---"], ["Dataset: sites, 2020"], ["1. Counts are provisional."]],
        [[], ["(40 rows affected)"]],
        [[], ["Provisional"]],
        [[], ["Rows", 40], ["Exported", "2024-01-01"]],
        [["https://example.org/sites"]],
        [["Source:", "Office of Statistics"], ["Exported", "today"]],
        [["* fewer than five"], [], ["Two\nlines"]],
        [["These figures were rounded to one decimal"]],
        [TOTAL, [], ["Notes"], ["Costs are in euros"]],
        [[], TOTAL],
        [[f"{n}. A remark that a registry makes"] for n in range(1, 90)],
    ],
)
def test_notes_below_the_table(read, save, notes):
    table = read(save([NAMES, *ROWS, *notes]))
    assert grid(table) == [NAMES, *ROWS]
    assert "left out" in table.account.summary


@pytest.mark.parametrize(
    "note",
    ["Source: one, two, three, four", "Note: a, b, c, d, e, f", '"Big" and "open', "Total,5"],
)
def test_a_note_that_was_not_written_as_a_cell(read, note):
    assert grid(read(text([NAMES, *ROWS]) + f"\n{note}\n".encode())) == [NAMES, *ROWS]


@pytest.mark.parametrize(
    "note", [["TRAILER", 40], ["Number of records", 40, ""], ["n=40"], ["```"]]
)
def test_words_below_a_column_of_numbers(read, note):
    rows = [row[1:] for row in [NAMES, *ROWS]]
    assert grid(read(text([*rows, note]))) == rows


def test_a_survey_of_one_answer_or_of_one_question(read):
    header = [["Time", "Q1"], ["Time taken", "Your age?"], ['{"Id":"time"}', '{"Id":"QID1"}']]
    assert grid(read(text([*header, [5, 40]]))) == [["Time", "Q1"], [5, 40]]
    rows = [[n, row[3]] for n, row in enumerate(ROWS)]
    assert grid(read(text([["ID", "Kind?"], ["", "Response"], *rows]))) == [["ID", "Kind?"], *rows]


def test_a_note_and_a_total_in_merged_cells(read):
    book = openpyxl.Workbook()
    for row in (NAMES, *ROWS, ["Total", None, TOTAL[2]], [], ["Provisional figures"]):
        book.active.append(row)
    for merge in ("A42:B42", "A44:C44"):
        book.active.merge_cells(merge)
    book.save(saved := io.BytesIO())
    assert grid(read(saved.getvalue())) == [NAMES, *ROWS]


def test_a_note_below_cells_that_spaces_part(read):
    assert grid(read(text([NAMES, *ROWS], " ") + b"Source: the annual report")) == [NAMES, *ROWS]


@pytest.mark.parametrize(
    "rows",
    [
        [*ROWS, TOTAL],
        [TOTAL, *ROWS],
        [*ROWS[:9], TOTAL, *ROWS[9:]],
        [*ROWS, total(ROWS, "")],
        [*ROWS, total(ROWS, "Yhteensä")],
        [total(ROWS, "World"), *ROWS],
        [*ROWS, total(ROWS, "GRAND TOTAL:")],
        [*ROWS, ["Total", "", TOTAL[2], ""]],
        [*ROWS, ["Total", TOTAL[1] + 900, TOTAL[2] / 40, ""]],
        [*ROWS, ["Total", "", "", ""]],
        [*ROWS, ["Mean", round(TOTAL[1] / 40), round(TOTAL[2] / 40, 1), ""], ["SD", 9, 9, ""]],
        [*ROWS[:9], total(ROWS[:9], "North Total"), *ROWS[9:], total(ROWS[9:], "Subtotal"), TOTAL],
        [total(ROWS[:9]), *ROWS[:9], total(ROWS[9:]), *ROWS[9:]],
        [*ROWS[:9], NAMES, *ROWS[9:]],
    ],
)
def test_totals(read, save, rows):
    table = read(save([NAMES, *rows]))
    assert (grid(table), table.account.warnings) == ([NAMES, *ROWS], ())
    assert "left out" in table.account.summary


def test_a_total_in_a_column_of_numbers_and_with_decimal_commas(read):
    rows = [[2000 + n, f"{n},5"] for n in range(20)]
    table = read(text([["year", "cost"], *rows, ["Summe", "200,0"]], ";"))
    assert table.frame["cost"].tolist() == [n + 0.5 for n in range(20)]


@pytest.mark.parametrize("label", ["Total", ""])
def test_the_edges_of_a_file_of_several_pieces(read, label):
    rows = cases(150_000)
    table = read(text([NAMES, *rows, total(rows, label), ["Source: a register"]]))
    assert len(table.frame) == len(rows)


@pytest.mark.parametrize(
    "row",
    [
        ["Total", 50, 300.5, "a"],
        ["Total Care", 3000, 9000, ""],
        ["Max", 400, 999.9, "b"],
        ["S41", "", "", ""],
        ["Zimbabwe", "", "", ""],
        ["St. Mary's Hospital", "", "", ""],
        ["S41", 10**6, 10**7, "a"],
        ["", "", "", "a"],
        ["A new site", "NA", "NA", "c"],
    ],
)
def test_an_odd_case_stays(read, save, row):
    for rows in ([row, *ROWS], [*ROWS, row]):
        table = read(save([NAMES, *rows]))
        assert len(table.frame) == len(rows), table.account.summary


@pytest.mark.parametrize("rows", ["5more,more\n4,2\n", "all paid,3\nlate,1\nnone,2\n"])
def test_a_few_rows_prove_little(read, rows):
    assert len(read(f"x,y\n{rows}".encode(), header=True).frame) == rows.count("\n")


def test_a_category_named_total_stays(read):
    rows = [[["Total", "Partial"][row[1] % 2], row[1] % 3, row[1] % 5] for row in cases(300)]
    table = read(text([["surgery", "a", "b"], *rows]))
    assert (len(table.frame), table.account.warnings) == (300, ())


def test_a_total_that_does_not_add_up_stays_with_a_warning(read):
    (warning,) = read(text([NAMES, *ROWS, ["Total", 70, 500, ""]])).account.warnings
    assert "row 41 is named 'Total'" in warning
    assert "--footer 1" in warning


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        ([*ROWS[:9], ["Source: a register"], *ROWS[9:]], 11),
        ([*ROWS[:9], ["S9", 5], *ROWS[9:], ["Source: a register"]], 11),
        ([*ROWS, ["S41", 5]], 42),
        ([*ROWS, ["S41"]], 42),
        ([*ROWS, ["S41", 5], ["Source: a register"]], 42),
    ],
)
def test_a_short_row_is_still_an_error(read, rows, line):
    with pytest.raises(InputError, match=f"line {line} has . cell"):
        read(text([NAMES, *rows]))


def test_a_word_in_the_first_case_is_no_header(read):
    with pytest.raises(InputError, match="row 1: 'unknown' is not a number"):
        read(text([NAMES, ["Oslo", "unknown", "unknown", ""], *ROWS]))


def test_options_override_each_guess(read, save):
    assert len(read(save([NAMES, *ROWS, TOTAL]), footer=0).frame) == 41
    assert len(read(save([NAMES, *ROWS, [], TOTAL]), footer=3).frame) == 38
    assert grid(read(save([NAMES, *ROWS]), header_rows=3)) == [NAMES, *ROWS[2:]]
    units = save([NAMES, ["", "n", "EUR", ""], *ROWS])
    assert len(read(units, header_rows=1, text=("beds", "cost")).frame) == 41
    with pytest.raises(InputError, match="--footer 99 reaches above"):
        read(units, footer=99)
    with pytest.raises(InputError, match="--header-rows 99 is more"):
        read(units, header_rows=99)


def test_no_case_of_a_public_table_is_left_out(read, data_dir):
    """Wherever a table is cut, its first and last rows are cases."""
    chance = random.Random(0)
    for path in sorted(data_dir.glob("*.csv")):
        header, *lines = path.read_bytes().splitlines(keepends=True)
        for count in (3, 8, 60):
            start = chance.randrange(len(lines) - count)
            table = read(b"".join([header, *lines[start : start + count]]), header=True)
            assert len(table.frame) == count, (path.name, table.account.summary)


def test_predict_stays_in_line(run, write, tmp_path):
    rows = [*ROWS[:9], total(ROWS[:9]), *ROWS[9:], total(ROWS[9:])]
    (tmp_path / "t.csv").write_bytes(text([NAMES, ["", "n", "EUR", ""], *rows, ["Source: us"]]))
    rule = write("rule", "big if beds > 200 otherwise small")
    result = run("predict", rule, "t.csv", "--keep", "site")
    answers = list(csv.reader(result.out.splitlines()))[1:]
    assert [site for site, _ in answers] == [row[0] for row in rows]
    assert [answer for _, answer in answers] == [
        "" if row[0] == "Total" else "big" if row[1] > 200 else "small" for row in rows
    ]
    assert run("predict", rule, "t.csv", "-o", "t.parquet").code == 0
    assert pd.read_parquet("t.parquet")["prediction"].isna().sum() == 2
    assert len(run("explain", rule, "t.csv", "--json").json["rows"]) == 40
    assert (
        run("score", write("rule", "a if beds > 0 otherwise b"), "t.csv", "--json").json["rows"]
        == 40
    )


CODEBOOK = [["name", "meaning"], *([name, f"the {name}"] for name in NAMES)]


@pytest.mark.parametrize("target", [None, "kind"])
@pytest.mark.parametrize("preface", [CODEBOOK, [["Author", "Ann"], ["Year", 2020]]])
def test_the_sheet_with_the_table(read, preface, target):
    assert grid(read(workbook(About=preface, Data=[NAMES, *ROWS]), target)) == [NAMES, *ROWS]


def test_the_sheet_with_the_columns_that_are_asked_for(read, run, write):
    content = workbook(First=[["x", "y"], *([n, n] for n in range(50))], Data=[NAMES, *ROWS])
    assert read(content).target == "y"
    assert len(read(content, "kind").frame) == 40
    assert "sheet 'Data'" in run("predict", write("rule", "a if beds > 1 otherwise b"), "table").err
    with pytest.raises(InputError, match=r"no column 'z'.*--sheet can name 'Data'"):
        read(content, "z")


@pytest.mark.parametrize(("old", "new"), [("/", "\\"), ("xl/", "book/"), ("xl/", "")])
def test_a_workbook_whose_parts_lie_elsewhere(read, old, new):
    def moved(content):
        with zipfile.ZipFile(io.BytesIO(content)) as whole:
            with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
                for name in whole.namelist():
                    part = whole.read(name)
                    if old != "/" and name.endswith((".rels", "Types].xml")):
                        part = part.replace(old.encode(), new.encode())
                    archive.writestr(name.replace(old, new), part)
            return saved.getvalue()

    frame = pd.DataFrame([*ROWS, ["S41", "=1+1", 1.5, "a"]], columns=NAMES)
    frame.to_excel(saved := io.BytesIO(), index=False, engine="xlsxwriter")
    table = read(moved(saved.getvalue()))
    assert grid(table)[:-1] == [NAMES, *ROWS]
    assert "never computed" in table.account.warnings[0]
    frame.to_excel(saved := io.BytesIO(), startrow=10**6, startcol=99, engine="xlsxwriter")
    with pytest.raises(InputError, match="a sheet spans"):
        read(moved(saved.getvalue()))
