"""`lukas learn --stability`."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import lukas
from lukas.learner.outcomes.labels import Labels
from lukas.learner.stability import SAMPLING, Bootstrap
from lukas.settings import Settings
from support.cohorts import cohort
from support.patients import FEATURES, QUICK, patients

FAST = "--effort", "quick"


def test_the_optimism_is_harrells_of_fits_to_the_drawn_rows(run):
    table = patients(400)[[*FEATURES, "class"]]
    table.to_csv("t.csv", index=False)
    flags = *FAST, "--stability=4", "--json"
    learned = run("learn", "t.csv", *flags, "-o", "model.json").json
    X, y = table[FEATURES], table["class"]
    bootstrap, gaps, tested = Bootstrap(table, X, Labels.of(y), Settings(), None), [], []
    for sample in range(4):
        counts = bootstrap.counts(np.random.default_rng([0, SAMPLING, sample]))
        model = lukas.RuleClassifier(**QUICK).fit(X, y, sample_weight=counts)
        pair = y == "ill", model.predict_proba(X)[:, 0]
        gaps.append(roc_auc_score(*pair, sample_weight=counts) - roc_auc_score(*pair))
        tested += model.rule_.columns
    assert learned["stability"] == {name: tested.count(name) / 4 for name in FEATURES}
    assert learned["stability"]["age"] == 1
    apparent = roc_auc_score(y == "ill", lukas.load("model.json").predict_proba(X)[:, 0])
    due = {"apparent": apparent, "optimism": np.mean(gaps), "corrected": apparent - np.mean(gaps)}
    assert learned["bootstrap"]["measures"]["auc"] == pytest.approx(due)
    assert run("learn", "t.csv", *flags, "--jobs=1").json["bootstrap"] == learned["bootstrap"]

    assert "4 bootstrap samples gave" in run("report", "model.json", "t.csv", "-o", "-").out
    run("pick", "model.json", "--size=1", "-o", "small.json")
    assert "bootstrap" not in run("report", "small.json", "t.csv", "-o", "-").out


@pytest.mark.parametrize(
    ("table", "flags", "keys"),
    [
        (cohort(400), ["--time=years", "--horizon=5"], ["c_index", "auc", "calibration_slope"]),
        (patients(300).drop(columns="class"), [], ["r2", "mae"]),
        (
            patients(300).drop(columns="cost"),
            ["--class-weight=balanced"],
            ["auc", "calibration_slope"],
        ),
    ],
)
def test_every_outcome(run, table, flags, keys):
    table.assign(ward=table.index // 4)[["ward", *table]].to_csv("t.csv", index=False)
    result = run("learn", "t.csv", *FAST, *flags, "--group=ward", "--stability=2", "--json")
    assert list(result.json["bootstrap"]["measures"]) == keys
    assert result.json["stability"]["age"] == 1
    assert not {"ward", "years"} & set(result.json["stability"])


def test_groups_are_drawn_whole():
    table = patients(60)
    groups = pd.Series([*np.arange(50) // 5, *[None] * 10], name="ward")
    bootstrap = Bootstrap(table, table, Labels.of(table["class"]), Settings(), groups)
    counts = bootstrap.counts(np.random.default_rng(0))
    assert (counts[:50].reshape(10, 5) == counts[:50:5, None]).all()
    assert counts[:50:5].sum() + counts[50:].sum() == 20


def test_an_exact_rule_comes_back_and_a_time_limit_holds(run, cases):
    result = run("learn", cases, *FAST, "--stability=2")
    assert "#        100%  colour" in result.out
    assert lukas.parse_rule(result.out).size == 2
    result = run("learn", cases, *FAST, "--stability=100000", "--time-limit=0.5", "--json")
    assert result.json["timed_out"]
    assert "of 100000 bootstrap samples" in result.err
    assert run("learn", cases, "--stability=0").code == 2
