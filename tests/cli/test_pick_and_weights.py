import io

import pandas as pd
import pytest

import lukas

QUICK = ["--effort", "quick", "--jobs", 1]


def test_learn_shows_the_front_and_the_estimate(run, cases):
    out = run("learn", cases, *QUICK).out
    assert "#      0             86.67%\n" in out
    assert "#      2            100.00%  <- this rule\n" in out
    estimate = run("learn", cases, "--json", *QUICK).json["estimated_accuracy"]
    assert f"# estimated accuracy on new rows {estimate:.2%} " in out


def test_pick_takes_another_rule_and_can_go_back(run, cases, tmp_path):
    run("learn", cases, "-o", "model.json", *QUICK)
    saved = (tmp_path / "model.json").read_text()
    assert lukas.parse_rule(run("pick", "model.json").out).size == 2
    picked = run("pick", "model.json", "--size", 0, "-o", "short.json").out
    assert picked.startswith("otherwise well\n")
    assert "86.67%  <- this rule" in picked
    assert run("score", "short.json", cases, "--json").json["errors"] == 16
    run("pick", "short.json", "--size", 2, "-o", "model.json")
    assert (tmp_path / "model.json").read_text() == saved


def test_probabilities_are_those_of_the_estimator(run, cases):
    run("learn", cases, "-o", "model.json", *QUICK)
    printed = pd.read_csv(io.StringIO(run("predict", "model.json", cases, "--proba").out))
    assert list(printed) == ["prediction", "probability_sick", "probability_well"]
    X = pd.read_csv(cases)
    y = X.pop("class")
    model = lukas.RuleClassifier(effort="quick", n_jobs=1).fit(X, y)
    assert printed.iloc[:, 1:].to_numpy() == pytest.approx(model.predict_proba(X))


@pytest.mark.parametrize("weight", ["balanced", "a=1=20"])
def test_class_weights_change_the_rule(run, write, weight):
    table = write("rare.csv", "marker,class\n" + ("on,a=1\n" + "on,b\n" * 4 + "off,b\n" * 45) * 20)
    assert run("learn", table, "--form", "logic", "--json", *QUICK).json["size"] == 0
    weighted = run("learn", table, "--class-weight", weight, *QUICK).out
    assert weighted.startswith('"a=1" if marker = on\n')
    assert "estimated class-weighted accuracy" in weighted


@pytest.mark.parametrize("command", ["learn", "select"])
def test_notes_are_comments_and_warnings_go_to_standard_error(run, write, command):
    rows = "".join(f"A,{row % 2},{'ab'[row % 2]}\n" for row in range(40))
    result = run(command, write("leak.csv", f"site,paid,class\n{rows}A,1,\n"), *QUICK)
    assert "# left out as constant: 'site'\n" in result.out
    assert "warning" not in result.out
    assert "warning: left out 1 row with no label" in result.err
    assert "leak: 'paid'" in result.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pick", "rule.txt"], "rule.txt: there is no front"),
        (["pick", "rule.txt", "-o", "model.json"], "-o needs --size"),
        (["predict", "rule.txt", "cases.csv", "--proba"], "takes a model file"),
        (["learn", "cases.csv", "--class-weight", "sick"], "CLASS=WEIGHT"),
        (["learn", "cases.csv", "--class-weight", "sick=-1"], "from 0 up"),
        (["learn", "cases.csv", "--class-weight", "ill=2"], "no class 'ill'"),
    ],
)
@pytest.mark.usefixtures("cases")
def test_refusals(run, write, arguments, message):
    write("rule.txt", "sick if age > 50\notherwise well\n")
    result = run(*arguments)
    assert result.code == 2
    assert message in result.err
