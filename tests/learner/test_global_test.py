"""A rare outcome with many signs, each of which chance could explain."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import lukas
from lukas.learner import global_test
from lukas.learner.outcomes.labels import Labels
from lukas.learner.problem import Problem
from lukas.settings import Settings
from support.strokes import strokes


def faint(rows, seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.random((rows, 12)) < 0.4).add_prefix("sign")
    return table, rng.logistic(size=rows) < 0.5 * table.sum(axis=1) - 6.6


def add_up(table, labels, groups=None):
    problem = Problem.of(table, Labels.of(pd.Series(labels)), Settings(), groups)
    return global_test.passes_global_test(problem)


@pytest.mark.parametrize("seed", range(4))
def test_they_give_a_score_that_ranks_new_rows(seed):
    model = lukas.RuleClassifier(effort="quick", n_jobs=1).fit(*faint(4000, seed))
    table, labels = faint(30_000, seed=99)
    best = roc_auc_score(labels, table.sum(axis=1))
    assert roc_auc_score(labels, model.predict_proba(table)[:, 1]) > best - 0.06


@pytest.mark.parametrize("luck", ["own", "copied", "grouped"])
def test_chance_passes_as_often_as_the_level_says(luck, monkeypatch):
    monkeypatch.setattr(global_test, "LEVEL", 0.2)
    monkeypatch.setattr(global_test, "DRAWS", 49)
    table, labels, _ = strokes(200, shift=1)
    rng, rows = np.random.default_rng(0), np.arange(200).repeat(1 if luck == "own" else 3)
    table, groups = table.iloc[rows].reset_index(drop=True), None
    if luck == "grouped":
        table, groups = table.assign(height=table["height"] + rng.random(600)), pd.Series(rows)
    passes = [add_up(table, rng.permutation(labels)[rows], groups) for _ in range(80)]
    assert np.mean(passes) == pytest.approx(1 / 5, abs=0.13)
