"""What the release of commit 71e3d7f stored still opens, and gives what it gave then.

The files in `fixtures/released-71e3d7f` were written by that release. Never write them again.
"""

import json
import pickle
from pathlib import Path

import pandas as pd
import pytest

import lukas
from lukas.model.model_file import load_model, save_model

FOLDER = Path(__file__).parent / "fixtures" / "released-71e3d7f"
CASES = FOLDER / "cases.csv"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))

# scikit-learn warns of a pickle from any other version of itself.
pytestmark = pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")


@pytest.fixture
def rows():
    return pd.read_csv(CASES, usecols=["age", "glucose", "smoker", "ward"]).head(40)


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["score", "sum", "classes"])
def test_a_model_file_and_its_text_predict_the_same(run, name):
    proba = ["--proba"] * (name != "sum")
    of_file = run("predict", FOLDER / f"{name}.json", CASES, *proba)
    assert of_file.out.splitlines()[:41] == EXPECTED[name]
    of_text = run("predict", FOLDER / f"{name}.txt", CASES)
    assert of_text.out.splitlines()[:41] == EXPECTED[f"{name} text"]


@pytest.mark.parametrize("name", ["score", "sum", "classes"])
def test_a_model_file_opens_whole(tmp_path, name):
    save_model(load_model(FOLDER / f"{name}.json"), tmp_path / "again.json")
    files = FOLDER / f"{name}.json", tmp_path / "again.json"
    then, now = (json.loads(path.read_bytes()) for path in files)
    assert {key: now[key] for key in then} | {"version": 2} == then


def test_the_classifier(rows, tmp_path):
    classifier, expected = unpickled("classifier"), EXPECTED["classifier"]
    assert str(classifier.rule_) == expected["rule"]
    assert [point.estimated_auc for point in classifier.front_] == expected["aucs"]
    classifier.save(tmp_path / "model.json")
    loaded = lukas.load(tmp_path / "model.json")
    assert loaded.recall == 0.8
    for each in (classifier, loaded):
        assert each.predict(rows).tolist() == expected["classes"]
        assert each.predict_proba(rows)[:, 0].tolist() == expected["risks"]
        assert each.pick(precision=0.8).rule_.formulas[0].k == expected["precise_cut_off"]


def test_the_regressor(rows, tmp_path):
    regressor, expected = unpickled("regressor"), EXPECTED["regressor"]
    regressor.save(tmp_path / "model.json")
    assert "A sum for" in lukas.report(regressor, rows, expected["amounts"])
    for each in (regressor, lukas.load(tmp_path / "model.json")):
        assert str(each.rule_) == expected["rule"]
        assert each.predict(rows).tolist() == expected["amounts"]
        assert [[point.train_r2, point.estimated_r2] for point in each.front_] == expected["r2"]
        assert list(each.error_range_) == expected["error_range"]
        assert each.pick(1).size_ == 1


def test_the_selector():
    assert unpickled("selector").get_support().tolist() == EXPECTED["selector"]


@pytest.mark.parametrize("name", ["classifier", "regressor", "selector"])
def test_an_estimator_has_every_parameter_and_fits_again(name, rows):
    estimator = unpickled(name)
    assert estimator.get_params().keys() == type(estimator)().get_params().keys()
    target = (rows["age"] > 50) * 1
    assert estimator.set_params(effort="quick").fit(rows, target).rule_.columns == ("age",)
