"""Points scores on a planted risk."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import lukas
from lukas.logic.formula import Ramp, Threshold, leaves
from support.strokes import strokes

X, Y, _ = strokes(3000)
NEW, NEW_Y, NEW_RISKS = strokes(30_000, seed=1)


def fit(features=X, labels=Y, sample_weight=None, **options):
    options = {"effort": "quick", "n_jobs": 1, **options}
    return lukas.RuleClassifier(**options).fit(features, labels, sample_weight)


def gate(model):
    [formula] = model.rule_.formulas
    assert formula.points
    return formula


@pytest.fixture(scope="module")
def model():
    return fit()


def test_a_planted_risk_comes_back_as_a_score(model):
    assert model.rule_.labels == ("stroke", "well")
    assert set(model.rule_.columns) == {"age", "glucose", "smoker", "region"}
    assert all(0 < abs(points) <= 9 for points in gate(model).points)
    risks, is_stroke = model.predict_proba(NEW)[:, 0], NEW_Y == "stroke"
    assert np.abs(risks - NEW_RISKS).mean() < 0.025
    auc = roc_auc_score(is_stroke, risks)
    assert auc > roc_auc_score(is_stroke, NEW_RISKS) - 0.01
    assert model.estimated_auc_ == pytest.approx(auc, abs=0.03)


def test_the_risk_rises_with_the_total_and_decides_the_class(model):
    for size in (1, 3, model.size_):
        picked = fit(form="points").pick(size)
        totals = sum(points * term.evaluate(NEW) for points, term in gate(picked).terms)
        risks = picked.predict_proba(NEW)[:, 0]
        by_total = pd.Series(risks).groupby(np.floor(totals + 0.5 + 1e-9))
        assert (by_total.nunique() == 1).all()
        assert by_total.first().is_monotonic_increasing
        assert ((risks > 0.5) == (picked.predict(NEW) == "stroke")).all()


def test_every_score_of_the_front_reads_well(model):
    for point in model.front_[1:]:
        [formula] = point.rule.formulas
        assert lukas.parse_rule(str(point.rule)) == point.rule
        assert point.train_accuracy == pytest.approx(np.mean(point.rule.predict(X) == Y))
        for leaf in leaves(formula):
            ends = (leaf.low, leaf.high) if isinstance(leaf, Ramp) else ()
            for end in (leaf.bound,) if isinstance(leaf, Threshold) else ends:
                assert X[leaf.column].min() <= end <= X[leaf.column].max()
                assert end % 1 == 0
        firsts = [term.columns[0] for term in formula.operands]
        assert firsts == sorted(firsts, key=firsts.index)
        degrees = np.array([np.ones(len(X)), *(term.evaluate(X) for term in formula.operands)])
        assert np.linalg.matrix_rank(degrees) == len(degrees)


def test_without_ramps_and_within_a_size():
    small = fit(ramps=False, max_size=3)
    assert small.size_ == max(point.size for point in small.front_) == 3
    assert set(np.concatenate([term.evaluate(NEW) for term in gate(small).operands])) == {0, 1}


def test_a_score_is_given_where_nobody_reaches_one_half():
    features, labels, _ = strokes(6000, shift=-2)
    rare = fit(features, labels)
    assert {"age", "glucose"} <= set(rare.rule_.columns)
    assert set(rare.predict(features)) == {"well"}


@pytest.mark.parametrize("form", ["auto", "points"])
def test_shuffled_labels_give_no_rule(form):
    for seed in range(4):
        labels = np.random.default_rng(seed).permutation(Y[:1000])
        assert fit(X[:1000], labels, form=form).size_ == 0


def test_one_column_of_whole_numbers_is_enough():
    alone = fit(X[["age"]])
    assert alone.size_ > 0
    assert alone.front_[1].estimate.standard_error < 0.007


def test_columns_of_noise_stay_off_the_card():
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(len(X), 25))).add_prefix("noise")
    assert set(fit(X.join(noise), form="points").rule_.columns) <= set(X.columns)


def test_the_annealer_offers_an_interaction_that_no_test_hints_at():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((2000, 6)) < 0.5, columns=list("abcdef"))
    log_odds = 4 * (table["a"] & table["b"]) + 4 * (~table["a"] & ~table["b"]) + table["c"] - 2.5
    labels = rng.logistic(size=2000) < log_odds
    found = fit(table, labels, form="points", effort="normal")
    assert any(set(term.columns) == {"a", "b"} for term in gate(found).operands)
    assert found.estimated_accuracy_ > 0.85


def test_exact_logic_stays_logic_unless_points_are_asked_for():
    labels = np.where((X["age"] > 60) & (X["smoker"] == "yes") | (X["region"] == "east"), "a", "b")
    assert "points" not in str(fit(labels=labels).rule_)
    assert gate(fit(labels=labels, form="points"))
    assert "points" not in str(fit(form="logic").rule_)


@pytest.mark.parametrize("seed", range(4))
def test_a_score_that_only_counts_joined_terms_is_printed_as_logic(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.random((1000, 9)) < 0.4).add_prefix("s")
    planted = lukas.parse("(s0 and s1) or (s2 and s3 and s4)")
    labels = (planted.evaluate(table) > 0) ^ (rng.random(1000) < 0.05)
    rule = fit(table, labels).rule_
    assert (rule.formulas[0].evaluate(table) == planted.evaluate(table)).all()
    assert "points" not in str(rule) or rule.size > planted.size


def test_a_start_is_kept_where_the_rows_allow():
    start = (
        "stroke if at least 7 points from (5 if age > 41..79, 2 if glucose > 141) otherwise well"
    )
    terms = set(map(str, gate(fit(start=start)).operands))
    assert {"age > 41..79", "smoker = yes"} <= terms
    assert ".." not in str(fit(start=start, ramps=False).rule_)
    for options in ({"form": "logic"}, {"pure": True}, {"method": "search"}):
        assert "points" not in str(fit(start=start, class_weight="balanced", **options).rule_)
    with pytest.raises(lukas.InputError, match="--pure"):
        fit(form="points", pure=True)


def test_jobs_and_the_order_of_rows_change_nothing(model):
    again = fit(X[::-1], Y[::-1], n_jobs=2)
    assert [point.rule for point in again.front_] == [point.rule for point in model.front_]


def test_a_weight_repeats_a_row():
    weights = np.random.default_rng(0).integers(0, 3, len(X))
    rows = np.repeat(np.arange(len(X)), weights)
    weighted, repeated = fit(sample_weight=weights), fit(X.iloc[rows], Y[rows])
    assert weighted.rule_ == repeated.rule_
    assert (weighted.predict_proba(NEW) == repeated.predict_proba(NEW)).all()


def test_each_of_many_classes_gets_a_gate():
    grade = np.digitize(X["age"] / 20 + X["height"] / 10, [19, 20.5])
    found = fit(labels=grade, form="points")
    assert found.train_accuracy_ > 0.9
    assert all(formula.points for formula in found.rule_.formulas)


def test_probabilities_follow_a_replaced_rule_or_are_refused():
    found = fit()
    risks, cut_off = found.predict_proba(NEW), gate(found).k
    found.rule_ = lukas.parse_rule(str(found.rule_).replace(f"least {cut_off}", "least 3"))
    assert (found.predict_proba(NEW) == risks).all()
    found.rule_ = found.front_[2].rule
    assert len(np.unique(found.predict_proba(NEW)[:, 0])) < len(np.unique(risks[:, 0]))
    found.rule_ = lukas.parse_rule("stroke if height > 150 otherwise well")
    with pytest.raises(lukas.InputError, match="rule_ was replaced"):
        found.predict_proba(NEW)
