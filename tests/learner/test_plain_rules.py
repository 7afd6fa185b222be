"""A plain rule is never missed, and its estimate is not misjudged."""

import numpy as np
import pandas as pd
import pytest

import lukas

pytestmark = pytest.mark.filterwarnings("ignore:a copy of the target")


def fit(table, labels, **options):
    return lukas.RuleClassifier(effort="quick", n_jobs=1, **options).fit(table, labels)


def with_codes():
    values = np.random.default_rng(0).integers(300, 850, 2000)
    values[:50] = np.repeat([-9, -8, -7], [10, 30, 10])
    return values


@pytest.mark.parametrize(
    ("values", "text"),
    [
        (np.r_[np.arange(1, 51) * 1.5, [0] * 50], "x <= 0"),
        (np.arange(1000) + 0.5, "x > 990"),
        (np.arange(1000) + 0.5, "x > 415 and x < 440"),
        (with_codes(), "x = -8"),
        (np.tile([0, 1, 2, np.inf], 25), "x > 2"),
    ],
)
def test_a_tail_a_band_or_a_code_comes_back(values, text):
    table, planted = pd.DataFrame({"x": values}), lukas.parse(text)
    model = fit(table, planted.evaluate(table) > 0)
    assert model.train_accuracy_ == 1
    assert model.estimated_accuracy_ > 0.98
    assert model.size_ <= planted.size


@pytest.mark.parametrize("text", ["a > 0.3337 <-> b > -0.871", "a > 0.3337 or c > 3.9"])
@pytest.mark.parametrize("seed", range(3))
def test_an_equivalence_and_a_test_for_one_row_come_back(text, seed):
    table = pd.DataFrame(np.random.default_rng(seed).normal(size=(600, 3)), columns=list("abc"))
    table.loc[0] = -1, 0, 4
    model = fit(table, lukas.parse(text).evaluate(table) > 0)
    assert (model.size_, model.train_accuracy_) == (2, 1)


def test_a_rule_that_is_a_threshold_is_printed_as_one():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"age": rng.integers(18, 91, 400), "other": rng.normal(size=400)})
    [formula] = fit(table, table["age"] >= 54).rule_.formulas
    assert str(formula) in ("age >= 54", "age > 53", "age < 54", "age <= 53")


def test_a_row_that_most_of_the_table_shares_is_in_every_fold():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(1, 300, (1000, 2)), columns=["a", "b"])
    table[:600] = 0
    model = fit(table, (table["a"] == 0) != (rng.random(1000) < 0.1))
    assert model.estimated_accuracy_ == pytest.approx(0.9, abs=0.03)


def test_duplicates_do_not_flatter_the_estimate():
    rng = np.random.default_rng(0)
    table, labels = pd.DataFrame(rng.normal(size=(60, 8))), rng.random(60) < 0.5
    rows = np.repeat(np.arange(60), np.where(np.arange(60) < 25, 12, 1))
    assert fit(table.iloc[rows], labels[rows]).estimated_accuracy_ < 0.75


def random_table(rows, rng):
    return pd.DataFrame(
        {
            "real": rng.normal(50, 20, rows),
            "skewed": rng.lognormal(0, 2, rows),
            "count": rng.poisson(30, rows) * (rng.random(rows) < 0.5),
            "gappy": np.where(rng.random(rows) < 0.1, np.nan, rng.integers(0, 500, rows)),
            "kind": rng.choice(list("abcdefgh"), rows),
            "flag": rng.random(rows) < 0.3,
        }
    )


def random_test(table, rng):
    name = rng.choice(table.columns)
    if name in ("kind", "flag"):
        return rng.choice([f"kind = {rng.choice(list('abc'))}", "kind != d", "flag", "not flag"])
    bound = table[name].quantile(rng.choice([0.01, 0.03, 0.97, 0.99, *rng.random(4)]))
    return f"{name} {rng.choice(['<', '<=', '>', '>='])} {bound:.6f}"


@pytest.mark.parametrize("seed", range(25))
def test_any_noiseless_rule_of_two_tests_comes_back_exact(seed):
    rng = np.random.default_rng(seed)
    table, labels = random_table(int(rng.choice([100, 400, 2000])), rng), np.zeros(1)
    while min(labels.sum(), len(labels) - labels.sum()) < 10:
        tests = [random_test(table, rng) for _ in range(rng.choice([1, 2, 2, 2]))]
        labels = lukas.parse(rng.choice([" and ", " or "]).join(tests)).evaluate(table) > 0
    model = fit(table, labels)
    assert model.train_accuracy_ == 1, tests
    assert model.size_ <= len(tests), tests


def test_the_estimate_is_within_its_stated_error():
    def labelled(rows, rng, text, noise):
        table = random_table(rows, rng)
        return table, (lukas.parse(text).evaluate(table) > rng.random(rows)) != (
            rng.random(rows) < noise
        )

    texts = "real > 60 or kind = a", "count <= 0", "real > 10..90", "flag and gappy > 0..500"
    gaps = []
    for seed in range(16):
        rng = np.random.default_rng(seed)
        planted = texts[seed % 4], rng.choice([0.05, 0.2])
        model = fit(*labelled(500, rng, *planted))
        [estimate] = [point.estimate for point in model.front_ if point.rule == model.rule_]
        fresh = model.score(*labelled(10_000, rng, *planted))
        gaps.append((estimate.accuracy - fresh) / estimate.standard_error)
    assert np.abs(gaps).max() < 3.3
    assert abs(np.mean(gaps)) < 0.75
    assert np.std(gaps) < 1.5
