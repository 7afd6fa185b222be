"""Patients whose hazards are known, followed for different times."""

import numpy as np
import pandas as pd
from sksurv.util import Surv

HORIZON = 5


def true_risks(table, horizon=HORIZON):
    return 1 - np.exp(-_hazards(table) * horizon)


def cohort(rows, seed=0, *, longest=12, smokers_leave=False):
    """`noise` tells nothing. If `smokers_leave`, most of them are censored early."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {"age": rng.integers(30, 90, rows), "noise": rng.normal(size=rows).round(1)}
    )
    table["smoker"] = rng.choice(["yes", "no"], rows, p=[0.3, 0.7])
    due, left = rng.exponential(1 / _hazards(table)), rng.uniform(0, longest, rows)
    if smokers_leave:
        left *= np.where((table.smoker == "yes") & (rng.random(rows) < 0.8), 0.2, 1)
    return table.assign(years=np.minimum(due, left), died=(due <= left).astype(int))


def parts(table):
    """As scikit-survival takes them."""
    return table.drop(columns=["years", "died"]), Surv.from_dataframe("died", "years", table)


def _hazards(table):
    return (
        0.02 * np.exp(2 * ((table.age - 40) / 40).clip(0, 1) + (table.smoker == "yes")).to_numpy()
    )
