"""A table with a planted risk: a rare outcome and several weak signs."""

import numpy as np
import pandas as pd

import lukas

LOG_ODDS = lukas.parse_rule("""
odds = -4.6 plus (
    3 if age > 40..80, 1.2 if glucose > 140, 0.9 if smoker = yes, -0.7 if region = south
)
""")


def strokes(rows, seed=0, shift=0.0):
    """The table, each row's outcome, and its true risk."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "age": rng.integers(20, 91, rows),
            "glucose": np.where(rng.random(rows) < 0.1, np.nan, rng.normal(120, 30, rows).round()),
            "height": rng.normal(170, 10, rows).round(1),
            "smoker": rng.choice(["yes", "no"], rows),
            "region": rng.choice(["north", "south", "east", "west"], rows),
        }
    )
    risks = 1 / (1 + np.exp(-shift - LOG_ODDS.predict(table)))
    return table, np.where(rng.random(rows) < risks, "stroke", "well"), risks
