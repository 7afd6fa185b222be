"""`--time` and `--horizon`, from learning to the figures of `score`."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sksurv import metrics
from sksurv.nonparametric import CensoringDistributionEstimator, kaplan_meier_estimator

from lukas.learner.outcomes.time_leaks import follow_up_warnings
from lukas.model.model_file import load_model, save_model
from support.cohorts import cohort, parts

FIXTURE = Path(__file__).parents[1] / "fixtures" / "model-version-3-horizon.json"
TIMED = ("--time", "years", "--horizon", "5")
QUICK = ("--effort", "quick", "--jobs", "1")
SCORE = "1 if at least 5 points from (6 if age > 40..80, 3 if smoker = yes) otherwise 0"


@pytest.fixture
def table(tmp_path):
    rows = cohort(600)
    rows.to_csv(tmp_path / "cases.csv", index=False)
    return rows


@pytest.fixture
def learned(run, table):
    result = run("learn", "cases.csv", *TIMED, *QUICK, "--recall", "0.7", "-o", "model.json")
    assert result.code == 0, result.err
    return result.out


def predicted(run, model, file):
    return pd.read_csv(io.StringIO(run("predict", model, file, "--proba").out))


def test_each_figure_is_that_of_scikit_survival(run, learned):
    (new := cohort(900, seed=1)).to_csv("new.csv", index=False)
    parts(new)[0].to_csv("untimed.csv", index=False)
    given, y = predicted(run, "model.json", "untimed.csv"), parts(new)[1]
    risks, flagged = given.probability_1.to_numpy(), given.prediction.to_numpy() == 1
    times, survival = kaplan_meier_estimator(y["died"], y["years"])
    censoring = CensoringDistributionEstimator().fit(y)
    cases = censoring.predict_ipcw(y) * (y["years"] <= 5)
    controls = (y["years"] > 5) / censoring.predict_proba(np.array([5.0]))
    due = {
        "c_index": metrics.concordance_index_censored(y["died"], y["years"], risks)[0],
        "observed": 1 - survival[times <= 5][-1],
        "expected": risks.mean(),
        "auc": metrics.cumulative_dynamic_auc(y, y, risks, [5])[0][0],
        "brier": metrics.brier_score(y, y, 1 - risks, [5])[1][0],
        "recall": cases @ flagged / cases.sum(),
        "precision": cases @ flagged / ((cases + controls) @ flagged),
        "specificity": controls @ ~flagged / controls.sum(),
    }
    found = run("score", "model.json", "new.csv", "--json").json
    assert {key: found[key] for key in due} == pytest.approx(due)
    assert (found["time"], found["horizon"], found["rows"]) == ("years", 5, 900)
    assert found["events"] + found["censored"] + found["at_risk"] == 900


def test_a_group_has_the_figures_of_its_rows_alone(run, learned, table):
    table[table.smoker == "yes"].to_csv("smokers.csv", index=False)
    group = run("score", "model.json", "cases.csv", "--by", "smoker", "--json").json["groups"][1]
    alone = run("score", "model.json", "smokers.csv", "--json").json
    assert group.pop("value") == "yes"
    assert group == {key: alone[key] for key in group}


def test_the_printed_text_is_the_model_with_its_horizon(run, learned, write):
    assert "with horizon 5 in years" in learned
    assert "years" not in load_model("model.json").rule.columns
    write("rule.txt", learned)
    by_text, by_file = (
        run("score", name, "cases.csv", "--json").json for name in ("rule.txt", "model.json")
    )
    assert by_text == by_file


def test_a_rule_without_a_horizon_is_given_one(run, table, write):
    write("rule.txt", SCORE)
    found = run("score", "rule.txt", "cases.csv", *TIMED, "--json").json
    totals = np.floor(
        6 * ((table.age - 40) / 40).clip(0, 1) + 3 * (table.smoker == "yes") + 0.5 + 1e-9
    )
    due = metrics.concordance_index_censored(table.died == 1, table.years, totals)[0]
    assert (found["c_index"], found["expected"], found["brier"]) == (pytest.approx(due), None, None)
    assert "give both" in run("score", "rule.txt", "cases.csv", "--horizon", "5").err


def test_risks_are_not_judged_at_another_horizon(run, learned):
    own, other = (run("score", "model.json", "cases.csv", "--horizon", t, "--json") for t in "52")
    assert other.json["observed"] < own.json["observed"]
    assert (other.json["expected"], other.json["brier"]) == (None, None)
    assert "risks are for years = 5" in other.err


def test_pick_explain_and_export_work_on_it(run, learned):
    assert run("pick", "model.json", "--size", "1", "--recall", "0.9", "-o", "short.json").code == 0
    assert run("score", "short.json", "cases.csv", "--json").json["recall"] > 0.85
    assert "is the event" in run("pick", "model.json", "--positive", "0").err
    assert "the risk of 1" in run("explain", "model.json", "cases.csv", "--row", "1").out
    exported = run("export", "model.json", "--to", "python", "--give", "probability")
    exec(exported.out, names := {})
    risks = [names["predict"](row) for row in pd.read_csv("cases.csv").to_dict("records")]
    assert risks == predicted(run, "model.json", "cases.csv").probability_1.tolist()


@pytest.mark.parametrize("file", ["cases.csv", "cases.parquet"])
def test_durations_give_the_figures_that_numbers_do(run, table, file):
    table["years"] = (table.years * 365).round()
    table.to_csv("days.csv", index=False)
    table["years"] = pd.to_timedelta(table.years, unit="D")
    table.to_csv(file, index=False) if file.endswith("csv") else table.to_parquet(file)
    found = []
    for name, horizon in [("days.csv", "1826.25"), (file, "5 years"), (file, "1826.25")]:
        run("learn", name, "--time", "years", "--horizon", horizon, *QUICK, "-o", "model.json")
        found.append(run("score", "model.json", name, "--json").json | {"horizon": None})
    assert found[0] == found[1] == found[2]


def test_rows_without_a_time_are_left_out_with_a_note(run, table):
    table.loc[[3, 4], "years"], table.loc[5, "died"] = None, None
    table.to_csv("cases.csv", index=False)
    for command in (
        ("learn", "cases.csv", *TIMED, *QUICK, "-o", "model.json"),
        ("score", "model.json", "cases.csv"),
    ):
        result = run(*command, "--json")
        assert result.json["rows"] == 597
        assert "left out 2 rows with no time" in result.err
        assert "left out 1 row with no label" in result.err


def test_few_rows_at_the_horizon_get_a_warning(run, table):
    late = ("--time", "years", "--horizon", "11.5")
    assert "still at risk" in run("learn", "cases.csv", *late, *QUICK, "-o", "model.json").err
    assert "still at risk" in run("score", "model.json", "cases.csv").err


def test_a_guess_at_the_event_is_told(run, table):
    table.assign(died=table.died.map({0: "b", 1: "a"})).to_csv("cases.csv", index=False)
    assert "died = a is taken as the event" in run("learn", "cases.csv", *TIMED, *QUICK).err
    table.assign(censored=1 - table.pop("died")).to_csv("cases.csv", index=False)
    assert "give --positive 0" in run("learn", "cases.csv", *TIMED, *QUICK).err
    named = run("learn", "cases.csv", *TIMED, *QUICK, "--positive", "0", "--json")
    assert (named.json["positive"], named.err) == ("0", "")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, ("--time", "years"), "needs --horizon"),
        ({}, ("--horizon", "5"), "needs --time"),
        ({}, ("--time", "yeers", "--horizon", "5"), "did you mean 'years'"),
        ({}, ("--time", "died", "--horizon", "5"), "both the target and the time"),
        ({}, ("--time", "smoker", "--horizon", "5"), "is not a number"),
        ({}, ("--time", "years", "--horizon", "50"), "past the last follow-up"),
        ({}, ("--time", "years", "--horizon", "1e-9"), "no events by the horizon"),
        ({}, ("--time", "years", "--horizon", "5 years"), "holds bare numbers"),
        ({}, (*TIMED, "--form", "logic"), "no points score"),
        ({}, (*TIMED, "--task", "regress"), "for a quantity"),
        ({"died": 0}, TIMED, "there are no events"),
        ({"died": np.arange(600) % 3}, TIMED, "3 classes"),
        ({"years": np.arange(600.0) - 3 * (np.arange(600) == 2)}, TIMED, "negative in row 3"),
        ({"years": pd.date_range("2020-01-01", periods=600)}, TIMED, "holds dates"),
    ],
)
def test_learn_names_what_is_wrong(run, table, change, options, message):
    table.assign(**change).to_csv("cases.csv", index=False)
    result = run("learn", "cases.csv", *options, *QUICK)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda rows: rows.drop(columns="years"), (), "no column 'years' to use as the time"),
        (lambda rows: rows.assign(years=None), (), "empty in every row"),
        (lambda rows: rows.assign(years=rows.years / 10), (), "past the last follow-up"),
        (lambda rows: rows.assign(years=rows.years.mask(rows.index == 8, -1)), (), "in row 9"),
        (lambda rows: rows.assign(died=rows.died + 5), (), "one of the rule's classes"),
        (lambda rows: rows, ("--positive", "0"), "is the event"),
    ],
)
def test_score_names_what_is_wrong(run, table, change, options, message):
    change(table).to_csv("cases.csv", index=False)
    for command in (("score",), ("report", "-o", "page.html")):
        result = run(*command, FIXTURE, "cases.csv", *options)
        assert (result.code, result.out) == (2, "")
        assert message in result.err


def test_a_file_of_version_3_opens_whole(tmp_path):
    save_model(model := load_model(FIXTURE), tmp_path / "again.json")
    then, now = (json.loads(path.read_bytes()) for path in (FIXTURE, tmp_path / "again.json"))
    assert {key: now[key] for key in then} == then
    assert (then["version"], str(model.horizon)) == (3, "years = 5")


def test_a_follow_up_time_is_noticed_in_the_public_tables_that_have_one(data_dir):
    warned = []
    for path in sorted([*data_dir.glob("*.csv"), *data_dir.glob("[rt]i*/*.csv")]):
        rows = pd.read_csv(path, nrows=5000)
        warned += [
            path.parent.name for _ in follow_up_warnings(rows.iloc[:, :-1], rows.iloc[:, -1])
        ]
    assert set(warned) == {"times"}
