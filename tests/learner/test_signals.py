"""Plain signals that are easy to miss, and figures that could mislead."""

import re
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from sklearn.datasets import load_iris
from sklearn.metrics import roc_auc_score

import lukas


def fit(table, labels, groups=None, **options):
    model = lukas.RuleClassifier(**{"effort": "quick", "n_jobs": 1, **options})
    return model.fit(table, labels, groups=groups)


def fit_sum(table, amounts):
    return lukas.RuleRegressor(effort="quick", n_jobs=1).fit(table, amounts)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_a_rare_strong_exception_does_not_end_the_growth(rng):
    rows = 12_000
    table = pd.DataFrame(rng.choice(list("pqrstu"), (rows, 15))).add_prefix("other")
    table["seen"], table["rare"] = rng.random(rows) < 0.7, rng.random(rows) < 0.02
    table["old"], table["open"] = rng.random(rows) < 0.5, rng.random(rows) < 0.6
    risks = np.where(table["seen"], 0.06 + 0.08 * table["old"], 0.0003 + 0.7 * table["rare"])
    labels = rng.random(rows) < risks * np.where(table["open"], 1, 0.1)
    assert {"seen", "rare", "old", "open"} <= set(fit(table, labels, form="points").rule_.columns)


@pytest.mark.parametrize(
    ("levels", "noise", "has_price"), [(20, 0.1, True), (50, 0, False), (24, 0, True)]
)
def test_rows_that_repeat_a_category_are_no_duplicates(rng, levels, noise, has_price):
    item = rng.integers(0, levels, 3000)
    table = pd.DataFrame({"product": [f"p{each}" for each in item]})
    if has_price:
        table["price"], table["weight"] = rng.uniform(5, 90, (2, levels)).round(2)[:, item]
    model = fit(table, (item % 2 == 0) ^ (rng.random(3000) < noise))
    assert model.train_accuracy_ > 0.97 - noise
    assert model.estimated_accuracy_ > 0.9 - noise


def test_segments_are_taken_or_left_one_by_one(rng):
    table = pd.DataFrame(rng.integers(0, 10, (20_000, 9))).add_prefix("x")
    segments = [(table.iloc[:, at : at + 2] >= 9).all(axis=1) for at in (0, 2, 4, 6)]
    risks = np.select(segments, [0.9, 0.85, 0.8, 0.3], 0.005)
    model = fit(table, rng.random(20_000) < risks, precision=0.78)
    assert (model.predict(table) == (risks > 0.5)).all()


def test_faint_signs_in_a_few_dozen_positive_rows_get_a_score():
    aucs = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        table = pd.DataFrame(rng.normal(size=(3450, 14)).round(1))
        labels = rng.logistic(size=3450) < 0.3 * table.iloc[:, :8].sum(axis=1) - 1.9
        model = fit(table[:450], labels[:450])
        aucs.append(roc_auc_score(labels[450:], model.predict_proba(table[450:])[:, 1]))
    assert np.mean(aucs) > 0.6


@pytest.mark.parametrize("levels", [20, 45])
def test_whole_numbers_that_name_categories_get_a_set(rng, levels):
    table = pd.DataFrame({"branch": rng.integers(1, levels, 900), "age": rng.integers(18, 80, 900)})
    model = fit(table, table["branch"].isin([3, 7, 8, 12, 16]))
    assert model.train_accuracy_ == 1
    assert model.size_ <= 5


@pytest.mark.parametrize("name", ["record_id", "who"])
def test_repeated_visits_are_pointed_out(rng, name):
    person = np.repeat(np.arange(80), 5)
    table = pd.DataFrame({name: person + 500, "pulse": rng.integers(55, 100, 400)})
    table["height"], labels = (
        rng.normal(170, 9, 80).round(1)[person],
        (rng.random(80) < 0.5)[person],
    )
    with pytest.warns(UserWarning, match=f"--group {name}"):
        fit(table, labels)
    with warnings.catch_warnings(action="error"):
        fit(table.drop(columns=name), labels, groups=person)
        fit(table, table["pulse"] > 70)
        years = rng.integers(1, 17, 2000)
        fit({"school_num": years, "x": rng.random(2000)}, rng.random(2000) < years / 25)


@pytest.mark.parametrize("shape", [1, 2, 1000])
def test_an_amount_that_is_mostly_zero_is_predicted_at_its_means(rng, shape):
    table = pd.DataFrame({"smoker": rng.random(12_000) < 0.3, "age": rng.integers(18, 80, 12_000)})
    has_claim = rng.random(12_000) < np.where(table["smoker"], 0.05, 0.01)
    claims = pd.Series(has_claim * rng.gamma(shape, 5000 / shape, 12_000))
    predicted = pd.Series(fit_sum(table, claims).predict(table))
    means = [each.groupby(table["smoker"]).mean().tolist() for each in (predicted, claims)]
    assert means[0] == pytest.approx(means[1], rel=0.15)


def test_a_sum_that_falls_below_zero_says_so(rng):
    table = pd.DataFrame(rng.uniform(0, 10, (400, 3)).round(1))
    model = lukas.RuleRegressor(effort="quick", max_size=3).fit(
        table, np.exp(table.sum(axis=1) / 4)
    )
    below = np.count_nonzero(model.predict(table) < 0)
    assert f"below 0 on {below} training rows" in "".join(model.notes_)


def test_leaks_are_pointed_out(rng):
    table, died = pd.DataFrame({"age": rng.integers(30, 90, 200)}), np.arange(200) < 60
    days = pd.Series(pd.date_range("2020-01-01", periods=200))
    with pytest.warns(UserWarning, match="one class alone.*leak: 'buried'"):
        fit(table.assign(buried=days.where(died & (table["age"] > 40))), died)
    with pytest.warns(UserWarning, match="sorted by class.*leak: 'entered'"):
        fit(table.assign(entered=days), died)
    cost = rng.lognormal(5, 1, 200)
    for copy in (cost * 1.19, np.log(cost), cost.round()):
        with pytest.warns(UserWarning, match="copy of the target.*'gross'"):
            fit_sum(table.assign(gross=copy), cost)
    with warnings.catch_warnings(action="error"):
        shuffled = rng.permutation(200)
        fit(table.assign(entered=days).iloc[shuffled], died[shuffled])


def test_too_few_flagged_rows_are_named_as_the_cause():
    table = pd.DataFrame({"x": np.arange(500) % 250 / 7})
    with pytest.raises(lukas.InputError, match="at least 10 rows"):
        fit(table, table["x"] > 35.05, form="points", precision=0.5, effort="normal")


@pytest.mark.parametrize("kind", [int, bool, float])
def test_a_direction_for_zero_and_one_is_about_one(rng, kind):
    table = pd.DataFrame({"age": rng.integers(20, 90, 600)})
    labels = (rng.logistic(size=600) < (table["age"] - 40) / 8).astype(kind)
    assert (
        roc_auc_score(
            labels, fit(table, labels, monotonic_cst={"age": 1}).predict_proba(table)[:, 1]
        )
        > 0.85
    )
    assert 0.55 < fit(table, labels, recall=0.6).predict(table)[labels > 0].mean() < 0.85
    with pytest.warns(UserWarning, match="hardly the rarer"):
        fit(table, np.where(table["age"] > 54, "old", "young"), monotonic_cst={"age": 1})


def test_numpy_numbers_serve_as_parameters(rng, tmp_path):
    table = pd.DataFrame(rng.normal(size=(200, 3)))
    options = {"max_size": np.int64(3), "max_columns": np.int32(2), "random_state": np.uint8(3)}
    options |= {"n_jobs": np.int64(1), "time_limit": np.float32(60), "recall": np.float32(0.7)}
    model = fit(table, table[0] + table[1] > 0.5, **options)
    model.pick(np.int64(2)).save(tmp_path / "model.json")
    assert lukas.load(tmp_path / "model.json").size_ == 2


def test_new_gaps_and_another_unit_are_pointed_out(rng, tmp_path):
    table = pd.DataFrame({"income": rng.lognormal(3, 0.8, 1300).round(1)})
    fit(table[:1000], table["income"][:1000] > 30).save(tmp_path / "model.json")
    model, new = lukas.load(tmp_path / "model.json"), table[1000:]
    with warnings.catch_warnings(action="error"):
        model.predict(new)
    with pytest.warns(UserWarning, match=r"'income' has \d+ rows outside"):
        model.predict(10 * new)
    with pytest.warns(UserWarning, match="'income' is empty in 7 rows, and never was"):
        model.predict(new.mask(np.arange(300)[:, None] < 7))


def test_a_better_fitting_rule_that_is_passed_over_is_explained(rng):
    table = pd.DataFrame(rng.normal(size=(120, 8)))
    model = fit(table, rng.random(120) < 0.5, form="logic")
    assert model.size_ == 0
    assert "on rows held out such rules got" in "".join(model.notes_)


def test_points_that_come_down_to_logic_are_noted(rng):
    table = pd.DataFrame({"kind": rng.choice(list("abcd"), 300), "x": rng.normal(size=300)})
    with pytest.warns(UserWarning, match="leak"):
        assert "no points are printed" in "".join(fit(table, table["kind"], form="points").notes_)


def test_gaps_that_raise_the_risk_cost_no_test_of_their_own(rng):
    table = pd.DataFrame(
        {"income": rng.uniform(0, 100, 5000).round(), "late": rng.random(5000) < 0.4}
    )
    has_none = rng.random(5000) < 0.15
    labels = rng.logistic(size=5000) < 2 * table["late"] - 0.02 * table["income"] * ~has_none - 1.5
    table["income"] = table["income"].mask(has_none)
    model = fit(table, labels, form="points", positive=True, max_size=2)
    gap, least, most = model.predict_proba({"income": [None, 0, 100], "late": True})[:, 1]
    assert gap == least > most + 0.25


def test_a_risk_that_rises_evenly_gets_ramps_even_on_few_rows():
    sizes, ramps = 0, 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        table = pd.DataFrame(rng.normal(50, 10, (250, 3)).round()).add_prefix("x")
        labels = rng.logistic(size=250) < (table.sum(axis=1) - 160) / 14
        model = fit(table, labels, form="points")
        sizes, ramps = sizes + model.size_, ramps + str(model.rule_).count("..")
    assert ramps >= 0.9 * sizes >= 25


def test_a_class_that_one_ramp_tells_apart_gets_a_threshold():
    table, labels = load_iris(return_X_y=True, as_frame=True)
    first = fit(table, labels, form="points").rule_.formulas[0]
    assert first.size == 1
    assert ".." not in str(first)
    assert (first.evaluate(table) == (labels == 0)).all()


def test_the_precision_of_a_chosen_cut_off_is_not_overrated():
    def drawn(rows, seed):
        rng = np.random.default_rng(seed)
        table = pd.DataFrame(rng.normal(size=(rows, 6)).round(2))
        risks = 1 / (1 + np.exp(2.8 - table.to_numpy() @ [1.5, 1.1, 0.9, 0.6, 0, 0]))
        return table, rng.random(rows) < risks, risks

    (new, _, risks), excesses = drawn(10_000, 999), []
    for seed in range(40):
        with suppress(lukas.InputError):
            model = fit(*drawn(400, seed)[:2], form="points", precision=0.7)
            estimate = model._model.chosen.catch.precision
            excesses.append(estimate - risks[model.predict(new)].mean())
    assert len(excesses) > 20
    assert np.mean(excesses) < 0.025


def test_the_precision_that_was_asked_for_comes_with_its_interval(rng, run):
    table = pd.DataFrame({"x": rng.normal(size=900).round(1), "z": rng.normal(size=900).round(1)})
    table.assign(y=1 * (rng.logistic(size=900) < 1.5 * table.sum(axis=1) - 2)).to_csv(
        "t.csv", index=False
    )
    said = run("learn", "t.csv", "--form", "points", "--precision", 0.7, "--effort", "quick").out
    estimate = int(re.search(r"and precision (\d+)%", said)[1])
    rows, low, high = map(
        int, re.search(r"rests on (\d+) rows: 95% interval (\d+)% to (\d+)%", said).groups()
    )
    due = binomtest(round(rows * estimate / 100), rows).proportion_ci(method="wilson")
    assert (low, high) == pytest.approx((100 * due.low, 100 * due.high), abs=1.5)


def test_a_few_degrees_of_truth_are_no_classes(rng, run):
    table = pd.DataFrame(rng.random((18, 3)).round(2)).add_prefix("x")
    table.assign(y=table["x0"] ** 2).to_csv("t.csv", index=False)
    said = run("learn", "t.csv", "--effort", "quick").out
    assert said.startswith("y = ")
    assert "lukas recover" in said


def test_rows_of_one_patient_buy_no_long_card_once_they_are_grouped(rng):
    traits, patient = rng.normal(size=(200, 8)).round(2), np.repeat(np.arange(200), 10)
    labels = rng.logistic(size=200) < traits[:, 0] + traits[:, 1] - 0.5
    table = pd.DataFrame(traits[patient]).assign(pulse=rng.normal(size=2000)).rename(columns=str)
    assert 0 < fit(table, labels[patient], patient, form="points").size_ <= 5
