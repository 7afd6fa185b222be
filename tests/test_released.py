"""What version 0.1.0 stored still opens, and gives what it gave then.

The files in `fixtures/released` were written by that version. Never write them again.
"""

import json
import pickle
from pathlib import Path

import pandas as pd
import pytest

import lukas
from lukas.model.model_file import load_model, save_model

FOLDER = Path(__file__).parent / "fixtures" / "released"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))

# scikit-learn warns of a pickle from any other version of itself.
pytestmark = pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")


@pytest.fixture
def rows():
    return pd.read_csv(FOLDER / "cases.csv", parse_dates=["visit"]).drop(columns="state")


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def text(name):
    return (FOLDER / name).read_text(encoding="utf-8").strip()


def test_the_model_file(rows, tmp_path):
    model = load_model(FOLDER / "model.json")
    assert model.rule.predict(rows).tolist() == EXPECTED["model"]
    assert model.predict_proba(rows)[:, 0] == pytest.approx(EXPECTED["model_probabilities"])
    save_model(model, tmp_path / "again.json")
    assert load_model(tmp_path / "again.json") == model


def test_the_classifier(rows):
    classifier = unpickled("classifier")
    assert str(classifier.rule_) == EXPECTED["classifier_rule"]
    assert classifier.predict(rows).tolist() == EXPECTED["classifier"]
    assert classifier.predict_proba(rows)[:, 0] == pytest.approx(EXPECTED["probabilities"])
    assert [point.size for point in classifier.front_] == EXPECTED["front_sizes"]
    assert classifier.pick(1).size_ == 1


@pytest.mark.parametrize("name", ["classifier", "selector"])
def test_an_estimator_has_every_parameter_and_fits_again(name, rows):
    estimator = unpickled(name)
    assert estimator.get_params() == type(estimator)().get_params()
    assert estimator.set_params(effort="quick").fit(rows, rows["age"] > 50).rule_.size == 1


def test_the_selector():
    assert unpickled("selector").get_support().tolist() == EXPECTED["support"]


def test_the_rule(rows):
    rule = unpickled("rule")
    assert rule == lukas.parse_rule(text("rule.txt"))
    assert str(rule) == text("rule.txt")
    assert rule.predict(rows).tolist() == EXPECTED["rule"]


def test_the_formula_and_its_network(rows):
    formula = unpickled("formula")
    assert formula == lukas.parse(text("formula.txt"))
    assert hash(formula) == hash(lukas.parse(text("formula.txt")))
    for subject in (formula, unpickled("network"), lukas.Network.load(FOLDER / "network.json")):
        assert subject.evaluate(rows) == pytest.approx(EXPECTED["degrees"], abs=1e-8)


def test_results_and_public_names():
    results = unpickled("results")
    assert results["recovered"].exact
    assert lukas.prove(results["recovered"].formula, equals="x and y -> z").holds
    assert not results["verdict"].holds
    assert list(map(str, results["explanations"])) == EXPECTED["explanations"]
    assert all(getattr(lukas, name) is value for name, value in results["names"].items())
