"""Exported SQL and Python are run, and must give what `predict` gives on every row."""

import ast
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, time, timedelta, timezone

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given

import lukas
from lukas.logic.formula import Missing, OneOf, Ramp, Threshold, Variable
from lukas.logic.rule import Branch, Rule
from support.strategies import (
    AWKWARD_TEXTS,
    COMPARISONS,
    case_leaves,
    case_table,
    examples,
    rules,
    texts,
)

HOSTILE = ("'; DROP TABLE t; --", '"""', "{0}", "a\\", "\x1b[31m", "true", "row", "?", "a\rb")


def rows_of(table):
    return [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]


def in_python(subject, table):
    source = lukas.export(subject, to="python")
    nodes = ast.walk(ast.parse(source))
    assert not any(isinstance(node, ast.Import | ast.ImportFrom) for node in nodes)
    module = {}
    exec(source.encode(), module)
    return list(map(module["predict"], rows_of(table)))


def in_sqlite(subject, table):
    names = ", ".join("`" + name.replace("`", "``") + "`" for name in table)
    rows = [
        [str(cell) if isinstance(cell, date | time | timedelta) else cell for cell in row.values()]
        for row in rows_of(table)
    ]
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE t ({names})")
        database.executemany(f"INSERT INTO t VALUES ({', '.join('?' * len(table))})", rows)
        query = f"SELECT {lukas.export(subject, to='sql')} FROM t"
        return [label for (label,) in database.execute(query)]


DUCKDB = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})


def in_duckdb(subject, table):
    DUCKDB.register("t", pa.table(table))
    query = f"SELECT {lukas.export(subject, to='sql')} FROM t"
    return [label for (label,) in DUCKDB.execute(query).fetchall()]


def assert_all_agree(rule, table, engines=(in_python, in_sqlite, in_duckdb)):
    expected = list(rule.predict(table))
    for engine in engines:
        assert engine(rule, table) == expected, engine.__name__


def yes_if(formula):
    formula = lukas.parse(formula) if isinstance(formula, str) else formula
    return Rule((Branch("yes", formula),), "no")


@examples(100)
@given(rules(case_leaves(), labels=texts.filter(lambda text: "\0" not in text), max_depth=3))
def test_random_rules(rule):
    table = case_table(rows=120)
    assert_all_agree(rule, table, [in_python])
    # A column of a database has one type.
    table["colour"] = ["True" if cell is True else cell for cell in table["colour"]]
    assert_all_agree(rule, table, [in_sqlite, in_duckdb])


@examples(50)
@given(rules())
def test_any_names_and_values_make_python_that_runs(rule):
    assert_all_agree(rule, {"unused": [0]} | {name: [None] for name in rule.columns}, [in_python])


@pytest.mark.parametrize("text", [*filter(None, AWKWARD_TEXTS), *HOSTILE])
def test_names_values_and_classes_stay_text(text):
    branches = (Branch(text, OneOf(text, (text,))), Branch("gap", Missing(text)))
    assert_all_agree(Rule(branches, "other"), {text: [text.strip(), "else", None]})


@pytest.mark.parametrize(
    "cells",
    [
        [0, 1, 2, 20, -1, None],
        [0.0, 1.0, 2.0, 2.5, 20.0, -1.0, None],
        ["0", " 1 ", "1.0", "02", "2.50", "2x", "two", "-", "1-2", "-1", "", " ", "True", None],
    ],
)
def test_numbers_and_texts_match_as_in_predict(cells):
    for value in (0, 1, 2, 2.5, -1, "0", "2", "20", "1.0", "two", ""):
        assert_all_agree(yes_if(OneOf("c", (value,))), {"c": cells})


@pytest.mark.parametrize(
    "formula", ["c", "not c", "c = True", "c != False", "c = 1", "c = 0", "c > 0.5", "c is missing"]
)
def test_booleans(formula):
    assert_all_agree(yes_if(formula), {"c": [True, False, None]})


@pytest.mark.parametrize(
    "formula",
    [
        "n > 0..10",
        "n < 0..10",
        "n > -3..4",
        "not (n < -7..-2)",
        "n > 0..10 or n > 1..31",
        "n > 4.5",
    ],
)
def test_integer_columns_are_not_divided_as_integers(formula):
    assert_all_agree(yes_if(formula), {"n": [*range(-8, 12), None]})


def test_the_cut_forgives_rounding_and_no_more():
    table = {"x": [0.5, 0.5 - 5e-10, 0.5 - 2e-9]}
    for formula in (Variable("x"), Ramp("x", True, 0.0, 1.0)):
        assert list(yes_if(formula).predict(table)) == ["yes", "yes", "no"]
        assert_all_agree(yes_if(formula), table)


@pytest.mark.parametrize("bound", [0.00001, 1e9 + 0.1, 0.1 + 0.2, 1e-12, 123456.78901234567])
def test_thresholds_split_neighbouring_numbers(bound):
    table = {"x": [float(np.nextafter(bound, 0)), bound, float(np.nextafter(bound, np.inf))]}
    for comparison in COMPARISONS:
        assert_all_agree(yes_if(Threshold("x", comparison, bound)), table)


def test_long_whole_numbers_keep_every_digit():
    assert_all_agree(yes_if(f"id = {2**60 + 1}"), {"id": [2**60, 2**60 + 1, None]})


@pytest.mark.parametrize("comparison", COMPARISONS)
@pytest.mark.parametrize(
    "bound", [datetime(2020, 3, 1), datetime(2020, 3, 1, 12, 30), datetime(2020, 3, 1, 0, 0, 10)]
)
def test_dates(comparison, bound):
    rule = yes_if(Threshold("d", comparison, bound))
    moments = [bound + timedelta(seconds=step) for step in (-86400, -0.5, 0, 0.25, 60, 86400)]
    for spell in (lambda moment: moment, datetime.date, datetime.isoformat):
        assert_all_agree(rule, {"d": [*map(spell, moments), None]})
    zones = [timezone(timedelta(minutes=minutes)) for minutes in (-330, 0, 60)]
    zoned = [moment.replace(tzinfo=UTC).astimezone(zone) for moment in moments for zone in zones]
    assert_all_agree(rule, {"d": [*zoned, *map(str, zoned), pd.NaT]}, [in_python])


def test_a_learned_rule():
    generator = np.random.default_rng(0)
    table = {
        "age (years)": generator.choice([*range(20, 80), None], 400).tolist(),
        "größe": generator.choice(["it's", " big ", 'say "no"', None], 400).tolist(),
        "smokes": generator.choice([True, False], 400).tolist(),
    }
    planted = lukas.parse_rule(
        'a if at least 2 of (`age (years)` > 50, größe = "it\'s", smokes)\n'
        "b if größe is missing\notherwise c"
    )
    frame = pd.DataFrame(table)
    model = lukas.RuleClassifier(effort="quick", n_jobs=1).fit(frame, planted.predict(table))
    assert set(model.rule_.columns) == set(table)
    for engine in (in_python, in_sqlite, in_duckdb):
        assert engine(model, table) == list(model.predict(frame))


def test_sql_classes_have_one_type():
    table = {"x": [1, 0]}
    for engine in (in_sqlite, in_duckdb):
        assert engine(lukas.parse_rule("1 if x\notherwise -2"), table) == [1, -2]
        assert engine(lukas.parse_rule("1 if x\notherwise many"), table) == ["1", "many"]


@pytest.mark.parametrize("formula", ["x > 3", "x", "x > 2021-03-01"])
def test_python_refuses_a_cell_that_predict_refuses(formula):
    with pytest.raises(ValueError, match="'word' is not a"):
        in_python(yes_if(formula), {"x": ["word"]})


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("age and Age", "'age' and 'Age'"),
        (Variable(""), "empty"),
        (OneOf("x", ("\0",)), "cannot spell"),
        ("at least 2 of (x, y, " * 30 + "z" + ")" * 30, "export it to python"),
    ],
)
def test_what_sql_cannot_say_is_refused(formula, cause):
    with pytest.raises(lukas.InputError, match=cause):
        lukas.export(yes_if(formula), to="sql")


SPANS = [timedelta(seconds=s) for s in (-93_600, -60, 0, 0.1, 5400, 86_400, 93_600.5, 900_000)]


@pytest.mark.parametrize(
    "cells",
    [
        SPANS,
        list(map(str, SPANS)),
        [str(pd.Timedelta(span)) for span in SPANS],
        [time(0), time(1, 30), time(1, 30, 0, 1), time(23, 59)],
        ["1:29", "01:30", "26:00:00.5", "-0:01", "1 day", ""],
    ],
)
def test_durations_and_times_of_day(cells):
    table = {"c": [*cells, None]}
    for bound in ("-00:01:00", "00:00:00.1", "01:30", "1 day", "1 day 02:00:00.5"):
        for sign in (">", ">=", "<"):
            assert_all_agree(yes_if(f"c {sign} {bound}"), table)


@pytest.mark.parametrize(
    "cells",
    [
        ["2009-12", "2010-01", "2010-04", "2010-05"],
        ["2009Q4", "2010Q1", "2010-Q2", "2010Q4", "2011Q1"],
        ["2010-03-25/2010-03-31", "2010-04-01/2010-04-07", "2010-04-08/2010-04-14"],
    ],
)
def test_periods(cells):
    for bound in ("2010-01-01", "2010-04-01", "2010-04-01T10:00", "2010-11-15"):
        for sign in ("<", "<=", ">", ">="):
            assert_all_agree(yes_if(f"c {sign} {bound}"), {"c": [*cells, None]})


@pytest.mark.parametrize(
    ("formula", "cells"),
    [
        ("c >= M in (S < M < L)", ["S", "M", "L", "XL"]),
        ("not c < L in (S < M < L)", ["S", "M", "L", "XL"]),
        ("c = True", [1.0, 0.0, 2.0]),
        ("c != False", [1.0, 0.0, 2.0]),
    ],
)
def test_levels_and_booleans_with_gaps(formula, cells):
    assert_all_agree(yes_if(formula), {"c": [*cells, None]})
