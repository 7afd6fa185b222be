import numpy as np
import pandas as pd

import lukas


def test_exceptions_too_rare_for_a_sample_are_still_learned():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(20, size=(150_000, 6)), columns=list("abcdef"))
    table["flag"] = np.arange(len(table)) < 12
    table.loc[table["flag"], "a"] = 0
    labels = (table["a"] > 9) & (table["b"] < 15) | table["flag"]
    model = lukas.RuleClassifier(effort="quick").fit(table, labels)
    assert (model.size_, model.train_accuracy_) == (3, 1)


def test_training_accuracy_is_for_all_rows_of_a_sampled_table():
    rng = np.random.default_rng(0)
    features = rng.integers(100, size=(260_000, 3))
    labels = (features[:, 0] > 36) ^ (rng.random(len(features)) < 0.05)
    model = lukas.RuleClassifier(effort="quick").fit(features, labels)
    assert model.size_ == 1
    assert model.train_accuracy_ == np.mean(labels == (features[:, 0] > 36))
