"""`lukas drift`, against SciPy's divergences of bands that pandas counts."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2, entropy

from lukas.model.drift import MOST_COUNTED, NEW, OLD, Numbers
from support.patients import SCORE, SUM, patients


def psi(old, new):
    shares = pd.concat([pd.Series(each).value_counts(dropna=False) for each in (old, new)], axis=1)
    old, new = shares.fillna(0).to_numpy().T
    return entropy(old, new) + entropy(new, old)


def by_deciles(old, new):
    cuts = np.nanquantile(old, np.arange(1, 10) / 10, method="higher")
    return psi(*(np.where(np.isnan(each), -1, np.digitize(each, cuts)) for each in (old, new)))


def drift(run, write, rule, old, new):
    old.to_csv("old.csv", index=False)
    new.to_csv("new.csv", index=False)
    return run("drift", write("rule.txt", rule), "old.csv", "new.csv", "--json").json


def test_totals_branches_and_columns(run, write):
    old, new = (patients(3000, seed)[["age", "smoker", "sex"]] for seed in (0, 1))
    new["age"] += 4
    old.loc[:99, "age"], new.loc[:299, "age"] = np.nan, np.nan
    found = drift(run, write, SCORE, old, new)

    def totals(rows):
        ramp = ((rows.age - 40) / 5).clip(0, 8).fillna(0)
        return np.floor(ramp + 3 * (rows.smoker == "yes") + 0.5)

    assert found["psi"] == pytest.approx(psi(totals(old), totals(new)))
    due = {"age": by_deciles(old.age, new.age), "smoker": psi(old.smoker, new.smoker)}
    assert found["columns"] == pytest.approx(due, rel=0.02)
    assert found["by_chance"] == pytest.approx(chi2.ppf(0.95, 11) * 2 / 3000, rel=0.01)
    verdicts = {name: each["verdict"] for name, each in found["column_details"].items()}
    assert verdicts == {"age": "shift", "smoker": "stable"}
    assert "went from" in run("drift", "rule.txt", "old.csv", "new.csv").out

    found = drift(run, write, "a if age > 70\nb if smoker = yes\notherwise a", old, new)
    branches = (np.select([rows.age > 70, rows.smoker == "yes"], [1, 2]) for rows in (old, new))
    assert found["psi"] == pytest.approx(psi(*branches))


@pytest.mark.parametrize(
    "rule", [SCORE, SUM, "otherwise well", "ill if sex is missing otherwise well"]
)
def test_a_table_has_not_moved_from_itself(run, write, rule):
    found = drift(run, write, rule, patients(), patients()[::-1])
    assert {found["psi"], *found["columns"].values()} == {0}


def test_new_values_dates_and_a_column_that_was_nearly_constant(run, write):
    days = pd.date_range("2020-01-01", periods=1000)
    old = pd.DataFrame({"town": "Ely", "seen": days, "debt": [0] * 960 + list(range(1, 41))})
    new = old.assign(
        seen=days + pd.Timedelta(days=700), debt=range(1000), town=["Ely", "Rye"] * 500
    )
    found = drift(
        run, write, "a if town = Ely or seen > 2021-01-01 or debt > 5 otherwise b", old, new
    )
    assert all(1 < each < np.inf for each in found["columns"].values())
    bands = {
        name: [band["band"] for band in own["bands"]]
        for name, own in found["column_details"].items()
    }
    assert (bands["town"], bands["debt"]) == (["Ely", "any other value"], ["0", "over 0"])
    assert bands["seen"][0] == "under 2020-04-10"


def test_long_sorted_columns_stream():
    chance, counter = np.random.default_rng(0), Numbers(str)
    old, new = np.sort(chance.normal(0, 1, 200_000)), chance.normal(0.4, 1, 50_000)
    for batch in np.split(old, 10):
        counter.add(OLD, batch)
        assert len(counter._keys) <= MOST_COUNTED
    counter.add(NEW, new)
    counts = np.array([band[1:] for band in counter.bands() if band.old]).T
    assert entropy(*counts) + entropy(*counts[::-1]) == pytest.approx(
        by_deciles(old, new), rel=0.01
    )


@pytest.mark.parametrize(
    ("new", "complaint"),
    [
        ("age\n5\n", "no column 'smoker'"),
        ("age,smoker\n", "no rows"),
        ("age,smoker\nold,no\n", "'old'"),
    ],
)
def test_bad_input_names_its_file(run, write, new, complaint):
    old = write("old.csv", "age,smoker\n50,yes\n")
    result = run("drift", write("rule.txt", SCORE), old, write("new.csv", new))
    assert (result.code, result.out) == (2, "")
    assert complaint in result.err.partition("error: ")[2]
    assert "new.csv" in result.err.partition("error: ")[2]
