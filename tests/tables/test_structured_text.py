"""Text that holds numbers, dates or lists is read as those, or else warned of."""

import random
import uuid
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest

import lukas
from lukas.tables.load import read_cases
from lukas.tables.readings import ReadOptions
from support.untidy import predicted, write_csv

SIGNS = ["cough", "fever", "rash", "sore throat", "nausea"]
QUICK = "--effort", "quick", "--jobs", 1


@pytest.fixture
def read(tmp_path):
    def read_cells(cells, **options):
        write_csv(tmp_path / "t", {"x": cells, "bmi": [21.5] * len(cells), "y": ["a"] * len(cells)})
        return read_cases(tmp_path / "t", ReadOptions(header=True, **options))

    return read_cells


def drawn(make, count=200):
    chance = random.Random(0)
    return [make(chance) for _ in range(count)]


@pytest.mark.parametrize(
    "text",
    [
        *("2022-11-18 15:30:00 UTC", "2022-11-18 16:30:00 +0100", "2022-11-18 10:30:00 EST"),
        *("18NOV2022:15:30:00", "18nov2022 15:30:00", "18/Nov/2022:15:30:00 +0000"),
        *("Fri, 18 Nov 2022 15:30:00 GMT", "Fri Nov 18 15:30:00 UTC 2022", "20221118T153000Z"),
        *("Friday, November 18, 2022 at 3:30 p.m.", "2022/11/18 4:30:00 PM GMT+1"),
        *("18-NOV-22 03.30.00.000000 PM", "2022-11-18-15.30.00", "2022-11-18 15:30:00,000"),
        *("18th of November 2022, 15:30", "2022年11月18日 15:30", "Nov 18 2022  3:30PM"),
        "Fri Nov 18 2022 16:30:00 GMT+0100 (Central European Standard Time)",
        *("2022-11-18T16:30:00+01:00[Europe/Paris]", "2022-11-18 16:30:00 Europe/Paris"),
    ],
)
def test_moments_as_programs_print_them(read, text):
    table = read([text])
    assert table.frame["x"][0] == datetime(2022, 11, 18, 15, 30)
    assert table.readings[0].respelled


@pytest.mark.parametrize(
    "text",
    ["01Nov2022", "Tuesday, 1 November 2022", "2022 Nov 1", "2022. 11. 1.", "Nov-22", "NOV2022"],
)
def test_days_and_months(read, text):
    assert read([text]).frame["x"][0] == datetime(2022, 11, 1)


def births(first, last):
    return [date(year, 3, 20) for year in range(first, last + 1)]


@pytest.mark.parametrize("years", [(1935, 1999), (1950, 2015), (1920, 1990), (1945, 1965)])
def test_no_birth_is_in_the_future(read, years):
    table = read([f"{day:%m/%d/%y}" for day in births(*years)])
    assert table.frame["x"].dt.date.tolist() == births(*years)
    assert "--first-year 1969" in table.account.warnings[0]


def test_plans_stay_in_the_future_and_an_option_decides(read):
    year = date.today().year
    texts = [f"{day:%d-%b-%y}" for day in births(year - 3, year + 9)]
    assert read(texts).frame["x"].dt.year.max() == year + 9
    table = read(texts, first_year=1900)
    assert (table.frame["x"].dt.year.max(), table.account.warnings) == (year - 91, ())


def test_a_model_and_a_rule_keep_the_century(run, write):
    days = births(1935, 1999) * 2
    labels = ["old" if day.year < 1960 else "young" for day in days]
    write_csv("cases.csv", {"born": [f"{day:%m/%d/%y}" for day in days], "y": labels})
    printed = write("printed", run("learn", "cases.csv", "-o", "model.json", *QUICK).out)
    write("new.csv", "born\n03/20/50\n03/20/65\n")
    for model in ("model.json", printed, write("rule", "old if born < 1960-01-01 otherwise young")):
        assert predicted(run, model, "new.csv") == ["old", "young"]


@pytest.mark.parametrize(
    ("cell", "formula"),
    [
        *((">90", "x > 90"), ("> 90", "x > 90 and x < 91"), (">=90", "x >= 90"), ("≤ 5", "x <= 5")),
        *(("<0.01", "x < 0.01 and x > 0"), ("<0,5", "x < 0.5"), ("<-3", "x < -3")),
        *((">1,000.5", "x > 1000.5"), ("<5%", "x < 0.05")),
    ],
)
def test_a_cell_lies_beyond_its_limit(run, write, cell, formula):
    write_csv("new.csv", {"x": [cell], "n": [1]})
    assert predicted(run, write("rule", f"in_ if {formula} otherwise out"), "new.csv") == ["in_"]


def test_a_rule_from_values_beyond_limits(run, write):
    rates = list(range(1, 131)) * 2
    cells = [">90" if rate > 90 else "<15" if rate < 15 else rate for rate in rates]
    for cut, test in ((60, ("egfr < 60", "egfr >= 60")), (91, ("egfr > 90", "egfr <= 90"))):
        write_csv("cases.csv", {"egfr": cells, "y": ["ab"[rate < cut] for rate in rates]})
        result = run("learn", "cases.csv", "-o", "model.json", "--json", *QUICK)
        assert result.json["rules"][0]["formula"] in test
    assert "column 'egfr' had" in run("export", "model.json", "--to", "sql").err
    result = run("predict", write("rule", "a if egfr > 100 otherwise b"), "cases.csv")
    assert "'>90', which do not say on which side of 100" in result.err


def test_a_limit_among_whole_numbers_leaves_them_whole(read):
    assert read(["12", ">90"]).readings[0].thousands


def test_limits_that_name_bands_or_classes_stay_words(read, write):
    assert read(["<30", ">=30"]).frame["x"].tolist() == ["<30", ">=30"]
    assert read_cases(write("t", "x,y\n1,1\n2,2\n3,>2\n")).frame["y"].tolist() == ["1", "2", ">2"]


def some(chance, items):
    return [item for item in items if chance.random() < 0.4]


STRUCTURED = [
    lambda c: f"{c.randint(100, 180)}/{c.randint(60, 99)}",
    lambda c: f'="{c.randint(1, 400)}"',
    lambda c: f"{c.randint(40, 120)} kg",
    lambda c: f"{c.randint(4, 6)}'{c.randint(0, 11)}\"",
    lambda c: f"{c.random():.2f} ± {c.random():.1f}",
    lambda c: f"({c.uniform(40, 50):.3f}, {c.uniform(0, 9):.3f})",
    lambda c: f"{c.randint(1, 99) / 10}{c.choice('KMB')}",
    lambda c: f"{c.randint(0, 9)}h {c.randint(0, 59)}m",
    lambda c: f"{c.randint(0, 6)}-{c.randint(0, 6)}",
    lambda c: f"{c.randint(1, 28)}. {c.choice(['Mai', 'März', 'Juni'])} {c.randint(2000, 2020)}",
    lambda c: f"{c.choice(['mars', 'avril', 'juin'])} {c.randint(2000, 2020)}",
    lambda c: f"{c.randint(10, 28)} {c.randint(10, 12)} {c.randint(2000, 2020)}",
    lambda c: f"2020-01-{c.randint(10, 28)} 10:{c.randint(10, 59)} IST",
    lambda c: f"{c.choice(['Jan', 'Feb', 'Nov'])} {c.randint(1, 28)}",
    lambda c: f"BP {c.randint(100, 180)}/{c.randint(60, 99)}",
    lambda c: f"approx. {c.randint(100, 180)}",
    lambda c: f'{{"size": {c.randint(1, 50)}, "colour": "{c.choice(SIGNS)}"}}',
    *(lambda c, mark=mark: mark.join(some(c, SIGNS)) for mark in (";", ", ", "|", " ", "\n", "/")),
    lambda c: str(some(c, SIGNS)),
    lambda c: ";".join(some(c, SIGNS[:2])),
    lambda c: ";".join(c.sample(SIGNS, 3)),
    *(lambda c, mark=mark: mark.join(some(c, "123456")) for mark in ",; "),
    lambda c: ",".join(sorted(c.sample("123456", c.randint(1, 2)))),
    lambda c: ",".join(c.sample("123456", c.randint(1, 2))),
]
PLAIN = [
    lambda c: f"S{c.randint(1, 999)}",
    lambda c: f"INV-2021-{c.randint(1, 999):04}",
    lambda c: f"Ward {c.randint(1, 40)}",
    lambda c: str(uuid.UUID(int=c.getrandbits(128))),
    lambda c: f"{c.randint(100, 999)}-{c.randint(100, 999)}-{c.randint(1000, 9999)}",
    lambda c: f"user{c.randint(1, 999)}@example.org",
    lambda c: f"E{c.randint(10, 14)}.{c.randint(0, 9)}",
    lambda c: f"{(low := 5 * c.randint(0, 15))}-{low + 4}",
    lambda c: f"${(low := 10 * c.randint(1, 15))},000 to ${low + 9},999",
    lambda c: (
        f"{c.choice(['Smith', 'Jones', 'Lee', 'Kim'])}, {c.choice(['Ann', 'Bo', 'Cy', 'Lee'])}"
    ),
    lambda c: c.choice(["very good", "good", "bad", "very bad", "neither good nor bad"]),
    lambda c: c.choice(["Yes, often", "Yes, once", "No, never", "No"]),
    lambda c: f"{c.choice([5, 10, 20])} mg",
    lambda c: f"{c.uniform(0, 300):.1f}".replace(".", ","),
]


@pytest.mark.parametrize("make", STRUCTURED)
def test_one_warning_names_the_column_a_cell_and_a_cure(read, make):
    cells = drawn(make)
    table = read(cells)
    (warning,) = table.account.warnings
    assert warning.startswith("column 'x' holds")
    assert any(repr(cell) in warning for cell in cells if cell)
    assert "--text" in warning
    assert table.frame["x"].dtype == object
    assert read(cells, text=("x",)).account.warnings == ()


@pytest.mark.parametrize("make", PLAIN)
def test_names_codes_and_bands_get_none(read, make):
    assert read(drawn(make)).account.warnings == ()


def test_short_decimal_commas_beside_points_are_numbers_with_a_warning(read):
    table = read(["2,5", "3,0", "4"])
    assert table.frame["x"].tolist() == [2.5, 3, 4]
    assert "'2,5'" in table.account.warnings[0]


def test_fit_gives_the_warning_too():
    frame = pd.DataFrame({"bp": drawn(STRUCTURED[0], 40), "age": list(range(10)) * 4})
    with pytest.warns(UserWarning, match="column 'bp' holds numbers"):
        lukas.RuleClassifier(effort="quick", n_jobs=1).fit(frame, frame["age"] > 5)


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
@pytest.mark.parametrize("as_text", [True, False])
def test_typed_dates_among_others(tmp_path, epoch, as_text):
    days = [datetime(2021, 1, 5) + timedelta(9 * n) for n in range(30)]
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["seen", "y"])
    for day in days:
        other = f"{day:%d/%m/%Y}" if as_text else (day - epoch).days
        book.active.append([day if day.day <= 12 else other, "a"])
    book.save(tmp_path / "t")
    table = read_cases(tmp_path / "t")
    assert table.frame["seen"].tolist() == days
    assert table.account.warnings[0].startswith("column 'seen' has typed dates")
    assert read_cases(tmp_path / "t", ignore=["seen"]).account.warnings == ()
