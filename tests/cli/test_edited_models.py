"""What is said of a model file whose rule was edited by hand."""

import json
import re
from pathlib import Path

import lukas
from support.patients import FEATURES, QUICK, new_patients, patients, saved


def edit(pattern, replacement):
    document = json.loads(Path("model.json").read_text())
    document["rule"] = [re.sub(pattern, replacement, line) for line in document["rule"]]
    Path("model.json").write_text(json.dumps(document))


def test_an_edited_cut_off_is_not_said_to_be_set_for_the_demand(run):
    saved(form="points", recall=0.8)
    edit(r"least \d+", "least 0")
    out = run("pick", "model.json").out
    assert "the cut-off was edited since it was set for a recall of 80%" in out
    assert "estimated AUC 0." in out


def test_an_edited_score_has_no_estimate_and_no_risks(run, tmp_path):
    saved(form="points", monotonic_cst={"age": 1})
    edit(r"(\d) if age", r"-\1 if age")
    out = run("pick", "model.json").out
    assert "no estimate of the accuracy on new rows: this rule was edited" in out
    assert "never falls" not in out
    new_patients(tmp_path)
    refused = run("predict", "model.json", "new.csv", "--proba")
    assert refused.code == 2
    assert "was edited since it was learned" in refused.err


def test_an_edited_sum_promises_no_direction(run):
    table, model = patients(), lukas.RuleRegressor(monotonic_cst={"age": 1}, **QUICK)
    model.fit(table[FEATURES], table.cost).save("model.json")
    assert "never falls" in run("pick", "model.json").out
    edit(r"(\d+) if age", r"-\1 if age")
    out = run("pick", "model.json").out
    assert "this sum was edited" in out
    assert "never falls" not in out
