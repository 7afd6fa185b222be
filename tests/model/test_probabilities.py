import numpy as np
import pandas as pd
import pytest
from sklearn.isotonic import IsotonicRegression

from lukas import parse_rule
from lukas.learner.outcomes.class_model import MOST_COUNTED_ROWS, _counted_rows
from lukas.logic.evaluation import Evaluator
from lukas.model.probabilities import Probabilities


def probabilities(text, classes, table, codes, new=None):
    rule = parse_rule(text)
    counted = Probabilities.count(rule, classes, Evaluator(table), codes, np.ones(len(codes)))
    return counted.of(rule, classes, Evaluator(table if new is None else new))


def test_each_count_of_the_top_gate_has_its_smoothed_share():
    table = pd.DataFrame(np.tri(4, 3, -1).repeat(8, axis=0), columns=list("abc"))
    codes = np.concatenate([np.arange(8) < positives for positives in (0, 3, 6, 8)]).astype(int)
    shares = probabilities("1 if at least 2 of (a, b, c)\notherwise 0", [0, 1], table, codes)
    assert shares[::8, 1] == pytest.approx([0.1, 0.4, 0.7, 0.9])


def test_a_sum_of_ramps_gives_the_isotonic_fit():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(101, size=(20_000, 2)), columns=["a", "b"])
    total = (table.a + table.b).to_numpy()
    codes = (rng.random(len(total)) < 1 / (1 + np.exp((150 - total) / 15))).astype(int)
    shares = probabilities("1 if a > 0..100 and b > 0..100\notherwise 0", [0, 1], table, codes)
    assert (np.diff(shares[total.argsort(), 1]) >= 0).all()
    assert np.abs(shares[:, 1] - IsotonicRegression().fit_transform(total, codes)).mean() < 0.005


@pytest.mark.parametrize("seed", range(10))
def test_the_rules_class_leads_whatever_the_rows_say(seed):
    rng = np.random.default_rng(seed)
    text = (
        "2 if at most 1 of (a, b, c)\n0 if not (a and c)\n2 if a -> b\n1 if exactly 2 of (a, c)\n"
        "otherwise 1"
    )
    table, new = (pd.DataFrame(rng.random((n, 3)) ** 0.4, columns=list("abc")) for n in (30, 500))
    shares = probabilities(text, [0, 1, 2, 3], table, rng.integers(4, size=30), new)
    assert list(shares.argmax(axis=1)) == list(parse_rule(text).predict(new))
    assert shares.sum(axis=1) == pytest.approx(1)
    assert shares.min() > 0


def test_a_sample_of_a_long_table_keeps_a_rare_class_and_the_totals():
    codes = (np.arange(3 * MOST_COUNTED_ROWS) % 1000 == 0).astype(int)
    kept, weights = _counted_rows(codes, np.ones(len(codes)))
    assert len(kept) <= MOST_COUNTED_ROWS
    assert codes[kept].sum() == codes.sum()
    assert np.bincount(codes[kept], weights) == pytest.approx(np.bincount(codes), rel=0.02)
