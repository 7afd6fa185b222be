"""What `learn` and `pick` print of a score and of a sum, applied as a reader would."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import lukas
from support.strokes import LOG_ODDS, strokes

QUICK = "--effort", "quick", "--jobs", 1


@pytest.fixture
def stroke_file(tmp_path):
    table, outcome, _ = strokes(2000)
    table.assign(outcome=outcome).to_csv(tmp_path / "strokes.csv", index=False)
    return tmp_path / "strokes.csv"


def predicted(run, *arguments):
    return pd.read_csv(io.StringIO(run("predict", *arguments).out))


def printed_risks(out):
    """Worked out from the line of risks, to two digits of the nearer way to 0 or 1."""
    line = r"with risk 50% at (\S+) points, odds doubling every (\S+), for totals (\S+) to (\S+)"
    middle, doubling, lowest, highest = map(float, re.search(line, out).groups())
    risks = {}
    for total in range(int(lowest), int(highest) + 1):
        rarer = min(float(f"{1 / (1 + 2 ** (abs(total - middle) / doubling)):.2g}"), 0.499)
        risks[total] = 1 - rarer if total > middle else rarer
    return risks


def test_the_printed_score_and_table_are_the_model(run, stroke_file):
    out, table = run("learn", stroke_file, "-o", "m.json", *QUICK).out, pd.read_csv(stroke_file)
    terms = re.findall(r"^ +(-?\d) if (.*?),?$", out, flags=re.MULTILINE)
    totals = np.floor(sum(int(p) * lukas.parse(f).evaluate(table) for p, f in terms) + 0.500001)
    risks, ours = printed_risks(out), predicted(run, "m.json", stroke_file, "--proba")
    by_hand = [risks[total] for total in totals.clip(min(risks), max(risks))]
    assert ours["probability_stroke"].tolist() == pytest.approx(by_hand, abs=1e-12)
    cut_off = int(re.match(r"stroke if at least (-?\d+) points", out)[1])
    assert ((totals >= cut_off) == (ours["prediction"] == "stroke")).all()


def test_it_says_when_nobody_is_flagged(run, write):
    table, outcome, _ = strokes(5000, shift=-2)
    rare = write("rare.csv", table.assign(outcome=outcome).to_csv(index=False))
    assert "nobody is flagged" in run("learn", rare, "-o", "m.json", *QUICK).out
    assert "nobody is flagged" not in run("pick", "m.json", "--recall", 0.5).out


def test_pick_keeps_the_estimate_the_demand_and_the_constraints(run, stroke_file):
    options = "--increasing", "age", "--decreasing", "height", "--group", "region", "--recall", 0.8
    learned = run("learn", stroke_file, *options, "--json", "-o", "m.json", *QUICK).json
    assert learned["estimated_auc"] > 0.75
    assert learned["estimated_recall"] >= 0.8
    assert "region" not in str(learned["front"])
    out = run("pick", "m.json", "--size", 2, "-o", "small.json").out
    for remark in (
        "estimated AUC",
        "recall of 80%",
        "never falls as age",
        "one region",
        "precision",
    ):
        assert remark in out
    assert run("pick", "small.json").out == out
    assert run("pick", "m.json", "--precision", 1).code == 2
    run("pick", "m.json", "--precision", 0.35, "-o", "precise.json")
    assert "falls short of a precision of 35%" in run("pick", "precise.json", "--size", 1).out


def test_a_logic_rule_has_no_cut_off_and_its_other_sizes_no_estimate(run, cases):
    run("learn", cases, "-o", "m.json", *QUICK)
    assert "no cut-off to move" in run("pick", "m.json", "--recall", 0.9).err
    assert "no estimate of the accuracy" in run("pick", "m.json", "--size", 1).out


@pytest.fixture
def bills(write):
    table = strokes(600)[0]
    amounts = 9000 + 1500 * LOG_ODDS.predict(table) + np.random.default_rng(0).normal(0, 200, 600)
    table["bill"] = ["", *(f"${amount:,.2f}" for amount in amounts[1:])]
    return write("bills.csv", table.to_csv(index=False)), amounts


def test_a_quantity_is_learned_printed_saved_and_applied(run, write, bills):
    path, amounts = bills
    result = run("learn", path, "-o", "m.json", *QUICK)
    assert "left out 1 row" in result.err
    assert "# regression:" in result.out
    ours = predicted(run, "m.json", path)["prediction"]
    assert np.abs(ours - amounts).mean() < 200
    assert ours.equals(predicted(run, write("sum.txt", result.out), path)["prediction"])
    document = run("learn", path, "--json", *QUICK).json
    assert result.out.startswith(document["text"])
    assert document["estimated_r2"] > 0.95
    assert run("pick", "m.json", "--size", 1).out.startswith(document["front"][1]["text"])
    assert run("select", path, "--json", *QUICK).json["size"] == document["size"]
    for refused in (("predict", "m.json", path, "--proba"), ("learn", path, "--recall", 0.8)):
        assert "quantity" in run(*refused).err


def test_the_task_can_be_set(run, stroke_file, bills):
    assert "no set of classes" in run("learn", bills[0], "--task", "classify").err
    assert "mostly text" in run("learn", stroke_file, "--task", "regress").err
    assert run("learn", stroke_file, "--target", "age", "--task", "regress", *QUICK).out.startswith(
        "age = "
    )
