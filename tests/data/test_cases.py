import numpy as np
import pandas as pd
import pytest

import lukas
from lukas.data.cases import Cases, sampled_weights
from lukas.tables.read_frame import ReadFrame


def test_only_equal_rows_merge():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(3, size=(2000, 4)), columns=["a", "b", "c", "label"])
    features, labels = table[["a", "b", "c"]], table["label"].to_numpy()
    cases = Cases.merged(ReadFrame(features), labels, np.ones(2000), np.ones(3))
    merged = cases.features.assign(label=cases.labels).itertuples(index=False, name=None)
    assert dict(zip(merged, cases.copies, strict=True)) == table.value_counts().to_dict()


def test_folds_share_out_every_case_and_class():
    rng = np.random.default_rng(0)
    features, labels = pd.DataFrame({"a": rng.integers(4, size=500)}), rng.integers(2, size=500)
    cases = Cases.merged(ReadFrame(features), labels, np.ones(500), np.ones(2))
    shares = cases.held_out_shares(5, rng)
    assert shares.sum(axis=0) == pytest.approx(1)
    assert shares @ cases.weights == pytest.approx(100)
    assert np.ptp(shares @ (cases.weights * cases.labels)) < 1.001


def test_a_sample_keeps_each_class_and_its_weight():
    labels = np.repeat([0, 1, 2], [20_000, 3000, 40])
    weights = sampled_weights(np.ones(len(labels)), labels, 1000, np.random.default_rng(0))
    assert np.bincount(labels, weights) == pytest.approx([20_000, 3000, 40])
    assert np.count_nonzero(weights) == pytest.approx(1000, rel=0.1)


def test_large_whole_weights_do_not_pass_for_evidence():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(300, 2))
    labels = (features[:, 0] > 0) ^ (rng.random(300) < 0.2)
    model = lukas.RuleClassifier(effort="quick").fit(features, labels, rng.integers(1e3, 9e4, 300))
    assert model.size_ <= 5
    assert model.estimated_accuracy_ < 0.87


@pytest.mark.parametrize("labels", [[0, 1, 1, 0], [0, 0, 0, 1]])
def test_a_table_of_every_possible_row_is_learned_exactly(labels):
    model = lukas.RuleClassifier(effort="quick").fit({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1]}, labels)
    assert (model.size_, model.train_accuracy_) == (2, 1)
