"""A table as people have it, and rules over it, for exports that must read it as `predict` does."""

import csv

import numpy as np

CELLS = {
    "age": ["25", "29.5", " 31 ", "64", "-3", "1e1", "", "N/A", "?", "-", "#DIV/0!", "NaN"],
    "smokes": ["yes", "no", "Yes", "NO", ""],
    "flag": ["TRUE", "FALSE", "true", ""],
    "sure": ["TRUE", "false", "0.75", "NULL"],
    "done": ["TRUE", "FALSE"],
    "colour": ["red", "red", "Red", " RED ", "green", "Łódź", "NA", "Na", ""],
    "bit": ["1", "0", "yes", "no", ""],
    "visit": ["2020-12-31", "2021-03-01", "2021-03-01 12:30:00", "2021-04-01T00:00", "N/A", ""],
    "wait": ["00:30", "01:30:00", "2 days 06:00:00", "-01:00", "n/a", ""],
}
FORMULAS = [
    *(
        "age < 30",
        "age > 20..40",
        "age is missing or age > 99",
        "age = 64",
        "smokes = yes",
        "smokes != no",
    ),
    *("sure", "flag = True", "done = no", "colour = red", "colour in {green, Łódź}"),
    *("colour is missing", "bit", "bit = 0", "visit >= 2021-03-01T12:00", "wait >= 01:30:00"),
]


def untidy_table(rows=40):
    chance = np.random.default_rng(0)
    return {
        name: chance.permutation(np.resize(cells, rows)).tolist() for name, cells in CELLS.items()
    }


def write_csv(path, table):
    with open(path, "w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([table, *zip(*table.values(), strict=True)])


def predicted(run, *arguments, column="prediction"):
    result = run("predict", *arguments)
    assert result.code == 0, result.err
    return [row[column] for row in csv.DictReader(result.out.splitlines())]
