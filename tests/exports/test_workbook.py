"""Workbooks are filled in, recomputed by LibreOffice, and must give what `predict` gives.

LibreOffice is slow to start, so a fixture makes every workbook and has them recomputed together.
"""

import io
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from sklearn.base import clone

import lukas
from lukas.exports import workbook
from lukas.logic.formula import OneOf
from lukas.logic.quantity import Quantity, Term
from lukas.logic.rule import Branch, Rule
from lukas.model.model import Model
from lukas.tables.known_columns import readings_for
from lukas.tables.load import open_rows
from lukas.tables.readings import GUESS
from support.office import column, recompute
from support.strategies import case_table
from support.untidy import FORMULAS, untidy_table, write_csv

ROWS = 40
SCORE = lukas.parse_rule(
    "ill if at least 5 points from (8 if age > 40..80, 3 if x and y, -2 if colour = red)\n"
    "otherwise well"
)
GATES = [
    *(
        "x -> not y",
        "x <-> y",
        "min(x, y) or max(y, z)",
        "at most 1 of (x, y, z)",
        "1 and age < 50",
    ),
    *("exactly 2 of (x, y, age < 40..60)", "at least -1 points from (-3 if x, 2 if not 0)"),
    *("colour = 1", 'colour in {"1", red}', "colour is missing", "x is missing", "age >= 45.5"),
    *("visit > 2021-03-01", "at least 2 of (x, y, " * 40 + "z" + ")" * 40),
]
TIMES = {
    "day": [date(2021, 2, 28), datetime(2021, 3, 1, 12, 30), "2021-03", "2021Q2", "2020Q4", None],
    "wait": [time(1, 30), time(1, 29, 59), timedelta(3), "1 day", "-1 days +23:00:00", None],
    "flag": [True, False, 1, 0, None, True],
}
TIME_TESTS = [
    *("day >= 2021-03-01", "day < 2021-03-01T12:30", "wait >= 01:30:00", "wait < -00:30:00"),
    *("wait > 1 day", "flag", "flag = True", "flag = 0"),
]
HOSTILE = [
    "=1+1",
    '"&A1&"',
    "@SUM(A1)",
    "-2+3",
    "*",
    "007",
    "<r><t>x</t></r>",
    "[0] {0}",
    "é" * 300,
]


def sum_of(formulas):
    return Quantity("sum", 0.5, tuple(Term(2**at, lukas.parse(f)) for at, f in enumerate(formulas)))


def filled(subject, table):
    """The workbook with the table among its many cases, and the table's first row on its card."""
    book = openpyxl.load_workbook(io.BytesIO(lukas.export(subject, "xlsx")))
    card, many = book["One case"], book["Many cases"]
    names = [row[0].value for row in card.iter_rows(min_row=5)]
    for place, name in enumerate(names[: names.index(None)]):
        assert many.cell(1, place + 2).value == name
        cells = [card.cell(place + 5, 2)]
        cells += [many.cell(row + 2, place + 2) for row in range(len(table[name]))]
        for cell, value in zip(cells, [table[name][0], *table[name]], strict=True):
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"
    for row in range(len(next(iter(table.values())))):
        many.cell(row + 2, 1).value = row
    return book


def as_the_command_reads(table, quantity, folder):
    write_csv(folder / "untidy.csv", table)
    with open_rows(str(folder / "untidy.csv"), GUESS, quantity.columns, [], None) as rows:
        return next(iter(rows.batches(readings_for(quantity.formulas))))[0]


@pytest.fixture(scope="module")
def recomputed(tmp_path_factory):
    """By name: the recomputed workbook, and the results that are due in it."""
    folder = tmp_path_factory.mktemp("workbooks")
    table = case_table(ROWS)
    table["colour"] = ["True" if cell is True else cell for cell in table["colour"]]
    branches = lukas.parse_rule(
        "1 if x and y\n2 if at least 2 points from (3 if age > 40..80, -1 if x)\n"
        "1 if not z\notherwise 3"
    )
    hostile = Rule(tuple(Branch(text, OneOf("=A1", (text,))) for text in HOSTILE), "+none")
    cases = {
        "score": (SCORE, table),
        "branches": (branches, table),
        "gates": (sum_of(GATES), table),
        "times": (sum_of(TIME_TESTS), TIMES),
        "hostile": (hostile, {"=A1": [*HOSTILE, "2", "7", "other"]}),
        "constant": (lukas.parse_rule("otherwise well"), table),
    }
    due = {name: {"prediction": rule.predict(rows)} for name, (rule, rows) in cases.items()}
    untidy = sum_of(FORMULAS)
    cases["untidy"] = Model(untidy), untidy_table(ROWS)
    due["untidy"] = {
        "prediction": untidy.predict(as_the_command_reads(untidy_table(ROWS), untidy, folder))
    }

    chance = np.random.default_rng(0)
    frame = pd.DataFrame({"age": chance.integers(20, 90, 600), "bmi": chance.integers(15, 45, 600)})
    labels = np.where(frame.age + 2 * frame.bmi + chance.normal(0, 15, 600) > 130, "ill", "well")
    for form in ("logic", "points"):
        model = lukas.RuleClassifier(form=form, positive="ill", effort="quick", n_jobs=1).fit(
            frame, labels
        )
        cases[form] = model, frame[:ROWS].to_dict("list")
        due[form] = {
            "prediction": model.predict(frame[:ROWS]),
            "probability": model.predict_proba(frame[:ROWS])[:, 0],
        }
        bent = clone(model).set_params(class_weight={"ill": 4}).fit(frame, labels)
        cases[f"weighted {form}"] = bent, cases[form][1]
        ill, well = bent.predict_proba(frame[:ROWS]).T
        due[f"weighted {form}"] = {
            "prediction": bent.predict(frame[:ROWS]),
            "class-weighted probability": ill,
            "true probability": ill / (ill + 4 * well),
        }

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workbook, "READY_ROWS", ROWS + 1)
        for name, case in cases.items():
            filled(*case).save(folder / f"{name}.xlsx")
        edited = filled(SCORE, {"age": [80], "x": [0], "y": [0], "colour": ["red"]})
        next(row for row in edited["One case"] if row[1].value == -2)[1].value = -4
        edited.save(folder / "edited.xlsx")
        filled(SCORE, {"age": ["old"], "x": [0], "y": [0], "colour": [""]}).save(
            folder / "word.xlsx"
        )
        (folder / "untouched.xlsx").write_bytes(lukas.export(SCORE, "xlsx"))
    return {name: (book, due.get(name)) for name, book in recompute(folder).items()}


def card(book):
    return {row[0]: row[1:3] for row in book["One case"].iter_rows(values_only=True)}


@pytest.mark.parametrize(
    "name",
    [
        *("score", "branches", "gates", "times", "hostile", "constant", "untidy"),
        *("logic", "points", "weighted logic", "weighted points"),
    ],
)
def test_every_row_equals_predict(recomputed, name):
    book, due = recomputed[name]
    for heading, values in due.items():
        cells = column(book, heading)
        assert list(cells[: len(values)]) == pytest.approx(values.tolist(), abs=1e-9)
        assert not any(cells[len(values) :])
    last = card(book).get("Class", card(book).get("sum"))[1]
    assert last == pytest.approx(due["prediction"].tolist()[0], abs=1e-9)


def test_a_score_reads_like_its_card_and_follows_an_edit(recomputed):
    book, _ = recomputed["edited"]
    lines = list(card(book).items())
    assert lines[[text for text, _ in lines].index("Term") :][:8] == [
        ("Term", ("Points", "Earned")),
        ("age > 40..80", (8, 8)),
        ("x and y", (3, 0)),
        ("colour = red", (-4, -4)),
        ("Total", (None, 4)),
        ("Total to the nearest point", (None, 4)),
        ("ill from a total of", (5, None)),
        ("Class", (None, "well")),
    ]
    assert (column(book, "points")[0], column(book, "prediction")[0]) == (4, "well")


def test_the_file_computes_as_it_is_written(recomputed):
    assert card(recomputed["untouched"][0])["Class"] == (None, "well")


def test_a_word_among_numbers_gives_no_class(recomputed):
    assert column(recomputed["word"][0], "prediction")[0] == "#VALUE!"


def test_no_text_of_the_user_is_in_a_formula(monkeypatch):
    monkeypatch.setattr(workbook, "READY_ROWS", 1)

    def formulas(text):
        rule = Rule((Branch(text, OneOf(text, (text,))),), "no")
        book = openpyxl.load_workbook(io.BytesIO(lukas.export(rule, "xlsx")))
        assert book["Values"]["A2"].value == text
        return [
            cell.value for sheet in book for row in sheet for cell in row if cell.data_type == "f"
        ]

    for text in HOSTILE:
        assert formulas(text) == formulas("012" if text == "007" else "plain")
