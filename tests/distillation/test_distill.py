import re

import numpy as np
import pandas as pd
import pytest
from skl2onnx import to_onnx
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.tree import DecisionTreeClassifier

import lukas
from lukas import InputError, Network
from lukas.distillation.mixing import mixed_cells, with_cells

QUICK = {"effort": "quick", "n_jobs": 1}
# Its log odds are linear in two of its three inputs.
RISK = Network(["age", "weight", "height"], [([[0.1, 0.05, 0]], [-9], "sigmoid")], ["well", "sick"])


def people(rows, seed=0):
    random = np.random.default_rng(seed)
    ranges = {"age": (20, 90), "weight": (50, 120), "height": (150, 200)}
    return pd.DataFrame({name: random.integers(*ends, rows) for name, ends in ranges.items()})


def untidy(rows, seed=0):
    table, random = people(rows, seed), np.random.default_rng(seed + 1)
    table["weight"] = table.weight.where(random.random(rows) < 0.8)
    table["colour"] = pd.Categorical(random.choice(["red", "green", "blue", None], rows))
    return table.set_axis(random.permutation(rows) + 1000)


def test_a_function_of_text_and_gaps_comes_back_as_its_rule():
    def judge(rows):
        assert rows.dtypes.equals(untidy(9).dtypes)
        return np.where((rows.colour == "red") | rows.weight.isna(), "odd", "even")

    found, new = lukas.distill(judge, untidy(200), **QUICK), untidy(300, seed=5)
    assert (found.size_, found.fidelity_) == (2, 1)
    assert (found.predict(new) == judge(new)).all()
    counts = re.findall(r"([\d.]+)/([\d.]+)", found.text())
    assert np.array(counts, dtype=float).sum() == pytest.approx(160, abs=2), found.text()


def test_a_score_has_the_models_probabilities_and_is_an_ordinary_model(tmp_path):
    found, new = lukas.distill(RISK, people(300), max_size=6, **QUICK), people(1000, seed=1)
    chances = RISK.evaluate(new)
    assert found.size_ <= 6
    assert np.mean((found.predict(new) == "sick") == (chances > 0.5)) > 0.95
    assert np.abs(found.predict_proba(new)[:, 0] - chances).mean() < 0.05
    found.save(tmp_path / "model.json")
    assert (
        lukas.load(tmp_path / "model.json").predict_proba(new) == found.predict_proba(new)
    ).all()


def test_fidelity_is_measured_on_real_rows_of_which_nothing_was_learned():
    table, asked = people(200), []
    table["serial"] = np.arange(200) + 0.5

    def judge(rows):
        asked.append(rows)
        return np.sin(rows.age / 4) + rows.weight / 50 > 1.7

    found = lukas.distill(judge, table, max_size=3, **QUICK)
    held = table.iloc[list(found.disagreement_.held_out)]
    assert len(held) == 40
    assert len(asked[1]) > 10_000
    assert not asked[1].serial.isin(held.serial).any()
    assert found.fidelity_ == np.mean(found.predict(held) == judge(held)) < 1
    worst = table.iloc[list(found.disagreement_.worst)]
    assert (found.predict(worst) != judge(worst)).all()


def test_it_says_where_the_two_disagree():
    def judge(rows):
        return (rows.age > 50) ^ ((rows.height > 190) & (rows.weight % 3 == 0))

    found = lukas.distill(judge, people(2000), max_size=1, **QUICK).disagreement_
    assert "height" in found.where.columns
    assert found.gap_there > 0.2 > 0.03 > found.gap_elsewhere
    assert f"they differ most where {found.where}" in str(found)


def test_mixed_rows_on_which_the_model_only_guesses_do_not_mislead():
    table = people(300).assign(twin=lambda rows: rows.height)
    found = lukas.distill(
        lambda rows: (rows.age > 50) ^ (rows.height > rows.twin), table, 8, **QUICK
    )
    assert found.fidelity_ > 0.95


def test_a_regressor_gives_a_sum_and_arrays_stay_arrays():
    X = people(200).to_numpy()
    model = LinearRegression().fit(X, 3 * X[:, 0] - X[:, 2])
    found = lukas.distill(model, X, max_size=4, **QUICK)
    assert isinstance(found, lukas.RuleRegressor)
    assert found.fidelity_ > 0.98
    assert found.score(X, model.predict(X)) > 0.98


def test_many_classes_keep_their_type_and_get_the_models_probabilities():
    X = people(300)
    model = LogisticRegression(C=1e-3).fit(X, X.age // 30 * 10)
    found = lukas.distill(model, X.assign(extra=1), max_size=4, **QUICK)
    assert found.classes_.tolist() == [0, 10, 20]
    assert found.fidelity_ > 0.9
    hard = np.eye(3)[model.predict(X) // 10]
    misses = [
        np.abs(each - model.predict_proba(X)).mean() for each in (found.predict_proba(X), hard)
    ]
    assert misses[0] < 0.8 * misses[1]


def test_the_options_of_learn_hold():
    found = lukas.distill(
        RISK, people(200), 4, ramps=False, monotonic_cst={"age": 1}, positive="sick", **QUICK
    )
    assert ".." not in str(found.rule_)
    assert found.get_params()["max_size"] == 4


def test_groups_are_held_out_whole():
    found = lukas.distill(RISK, people(100), 2, groups=np.arange(100) // 10, **QUICK)
    assert set(np.bincount(np.array(found.disagreement_.held_out) // 10)) == {0, 10}


def test_a_one_hot_code_stays_one():
    table = pd.get_dummies(untidy(100), dummy_na=True)
    _, cells = mixed_cells(table, 500, np.random.default_rng(0))
    mixed = with_cells(table, cells)
    assert (mixed.filter(like="colour").sum(axis=1) == 1).all()
    assert len(mixed.drop_duplicates()) > 300


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("model.pkl", {}, "not a str"),
        (lambda rows: [1, 2], {}, r"shape \(2,\)"),
        (lambda rows: rows[["age", "weight"]], {}, "add up to 1"),
        (lambda rows: rows.age * np.nan, {}, "an answer for only 0 rows"),
        (lambda rows: rows.age > 0, {}, "gives True on every row"),
        (RISK, {"depth": 3}, "no parameter 'depth'"),
        (RISK.with_inputs(["age", "weight", "girth"]), {}, "no column 'girth'"),
    ],
)
def test_bad_input(model, options, message):
    with pytest.raises(InputError, match=message):
        lukas.distill(model, people(20), **QUICK, **options)


def test_the_command(run, tmp_path):
    table = people(200).astype(float).assign(outcome=["well", "sick"] * 100)
    table.loc[:4, "age"] = None
    table.to_csv("people.csv", index=False)
    RISK.with_inputs(["x0", "x1", "x2"]).save("risk.onnx")
    asked = "distill", "risk.onnx", "people.csv", "--max-size", 4, "--effort", "quick"
    result = run(*asked, "--json", "-o", "model.json")
    assert "left out 5 of the rows" in result.err
    assert "all columns but the last, 'outcome'" in result.err
    found = result.json
    held = table.iloc[np.array(found["disagreement"]["held_out"]) - 1]
    agrees = (lukas.load("model.json").predict(held) == "sick") == (RISK.evaluate(held) > 0.5)
    assert found["fidelity"] == agrees.mean() > 0.9
    assert found["size"] <= 4
    assert run("score", "model.json", "people.csv", "--json").json["rows"] == 200
    assert "fidelity" in run(*asked, "--task", "regress").out


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("kind", ["trees of text", "tanh"])
def test_the_command_asks_any_other_onnx_model_through_the_runtime(run, tmp_path, kind):
    X = people(200).astype("float32")
    y = np.where(X.age > 50, "old", "young")
    if kind == "tanh":
        model = make_pipeline(
            StandardScaler(), MLPClassifier((3,), activation="tanh", solver="lbfgs", random_state=0)
        )
        example = X[:1].to_numpy()
    else:
        X["my colour"] = ["yes", "no"] * 100
        y = np.where(X["my colour"] == "yes", y, "young")
        coded = make_column_transformer((OneHotEncoder(), ["my colour"]), remainder="passthrough")
        model, example = make_pipeline(coded, DecisionTreeClassifier()), X[:1]
    (tmp_path / "m.onnx").write_bytes(to_onnx(model.fit(X, y), example).SerializeToString())
    X.to_csv("people.csv", index=False)
    found = run(
        "distill", "m.onnx", "people.csv", "--max-size", 2, "--effort", "quick", "--json"
    ).json
    assert found["fidelity"] > 0.95
    assert np.mean(lukas.parse_rule(found["text"]).predict(X) == y) > 0.97
    assert "cannot read the operator" in run("bound", "m.onnx").err
