"""A made-up table with a noisy class and a noisy amount."""

import numpy as np
import pandas as pd

import lukas

QUICK = {"effort": "quick", "n_jobs": 1}
FEATURES = ["age", "smoker", "sex"]
SCORE = "ill if at least 5 points from (8 if age > 40..80, 3 if smoker = yes)\notherwise well\n"
SUM = "cost = 900 plus (4000 if age > 40..80, 1500 if smoker = yes, -0.5 if sex = f and age > 70)\n"


def patients(rows=600, seed=0):
    chance = np.random.default_rng(seed)
    table = pd.DataFrame({"age": chance.integers(20, 90, rows)})
    table["smoker"] = chance.choice(["yes", "no"], rows)
    table["sex"] = chance.choice(["f", "m", "x"], rows, p=[0.5, 0.48, 0.02])
    load = 8 * ((table.age - 40) / 40).clip(0, 1) + 3 * (table.smoker == "yes")
    table["cost"] = (1000 + 500 * load + chance.normal(0, 700, rows)).round(2)
    table["class"] = np.where(load + chance.logistic(0, 1.8, rows) > 9, "ill", "well")
    return table


def new_patients(folder):
    """Other rows than `saved` learns from, which are also written to `new.csv`."""
    table = patients(900, seed=1)
    table.to_csv(folder / "new.csv", index=False)
    return table


def saved(**options):
    """A classifier, which is also written to `model.json`."""
    table, model = patients(), lukas.RuleClassifier(**QUICK, **options)
    model.fit(table[FEATURES], table["class"]).save("model.json")
    return model
