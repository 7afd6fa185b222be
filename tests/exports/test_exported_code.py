"""Exported SQL and Python are run, and must give what `predict` gives on every row."""

from datetime import UTC, datetime, time, timedelta, timezone

import numpy as np
import pandas as pd
import psycopg
import pytest
from hypothesis import given

import lukas
from lukas.logic.formula import Missing, OneOf, Ramp, Threshold, Variable
from lukas.logic.rule import Branch, Rule
from support.engines import in_python
from support.strategies import (
    AWKWARD_TEXTS,
    COMPARISONS,
    case_leaves,
    case_table,
    examples,
    quantities,
    rules,
    texts,
)

HOSTILE = ("'; DROP TABLE t; --", '"""', "{0}", "a\\", "\x1b[31m", "true", "row", "?", "a\rb")


def assert_agrees(exported, rule, table):
    for results in exported(rule, table):
        assert results == list(rule.predict(table)), str(rule)


def yes_if(formula):
    formula = lukas.parse(formula) if isinstance(formula, str) else formula
    return Rule((Branch("yes", formula),), "no")


def typed_cases(exported):
    table = case_table(rows=60)
    if exported is not in_python:
        # A column of a database has one type.
        table["colour"] = ["True" if cell is True else cell for cell in table["colour"]]
    return table


@examples(20)
@given(rules(case_leaves(), labels=texts.filter(lambda text: "\0" not in text), max_depth=3))
def test_random_rules(exported, rule):
    assert_agrees(exported, rule, typed_cases(exported))


@examples(6)
@given(quantities(case_leaves()))
def test_random_quantities(exported, quantity):
    table = typed_cases(exported)
    largest = max(abs(amount) for amount, _ in [*quantity.terms, (quantity.base, None)])
    for results in exported(quantity, table):
        assert results == pytest.approx(quantity.predict(table), abs=1e-12 * largest)


def test_the_points_of_a_score(exported):
    rule = yes_if("at least 5 points from (8 if age > 40..80, -2 if not x and colour = red)")
    table = {"age": [60, 72.5, None], "x": [0, 0.5, 0], "colour": ["blue", "red", "red"]}
    for results in exported(rule, table, give="points"):
        assert results == [4, 5.5, -2]


@examples(50)
@given(rules())
def test_any_names_and_values_make_python_that_runs(rule):
    assert_agrees(in_python, rule, {"unused": [0]} | {name: [None] for name in rule.columns})


@pytest.mark.parametrize("text", [*filter(None, AWKWARD_TEXTS), *HOSTILE])
def test_names_values_and_classes_stay_text(exported, text):
    # MariaDB has no name that ends in a space.
    name = text.strip() or f"a{text}z"
    branches = (Branch(text, OneOf(name, (text,))), Branch("gap", Missing(name)))
    assert_agrees(exported, Rule(branches, "other"), {name: [text.strip(), "else", None]})


@pytest.mark.parametrize(
    "cells",
    [
        [0, 1, 2, 20, -1, None],
        [0.0, 1.0, 2.0, 2.5, 20.0, -1.0, None],
        ["0", " 1 ", "1.0", "02", "2.50", "2x", "two", "-", "1-2", "-1", "", " ", "True", None],
    ],
)
def test_numbers_and_texts_match_as_in_predict(exported, cells):
    for value in (0, 1, 2, 2.5, -1, "0", "2", "20", "1.0", "two", ""):
        assert_agrees(exported, yes_if(OneOf("c", (value,))), {"c": cells})


@pytest.mark.parametrize(
    "formula", ["c", "not c", "c = True", "c != False", "c = 1", "c = 0", "c is missing"]
)
def test_booleans(exported, formula):
    assert_agrees(exported, yes_if(formula), {"c": [True, False, None]})


def test_a_boolean_under_a_threshold_is_a_number_or_an_error(engine):
    engine.load({"c": [True, False, None]})
    for dialect in engine.dialects:
        query = lukas.export(yes_if("c > 0.5"), "sql", dialect=dialect)
        if "postgres" in engine.dialects:
            with pytest.raises(psycopg.Error, match="double precision"):
                engine.select(query)
        else:
            assert engine.select(query) == ["yes", "no", "no"]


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
def test_integer_columns_are_not_divided_as_integers(exported, formula):
    assert_agrees(exported, yes_if(formula), {"n": [*range(-8, 12), None]})


def test_the_cut_forgives_rounding_and_no_more(exported):
    table = {"x": [0.5, 0.5 - 5e-10, 0.5 - 2e-9]}
    for formula in (Variable("x"), Ramp("x", True, 0.0, 1.0)):
        assert list(yes_if(formula).predict(table)) == ["yes", "yes", "no"]
        assert_agrees(exported, yes_if(formula), table)


@pytest.mark.parametrize("bound", [0.00001, 1e9 + 0.1, 0.1 + 0.2, 1e-12, 123456.78901234567])
def test_thresholds_split_neighbouring_numbers(exported, bound):
    table = {"x": [float(np.nextafter(bound, 0)), bound, float(np.nextafter(bound, np.inf))]}
    for comparison in COMPARISONS:
        assert_agrees(exported, yes_if(Threshold("x", comparison, bound)), table)


def test_long_whole_numbers_keep_every_digit(exported):
    assert_agrees(exported, yes_if(f"id = {2**60 + 1}"), {"id": [2**60, 2**60 + 1, None]})


@pytest.mark.parametrize("comparison", COMPARISONS)
@pytest.mark.parametrize(
    "bound", [datetime(2020, 3, 1), datetime(2020, 3, 1, 12, 30), datetime(2020, 3, 1, 0, 0, 10)]
)
def test_dates(exported, comparison, bound):
    rule = yes_if(Threshold("d", comparison, bound))
    moments = [bound + timedelta(seconds=step) for step in (-86400, -0.5, 0, 0.25, 60, 86400)]
    for spell in (lambda moment: moment, datetime.date, datetime.isoformat):
        assert_agrees(exported, rule, {"d": [*map(spell, moments), None]})
    zones = [timezone(timedelta(minutes=minutes)) for minutes in (-330, 0, 60)]
    zoned = [moment.replace(tzinfo=UTC).astimezone(zone) for moment in moments for zone in zones]
    assert_agrees(in_python, rule, {"d": [*zoned, *map(str, zoned), pd.NaT]})


@pytest.fixture(scope="module")
def learned():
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
    return model, table


def test_a_learned_rule(exported, learned):
    model, table = learned
    frame = pd.DataFrame(table)
    for results in exported(model, table):
        assert results == list(model.predict(frame))
    for results in exported(model, table, give="probability"):
        assert results == pytest.approx(model.predict_proba(frame).max(axis=1), abs=1e-12)


@pytest.fixture(scope="module", params=["logic", "points"])
def risky(request):
    chance = np.random.default_rng(0)
    frame = pd.DataFrame({"age": chance.integers(20, 90, 500), "bmi": chance.integers(15, 45, 500)})
    labels = np.where(frame.age + 2 * frame.bmi + chance.normal(0, 15, 500) > 130, "ill", "well")
    options = {"form": request.param, "positive": "ill", "recall": 0.9}
    model = lukas.RuleClassifier(effort="quick", n_jobs=1, **options).fit(frame, labels)
    ages = [*frame.age[:100].tolist(), None, -5, 500]
    return model, {"age": ages, "bmi": [*frame.bmi[:100].tolist(), 30, 0, 99]}


def test_the_probability_of_the_positive_class(exported, risky):
    model, table = risky
    risks = model.predict_proba(pd.DataFrame(table))[:, 0]
    assert len(set(risks)) > 2
    for results in exported(model, table, give="probability"):
        assert results == pytest.approx(risks, abs=1e-12)


def test_sql_classes_have_one_type(engine):
    engine.load({"x": [1, 0]})
    for other, classes in [("-2", [1, -2]), ("many", ["1", "many"])]:
        rule = lukas.parse_rule(f"1 if x\notherwise {other}")
        assert engine.select(lukas.export(rule, "sql", dialect=engine.dialects[-1])) == classes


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
def test_durations_and_times_of_day(exported, cells):
    table = {"c": [*cells, None]}
    for bound in ("-00:01:00", "00:00:00.1", "01:30", "1 day", "1 day 02:00:00.5"):
        for sign in (">", ">=", "<"):
            assert_agrees(exported, yes_if(f"c {sign} {bound}"), table)


@pytest.mark.parametrize(
    "cells",
    [
        ["2009-12", "2010-01", "2010-04", "2010-05"],
        ["2009Q4", "2010Q1", "2010-Q2", "2010Q4", "2011Q1"],
        ["2010-03-25/2010-03-31", "2010-04-01/2010-04-07", "2010-04-08/2010-04-14"],
    ],
)
def test_periods(exported, cells):
    for bound in ("2010-01-01", "2010-04-01", "2010-04-01T10:00", "2010-11-15"):
        for sign in ("<", "<=", ">", ">="):
            assert_agrees(exported, yes_if(f"c {sign} {bound}"), {"c": [*cells, None]})


@pytest.mark.parametrize(
    ("formula", "cells"),
    [
        ("c >= M in (S < M < L)", ["S", "M", "L", "XL"]),
        ("not c < L in (S < M < L)", ["S", "M", "L", "XL"]),
        ("c = True", [1.0, 0.0, 2.0]),
        ("c != False", [1.0, 0.0, 2.0]),
    ],
)
def test_levels_and_booleans_with_gaps(exported, formula, cells):
    assert_agrees(exported, yes_if(formula), {"c": [*cells, None]})
