"""Faults that users have met in other rule learners, one kind to a test."""

import itertools
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone
from sklearn.ensemble import VotingClassifier
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

from lukas import InputError, RuleClassifier, RuleSelector, parse_rule


def quick(**options):
    return RuleClassifier(**{"effort": "quick", "n_jobs": 1, **options})


def patients(rows=300):
    """A table whose class is `sick if colour = red and age > 50`."""
    rng = np.random.default_rng(0)
    X = pd.DataFrame(
        {
            "colour": rng.choice(["red", "green", "blue"], rows),
            "noise": rng.integers(4, size=rows),
            "age": rng.integers(4, 16, size=rows) * 5,
        }
    )
    return X, np.where((X.colour == "red") & (X.age > 50), "sick", "well")


def noisy(rows=400, columns=8):
    """A table whose class follows the sum of many columns, give or take."""
    rng = np.random.default_rng(1)
    X = rng.integers(2, size=(rows, columns))
    return X, X.sum(axis=1) + rng.normal(0, 0.5, rows) > columns / 2


@pytest.fixture(scope="module")
def fitted():
    return quick().fit(*patients())


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("a=False", "<0"),
        ("N", "a, b"),
        ("and", 'say "no"'),
        ("price ($)", "otherwise"),
        ("größe", "#1"),
        ("1st", "007x"),
    ],
)
def test_awkward_names_and_values_print_and_parse_back(name, value):
    X, y = patients()
    X = X.replace({"red": value}).rename(columns={"colour": name})
    y = np.where(y == "sick", value, "if")
    model = quick().fit(X, y)
    assert name in model.rule_.columns
    assert list(parse_rule(str(model.rule_)).predict(X)) == list(model.predict(X)) == list(y)


@pytest.mark.parametrize("cells", [np.arange(60), [f"kind {n}" for n in range(12)] * 10])
def test_one_feature_column(cells):
    X = pd.DataFrame({"only": cells})
    y = X.only > 29 if X.only.dtype.kind == "i" else X.only == "kind 3"
    model = quick().fit(X, y)
    assert (model.rule_.columns, model.size_, model.score(X, y)) == (("only",), 1, 1)


def test_columns_are_found_by_name(fitted):
    X, y = patients()
    for table in (X[["age", "noise", "colour"]], X.assign(extra=1), X.drop(columns="noise")):
        assert list(fitted.predict(table)) == list(y)
        assert np.array_equal(fitted.predict_proba(table), fitted.predict_proba(X))
    with pytest.raises(InputError, match="no column 'age'"):
        fitted.predict(X.drop(columns="age"))


def test_columns_without_names_are_found_by_place(fitted):
    X, y = patients()
    assert list(fitted.predict(X.to_numpy())) == list(y)
    with pytest.raises(InputError, match="2 features, but RuleClassifier is expecting 3"):
        fitted.predict(X.to_numpy()[:, :2])
    numbered = X.set_axis(range(3), axis="columns")
    model = quick().fit(numbered, y)
    for table in (numbered[[2, 1, 0]], X, X.to_numpy().tolist()):
        assert list(model.predict(table)) == list(y)


@pytest.mark.parametrize(
    "kind",
    [
        lambda sick: np.where(sick, "yes", "no"),
        lambda sick: sick,
        lambda sick: pd.Series(sick, dtype="boolean"),
        lambda sick: np.where(sick, 10, 2).astype(np.int8),
        lambda sick: pd.Series(pd.Categorical(np.where(sick, "yes", "no"), ["yes", "?", "no"])),
        lambda sick: pd.Series(np.where(sick, 10, 2), dtype="category"),
        lambda sick: pl.Series(sick),
    ],
)
def test_labels_come_back_in_their_own_kind(kind):
    X, y = patients()
    labels = kind(y == "sick")
    model = quick().fit(X, labels)
    np.testing.assert_array_equal(model.predict(X), np.asarray(labels), strict=True)
    np.testing.assert_array_equal(model.classes_, np.unique(np.asarray(labels)))
    assert all(str(label) in str(model.rule_) for label in model.classes_)


def test_polars_input_gives_the_rule_of_pandas_input():
    X, y = patients()
    X = X.assign(age=X.age.where(X.index % 9 > 0), noise=X.noise > 1)
    polar = pl.DataFrame({name: X[name].tolist() for name in X}).with_columns(
        pl.col("colour").cast(pl.Categorical), pl.col("age").fill_nan(None).cast(pl.Int64)
    )
    model, expected = quick().fit(polar, pl.Series(y)), quick().fit(X, y)
    assert model.rule_ == expected.rule_
    assert list(model.feature_names_in_) == list(X)
    assert list(model.predict(polar)) == list(expected.predict(X))


def test_a_new_category_and_a_batch_of_few(fitted):
    X, y = patients()
    stranger = pd.DataFrame({"colour": ["mauve"], "noise": [0], "age": [75]})
    assert list(fitted.predict(pd.concat([X, stranger]))) == [*y, "well"]
    red = X.colour == "red"
    assert list(fitted.predict(X[red].astype({"colour": "category"}))) == list(y[red])


@pytest.mark.parametrize("values", [("yes", "no"), (1.0, 0.0), (True, False)])
@pytest.mark.parametrize("state", range(3))
def test_a_two_valued_column_with_gaps_has_three_states(values, state):
    X = pd.DataFrame({"smokes": [*values, None] * 30})
    y = np.arange(90) % 3 == state
    assert quick().fit(X, y).score(X, y) == 1


@pytest.mark.parametrize(("base", "step"), [(1e-5, 1e-9), (1e9, 0.25)])
def test_the_printed_threshold_splits_as_the_model_does(base, step):
    steps = np.arange(200) % 20
    X, y = pd.DataFrame({"dose": base + step * steps}), steps > 12
    model = quick().fit(X, y)
    assert model.score(X, y) == 1
    assert list(parse_rule(str(model.rule_)).predict(X)) == list(map(str, y))


def test_weights_bring_out_a_rare_class():
    # 2% are positive: a fifth of the rows with the marker, and no others.
    rows = np.arange(2000)
    X, y = pd.DataFrame({"marker": rows % 10 == 0, "side": rows // 50 % 2}), rows % 50 == 0
    assert not quick().fit(X, y).predict(X).any()
    for model in (
        quick(class_weight="balanced").fit(X, y),
        quick(class_weight={True: 49}).fit(X, y),
        quick().fit(X, y, sample_weight=np.where(y, 49, 1)),
    ):
        assert list(model.predict(X)) == list(X.marker)


def test_a_weight_of_two_is_a_repeated_row():
    X, y = noisy()
    weights = np.random.default_rng(2).integers(3, size=len(y))
    weighted = quick().fit(X, y, sample_weight=weights)
    repeated = quick().fit(X.repeat(weights, axis=0), y.repeat(weights))
    assert weighted.rule_ == repeated.rule_
    np.testing.assert_allclose(weighted.predict_proba(X), repeated.predict_proba(X))


def test_scikit_learn_tools_work(fitted):
    X, y = patients()
    assert list(pickle.loads(pickle.dumps(fitted)).predict(X)) == list(y)
    assert clone(fitted).set_params(max_size=1).fit(X, y).size_ <= 1
    search = GridSearchCV(quick(), {"max_size": [1, 2]}, cv=2).fit(X, y)
    assert search.best_params_ == {"max_size": 2}
    selector = RuleSelector(effort="quick", n_jobs=1).set_output(transform="pandas")
    pipeline = make_pipeline(selector, quick()).fit(X, y)
    assert (list(pipeline[-1].feature_names_in_), pipeline.score(X, y)) == (["colour", "age"], 1)
    numbers = X.assign(colour=(X.colour == "red") * 1.0)
    voters = [("rule", make_pipeline(SimpleImputer(), quick())), ("tree", DecisionTreeClassifier())]
    assert VotingClassifier(voters, voting="soft").fit(numbers, y).score(numbers, y) == 1


def test_a_second_fit_forgets_the_first():
    refitted, fresh = quick().fit(*patients()).fit(*noisy()), quick().fit(*noisy())
    assert vars(refitted).keys() == vars(fresh).keys()
    assert (refitted.front_, list(refitted.classes_)) == (fresh.front_, [False, True])


@pytest.mark.parametrize("pure", [False, True])
@pytest.mark.parametrize("classes", [2, 7])
def test_max_size_is_never_passed(pure, classes):
    X, y = noisy()
    y = y if classes == 2 else X[:, :6].sum(axis=1)
    model = quick(max_size=5, pure=pure).fit(X, y)
    assert 0 < max(point.rule.size for point in model.front_) <= 5


def test_a_time_limit_gives_the_best_rule_so_far():
    X, y = noisy(20_000, 30)
    model = quick(effort="thorough", time_limit=0.2).fit(X, y)
    assert model.timed_out_
    assert model.score(X, y) == pytest.approx(model.train_accuracy_)
    assert model.train_accuracy_ >= max(y.mean(), 1 - y.mean())


def test_the_same_seed_gives_the_same_rule_on_any_number_of_threads():
    one, four = (quick(n_jobs=jobs, random_state=7).fit(*noisy()) for jobs in (1, 4))
    assert (one.rule_, one.front_) == (four.rule_, four.front_)


def test_random_state_may_be_none_or_a_generator():
    X, y = patients()
    assert quick(random_state=None).fit(X, y).score(X, y) == 1
    first, second = (quick(random_state=np.random.RandomState(3)).fit(*noisy()) for _ in range(2))
    assert first.front_ == second.front_


def test_three_hundred_classes():
    grid = list(itertools.product(range(20), range(15), range(8)))
    X = pd.DataFrame([(f"s{a}", f"t{b}", c) for a, b, c in grid], columns=["shelf", "tier", "n"])
    y = np.array([15 * a + b for a, b, _ in grid])
    model = quick().fit(X, y)
    assert model.predict_proba(X).shape == (len(X), 300)
    assert model.score(X, y) > 0.9


@pytest.mark.parametrize("y", [np.arange(3000) / 7, np.arange(3000) // 2])
def test_a_numeric_target_is_refused(y):
    with pytest.raises(InputError, match="no set of classes"):
        quick().fit(noisy(3000)[0], y)


def test_probabilities_are_graded_and_agree_with_predict():
    X, y = noisy()
    model = quick().fit(X, y)
    shares = model.predict_proba(X)
    assert 0 < shares.min() < shares.max() < 1
    assert len(np.unique(shares[:, 1])) > 2
    assert list(model.classes_[shares.argmax(axis=1)]) == list(model.predict(X))
    assert shares[:, 1].mean() == pytest.approx(y.mean(), abs=0.03)


def test_useless_columns_are_left_out_and_a_leak_is_warned_of():
    X, y = patients()
    order = np.argsort(y)
    X, y = X.iloc[order].assign(row=range(len(y)), site="A", unasked=None), y[order]
    model = quick().fit(X, y)
    assert set(model.rule_.columns) == {"colour", "age"}
    assert {
        "left out as an ID: 'row'",
        "left out as constant: 'site'",
        "left out as all missing: 'unasked'",
    } <= set(model.notes_)
    with pytest.warns(UserWarning, match="leak: 'treated'"):
        quick().fit(X.assign(treated=y == "sick"), y)


def test_another_rule_of_the_front_is_taken_without_learning():
    X, y = patients()
    model = quick().fit(X, y)
    estimate = model.estimated_accuracy_
    assert estimate > 0.95
    assert (model.pick(0).size_, model.estimated_accuracy_) == (0, None)
    assert set(model.predict(X)) == {"well"}
    assert model.predict_proba(X)[0, 0] == pytest.approx(np.mean(y == "sick"), abs=0.01)
    assert (model.pick(2).score(X, y), model.estimated_accuracy_) == (1, estimate)


def test_a_notebook_shows_the_rule_as_text():
    X, y = patients()
    model = quick()
    assert "RuleClassifier" in model._repr_html_()
    model.fit(X.rename(columns={"age": "<b>age"}).assign(**{"<b>site": 1}), y)
    for html in (model._repr_html_(), model._repr_mimebundle_()["text/html"]):
        assert "`&lt;b&gt;age`" in html
        assert "<b>" not in html
