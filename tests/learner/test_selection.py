import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

from lukas.estimators.selector import RuleSelector
from lukas.tables.load import read_table


def test_the_planted_columns_are_kept_inside_a_pipeline():
    features = np.random.default_rng(0).integers(5, size=(600, 30))
    labels = (features[:, 3] > 2) ^ (features[:, 17] > 1) | (features[:, 21] == 0)
    pipeline = make_pipeline(RuleSelector(), DecisionTreeClassifier()).fit(features, labels)
    assert list(pipeline[0].get_support(indices=True)) == [3, 17, 21]
    assert pipeline.score(features, labels) == 1


def test_mushroom_among_a_hundred_random_columns(data_dir):
    table = read_table(data_dir / "mushroom.csv")
    labels = table.pop("class")
    rng = np.random.default_rng(0)
    noise = {f"letters{n}": rng.choice(list("abcdef"), len(table)) for n in range(50)}
    noise |= {f"numbers{n}": rng.random(len(table)) for n in range(50)}
    features = pd.concat([pd.DataFrame(noise), table], axis=1)
    kept = list(RuleSelector().fit(features, labels).get_feature_names_out())
    assert len(kept) <= 8
    assert set(kept) <= set(table.columns)
    assert labels.groupby([table[name] for name in kept], dropna=False).nunique().max() == 1
