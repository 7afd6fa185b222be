import numpy as np
import pandas as pd
import pytest

import lukas
from lukas.logic.formula import Variable
from lukas.logic.rewrite.pure import is_pure
from lukas.search.parity import parity_formula


def parity_table(terms, odd, rows=6400):
    rng = np.random.default_rng(terms)
    table = pd.DataFrame(rng.integers(2, size=(rows, 24))).add_prefix("x")
    return table, (table[rng.choice(table.columns, terms, replace=False)].sum(axis=1) + odd) % 2


def fitted(table, target):
    return parity_formula(
        list(map(Variable, table)), table.to_numpy().T == 1, np.array(target) == 1
    )


@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize("odd", [0, 1])
@pytest.mark.parametrize("terms", [3, 16, 23])
def test_a_parity_is_found_through_wrong_rows(terms, odd, noise):
    table, target = parity_table(terms, odd)
    formula = fitted(table, target ^ (np.random.default_rng(1).random(len(table)) < noise))
    assert formula.size == terms
    assert (formula.evaluate(table) == target).all()


@pytest.mark.parametrize("rows", [10, 30, 200, 6400])
def test_chance_is_no_parity(rows):
    table, _ = parity_table(3, 0, rows)
    assert fitted(table, np.random.default_rng(1).integers(2, size=rows)) is None


@pytest.mark.parametrize("pure", [False, True])
def test_recover_finds_a_parity_beside_a_graded_column(pure):
    table, target = parity_table(16, 0)
    table["graded"] = np.random.default_rng(0).integers(5, size=len(table)) / 4
    found = lukas.recover(table, target, pure=pure, effort="quick")
    assert found.exact
    assert len(found.formula.columns) == 16
    assert is_pure(found.formula) == pure


@pytest.mark.parametrize(("noise", "words"), [(0, False), (0.05, True)])
def test_learn_finds_a_parity_beside_a_number(noise, words):
    table, target = parity_table(16, 1)
    rng = np.random.default_rng(0)
    table = table.replace({0: "no", 1: "yes"}) if words else table
    table["age"] = rng.integers(18, 90, len(table))
    labels = target ^ (rng.random(len(table)) < noise)
    model = lukas.RuleClassifier(effort="quick").fit(table[:5000], labels[:5000])
    assert model.size_ == 16
    assert (model.predict(table) == target).all()
