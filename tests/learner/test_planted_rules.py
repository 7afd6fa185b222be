"""Rules planted in each kind of column come back, and noise does not."""

import numpy as np
import pandas as pd
import pytest

import lukas
from lukas.logic.formula import Ramp, leaves


def table(rows, seed):
    rng = np.random.default_rng(seed)
    days = pd.to_timedelta(rng.integers(0, 1500, rows), unit="D")
    return pd.DataFrame(
        {
            "height": rng.normal(170, 10, rows),
            "weight": rng.normal(75, 15, rows),
            "pulse": np.where(rng.random(rows) < 0.2, np.nan, rng.integers(50, 70, rows)),
            "colour": rng.choice(["red", "green", "blue", "grey", "pink", "tan"], rows),
            "code": rng.integers(1, 6, rows),
            "smoker": rng.random(rows) < 0.4,
            "visit": pd.Timestamp("2019-01-01") + days,
        }
    )


def fitted(text, rows=1500, noise=0.0, **options):
    planted, train = lukas.parse_rule(text), table(rows, 0)
    labels = planted.predict(train)
    rng = np.random.default_rng(2)
    flipped = rng.random(rows) < noise
    labels[flipped] = rng.choice(np.array(planted.labels, dtype=object), flipped.sum())
    model, test = lukas.RuleClassifier(**options).fit(train, labels), table(5000, 1)
    return model, model.score(test, planted.predict(test)), planted


@pytest.mark.parametrize(
    "text",
    [
        "yes if colour in {red, blue} and smoker otherwise no",
        "yes if code = 3 or not smoker otherwise no",
        "yes if pulse is missing or pulse > 65 otherwise no",
        "yes if pulse <= 55 and smoker otherwise no",
        "yes if visit >= 2021-03-01 and colour != red otherwise no",
        "yes if height > 173.7 and weight < 81.3 otherwise no",
        "a if smoker and code > 3 b if colour = red c if height > 175 otherwise d",
    ],
)
def test_an_exact_rule_comes_back_at_its_size(text):
    model, accuracy, planted = fitted(text, effort="quick")
    assert model.size_ <= planted.size
    assert model.train_accuracy_ == 1
    assert accuracy > 0.995
    assert not any(isinstance(leaf, Ramp) for each in model.rule_.formulas for leaf in leaves(each))


def test_a_rule_comes_back_from_under_noise_and_the_estimate_is_near_the_truth():
    text = "yes if at least 2 of (height > 175, smoker, colour in {red, tan}) otherwise no"
    model, accuracy, planted = fitted(text, noise=0.3)
    assert model.size_ == planted.size
    assert accuracy > 0.99
    assert model.estimated_accuracy_ == pytest.approx(0.85, abs=0.03)


def test_a_threshold_between_the_bins_is_found_under_noise():
    model, accuracy, _ = fitted("yes if height > 173.7 and smoker otherwise no", 4000, noise=0.1)
    assert model.size_ == 2
    assert accuracy > 0.998


def test_a_slanted_boundary_takes_ramps():
    model, accuracy, _ = fitted("yes if height > 120..200 and weight < 0..600 otherwise no")
    assert accuracy > 0.98
    assert model.size_ <= 4


def test_columns_of_degrees_are_used_as_they_are():
    rng = np.random.default_rng(0)
    degrees = pd.DataFrame(rng.integers(5, size=(1200, 5)) / 4, columns=list("abcde"))
    planted = lukas.parse_rule("yes if (a and b) or (c and not d) otherwise no")
    labels = planted.predict(degrees)
    model = lukas.RuleClassifier().fit(degrees[:600], labels[:600])
    assert model.size_ == 4
    assert model.score(degrees, labels) == 1


@pytest.mark.parametrize("seed", range(4))
def test_shuffled_labels_give_the_majority_class(seed):
    labels = np.random.default_rng(seed).permutation(["yes"] * 130 + ["no"] * 170)
    model = lukas.RuleClassifier(effort="quick").fit(table(300, seed), labels)
    assert str(model.rule_) == "otherwise no"
    assert any("nothing beats" in note for note in model.notes_)
    assert model.estimated_accuracy_ == pytest.approx(170 / 300)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_logic_with_fine_thresholds_is_not_taken_for_a_score(noise):
    text = """yes if (height > 173.7 and smoker) or (weight < 61.3 and colour != red)
        or (height < 158.4 and weight > 82.6) otherwise no"""
    model, accuracy, planted = fitted(text, rows=4000, noise=noise)
    assert "points" not in str(model.rule_)
    assert model.size_ == planted.size
    assert accuracy > 0.997


def test_the_estimate_is_not_flattered_by_many_columns():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(120, 400))
    labels = (features[:, 0] > 0) ^ (rng.random(120) < 0.25)
    model = lukas.RuleClassifier(effort="quick").fit(features, labels)
    logic = lukas.RuleClassifier(effort="quick", form="logic").fit(features, labels)
    assert logic.front_[-1].train_accuracy > 0.9
    assert logic.estimated_accuracy_ < 0.82
    assert model.estimated_accuracy_ < 0.82


def test_a_rule_is_found_among_many_columns():
    features = np.random.default_rng(0).random((1500, 300)) * 100
    labels = (features[:, 7] > 50) & (features[:, 150] < 60) | (features[:, 290] > 90)
    model = lukas.RuleClassifier(effort="quick").fit(features, labels)
    assert sorted(model.rule_.columns) == ["x150", "x290", "x7"]
    assert (model.size_, model.train_accuracy_) == (3, 1)


def test_the_order_of_the_rows_does_not_matter():
    features = table(200, 0)
    labels = (features["height"] + np.random.default_rng(1).normal(0, 5, 200)) > 170
    forwards = lukas.RuleClassifier(effort="quick").fit(features, labels)
    backwards = lukas.RuleClassifier(effort="quick").fit(features[::-1], labels[::-1])
    assert [each.rule for each in forwards.front_] == [each.rule for each in backwards.front_]


@pytest.mark.parametrize("method", ["network", "search", "paper"])
def test_each_method_learns_three_classes(method):
    text = "a if smoker b if colour = red otherwise c"
    assert fitted(text, rows=300, method=method, effort="quick")[1] == 1
