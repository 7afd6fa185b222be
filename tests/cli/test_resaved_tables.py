"""A table gives the same rule and the same predictions however it was saved."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lukas.tables.load import read_table

QUICK = ("--effort", "quick", "--jobs", "1", "--method", "search")
KEPT_MODEL = Path(__file__).parents[1] / "fixtures" / "model-version-1.json"


def patients():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "fee": rng.integers(50, 400, 240) * 12.5,
            "colour": rng.choice(["dark red", "green", "none", None], 240),
            "smoker": rng.choice(["yes", "no"], 240),
            "seen": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 360, 240), "D"),
        }
    )
    sick = (table.fee > 3000) & (table.smoker == "yes")
    sick |= (table.colour == "dark red") & (table.seen >= "2024-07-01")
    return table.assign(state=np.where(sick, "sick", "well"))


def saved(separator=",", header=str, **spellings):
    table = patients()
    spellings = {"seen": "{:%Y-%m-%d}".format} | spellings
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator)
    if header:
        writer.writerow(map(header, table))
    for row in table.astype(object).where(table.notna(), None).to_dict("records"):
        writer.writerow(spellings.get(name, lambda cell: cell)(row[name]) for name in row)
    return stream.getvalue()


def continental(fee):
    return f"{fee:,.2f} €".translate(str.maketrans(",.", ".,"))


SAME_CONTENT = {
    "continental": saved(";", fee=continental, seen="{:%d.%m.%Y}".format),
    "american": saved(fee="${:,.2f}".format, seen="{:%m/%d/%Y}".format),
    "padded": saved("\t", fee=" {} ".format, colour=lambda cell: f" {cell or 'NA'}"),
}
RESPELLED = {
    "shouted": saved(header=str.upper, colour=lambda cell: (cell or "?").upper(), state=str.title),
    "letters": saved(smoker=lambda cell: cell[0].upper()),
    "booleans": saved(smoker=lambda cell: cell == "yes"),
    "digits": saved(smoker=lambda cell: int(cell == "yes")),
}


def test_resaved_forms_give_the_very_rule(run, write):
    clean = write("clean.csv", saved())
    rule = run("learn", clean, *QUICK, "--json").json["front"]
    patients().to_parquet("typed.parquet")
    forms = [write(f"{name}.csv", text) for name, text in SAME_CONTENT.items()]
    for form in [*forms, "typed.parquet"]:
        pd.testing.assert_frame_equal(read_table(form), read_table(clean))
    assert run("learn", forms[0], *QUICK, "--json").json["front"] == rule


def test_the_printed_rule_and_the_model_predict_every_form_alike(run, write):
    rule = write("rule.txt", run("learn", "-", *QUICK, "-o", "model.json", stdin=saved()).out)
    assert "# read 240 rows of 5 columns" in rule.read_text()
    expected = ["prediction", *patients().state]
    for name, text in {"clean": saved(), **SAME_CONTENT, **RESPELLED}.items():
        for model in (rule, "model.json"):
            assert run("predict", model, "-", stdin=text).out.split() == expected, name
            assert run("score", model, "-", "--json", stdin=text).json["errors"] == 0, name
    assert run("predict", "model.json", "-", stdin=saved(header=None)).out.split() == expected


@pytest.mark.parametrize(
    ("text", "prediction"),
    [
        ("4000,green,yes,2024-01-01\n", "sick"),
        ("4000,green,no,2024-01-01,well\n", "well"),
        ("Fee;Colour;Smoker;Seen\n3.500;green;T;2024-01-01\n", "sick"),
        ("fee,colour,smoker,seen\n10,DARK RED,no,01/08/2024\n", "sick"),
        ("fee,colour,smoker,seen\nunknown,dark red,yes,08/01/2024\n", "well"),
    ],
)
def test_a_model_of_version_1_reads_one_row_as_it_read_its_training_file(run, text, prediction):
    assert run("predict", KEPT_MODEL, "-", stdin=text).out.split() == ["prediction", prediction]


def test_letters_are_not_taken_for_yes_and_no_without_cause(run, write):
    rule = write("rule.txt", "a if odor = n\notherwise b")
    for cells, predictions in [("f", "b"), ("f\nn\ny", "bab"), ("N\nn\nk", "bab"), ("N", "a")]:
        assert run("predict", rule, "-", stdin=f"odor\n{cells}\n").out.split()[1:] == [*predictions]


def test_a_guessed_decimal_mark_is_said_aloud(run, write):
    rule = write("rule.txt", "a if x > 2\notherwise b")
    result = run("predict", rule, "-", stdin="x;y\n1,234;c\n")
    assert result.out.split()[1] == "b"
    assert "row 1: '1,234' is read as 1.234; if that is wrong, give --decimal point" in result.err
    assert run("predict", rule, "-", "--decimal", "point", stdin="x;y\n1,234;c\n").out[-2] == "a"


@pytest.mark.parametrize(
    ("usual", "last", "complaint"),
    [("1", "ten", "is not a number"), ("1.234", "1,5", "does not fit")],
)
def test_a_late_fault_names_its_row_and_leaves_no_output(run, write, usual, last, complaint):
    rule = write("rule.txt", "a if x > 2\notherwise b")
    table = write("long.csv", "x;y\n" + f"{usual};{'z' * 200}\n" * 100_000 + f"{last};z\n")
    result = run("predict", rule, table, "-o", "out.csv")
    assert f"column 'x', row 100001: '{last}' {complaint}" in result.err
    assert (result.code, Path("out.csv").exists()) == (2, False)


def test_columns_by_position_and_digits_as_text(run):
    table = "".join(f"{'a' if n % 4 == 1 else 'b'},{n},0{n % 4}\n" for n in range(40))
    flags = ("--target", 1, "--ignore", 2, "--text", -1)
    found = run("learn", "-", *flags, *QUICK, "--json", stdin=table).json
    assert found["rules"] == [{"class": "a", "formula": 'c3 = "01"'}]


def test_a_model_warns_when_percent_signs_are_gone(run):
    table = "x,y\n" + "".join(f"{n}%,{'a' if n > 50 else 'b'}\n" for n in range(1, 99, 3))
    run("learn", "-", *QUICK, "-o", "model.json", stdin=table)
    fractions = run("predict", "model.json", "-", stdin="x\n0.2\n0.8\n")
    assert (fractions.out.split()[1:], "warning" in fractions.err) == (["b", "a"], False)
    assert "had percent signs" in run("predict", "model.json", "-", stdin="x\n20\n").err


def test_recover_takes_yes_and_no_as_degrees(run):
    table = "x,y,z\nno,no,no\nno,yes,no\nyes,no,no\nyes,yes,yes\n"
    assert run("recover", "-", *QUICK, "--json", stdin=table).json["formula"] == "x and y"


@pytest.mark.parametrize(
    ("name", "rows", "flags"),
    [
        ("agaricus-lepiota.data", 8124, ("--target", 1)),
        ("mushroom.arff", 8124, ()),
        ("credit-g.arff", 1000, ()),
        ("breast-w.arff", 699, ()),
        ("adult-train.csv", 32561, ()),
        ("adult-test.csv", 16281, ()),
        ("bank.csv", 4521, ()),
        ("horse-colic.data", 300, ("--target", 24)),
    ],
)
def test_downloaded_files_learn(run, write, data_dir, name, rows, flags):
    file, is_mushroom = data_dir / "raw" / name, rows == 8124
    haste = () if is_mushroom else ("--max-size", 3)
    rule = write("rule.txt", run("learn", file, *flags, *QUICK, *haste, "-o", "model.json").out)
    scored = run("score", "model.json", file, "--json").json
    assert scored["rows"] == rows
    assert f": {scored['errors']:,} errors in {rows:,} training rows" in rule.read_text()
    assert run("score", rule, file, *flags, "--json").json["confusion"] == scored["confusion"]
    assert (scored["errors"] == 0) == is_mushroom


def test_a_full_stop_after_a_label_is_forgiven_aloud(run, write):
    rule = write("rule.txt", '">50K" if x\notherwise "<=50K"')
    result = run("score", rule, "-", "--json", stdin="x,y\n1,>50K.\n0,<=50K.\n0,50K\n")
    assert (result.json["errors"], result.json["unseen_labels"]) == (1, {"50K": 1})
    assert "'>50K.' as '>50K'" in result.err
