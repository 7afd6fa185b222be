"""A table whose columns have their proper types, and rules that test each in every way."""

from datetime import date, datetime, time, timedelta

import numpy as np

import lukas
from lukas.logic.formula import OneOf
from lukas.logic.rule import Branch, Rule
from support.strategies import AWKWARD_TEXTS

MOMENT = datetime(2021, 3, 1, 12, 30)
TEXTS = [text for text in AWKWARD_TEXTS if text and text == text.strip() and "\0" not in text]
TEXTS += ["'; DROP TABLE t; --", "a\\", "a\\\nb", "${spark.app.name}"]
CELLS = {
    "age": [20, 50, 51, 64, -3],
    "x": [0.0, 0.25, 0.5, 1.0],
    "sure": [True, False],
    "size (cm)": ["red", "Red", " red ", "Łódź", "", "7", *TEXTS],
    "day": [date(2021, 2, 28), date(2021, 3, 1), date(2021, 3, 2), date(1900, 1, 3)],
    "seen": [MOMENT + timedelta(seconds=step) for step in (-7200, -0.5, 0, 0.25, 7200)],
    "clock": [time(0), time(1, 30), time(23, 59)],
}
FORMULAS = [
    *("age > 50", "not age <= 50", "age > 20..64", "age in {20, 64}", "age is missing", "x"),
    *("x and not sure or age < 30..60", "sure = True", "sure <-> x", "min(x, age > 0..100)"),
    *("`size (cm)` = red", '`size (cm)` not in {Łódź, "7"}', "`size (cm)` is missing"),
    *("day >= 2021-03-01", "not day > 2021-03-01", "seen > 2021-03-01T12:30", "seen is missing"),
    *("seen <= 2021-03-01T12:30:00.25", "clock >= 01:30", "not (age > 50 -> not x > 0.3)"),
    "at least 5 points from (8 if age > 40..80, -2 if not sure, 3 if day < 2021-03-02)",
]


def typed_table(rows=60):
    chance = np.random.default_rng(0)
    return {
        name: [[*cells, None][at] for at in chance.permutation(rows) % (len(cells) + 1)]
        for name, cells in CELLS.items()
    }


def typed_rules():
    rules = [lukas.parse_rule(f"a if {formula}\notherwise b") for formula in FORMULAS]
    branches = (Branch(text, OneOf("size (cm)", (text,))) for text in TEXTS)
    return [*rules, Rule(tuple(branches), "none")]
