"""`refit` keeps a user's terms, and finds the planted points, risks and amounts for them."""

import io

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import roc_auc_score

import lukas

ROWS = 6000
TERMS = ["age > 40..80", "smoker = yes", "dose < 3", "ward = a", "age > 100"]
TYPED = """\
ill if at least 4 points from (
    1 if age > 40..80, 3 if smoker = yes, -2 if dose < 3, 2 if ward = a, 1 if age > 100
) otherwise well
"""


def patients(seed=0, rows=ROWS, shift=0.0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "age": rng.integers(20, 90, rows),
            "smoker": rng.choice(["yes", "no"], rows),
            "dose": rng.gamma(3, 1.5, rows).round(1),
            "ward": rng.choice(list("abc"), rows),
        }
    )
    odds = degrees(table) @ [3, 1, 0.5, 0, 0] - 3 + shift
    return table, pd.Series(np.where(odds + rng.logistic(size=rows) > 0, "ill", "well")), odds


def degrees(table):
    return np.column_stack([lukas.parse(term).evaluate(table) for term in TERMS])


def gate(model):
    return model.rule_.formulas[0]


def saved(tmp_path, table, **more):
    table.assign(**more).to_csv(tmp_path / "cases.csv", index=False)
    (tmp_path / "typed.txt").write_text(TYPED)


def test_every_term_stays_and_gets_the_points_that_were_planted():
    X, y, _ = patients()
    model = lukas.refit(TYPED, X, y)
    assert list(map(str, gate(model).operands)) == TERMS
    points = np.array(gate(model).points)
    assert points / points[0] == pytest.approx([1, 1 / 3, 1 / 6, 0, 0], abs=0.08)

    new, labels, odds = patients(1)
    risks = model.predict_proba(new)[:, 0]
    assert np.abs(risks - 1 / (1 + np.exp(-odds))).mean() < 0.025
    assert ((risks > 0.5) == (model.predict(new) == "ill")).all()
    assert model.estimated_auc_ == pytest.approx(roc_auc_score(labels == "ill", risks), abs=0.02)


def test_the_command_names_doubtful_terms_and_writes_a_full_model(run, tmp_path):
    X, y, _ = patients()
    saved(tmp_path, X, state=y)
    found = run("refit", "typed.txt", "cases.csv", "-o", "m.json", "--json").json
    assert found["contradicted"] == ["dose < 3"]
    assert found["unsupported"] == ["ward = a", "age > 100"]
    assert found["rules"][0]["formula"] == str(gate(lukas.refit(TYPED, X, y)))
    printed = run("refit", "typed.txt", "cases.csv").out
    assert "contradict dose < 3" in printed
    assert "do not support age > 100: it holds on no row" in printed
    (tmp_path / "again.txt").write_text(printed)
    one, other = (run("predict", m, "cases.csv", "--proba").out for m in ("m.json", "again.txt"))
    assert one == other
    assert "recall of 90%" in run("pick", "m.json", "--recall", 0.9).out
    assert run("score", "m.json", "cases.csv", "--json").json["positive"] == "ill"


def test_only_risks_recalibrates_as_logistic_regression_does():
    learned = lukas.refit(TYPED, *patients()[:2])
    X, y, _ = patients(2, shift=-1.5)
    moved = lukas.refit(learned, X, y, only_risks=True)
    assert moved.rule_ == learned.rule_
    totals = np.floor(degrees(X) @ gate(moved).points + 0.5 + 1e-9)[:, None]
    theirs = LogisticRegression(C=1e6).fit(totals, y).predict_proba(totals)
    assert moved.predict_proba(X) == pytest.approx(theirs, abs=0.012)
    assert learned.predict_proba(X)[:, 0].mean() > 1.5 * (y == "ill").mean()


def test_a_score_with_decimals_keeps_its_proportions(run, tmp_path, write):
    X, y, _ = patients()
    saved(tmp_path, X, state=(y == "ill") * 1)
    typed = "1 if at least 1.7 points from (1.5 if age > 40..80, 0.2 if smoker = yes) otherwise 0"
    result = run("refit", write("t.txt", typed), "cases.csv", "--only-risks")
    assert "10 times as typed" in result.err
    assert lukas.parse_rule(result.out) == lukas.parse_rule(typed)
    assert lukas.parse_rule(result.out).formulas[0].points == (15, 2)


def test_a_wide_ramp_leaves_small_terms_their_points():
    X, y, _ = patients()
    wide = "ill if at least 1 points from (1 if age > 0..400, 1 if dose < 3) otherwise well"
    assert min(gate(lukas.refit(wide, X, y)).points) > 0


def test_terms_that_follow_from_each_other_are_judged_together():
    X, y, _ = patients()

    def doubts(terms):
        notes = lukas.refit(f"ill if at least 1 points from ({terms}) otherwise well", X, y).notes_
        return [note.split(":")[0].removeprefix("the rows ") for note in notes[1:]]

    assert doubts("2 if smoker = yes, 1 if smoker = no, 1 if age > 60") == []
    assert doubts("1 if smoker = yes, 2 if smoker = no")[0] == "contradict smoker = yes"
    assert doubts("1 if ward = a, 2 if ward != a, 1 if age > 60")[0] == "do not support ward = a"


def test_classes_may_be_spelled_as_yes_and_no():
    X, y, _ = patients()
    model = lukas.refit(TYPED.replace("ill", "yes").replace("well", "no"), X, y == "ill")
    assert model.predict(X).dtype == bool
    assert model.predict(X).tolist() == (lukas.refit(TYPED, X, y).predict(X) == "ill").tolist()


def test_a_score_that_runs_the_wrong_way_says_so():
    X, y, _ = patients()
    text = "ill if at least 1 points from (1 if age < 60) otherwise well"
    with pytest.warns(UserWarning, match="does not rise"):
        assert "with risks" in lukas.refit(text, X, y, only_risks=True).text()


def test_the_cut_off_and_the_directions_of_a_model_hold():
    X, y, _ = patients()
    wishes = {"recall": 0.9, "monotonic_cst": {"age": 1}, "form": "points", "effort": "quick"}
    learned = lukas.RuleClassifier(**wishes).fit(X, y)
    again = lukas.refit(learned, *patients(3)[:2])
    assert (again.predict(X)[y == "ill"] == "ill").mean() > 0.88
    assert again.recall == 0.9
    turned = lukas.refit(learned, X.assign(age=110 - X.age), y)
    assert all(p == 0 for p, term in gate(turned).terms if term.columns == ("age",))


def test_logic_stays_and_gets_its_probabilities():
    X, y, _ = patients()
    text = "ill if age > 65 or ward = b otherwise well"
    model = lukas.refit(text, X, y)
    assert model.rule_ == lukas.parse_rule(text)
    neither = (X.age <= 65) & (X.ward != "b")
    assert model.predict_proba(X[neither])[0, 0] == pytest.approx(
        (y[neither] == "ill").mean(), 0.01
    )
    assert model.estimated_accuracy_ == pytest.approx((model.predict(X) == y).mean())
    assert [note.split(":")[0] for note in model.notes_[1:]] == ["the rows contradict ward = b"]


def test_each_gate_of_many_classes_is_fitted():
    X, y, _ = patients()
    y[(X.dose > 6) & (X.ward == "c")] = "grave"
    text = "grave if at least 1 points from (-1 if dose > 6, 1 if ward = c)\n" + TYPED
    model = lukas.refit(text, X, y)
    assert (model.predict(X)[y == "grave"] == "grave").all()
    assert model.rule_.formulas[1].points[2] > 0
    assert model.predict_proba(X).shape == (ROWS, 3)


@pytest.mark.parametrize("only_base", [False, True])
def test_a_sum(only_base):
    X, _, odds = patients()
    cost = 5000 + 1000 * odds + np.random.default_rng(5).normal(0, 400, ROWS)
    typed = "cost = 1 plus (" + ", ".join(f"10 if {term}" for term in TERMS) + ")"
    model = lukas.refit(typed, X, cost, only_risks=only_base)
    amounts = [amount for amount, _ in model.rule_.terms]
    theirs = LinearRegression().fit(degrees(X), cost).coef_
    assert amounts == pytest.approx([10] * 5 if only_base else theirs, abs=12)
    assert model.predict(X).mean() == pytest.approx(cost.mean(), abs=15)
    assert model.estimated_r2_ == pytest.approx(model.score(X, cost), abs=0.01)
    assert model.rule_.name == "cost"


@pytest.mark.parametrize("only", [[], ["--only-risks"]])
def test_a_score_for_the_time_to_an_event(run, tmp_path, only):
    X, _, odds = patients()
    rng = np.random.default_rng(4)
    event, end = rng.exponential(5 * np.exp(-odds / 2 - 1)), rng.uniform(0, 6, ROWS)
    saved(tmp_path, X, years=np.minimum(event, end), state=np.where(event < end, "ill", "well"))
    timed = "--time", "years", "--horizon", 2
    result = run("refit", "typed.txt", "cases.csv", *timed, *only, "-o", "m.json")
    assert "with horizon 2 in years" in result.out
    given = pd.read_csv(io.StringIO(run("predict", "m.json", "cases.csv", "--proba").out))
    true = 1 - np.exp(-2 / 5 * np.exp(odds / 2 + 1))
    assert given["probability_ill"].mean() == pytest.approx(true.mean(), abs=0.02)
    assert only or np.abs(given["probability_ill"] - true).mean() < 0.03
    assert "with horizon 2 in years" in run("refit", "m.json", "cases.csv").out
    for band in run("card", "m.json", "cases.csv", "--json").json["items"][1]["bands"][:2]:
        inside = lukas.parse(band["formula"]).evaluate(X) == 1
        assert band["rate"] == pytest.approx(true[inside].mean(), abs=0.025)


def test_cells_are_read_as_the_text_says_and_the_model_remembers_it(run, tmp_path, write):
    X, y, _ = patients()
    X = X.assign(dose=X.dose.mask(X.age % 3 == 0, -7), smoker=X.smoker.str.upper())
    saved(tmp_path, X, state=y.mask(X.age == 33), site=X.age % 20)
    options = "--target", "state", "--group", "site"
    by_flag = run("refit", "typed.txt", "cases.csv", "--missing", -7, *options)
    by_text = run("refit", write("t.txt", TYPED + "with gaps written as -7"), "cases.csv", *options)
    assert "with no label" in by_flag.err
    assert "with gaps written as -7" in by_flag.out
    assert "one site stayed in one fold" in by_flag.out
    assert by_flag.out == by_text.out
    assert lukas.parse_rule(by_flag.out).formulas[0].points[1] > 0


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TYPED.replace("well", "alive"), [], "no class 'alive'"),
        (TYPED.replace("ward", "room"), [], "no column 'room'"),
        ("ill if age > 50 otherwise well", ["--recall", 0.8], "no cut-off to move"),
        ("ill if age > 50 otherwise well", ["--time", "dose", "--horizon", 2], "points score"),
        ("state = 3 plus (1 if age > 50)", [], "not a number"),
        ("ill if state = ill otherwise well", [], "tests the target"),
        (TYPED, ["--time", "dose"], "horizon"),
        ("a if at least 1 points from (1 if age > 5) otherwise b", ["--target", "ward"], "has 'c'"),
    ],
)
def test_refusals(run, tmp_path, write, text, options, message):
    X, y, _ = patients(rows=200)
    saved(tmp_path, X, state=y)
    result = run("refit", write("t.txt", text), "cases.csv", *options)
    assert (result.code, message in result.err) == (2, True), result.err


@pytest.mark.parametrize("rows", [2, 3, 6, 15])
@pytest.mark.parametrize("text", [TYPED, "otherwise well", "ill if age > 100 otherwise well"])
def test_a_few_rows_still_give_a_model(rows, text):
    X = patients(rows=rows)[0]
    model = lukas.refit(text, X, (["ill", "well"] * rows)[:rows])
    assert np.isfinite(model.predict_proba(X)).all()
    assert np.isfinite(lukas.refit("y = 1 plus (2 if dose < 3)", X, range(rows)).predict(X)).all()
