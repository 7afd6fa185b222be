"""Sums for planted quantities."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import mean_absolute_error, r2_score

import lukas
from support.strokes import strokes

PLANTED = lukas.parse_rule("""
cost = 2400 plus (
    12000 if age > 30..70, 5000 if smoker = yes, 9000 if smoker = yes and glucose > 140
)
""")


def costs(rows, seed=0, noise=1500):
    table = strokes(rows, seed)[0]
    return table, PLANTED.predict(table) + np.random.default_rng(seed + 9).normal(0, noise, rows)


X, Y = costs(1500)
NEW, NEW_Y = costs(10_000, seed=1)


def fit(features=X, amounts=Y, sample_weight=None, **options):
    return lukas.RuleRegressor(**{"n_jobs": 1, **options}).fit(features, amounts, sample_weight)


def terms(model):
    return {frozenset(str(formula).split(" and ")): amount for amount, formula in model.terms}


@pytest.fixture(scope="module")
def model():
    return fit()


def test_a_planted_sum_comes_back_in_round_amounts(model):
    assert terms(model.rule_) == pytest.approx(terms(PLANTED), rel=0.05)
    assert all(amount % 50 == 0 for amount in [model.rule_.base, *terms(model.rule_).values()])
    assert (lukas.parse_rule(str(model.rule_)).predict(NEW) == model.predict(NEW)).all()


def test_without_noise_it_is_exact():
    exact = fit(*costs(800, noise=0), effort="quick").rule_
    assert (exact.base, terms(exact)) == (PLANTED.base, terms(PLANTED))


def test_the_estimates_hold_on_new_rows(model):
    predicted = model.predict(NEW)
    assert model.train_r2_ == pytest.approx(r2_score(Y, model.predict(X)))
    assert model.estimated_r2_ == pytest.approx(r2_score(NEW_Y, predicted), abs=0.01)
    assert model.estimated_mae_ == pytest.approx(mean_absolute_error(NEW_Y, predicted), rel=0.08)
    assert pd.Series(NEW_Y - predicted).between(*model.error_range_).mean() == pytest.approx(
        0.9, abs=0.03
    )
    for point in model.front_:
        fresh = r2_score(NEW_Y, point.rule.predict(NEW))
        assert point.estimated_r2 == pytest.approx(fresh, abs=0.06)


@pytest.mark.parametrize("factor", [20, 1e6])
def test_wild_targets_buy_no_terms(factor):
    wild = Y.copy()
    wild[:6] *= factor
    found = fit(amounts=wild)
    assert found.size_ <= PLANTED.size + 1
    assert found.score(NEW, NEW_Y) > r2_score(NEW_Y, PLANTED.predict(NEW)) - 0.015


def test_a_group_whose_costs_scatter_widely_buys_one_term():
    for rng in map(np.random.default_rng, range(4)):
        table = pd.DataFrame(rng.normal(50, 10, (3000, 10)).round()).add_prefix("noise")
        table["sick"] = rng.random(3000) < 0.06
        costs = np.where(table["sick"], 3000, 200) * rng.lognormal(size=3000)
        assert fit(table, costs).rule_.columns == ("sick",)


def test_boolean_columns_are_joined_as_any_tests_are():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((3000, 5)) < 0.4, columns=list("abcde"))
    planted = lukas.parse_rule("y = 0 plus (5 if a, 10 if a and b, 4 if c and d and not e)")
    found = fit(table, planted.predict(table) + rng.normal(size=3000)).rule_
    assert terms(found) == pytest.approx(terms(planted), abs=0.2)


def test_a_rare_group_that_is_dear_throughout_is_no_wild_target():
    is_intensive = np.arange(len(X)) % 70 == 0
    found = fit(X.assign(intensive=is_intensive), Y + 2e6 * is_intensive, effort="quick")
    assert terms(found.rule_)[frozenset(["intensive"])] == pytest.approx(2e6, rel=0.01)
    assert {"age", "smoker"} <= set(found.rule_.columns)


@pytest.mark.parametrize("shape", [(60, 200), (100, 30)])
def test_a_quick_fit_finds_nothing_in_a_little_noise(shape):
    for rng in map(np.random.default_rng, range(3)):
        assert fit(rng.normal(size=shape), rng.lognormal(size=shape[0]), effort="quick").size_ == 0


def test_without_a_column_to_use_it_is_the_mean():
    assert str(fit(np.ones((50, 2)), np.arange(50.0)).rule_) == "y = 25"


def test_text_is_read_as_a_number_column_is():
    texts = [f"${amount:,.2f}" for amount in Y + 9000]
    assert fit(amounts=texts, effort="quick").score(NEW, NEW_Y + 9000) > 0.9


@pytest.mark.parametrize("effort", ["quick", "normal"])
def test_shuffled_targets_give_a_constant(effort):
    for seed, amounts in enumerate([Y, np.exp(Y / 3000)]):
        assert (
            fit(amounts=np.random.default_rng(seed).permutation(amounts), effort=effort).size_ == 0
        )


@pytest.mark.parametrize(("scale", "shift"), [(1e-12, 0), (1e200, 0), (-1, 0), (1, 1e9)])
def test_the_unit_does_not_matter(scale, shift):
    found = fit(amounts=scale * Y + shift, effort="quick")
    assert r2_score(NEW_Y, (found.predict(NEW) - shift) / scale) > 0.94


def test_options_are_honoured(model):
    assert fit(X[::-1], Y[::-1], n_jobs=2).front_[-1].rule == model.front_[-1].rule
    small = fit(max_size=2, ramps=False, effort="quick")
    assert small.size_ == 2
    assert ".." not in str(small.rule_)
    assert "age > 31..70" in str(fit(start="age > 31..70", effort="quick").rule_)
    only_smokers = fit(sample_weight=X["smoker"] == "yes", effort="quick")
    assert set(only_smokers.rule_.columns) == {"age", "glucose"}


def test_the_selector_keeps_the_columns_of_the_sum():
    kept = lukas.RuleSelector(effort="quick").fit(X, Y).get_feature_names_out()
    assert list(kept) == ["age", "glucose", "smoker"]


@pytest.mark.parametrize(
    ("amounts", "message"),
    [
        (np.full(len(X), 7), "is 7 in every row"),
        (X["region"], "mostly text"),
        (["3", "n.k.", *["5"] * (len(X) - 2)], "'n.k.' in row 2"),
        (X["glucose"], "missing"),
    ],
)
def test_a_target_that_is_no_quantity_is_refused(amounts, message):
    with pytest.raises(lukas.InputError, match=message):
        fit(amounts=amounts)
