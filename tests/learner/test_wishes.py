"""Required columns, given cuts, special codes and a limit on columns, on every rule of a front."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import lukas
from lukas.cli import app
from lukas.data.special_codes import CodedColumn, SpecialCodes
from lukas.logic.formula import Not, Ramp, Threshold, leaves
from lukas.model.risks import gate_of

LOW_CODES, HIGH_CODE = [-9, -8, -7], 999


def applicants(rows=1200, seed=0):
    """The risk falls with the months since a default and rises with age. Codes have their own."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"months": rng.integers(0, 60, rows), "age": rng.integers(18, 80, rows)})
    table["debt"], table["noise"] = rng.uniform(0, 1, rows).round(3), rng.normal(size=rows).round(2)
    table["job"], table["hair"] = rng.choice(list("abcd"), rows), rng.choice(list("xyz"), rows)
    signs = 1.5 - table["months"] / 15 + (table["age"] - 50) / 15 + 3 * table["debt"] - 1.5
    return table, (signs - 1.5 * (table["job"] == "a")).to_numpy(), rng


def with_codes(rows=4000):
    table, signs, rng = applicants(rows)
    code = rng.choice([0, -7, -8, HIGH_CODE], rows, p=[0.6, 0.15, 0.15, 0.1])
    signs = signs + (code < 0) * (table["months"] / 15 - 2) + 2 * (code == -7) - 3 * (code == -8)
    signs -= (code > 0) * (table["age"] - 50) / 15
    table["months"] = np.where(code < 0, code, table["months"])
    table["age"] = np.where(code > 0, code, table["age"])
    return table, signs + rng.logistic(size=rows), signs


def learned(kind, table, amounts, **wishes):
    options = {"effort": "quick", "n_jobs": 1, **wishes}
    if kind == "sum":
        return lukas.RuleRegressor(**options).fit(table, amounts)
    many, _, way = kind.rpartition(" ")
    labels = np.digitize(amounts, [-1.5, 0.5]) if many else amounts > 0
    name = "form" if way in ("points", "logic", "auto") else "method"
    options |= {"pure": True} if way == "pure" else {name: way}
    return lukas.RuleClassifier(**options).fit(table, labels)


def all_leaves(rule):
    return [leaf for formula in rule.formulas for leaf in leaves(formula)]


KINDS = ["points", "logic", "sum", "many points", "many logic", "pure", "network", "paper"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_rule_of_the_front_obeys(kind):
    table, signs, rng = applicants(250 if kind in ("network", "paper") else 800)
    cuts = {"age": [30, 50, 65.5], "months": [12, 24, 100], "debt": [0.33]}
    wishes = {"require": ["hair"], "cuts": cuts, "max_columns": 3}
    if kind in ("network", "paper"):
        table = table.drop(columns="noise")
    model = learned(kind, table, signs + rng.logistic(size=len(table)) / 2, **wishes)
    assert kind == "paper" or {"age", "months"} & set(model.rule_.columns)
    for point in model.front_:
        assert "hair" in point.rule.columns
        assert len(point.rule.columns) <= 3
        for leaf in all_leaves(point.rule):
            if leaf.column in cuts:
                ends = (leaf.low, leaf.high) if isinstance(leaf, Ramp) else (leaf.bound,)
                assert set(ends) <= set(cuts[leaf.column])


@pytest.mark.parametrize("kind", ["auto", "logic", "sum", "many auto"])
def test_noise_gets_the_required_columns_and_no_others(kind):
    table, _, rng = applicants(300)
    model = learned(kind, table, rng.normal(size=300) - 0.5, require=["age", "job"])
    assert sorted(model.rule_.columns) == ["age", "job"]


@pytest.mark.parametrize("kind", ["points", "sum", "logic"])
def test_a_required_column_keeps_its_direction_against_the_rows(kind):
    table, signs, _ = applicants(600)
    model = learned(kind, table, signs, require="months", monotonic_cst={"months": 1})
    predict = model.predict if kind == "sum" else lambda rows: model.predict_proba(rows)[:, 1]
    for point in model.front_:
        assert "months" in model.pick(point.size).rule_.columns
        if kind != "logic":
            assert (predict(table.assign(months=70)) >= predict(table.assign(months=0))).all()


@pytest.mark.parametrize("kind", ["points", "logic", "sum"])
def test_a_start_is_brought_into_line(kind):
    table, signs, _ = applicants(600)
    start = "age > 47 and months < 20..33 and debt > 0.4"
    model = learned(kind, table, signs, start=start, cuts={"age": [40, 60]}, max_columns=2)
    for point in model.front_:
        assert len(point.rule.columns) <= 2
        assert "47" not in str(point.rule)


def test_dates_and_levels_take_cuts():
    table, signs, _ = applicants(600)
    table["age"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(10 * table["age"], "D")
    table["debt"] = pd.cut(table["debt"], 4, labels=["none", "low", "high", "dire"])
    text = str(
        learned("points", table, signs, cuts={"age": ["2021-05-05"], "debt": ["high"]}).rule_
    )
    assert "2021-05-05" in text
    assert "dire in" not in text


@pytest.mark.parametrize("kind", ["points", "sum"])
def test_codes_get_their_own_points_and_no_test_of_amounts_holds_on_one(kind):
    table, amounts, signs = with_codes()
    directions = {"months": -1, "age": 1}
    options = {"positive": True} if kind == "points" else {}
    special = [*LOW_CODES, HIGH_CODE]
    model = learned(kind, table, amounts, special=special, monotonic_cst=directions, **options)
    if kind == "points":
        risks, truth = model.predict_proba(table)[:, 1], 1 / (1 + np.exp(-signs))
        for code in (-7, -8):
            rows = table["months"] == code
            assert risks[rows].mean() == pytest.approx(truth[rows].mean(), abs=0.05)
    for point in model.front_[1:]:
        terms = point.rule.formulas if kind == "sum" else gate_of(point.rule).operands
        assert kind == "sum" or gate_of(point.rule).k >= 0
        for term in terms:
            for leaf in leaves(term):
                if isinstance(leaf, Ramp | Threshold):
                    for code in special:
                        assert not term.evaluate(table[:200].assign(**{leaf.column: code})).any()


@pytest.mark.parametrize("kind", ["points", "logic", "many points", "many logic"])
def test_guards_count_in_the_size_and_codes_without_a_test_are_alike(kind):
    table, amounts, _ = with_codes(1000)
    model = learned(kind, table, amounts, special={"months": [-9, -8, -7, 99]}, max_size=5)
    assert "months" in model.rule_.columns
    for point in model.front_:
        assert lukas.parse_rule(str(point.rule)).size == point.size <= 5
        below, above = (point.rule.predict(table.assign(months=code)) for code in (-9, 99))
        assert (below == above).all()


def test_a_guarded_formula_is_the_bare_one_with_codes_for_gaps():
    numbers = np.array([-9, -8, 0, 1, 2, 5, 8, 997, 999.0])
    special = SpecialCodes(x=CodedColumn.of("x", numbers, [-9, -8, 5, 997, 999], may_cut=True))
    gaps = np.where(np.isin(numbers, special["x"].codes), np.nan, numbers)
    for text in ("x < 2", "x > 1..8", "x > 0 and x < 8", "not x > 6 or not x < 9", "not x < 1"):
        guarded = special.guarded(bare := lukas.parse(text))
        assert guarded.evaluate({"x": numbers}) == pytest.approx(bare.evaluate({"x": gaps}))
        assert special.bare(guarded) == bare
    assert str(special.guarded(lukas.parse("x < 2"))) == "x >= 0 and x < 2"


def test_plain_codes_are_pointed_out():
    table, amounts, _ = with_codes(600)
    notes = "\n".join(learned("points", table, amounts).notes_)
    assert "--special months=-8,-7" in notes
    assert "--special age=999" in notes
    table["months"] = np.random.default_rng(0).integers(-3, 40, 600)
    assert not learned("points", table, amounts, special={"age": 999}).notes_


@pytest.mark.parametrize(
    ("wishes", "message"),
    [
        ({"require": ["agee"]}, "cannot be required.*did you mean 'age'"),
        ({"require": ["same"]}, "the same in every row"),
        ({"require": ["age", "job"], "max_columns": 1}, "at most 1 column cannot test age, job"),
        ({"require": ["age", "job"], "max_size": 1}, "at most 1 test cannot"),
        ({"require": "age", "special": [-1, 999], "max_size": 1}, "no rule was found"),
        ({"max_columns": 0}, "from 1 up"),
        ({"cuts": [40]}, "map columns"),
        ({"cuts": {"job": [1]}}, "no order"),
        ({"cuts": {"age": ["old"]}}, "not like the cells"),
        ({"cuts": {"age": []}}, "no cut of column 'age' is given"),
        ({"cuts": {"age": [400]}}, "rows on both sides"),
        ({"cuts": {"age": [40]}, "special": 40}, "both a cut and a code"),
        ({"special": {"job": [1]}}, "no amounts"),
        ({"special": ["none"]}, "must be a number"),
    ],
)
def test_wishes_that_cannot_be_met_are_refused(wishes, message):
    table, signs, _ = applicants(100)
    with pytest.raises(lukas.InputError, match=message):
        learned("points", table.assign(same=1), signs, **wishes)


def test_the_model_file_records_the_wishes(tmp_path):
    table, amounts, _ = with_codes(500)
    table.assign(bad=amounts > 0).to_csv(tmp_path / "cases.csv", index=False)
    flags = "--require job --cuts age=40,60 --special -7 --special age=999,998 --max-columns 3"
    arguments = ["learn", str(tmp_path / "cases.csv"), "-o", str(tmp_path / "model.json"), "--json"]
    result = CliRunner().invoke(app, [*arguments, "--effort", "quick", *flags.split()])
    assert min(point["size"] for point in json.loads(result.stdout)["front"]) > 0
    wishes = {"require": ["job"], "cuts": {"age": [40, 60]}, "max_columns": 3}
    wishes["special"] = {None: [-7], "age": [999, 998]}
    assert wishes.items() <= lukas.load(tmp_path / "model.json").get_params().items()


def test_a_score_has_positive_points_and_round_steps():
    table, signs, rng = applicants(3000)
    table.loc[rng.random(3000) < 0.1, ["months", "debt"]] = np.nan
    model = learned("points", table, signs + rng.logistic(size=3000))
    steps = []
    for point in model.front_[1:]:
        gate = gate_of(point.rule)
        assert min(gate.points) > 0
        assert gate.k >= 0
        for points, term in gate.terms:
            assert not (isinstance(term, Not) and isinstance(term.operands[0], Ramp | Threshold))
            if isinstance(term, Ramp):
                steps.append((Fraction(str(term.high)) - Fraction(str(term.low))) / points)
    assert np.mean([(1000 * step).denominator == 1 for step in steps]) > 0.85
