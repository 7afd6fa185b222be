"""Cut-offs against fresh rows, and constraints against every row there could be."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import precision_score, recall_score

import lukas
from support.strokes import strokes

X, Y, _ = strokes(3000)
NEW, NEW_Y, NEW_RISKS = strokes(30_000, seed=1)


def fit(features=X, labels=Y, groups=None, **options):
    return lukas.RuleClassifier(effort="quick", n_jobs=1, **options).fit(
        features, labels, groups=groups
    )


def on_new_rows(model, measure, positive="stroke"):
    return measure(NEW_Y, model.predict(NEW), pos_label=positive)


def best_precision(model):
    """That of the true risks, at the model's recall."""
    caught = np.cumsum(np.sort(NEW_RISKS)[::-1])
    flagged = np.searchsorted(caught, on_new_rows(model, recall_score) * caught[-1])
    return caught[flagged] / (flagged + 1)


@pytest.mark.parametrize("form", ["points", "logic"])
def test_a_recall_holds_on_new_rows_and_risks_stay_true(form):
    model = fit(form=form, recall=0.8)
    assert 0.76 < on_new_rows(model, recall_score) < 0.93
    assert on_new_rows(model, precision_score) > 0.85 * best_precision(model)
    assert (lukas.parse_rule(str(model.rule_)).predict(NEW) == model.predict(NEW)).all()
    assert model.predict_proba(NEW)[:, 0].mean() == pytest.approx(NEW_RISKS.mean(), abs=0.02)
    assert model.estimated_accuracy_ == pytest.approx(model.score(NEW, NEW_Y), abs=0.06)


@pytest.mark.parametrize("form", ["points", "logic"])
def test_a_precision_holds_on_new_rows_or_the_nearest_is_named(form):
    model = fit(form=form, precision=0.4)
    assert on_new_rows(model, precision_score) > 0.36
    assert on_new_rows(model, precision_score) > 0.8 * best_precision(model)
    assert on_new_rows(model, recall_score) > 0.1
    with pytest.raises(
        lukas.InputError, match=r"0\.99 cannot be reached.*nearest that can is 0\.\d"
    ):
        fit(form=form, precision=0.99)


@pytest.mark.parametrize("form", ["points", "logic"])
def test_a_cost_comes_near_the_least_that_true_risks_allow(form):
    def cost(flagged):
        return np.mean(np.where(flagged, 1 - NEW_RISKS, 9 * NEW_RISKS))

    assert cost(fit(form=form, miss_cost=9).predict(NEW) == "stroke") < 1.15 * cost(NEW_RISKS > 0.1)


def test_logic_that_is_too_coarse_for_a_recall_gives_way_to_a_score():
    rng = np.random.default_rng(3)
    table = pd.DataFrame(rng.random((1000, 8)) < 0.4).add_prefix("sign")
    is_sure = rng.random(1000) < 0.04
    labels = is_sure | (rng.logistic(size=1000) < 0.45 * table.sum(axis=1) - 4)
    table["sure"] = is_sure
    assert "points" not in str(fit(table, labels).rule_)
    flagged = fit(table, labels, recall=0.8).predict(table)
    assert flagged[labels].mean() >= 0.8
    assert flagged.mean() < 0.9


def test_pick_moves_the_cut_off_as_learning_would():
    model = fit()
    risks = model.predict_proba(NEW)
    assert model.pick(recall=0.8).rule_ == fit(recall=0.8).rule_
    assert model.train_accuracy_ == pytest.approx(model.score(X, Y))
    assert (model.predict_proba(NEW) == risks).all()
    model.pick(positive="well", recall=0.7)
    assert 0.68 < on_new_rows(model, recall_score, "well") < 0.8
    flagged = model.pick(miss_cost=0.25).predict(NEW) == "well"
    assert (flagged == (risks[:, 1] >= 0.8)).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"recall": 80}, "share above 0 and up to 1"),
        ({"miss_cost": 0}, "above 0"),
        ({"recall": 0.8, "precision": 0.5}, "only one"),
        ({"recall": 0.8, "class_weight": "balanced"}, "only one"),
        ({"positive": "ill"}, "no class 'ill'"),
        ({"recall": 0.8, "labels": X["region"]}, "two classes, and this has 4"),
        ({"monotonic_cst": {"agee": 1}}, "did you mean 'age'"),
        ({"monotonic_cst": {"region": 1}}, "no order"),
        ({"monotonic_cst": {"age": 2}}, "1, 0 or -1"),
        ({"monotonic_cst": [1]}, "each of the 5 columns"),
        ({"groups": [1, 2]}, "shape"),
        ({"groups": np.zeros(len(X))}, "one group"),
    ],
)
def test_what_cannot_be_honoured_is_refused(options, message):
    with pytest.raises(lukas.InputError, match=message):
        fit(**options)


def humped(rows=1500):
    """The outcome rises and then falls with the dose, most on one ward. It falls with a flag."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"dose": rng.integers(0, 100, rows), "flag": rng.integers(0, 2, rows)})
    table["ward"], table["age"] = rng.choice(["a", "b"], rows), rng.integers(20, 90, rows)
    hump = table["dose"].between(30, 80) * (2 + 2 * (table["ward"] == "a"))
    return table, hump + 3 - 2 * table["flag"] - table["age"] / 15 + rng.logistic(size=rows)


def steps(predict):
    """How the prediction changes along dose, flag and age, over the whole grid and beyond it."""
    axes = {"dose": range(-10, 120), "flag": [0, 1], "age": range(10, 100, 3), "ward": list("ab")}
    grid = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    values = predict(grid).reshape([len(axis) for axis in axes.values()])
    return [np.diff(values, axis=axis) for axis in range(3)]


@pytest.mark.parametrize("form", ["points", "logic", "quantity"])
def test_directions_hold_on_every_row_though_the_data_disagree(form):
    (table, amounts), directions = humped(), {"dose": 1, "flag": 1, "age": -1}

    def fitted(**options):
        if form == "quantity":
            model = lukas.RuleRegressor(effort="quick", **options).fit(table, amounts)
            return model, model.predict
        model = fit(table, amounts > 0, form=form, positive=True, **options)
        return model, lambda grid: model.predict_proba(grid)[:, 1]

    dose, flag, _ = steps(fitted()[1])
    assert dose.min() < 0
    assert flag.min() < 0
    model, predict = fitted(monotonic_cst=directions)
    assert model.size_ > 0
    for point in model.front_:
        model.pick(point.size)
        dose, flag, age = steps(predict)
        assert dose.min() >= 0
        assert flag.min() >= 0
        assert age.max() <= 0


def test_yes_is_more_than_no():
    assert "smoker" in fit(monotonic_cst={"smoker": 1}).rule_.columns
    assert "smoker" not in fit(monotonic_cst={"smoker": -1}).rule_.columns


def test_groups_keep_a_patient_from_vouching_for_himself():
    rng = np.random.default_rng(0)
    visits = np.repeat(np.arange(40), 15)
    table = pd.DataFrame(rng.normal(size=(40, 6))[visits] + rng.normal(0, 0.01, (600, 6)))
    labels = (rng.random(40) < 0.5)[visits]
    assert fit(table, labels).estimated_accuracy_ > 0.9
    assert fit(table, labels, groups=visits).size_ == 0
