"""The page of a score with a horizon, in a browser."""

import numpy as np
import pytest
from sksurv.nonparametric import kaplan_meier_estimator

from support.cohorts import cohort

SCORE = """1 if at least 3 points from (1 if age > 50, 1 if age > 70, 1 if smoker = yes)
otherwise 0
with risk 50% at 2.5 points, hazard doubling every 0.9
with horizon 5 in years
"""


def cells(page, table):
    rows = page.locator(f"{table} tbody tr").all()
    return [row.locator("th, td").all_inner_texts() for row in rows]


def test_the_curves_and_the_numbers_at_risk_are_those_of_the_bands(open_report, write, tmp_path):
    (table := cohort(1500)).to_csv(tmp_path / "cases.csv", index=False)
    page = open_report(write("rule.txt", SCORE), "cases.csv", "--by", "smoker", "--show-rows")
    totals = (table.age > 50) * 1 + (table.age > 70) + (table.smoker == "yes")
    ticks = [float(tick) for tick in page.locator("#at-risk thead th").all_inner_texts()[1:]]
    bands, curves = cells(page, "#bands"), page.locator("#survival polyline").all()
    assert sum(int(band[1]) for band in bands) == 1500
    horizon, bottom = map(
        float, page.locator("#survival .diagonal").get_attribute("d")[1:].partition("V")[0].split()
    )
    heights, risks = [], []
    for band, at_risk, curve in zip(bands, cells(page, "#at-risk"), curves, strict=True):
        ends = band[0].split(" to ")
        rows = table[totals.between(int(ends[0]), int(ends[-1]))]
        times, survival = kaplan_meier_estimator(rows.died == 1, rows.years)
        risks.append(1 - survival[times <= 5][-1])
        assert band[3] == f"{risks[-1]:.1%}"
        assert at_risk[1:] == [str((rows.years >= tick).sum()) for tick in ticks]
        points = np.array(
            [each.split(",") for each in curve.get_attribute("points").split()], float
        )
        heights.append(bottom - points[points[:, 0] <= horizon][-1, 1])
    assert len(risks) > 2
    assert np.divide(heights, heights[-1]) == pytest.approx(np.divide(risks, risks[-1]), abs=0.005)
    assert "by years = 5" in page.locator("#card").inner_text()
    assert page.locator("#calibration circle").count() > 2
    assert all(row[1] != row[2] for row in cells(page, "#wrong"))
