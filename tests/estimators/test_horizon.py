"""The ways in which Python hands over times and events."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.model_selection import cross_val_score
from sksurv.metrics import concordance_index_censored

import lukas
from support.cohorts import HORIZON, cohort, parts

TABLE = cohort(500)
X, Y = parts(TABLE)


def learner(**options):
    return lukas.RuleClassifier(**{"horizon": HORIZON, "effort": "quick", "n_jobs": 1} | options)


@pytest.fixture(scope="module")
def model():
    return learner().fit(X, Y)


def test_each_way_to_give_the_times_gives_the_same_risks(model):
    with_time, days = TABLE.drop(columns="died"), pd.to_timedelta(TABLE.years, unit="D")
    words = TABLE.died.map({0: "lived", 1: "died"})
    for other, event in [
        (learner().fit(X, TABLE.died, time=TABLE.years.tolist()), 1),
        (learner().fit(with_time, TABLE.died, time="years"), 1),
        (learner().fit(with_time, TABLE.died, time=TABLE.years), 1),
        (learner(horizon=pd.Timedelta(days=5)).fit(X, TABLE.died + 1, time=days), 1),
        (learner().fit(X, words, time=days), 0),
    ]:
        assert other.n_features_in_ == 3
        # The order of the classes deals the folds, but does not change the fit to all rows.
        assert other.predict_proba(X)[:, event].tolist() == model.predict_proba(X)[:, 1].tolist()


def test_the_score_is_the_concordance(model):
    due = concordance_index_censored(Y["died"], Y["years"], model.predict_proba(X)[:, 1])[0]
    assert model.score(X, Y) == model.score(X, TABLE.died, time=TABLE.years) == pytest.approx(due)
    assert cross_val_score(learner(), X, Y, cv=2).mean() == pytest.approx(due, abs=0.05)
    assert model.score(TABLE.drop(columns="died"), TABLE.died) == pytest.approx(due)
    with pytest.raises(lukas.InputError, match="needs time="):
        model.score(X, TABLE.died)


def test_a_model_keeps_its_horizon(model, tmp_path):
    model.save(tmp_path / "model.json")
    (tmp_path / "rule.txt").write_text(model.text())
    loaded = [lukas.load(tmp_path / name) for name in ("model.json", "rule.txt")]
    for again in (*loaded, pickle.loads(pickle.dumps(model))):
        assert clone(again).horizon == HORIZON
        assert again.predict_proba(X).tolist() == model.predict_proba(X).tolist()
    assert loaded[0].estimated_c_index_ == model.estimated_c_index_ > 0.6


@pytest.mark.parametrize(
    ("label", "classes"), [(1, [0, 1]), (True, [False, True]), ("dead", ["no event", "dead"])]
)
def test_no_row_need_be_censored(label, classes):
    table = cohort(300, longest=1e9)
    model = learner().fit(X := table.iloc[:, :3], [label] * 300, time=table.years)
    assert model.classes_.tolist() == classes
    assert model.predict_proba(X)[:, 1].mean() == pytest.approx((table.years <= 5).mean(), abs=0.01)


@pytest.mark.parametrize(
    ("options", "y", "time", "message"),
    [
        ({}, TABLE.died, None, "go together"),
        ({"horizon": None}, Y, None, "go together"),
        ({}, Y, TABLE.years, "has the times already"),
        ({}, TABLE.died, TABLE.years[1:], "shape"),
        ({}, TABLE.died, "yeers", "no column 'yeers'"),
        ({}, TABLE.died, TABLE.years.mask(TABLE.index == 6), "missing in row 7"),
        ({}, TABLE.died, TABLE.years.rename("age"), "differs from the times"),
        ({}, np.zeros(500, "f8,f8"), None, "a Boolean event"),
        ({"class_weight": "balanced"}, Y, None, "would bend the risks"),
    ],
)
def test_bad_times_are_refused(options, y, time, message):
    with pytest.raises(lukas.InputError, match=message):
        learner(**options).fit(X, y, time=time)


def test_the_report_takes_the_times_in_each_way(model):
    page = lukas.report(model, X, Y)
    assert "Risk over time" in page
    assert lukas.report(model, TABLE.drop(columns="died"), TABLE.died == 1) == page
    text = "1 if age > 60 otherwise 0"
    assert "Numbers at risk" in lukas.report(text, X, TABLE.died, time=TABLE.years, horizon=3)


def test_a_follow_up_time_among_the_columns_gets_a_warning():
    with pytest.warns(UserWarning, match="'fu_years' looks like the time of follow-up"):
        learner(horizon=None).fit(X.assign(fu_years=TABLE.years), TABLE.died)
    with pytest.warns(UserWarning, match="a copy of the time.*'months'"):
        learner().fit(X.assign(months=(12 * TABLE.years).round()), Y)
    with pytest.warns(UserWarning, match="a copy of the event.*'status'"):
        learner().fit(X.assign(status=TABLE.died.map({0: "a", 1: "d"})), Y)
    with warnings.catch_warnings(action="error"):
        learner(horizon=None).fit(X.assign(time=TABLE.age).drop(columns="age"), TABLE.died)
