"""A score for the time to an event finds planted hazards, and gives their risks."""

import re

import numpy as np
import pytest
from scipy.optimize import minimize
from sksurv.linear_model import CoxPHSurvivalAnalysis

import lukas
from lukas.learner.partial_likelihood import PartialLikelihood
from lukas.model.follow_up import FollowUp
from support.cohorts import HORIZON, cohort, parts, true_risks

NEW = cohort(4000, seed=9)


def fitted(table, **options):
    options = {"horizon": HORIZON, "effort": "quick", "n_jobs": 1} | options
    return lukas.RuleClassifier(**options).fit(*parts(table))


def misses(model):
    return model.predict_proba(parts(NEW)[0])[:, 1] - true_risks(NEW)


def test_the_likelihood_is_greatest_where_that_of_scikit_survival_is():
    table = cohort(300)
    table["years"] = table.years.round()
    inputs = np.column_stack([table.age / 30, table.smoker == "yes"])
    objective = PartialLikelihood(FollowUp.of(table.years.to_numpy(), table.died.to_numpy() == 1))
    due = CoxPHSurvivalAnalysis(ties="efron").fit(inputs, parts(table)[1]).coef_
    found = minimize(lambda weights: objective.losses(inputs @ weights).sum(), np.zeros(2)).x
    assert found == pytest.approx(due, abs=1e-4)
    assert objective.derivatives(inputs @ due)[1] @ inputs == pytest.approx([0, 0], abs=1e-4)


def test_planted_hazards_are_found_with_their_risks():
    model = fitted(cohort(3000))
    assert set(model.rule_.columns) == {"age", "smoker"}
    assert np.abs(misses(model)).mean() < 0.035
    assert model.estimated_c_index_ == pytest.approx(model.score(*parts(NEW)), abs=0.02)
    flagged = model.predict(parts(NEW)[0])
    assert (flagged == (misses(model) + true_risks(NEW) > 0.5)).all()


def test_whole_years_and_times_of_zero_give_the_same_risks():
    table = cohort(4000)
    table["years"] = np.floor(table.years)
    table = table[(table.died == 1) | (table.years > 0)]
    # An event in year 4 is one by the end of the fifth. Who left in a year did not see all of it.
    table.loc[table.died == 0, "years"] -= 1
    assert abs(misses(fitted(table, horizon=HORIZON - 1)).mean()) < 0.025


def test_censoring_that_follows_a_column_does_not_bend_its_risks():
    errors = misses(fitted(cohort(5000, smokers_leave=True)))
    assert abs(errors[NEW.smoker == "yes"].mean()) < 0.04
    assert abs(errors.mean()) < 0.02


def test_an_effect_that_begins_after_the_horizon_gets_no_points_on_a_large_table():
    table = cohort(6000, longest=20)
    is_late = (table.noise > 0) & (table.years > 7)
    table.loc[is_late, ["years", "died"]] = 7.0, 1
    assert "noise" not in fitted(table).rule_.columns


def test_columns_that_tell_nothing_give_every_row_the_risk_of_kaplan_meier():
    table = cohort(600)
    model = fitted(table.drop(columns=["age", "smoker"]))
    assert model.size_ == 0
    due = FollowUp.of(table.years.to_numpy(), table.died.to_numpy() == 1).risk_by(HORIZON)
    assert model.predict_proba({"noise": [0]})[0, 1] == pytest.approx(due, abs=0.005)


def test_the_cut_off_for_a_recall_allows_for_censoring():
    model = fitted(cohort(4000, longest=7), recall=0.8)
    risks, flagged = true_risks(NEW), model.predict(parts(NEW)[0])
    assert 0.77 < risks @ flagged / risks.sum() < 0.9
    catch = model._model.chosen.catch
    assert catch.precision == pytest.approx(risks[flagged].mean(), abs=0.04)


def test_a_column_can_be_kept_from_raising_the_risk():
    columns = fitted(cohort(1000), monotonic_cst={"age": -1}).rule_.columns
    assert "smoker" in columns
    assert "age" not in columns


def test_a_weight_of_two_repeats_a_row():
    table = cohort(500)
    copies = 1 + np.arange(500) % 2
    model = lukas.RuleClassifier(horizon=HORIZON, effort="quick").fit(*parts(table), copies)
    assert model.text() == fitted(table.loc[table.index.repeat(copies)]).text()


def test_the_rule_does_not_depend_on_the_cores():
    table = cohort(500)
    assert fitted(table, n_jobs=2).text() == fitted(table).text()


def test_a_users_wishes_hold():
    model = fitted(cohort(1000), require=["noise"], max_columns=2, cuts={"age": [55, 75]})
    assert set(model.rule_.columns) == {"age", "noise"}
    assert set(re.findall(r"age [<>=]+ (\S+?),?\n", str(model.rule_))) <= {"55", "75", "55..75"}
