"""The intervals, against SciPy's and by how often they hold a known truth."""

import numpy as np
import pytest
from scipy import stats

from lukas.model import intervals
from lukas.model.amount_measures import AmountFigures

SAMPLES = 600


@pytest.mark.parametrize(("part", "whole"), [(0, 1), (0, 30), (7, 9), (50, 50), (813, 10_000)])
def test_a_share_has_wilsons_interval(part, whole):
    due = stats.binomtest(part, whole).proportion_ci(method="wilson")
    assert intervals.share(part, whole) == pytest.approx((part / whole, *due), abs=1e-12)


@pytest.mark.parametrize("freedom", [1, 2, 3, 5, 30, 1000])
def test_student(freedom):
    assert intervals.student(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=0.01)


def coverage(measures, truth):
    return np.mean([each.low <= truth <= each.high for each in measures])


@pytest.mark.parametrize(("rows", "most"), [(80, 1), (3000, 0.975)])
@pytest.mark.parametrize(("base", "slope"), [(-1, 0.15), (-3, 0.4), (-1, 2)])
def test_auc_and_brier_hold_the_truth_95_times_in_100(base, slope, rows, most):
    totals = np.arange(-8, 9)
    shares, risks = stats.norm.pdf(totals, scale=3), 1 / (1 + np.exp(-base - slope * totals))
    cells = np.array([shares * risks, shares * (1 - risks)]) / shares.sum()
    wins = (np.sign(totals[:, None] - totals) + 1) / 2
    area = cells[0] @ wins @ cells[1] / cells.sum(axis=1).prod()
    squares = np.append(1 - risks, risks) ** 2
    samples = np.random.default_rng(0).multinomial(rows, cells.ravel(), SAMPLES) * 1.0

    areas = filter(None, (intervals.auc(*sample.reshape(2, -1)) for sample in samples))
    assert 0.925 <= coverage(areas, area) <= most
    briers = (intervals.mean_share(squares, sample) for sample in samples)
    assert 0.925 <= coverage(briers, cells.ravel() @ squares) <= most


def test_a_perfect_auc_on_few_rows_is_not_certain():
    value, low, high = intervals.auc(np.array([0.0, 5.0]), np.array([50.0, 0.0]))
    assert (value, high) == (1, 1)
    assert low < 0.8


@pytest.mark.parametrize("rows", [100, 1000])
def test_the_intervals_of_amounts_hold_the_truth_95_times_in_100(rows):
    chance, found = np.random.default_rng(0), []
    for _ in range(SAMPLES):
        errors, figures = chance.laplace(size=rows), AmountFigures()
        figures.add(1e6 + chance.normal(0, 2, rows) + errors, errors)
        found.append(figures.measures)
    for key, truth in {"r2": 4 / 6, "mae": 1, "rmse": 2**0.5, "mean_error": 0}.items():
        assert 0.91 <= coverage((each[key] for each in found), truth) <= 0.975, key
