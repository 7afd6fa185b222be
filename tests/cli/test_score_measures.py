"""What `score` measures, against scikit-learn."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

import lukas
from support.patients import SCORE, SUM, new_patients, patients, saved


@pytest.fixture
def table(tmp_path):
    return new_patients(tmp_path)


def check(scored, true, given, risks, positive):
    is_positive, is_flagged = true == positive, given == positive
    due = {
        "accuracy": metrics.accuracy_score(true, given),
        "recall": metrics.recall_score(is_positive, is_flagged),
        "precision": metrics.precision_score(is_positive, is_flagged),
        "specificity": metrics.recall_score(~is_positive, ~is_flagged),
        "auc": metrics.roc_auc_score(is_positive, risks),
        "brier": metrics.brier_score_loss(is_positive, risks),
    }
    assert {key: scored[key] for key in due} == pytest.approx(due)
    assert all(scored["intervals"][key][0] < due[key] <= scored["intervals"][key][1] for key in due)
    matrix = metrics.confusion_matrix(true, given, labels=list(scored["confusion"]))
    assert [list(row.values()) for row in scored["confusion"].values()] == matrix.tolist()


@pytest.mark.parametrize("form", ["points", "logic"])
def test_classes_overall_and_by_group(run, table, form):
    model = saved(form=form, recall=0.8)
    given = model.predict(table)
    for place, flags in enumerate([[], ["--positive", "well"]]):
        positive, risks = model.classes_[place], model.predict_proba(table)[:, place]
        scored = run("score", "model.json", "new.csv", "--by", "SEX", "--json", *flags).json
        assert scored["positive"] == positive
        check(scored, table["class"], given, risks, positive)
        for group in scored["groups"][:2]:
            inside = table.sex == group["value"]
            check(group, table["class"][inside], given[inside], risks[inside], positive)
    small = {group["value"]: group["too_small"] for group in scored["groups"]}
    assert small == {"f": False, "m": False, "x": True}
    out = run("score", "model.json", "new.csv", "--by", "sex").out
    assert re.findall("^sex = (.).*too small to judge", out, re.MULTILINE) == ["x"]


@pytest.mark.parametrize("commoner", ["ill", "well"])
def test_rule_text_ranks_by_its_total_over_many_batches(run, write, commoner):
    table = patients(60_000).assign(filler="." * 80)
    if commoner == "ill":
        table = table[(table["class"] == "ill") | (table.index % 5 == 0)]
    table.to_csv("long.csv", index=False)
    scored = run("score", write("score.txt", SCORE), "long.csv", "--target", "class", "--json").json
    totals = np.floor(((table.age - 40) / 5).clip(0, 8) + 3 * (table.smoker == "yes") + 0.5)
    assert scored["positive"] == "ill"  # The class that the text names first.
    assert scored["auc"] == pytest.approx(metrics.roc_auc_score(table["class"] == "ill", totals))
    assert (scored["brier"], scored["intervals"]["brier"]) == (None, None)


def test_what_cannot_be_known_is_null(run, write):
    rule = write("rule.txt", "a if x > 5 otherwise b")
    scored = run("score", rule, "-", "--json", stdin="x,y\n1,b\n2,b\n").json
    unknown = [key for key in scored["intervals"] if scored[key] is None]
    assert set(scored["intervals"]) - set(unknown) == {"accuracy", "specificity", "observed"}
    assert scored["net_benefit"] is None
    assert "not known: no row is flagged" in run("score", rule, "-", stdin="x,y\n1,b\n").out


def test_more_classes_and_a_foreign_label(run, write):
    rule = write("rule.txt", "a if x = 1\nb if x = 2\notherwise c")
    rows = "x,g,y\n1,10,a\n1,9,z\n2,,a\n2,9,b\n3,9,c\n1,10,a\n3,8,\n"
    scored = run("score", rule, "-", "--json", "--by", "g", stdin=rows).json
    assert (scored["positive"], scored["recall"]) == (None, None)
    assert scored["confusion"][""] == {"a": 1, "b": 0, "c": 0}
    groups = [(group["value"], group["rows"]) for group in scored["groups"]]
    assert groups == [("9", 3), ("10", 2), (None, 1)]
    one = run("score", rule, "-", "--json", "--positive", "a", stdin=rows).json
    assert [one["recall"], one["precision"], one["specificity"]] == [2 / 3] * 3


@pytest.mark.parametrize("form", ["points", "logic"])
def test_class_weights_are_named_and_taken_out(run, table, form):
    saved(form=form, class_weight={"ill": 6})
    predicted = run("predict", "model.json", "new.csv", "--proba")
    assert "class-weighted" in predicted.err
    shares, is_ill = pd.read_csv(io.StringIO(predicted.out)), table["class"] == "ill"
    assert shares.true_probability_ill.mean() == pytest.approx(is_ill.mean(), abs=0.03)
    assert shares.probability_ill.mean() > is_ill.mean() + 0.15

    scored = run("score", "model.json", "new.csv", "--json").json
    check(scored, table["class"], shares.prediction, shares.true_probability_ill, "ill")
    for row in (shares.probability_ill.idxmin(), shares.probability_ill.idxmax()):
        why = run("explain", "model.json", "new.csv", "--row", row + 1).out.splitlines()[0]
        name = "probability_" + ("ill" if form == "points" else shares.prediction[row])
        shown = re.search(r"class-weighted .*?([\d.]+)%; the true .* ([\d.]+)%", why).groups()
        due = 100 * shares[name][row], 100 * shares[f"true_{name}"][row]
        assert list(map(float, shown)) == pytest.approx(due, abs=0.5)


def test_explain_gives_the_risk_with_the_digits_that_it_has(run, table):
    model = saved(form="points")
    printed = {f"{100 * risk:.10g}%" for risk in model.predict_proba(table[:40])[:, 0]}
    risks = {str(why).split("\n")[0].split(" of ill is ")[1] for why in model.explain(table[:40])}
    assert len(risks) > 4
    assert risks == printed


def test_amounts_overall_and_by_group_over_many_batches(run, write):
    table = patients(60_000).assign(filler="." * 80)
    table.assign(cost=table.cost.map("${:,}".format).where(table.age != 33)).to_csv("t.csv")
    table = table[table.age != 33]
    result = run("score", write("sum.txt", SUM), "t.csv", "--by", "sex", "--json")
    assert "with no label" in result.err
    parts = [table, *(part for _, part in table.groupby("sex"))]
    for scored, part in zip([result.json, *result.json["groups"]], parts, strict=True):
        pair = part.cost, lukas.parse_rule(SUM).predict(part)
        due = {
            "rows": len(part),
            "r2": metrics.r2_score(*pair),
            "mae": metrics.mean_absolute_error(*pair),
            "rmse": metrics.root_mean_squared_error(*pair),
            "mean_error": np.subtract(*pair).mean(),
        }
        assert {key: scored[key] for key in due} == pytest.approx(due)


def test_one_amount_has_no_r2_and_no_interval(run, write):
    scored = run("score", write("sum.txt", "y = 3"), "-", "--json", stdin="x,y\n1,5\n").json
    assert (scored["r2"], scored["mae"], scored["intervals"]["mae"]) == (None, 2, None)


@pytest.mark.parametrize(
    ("rule", "rows", "flags", "complaint"),
    [
        (SCORE, None, "--by cost", "over 100 different values"),
        (SCORE, None, "--by gender", "no column 'gender' to group by"),
        (SCORE, None, "--positive sick", "the classes are ill, well"),
        (SUM, None, "--positive ill", "no positive class"),
        (SUM, None, "--target class", "is not a number"),
        ("y = 3", "x,y\n1,2\n1,1e200\n", "", "row 2: 1e+200 is too large"),
    ],
)
def test_bad_input(run, write, table, rule, rows, flags, complaint):
    file = write("t.csv", rows) if rows else "new.csv"
    result = run("score", write("rule.txt", rule), file, *flags.split())
    assert (result.code, result.out) == (2, "")
    assert complaint in result.err
