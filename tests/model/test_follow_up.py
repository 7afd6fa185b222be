"""Kaplan-Meier, censoring weights and concordance, against scikit-survival."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from sksurv.metrics import concordance_index_censored
from sksurv.nonparametric import kaplan_meier_estimator

from lukas.errors import InputError
from lukas.model.events import event_place
from lukas.model.follow_up import FollowUp
from lukas.model.horizon import Horizon
from lukas.model.time_measures import concordance, observed_risk
from support.cohorts import HORIZON, cohort, true_risks


def tied(seed, rows=200):
    """With many ties, times of 0, and few different risks."""
    rng = np.random.default_rng(seed)
    risks = rng.integers(6, size=rows) * 1.0
    return FollowUp.of(rng.poisson(7 - risks) * 1.0, rng.random(rows) < 0.6), risks


@pytest.mark.parametrize("seed", range(5))
def test_tied_rows_are_counted_as_scikit_survival_counts_them(seed):
    rows, risks = tied(seed)
    times, survival = kaplan_meier_estimator(rows.events, rows.times)
    assert rows.risks_by(times) == pytest.approx(1 - survival)
    assert rows.risks_by(times + 0.5) == pytest.approx(1 - survival)
    assert rows.at_risk(times).tolist() == [(rows.times >= time).sum() for time in times]
    due = concordance_index_censored(rows.events, rows.times, risks)[0]
    assert rows.concordance(risks) == pytest.approx(due)
    assert concordance(rows, risks).value == pytest.approx(due)


@pytest.mark.parametrize("horizon", [0.5, 4, 4.5, 8])
def test_the_censoring_weights_keep_the_rows_and_give_kaplan_meier(horizon):
    rows, _ = tied(0)
    weights = rows.censoring_weights(horizon)
    assert weights.sum() == pytest.approx(200)
    assert weights @ rows.events_by(horizon) / 200 == pytest.approx(rows.risk_by(horizon))
    assert not weights[~rows.events & (rows.times < horizon)].any()


def test_a_weight_of_two_repeats_a_row():
    rows, risks = tied(1)
    copies = np.arange(200) % 3
    weighted = FollowUp(rows.times, rows.events, copies * 1.0)
    repeated = rows[np.repeat(np.arange(200), copies)]
    assert weighted.risk_by(5) == pytest.approx(repeated.risk_by(5))
    assert weighted.concordance(risks) == pytest.approx(repeated.concordance(risks.repeat(copies)))


def test_the_intervals_hold_the_truth_about_95_times_in_100():
    def followed(table):
        rows = FollowUp.of(table.years.to_numpy(), table.died.to_numpy() == 1)
        return rows, true_risks(table).round(1)

    every, risks = followed(table := cohort(60_000))
    truths, held = (true_risks(table).mean(), every.concordance(risks)), []
    for first in range(0, 60_000, 200):
        part = slice(first, first + 200)
        found = observed_risk(every[part], HORIZON), concordance(every[part], risks[part])
        held.append(
            [each.low <= truth <= each.high for each, truth in zip(found, truths, strict=True)]
        )
    assert np.mean(held, axis=0) == pytest.approx([0.95, 0.95], abs=0.035)


@pytest.mark.parametrize(
    ("given", "length"),
    [
        ("1826", 1826),
        (np.int64(3), 3),
        ("0.5", 0.5),
        ("90 days", timedelta(90)),
        ("5 Years", timedelta(1826.25)),
        ("36:00:00", timedelta(1.5)),
        (np.timedelta64(12, "h"), timedelta(0.5)),
        (pd.Timedelta(days=2), timedelta(2)),
    ],
)
def test_a_horizon_is_a_number_or_a_duration_and_reads_back(given, length):
    horizon = Horizon.of("t", given)
    assert horizon.length == length
    assert Horizon.of("t", horizon.value) == horizon


@pytest.mark.parametrize(
    "given",
    [0, -1, "0 days", "soon", "", np.nan, np.inf, True, None, [5], "999999999 years", 10**400],
)
def test_any_other_horizon_is_refused(given):
    with pytest.raises(InputError, match="horizon must be"):
        Horizon.of("t", given)


@pytest.mark.parametrize(
    ("classes", "place"),
    [
        ([0, 1], 1),
        ([1, 2], 1),
        (["False", "True"], 1),
        (["alive", "dead"], 1),
        (["died", "lived"], 0),
        (["censored", "stroke"], 1),
        (["relapse", "well"], 0),
        (["a", "b"], None),
    ],
)
def test_the_event_is_known_by_its_word(classes, place):
    assert event_place(classes) == place
