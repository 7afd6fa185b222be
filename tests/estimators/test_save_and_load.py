"""From Python to the commands and back."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import lukas
from support.patients import FEATURES, QUICK, SCORE, SUM, patients

RELEASED = Path(__file__).parents[1] / "fixtures" / "released"


def predicted(run, *arguments):
    result = run("predict", *arguments)
    assert result.code == 0, result.err
    return pd.read_csv(io.StringIO(result.out))


@pytest.mark.parametrize(
    "classes",
    [
        np.array([False, True]),
        np.array(["False", "True"], dtype=object),
        np.array(["0", "1"], dtype=object),
        np.array([3, 7], dtype=np.int8),
        np.array([0.0, 1.0]),
        np.array([0.1, 2.5], dtype=np.float32),
        np.array(["2020-01-01", "2021-06-01"], dtype="datetime64[s]"),
    ],
    ids=repr,
)
def test_classes_keep_their_type(run, classes):
    X = pd.DataFrame({"y": range(60)})
    y = classes[(X.y >= 40).astype(int)]
    lukas.RuleClassifier(**QUICK).fit(X, y).save("model.json")
    lukas.load("model.json").save("again.json")
    for file in ("model.json", "again.json"):
        np.testing.assert_array_equal(lukas.load(file).predict(X), y, strict=True)
    X.assign(label=y).to_csv("t.csv", index=False)
    scored = run("score", "model.json", "t.csv", "--json").json
    assert (scored["accuracy"], scored["target"]) == (1, "label")


def test_a_model_from_python_serves_the_commands_on_its_csv(run):
    chance = np.random.default_rng(0)
    X = pd.DataFrame(
        {
            "flag": chance.random(500) < 0.5,
            "seen": pd.Timestamp("2020-01-01") + pd.to_timedelta(chance.integers(0, 900, 500), "D"),
            "stay": pd.to_timedelta(chance.integers(0, 90, 500), "h"),
            "ward": pd.Categorical(chance.choice([1, 2, 3], 500)),
            "state": chance.choice(["NA", "EU", None], 500),
            "dose": np.where(chance.random(500) < 0.1, np.nan, chance.random(500)),
        }
    )
    tests = X.flag, X.seen > "2021-03-01", X.stay > "2D", X.ward == 2, X.state == "NA", X.dose > 0.5
    y = (sum(tests) >= 3).rename("sick")
    model = lukas.RuleClassifier(form="points", **QUICK).fit(X, y)
    assert set(model.rule_.columns) == set(X)
    model.save(Path("model.json"))
    X.assign(sick=y).to_csv("t.csv", index=False)
    X.assign(sick=y).to_csv("bare.csv", index=False, header=False)

    for file in (["t.csv"], ["bare.csv", "--no-header"]):
        shown = predicted(run, "model.json", *file, "--proba")
        assert shown.prediction.tolist() == model.predict(X).tolist()
        assert shown.probability_True.tolist() == model.predict_proba(X)[:, 1].tolist()
    assert run("score", "model.json", "t.csv", "--json").json["accuracy"] == model.score(X, y)
    for command in ("report t.csv -o -", "explain t.csv --row 1", "export --to sql", "pick"):
        name, *rest = command.split()
        assert run(name, "model.json", *rest).code == 0, command
    loaded = pickle.loads(pickle.dumps(lukas.load("model.json")))
    for rows in (X, X.to_numpy(), X.to_dict("list")):
        np.testing.assert_array_equal(loaded.predict_proba(rows), model.predict_proba(X))


@pytest.mark.filterwarnings("ignore:.*is read as 7900")
@pytest.mark.parametrize("target", ["class", "cost"])
def test_a_model_from_the_command_reads_cells_as_predict_does(run, target):
    table = patients().rename_axis("id")[[*FEATURES, target]]
    table["age"] = (table.age * 100).map("${:,}".format).where(table.age != 50, "-99")
    table.to_csv("t.csv")
    options = "--ignore", "id", "--missing", "-99", "--effort", "quick", "--jobs", 1
    assert run("learn", "t.csv", "-o", "model.json", *options).code == 0
    table.assign(smoker=table.smoker.map({"yes": "TRUE", "no": "FALSE"})).to_csv("new.csv")
    due = predicted(run, "model.json", "new.csv").prediction.tolist()

    model, frame = lukas.load("model.json"), pd.read_csv("new.csv")
    assert {"age", "smoker"} <= set(model.rule_.columns)
    assert model.feature_names_in_.tolist() == FEATURES
    for rows in (frame, frame.rename(columns=str.upper), frame[FEATURES].to_numpy(), frame.values):
        assert model.predict(rows).tolist() == pytest.approx(due)
    with pytest.raises(lukas.InputError, match="expecting 3 features"):
        model.predict(frame.to_numpy()[:, :2])


def test_a_loaded_score_can_be_picked_cloned_and_fitted_again(run):
    table = patients()
    X, y = table[FEATURES], table["class"]
    model = lukas.RuleClassifier(form="points", recall=0.9, monotonic_cst={"age": 1}, **QUICK)
    model.fit(X, y).save("model.json")
    loaded = lukas.load("model.json")
    assert (clone(loaded).recall, loaded.monotonic_cst) == (0.9, {"age": 1})
    assert loaded.estimated_auc_ == model.estimated_auc_
    assert loaded.pick(precision=0.6).rule_ == model.pick(precision=0.6).rule_
    loaded.pick(positive="well").save("well.json")
    assert "the risk of well never rises as age rises" in run("pick", "well.json").out
    assert loaded.set_params(**QUICK).fit(X[["age"]], y).predict([[85]]) == ["ill"]


def test_a_regressor_on_an_array(run):
    table = patients()
    X = np.column_stack([table.age, table.smoker == "yes"])
    model = lukas.RuleRegressor(**QUICK).fit(X, table.cost.to_numpy())
    model.save("model.json")
    loaded = lukas.load("model.json")
    assert loaded.error_range_ == model.error_range_
    np.testing.assert_array_equal(loaded.predict(X), model.predict(X))
    np.savetxt("t.csv", np.column_stack([X, table.cost]), delimiter=",", fmt="%.10g")
    scored = run("score", "model.json", "t.csv", "--json").json
    assert scored["r2"] == pytest.approx(model.score(X, table.cost))


@pytest.mark.parametrize("text", [SCORE, SUM, "otherwise 1", "2 if age > 50 otherwise many"])
def test_rule_text(run, write, text):
    table, model = patients(30), lukas.load(write("rule.txt", text))
    model.save("model.json")
    due = lukas.parse_rule(text).predict(table).tolist()
    assert model.predict(table).tolist() == lukas.load("model.json").predict(table).tolist() == due
    assert model.predict(table.iloc[0].to_dict()).tolist() == due[:1]
    assert "size" in model._repr_html_()
    if model.size_:
        with pytest.raises(lukas.InputError, match="no column 'age'"):
            model.predict(table.to_numpy())


def test_released_files(run):
    cases = RELEASED / "cases.csv"
    frame = pd.read_csv(cases)
    due = predicted(run, RELEASED / "model.json", cases).prediction.tolist()
    assert lukas.load(RELEASED / "model.json").predict(frame).tolist() == due
    old = pickle.loads((RELEASED / "classifier.pickle").read_bytes())
    old.save("model.json")
    assert predicted(run, "model.json", cases).prediction.tolist() == old.predict(frame).tolist()


def test_bad_input(run, write):
    with pytest.raises(NotFittedError):
        lukas.RuleClassifier().save("model.json")
    model = lukas.load(write("rule.txt", SCORE))
    model.save("model.json")
    document = json.loads(Path("model.json").read_text()) | {"class_type": "int8"}
    for action, complaint in [
        (lambda: model.save("nowhere/model.json"), "no folder nowhere"),
        (lambda: model.predict_proba(patients(3)), "loaded from rule text"),
        (lambda: lukas.load("absent.json"), "cannot read absent.json"),
        (lambda: lukas.load(3), "name of a file"),
        (lambda: lukas.load(write("bad.json", json.dumps(document))), "bad.json: .*class_type"),
    ]:
        with pytest.raises(lukas.InputError, match=complaint):
            action()


def test_the_figures_follow_a_replaced_rule():
    table = patients()
    X = table[FEATURES]
    model = lukas.RuleClassifier(form="points", recall=0.8, **QUICK).fit(X, table["class"])
    model.rule_ = model.front_[1].rule
    assert (model.size_, model.estimated_auc_) == (1, model.front_[1].estimated_auc)
    model.rule_ = lukas.parse_rule("ill if age > 70 or sex = f otherwise fine")
    assert (model.size_, model.train_accuracy_, model.estimated_accuracy_) == (2, None, None)
    with pytest.raises(lukas.InputError, match="gives fine, but the classes are ill, well"):
        model.predict(X)

    sums = lukas.RuleRegressor(**QUICK).fit(X, table.cost)
    sums.rule_ = lukas.parse_rule(SUM)
    assert (sums.size_, sums.train_r2_) == (4, None)
    assert [each.prediction for each in sums.explain(X[:5])] == sums.predict(X[:5]).tolist()
    with pytest.raises(lukas.InputError, match="must be a Quantity"):
        sums.rule_ = SUM
