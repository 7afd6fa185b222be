import numpy as np
import pandas as pd
import pytest

import lukas
from lukas.tables.load import read_table

PLANTED = lukas.parse_rule(
    "ill if at least 2 of (age > 60, smoker = yes, pain in {chest, arm}) otherwise well"
)


def patients(rows, seed):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "age": rng.integers(4, 18, rows) * 5,
            "smoker": rng.choice(["yes", "no"], rows),
            "pain": rng.choice(["chest", "arm", "back", "head", "none"], rows),
            "height": rng.normal(170, 10, rows),
        }
    )


def cases(path):
    table = read_table(path)
    return table.drop(columns="class"), table["class"]


@pytest.mark.parametrize("method", ["auto", "search"])
def test_a_planted_rule_is_found(method):
    train, test = patients(500, 0), patients(2000, 1)
    model = lukas.RuleClassifier(method=method, effort="quick").fit(train, PLANTED.predict(train))
    assert model.size_ == PLANTED.size
    assert model.score(test, PLANTED.predict(test)) == 1


def test_the_printed_rule_is_the_model():
    train, test = patients(300, 0), patients(1000, 1)
    labels = np.where(np.arange(300) % 9 == 0, "ill", PLANTED.predict(train))
    model = lukas.RuleClassifier(effort="quick").fit(train, labels)
    assert list(lukas.parse_rule(str(model.rule_)).predict(test)) == list(model.predict(test))
    for point in model.front_:
        assert point.train_accuracy == pytest.approx(np.mean(point.rule.predict(train) == labels))


def test_mushroom_has_no_error_at_size_nine_or_less(data_dir):
    features, labels = cases(data_dir / "mushroom.csv")
    model = lukas.RuleClassifier().fit(features, labels)
    assert model.score(features, labels) == 1
    assert model.size_ <= 9


def test_monk2_has_no_error_on_its_test_rows(data_dir):
    model = lukas.RuleClassifier().fit(*cases(data_dir / "monk2-train.csv"))
    assert model.score(*cases(data_dir / "monk2-test.csv")) == 1
