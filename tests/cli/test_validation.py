"""Calibration, net benefit, `--against`, `--group` and segments, against other libraries."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn import metrics
from sksurv.metrics import concordance_index_censored, cumulative_dynamic_auc
from sksurv.nonparametric import CensoringDistributionEstimator, kaplan_meier_estimator

import lukas
from support.cohorts import cohort, parts
from support.patients import FEATURES, SCORE, SUM, new_patients, patients, saved

RISKY = f"{SCORE}with risk 50% at 7 points, odds doubling every 0.9\n"
RIVAL = (
    "ill if at least 2 points from (2 if age > 65, 1 if age > 50, 1 if smoker = yes) otherwise well"
)
TIMED = """1 if at least 3 points from (3 if age > 40..80, 2 if smoker = yes)
otherwise 0
with risk 50% at 3.5 points, hazard doubling every 1.2
with horizon 5 in years
"""


@pytest.fixture
def table(tmp_path):
    return new_patients(tmp_path)


def risks_of(text, table, positive):
    model = lukas.load(text)
    return model.predict_proba(table)[:, list(model.classes_).index(positive)]


def rival_totals(table):
    return (2 * (table.age > 65) + (table.age > 50) + (table.smoker == "yes")).to_numpy()


def regressions(is_positive, risks, weights=None, **fit):
    """The fits whose last coefficients are the slope and the intercept."""
    odds, options = np.log(risks / (1 - risks)), {"family": sm.families.Binomial()}
    options |= {"endog": np.asarray(is_positive, float), "var_weights": weights}
    return {
        "calibration_slope": sm.GLM(exog=sm.add_constant(odds), **options).fit(**fit),
        "calibration_intercept": sm.GLM(exog=np.ones(len(odds)), offset=odds, **options).fit(**fit),
    }


def half(interval):
    return (interval[1] - interval[0]) / 2


@pytest.mark.parametrize(("positive", "weights"), [("ill", None), ("well", {"ill": 5})])
def test_calibration_ks_and_net_benefit(run, table, positive, weights):
    model = saved(form="points", class_weight=weights)
    shares = model.predict_proba(table) / [5 if weights else 1, 1]
    table["risk"] = shares[:, int(positive == "well")] / shares.sum(axis=1)
    found = run("score", "model.json", "new.csv", "--by=sex", "--json", "--positive", positive).json
    for scored, rows in [(found, table), (found["groups"][0], table[table.sex == "f"])]:
        is_positive, risks = rows["class"] == positive, rows.risk.to_numpy()
        for key, fit in regressions(is_positive, risks).items():
            assert scored[key] == pytest.approx(fit.params[-1], abs=1e-6)
            assert scored["intervals"][key] == pytest.approx(fit.conf_int()[-1], abs=1e-4)
        ks = stats.ks_2samp(risks[is_positive], risks[~is_positive], method="asymp").statistic
        assert scored["ks"] == pytest.approx(ks)
        assert scored["gini"] == pytest.approx(stats.somersd(is_positive, risks).statistic)
        assert scored["observed_to_expected"] == pytest.approx(is_positive.sum() / risks.sum())
        assert len(scored["net_benefit"]) == 99
        for each in scored["net_benefit"][::7]:
            at = each["threshold"]
            _, alarms, _, hits = metrics.confusion_matrix(is_positive, risks >= at - 1e-12).ravel()
            assert each["benefit"] == pytest.approx((hits - alarms * at / (1 - at)) / len(rows))
            assert each["all"] == pytest.approx(1 - (~is_positive).mean() / (1 - at))


def test_the_same_with_censored_rows(run, write):
    (table := cohort(1500)).to_csv("t.csv", index=False)
    rival = write("rival.txt", RIVAL)
    scored = run("score", write("rule.txt", TIMED), "t.csv", "--against", rival, "--json").json
    risks, y = risks_of("rule.txt", table, 1), parts(table)[1]
    is_case, is_control = (table.died == 1) & (table.years <= 5), table.years > 5
    staying = CensoringDistributionEstimator().fit(y).predict_proba(np.minimum(table.years, 5))
    known = (is_case | is_control).to_numpy()
    for key, fit in regressions(is_case[known], risks[known], 1 / staying[known]).items():
        assert scored[key] == pytest.approx(fit.params[-1], abs=1e-5)
    alarms, hits, _ = metrics.roc_curve(is_case, risks, sample_weight=known / staying)
    assert scored["ks"] == pytest.approx((hits - alarms).max())
    for each in scored["net_benefit"][9:60:10]:
        at, rows = each["threshold"], table[risks >= each["threshold"] - 1e-12]
        times, survival = kaplan_meier_estimator(rows.died == 1, rows.years)
        free = survival[times <= 5][-1]
        due = len(rows) / len(table) * (1 - free - free * at / (1 - at))
        assert each["benefit"] == pytest.approx(due)

    against, totals = scored["against"], rival_totals(table)
    assert against["auc"] == pytest.approx(cumulative_dynamic_auc(y, y, totals, [5])[0][0])
    c_index = concordance_index_censored(table.died == 1, table.years, totals)[0]
    assert against["c_index"] == pytest.approx(c_index)
    assert against["difference"] == pytest.approx(scored["auc"] - against["auc"])
    assert len(run("score", "rule.txt", "t.csv").out.splitlines()) <= 24


def delong(is_positive, ours, theirs):
    """By every pair, as DeLong, DeLong and Clarke-Pearson define it."""
    wins = [np.sign(each[is_positive, None] - each[~is_positive]) / 2 for each in (ours, theirs)]
    gaps = wins[0] - wins[1]
    variance = sum(gaps.mean(axis).var(ddof=1) / gaps.shape[1 - axis] for axis in (0, 1))
    return gaps.mean(), 2 * stats.norm.sf(abs(gaps.mean()) / variance**0.5)


@pytest.mark.parametrize(
    "rival",
    [
        RIVAL,
        RIVAL.replace("ill", "high").replace("well", "low").replace("yes", "YES"),
        "well if at least -1 points from (-2 if age > 65, -1 if age > 50, -1 if smoker = yes)"
        " otherwise ill",
        "ill if at least 2 of (age > 65, age >= 66, age > 50, smoker = yes) otherwise well",
    ],
)
def test_against_is_delongs_test(run, write, table, rival):
    arguments = write("rule.txt", RISKY), "-", "--against", write("rival.txt", rival), "--by=sex"
    found = run("score", *arguments, "--json", stdin=table.to_csv(index=False)).json
    for scored, rows in [(found, table), (found["groups"][1], table[table.sex == "m"])]:
        is_ill, against = (rows["class"] == "ill").to_numpy(), scored["against"]
        assert against["auc"] == pytest.approx(metrics.roc_auc_score(is_ill, rival_totals(rows)))
        due = delong(is_ill, risks_of("rule.txt", rows, "ill"), rival_totals(rows))
        assert (against["difference"], against["p"]) == pytest.approx(due)
    assert bool(found["against"]["notes"]) == ("high" in rival)


def test_against_itself_a_sum_and_a_plain_rule(run, write, table):
    rule = write("rule.txt", RISKY)
    same = run("score", rule, "new.csv", "--against", rule, "--json").json["against"]
    assert (same["difference"], same["p"]) == (0, 1)

    plain = write("plain.txt", "ill if age > 60 otherwise well")
    against = run("score", rule, "new.csv", "--against", plain, "--json").json["against"]
    due = metrics.balanced_accuracy_score(table["class"] == "ill", table.age > 60)
    assert against["auc"] == pytest.approx(due)

    other = "price = 950 plus (3900 if age > 42..80, 1400 if smoker = yes)"
    arguments = write("sum.txt", SUM), "new.csv", "--against", write("other.txt", other)
    against = run("score", *arguments, "--json").json["against"]
    sizes = [abs(table.cost - lukas.parse_rule(text).predict(table)) for text in (SUM, other)]
    assert (against["measure"], against["auc"]) == ("mae", None)
    assert against["difference"] == pytest.approx(sizes[0].mean() - sizes[1].mean())
    due = stats.ttest_rel(*sizes).confidence_interval()
    assert against["interval"] == pytest.approx(due, rel=0.002)


@pytest.mark.parametrize(
    ("rival", "complaint"),
    [
        (SUM, "cannot be compared"),
        ("ill if weight > 80 otherwise well", "no column 'weight'"),
        ("a if age > 80\nb if age > 60\notherwise c", "no class in common"),
    ],
)
def test_a_rival_that_does_not_fit(run, write, table, rival, complaint):
    result = run("score", write("rule.txt", SCORE), "new.csv", "--against", write("r.txt", rival))
    assert (result.code, result.out) == (2, "")
    assert complaint in result.err


@pytest.mark.parametrize("rule", [RISKY, SUM, TIMED])
def test_copies_of_a_patient_are_worth_one_row(run, write, rule):
    table = cohort(700) if rule == TIMED else patients(700)
    table.to_csv("once.csv", index=False)
    copies = pd.concat([table] * 6).rename_axis("patient")
    copies.to_csv("copies.csv")
    rival = write("rival.txt", SUM.replace("4000", "3000") if rule == SUM else RIVAL)
    flags = "--against", rival, "--by", "smoker", "--json"
    once = run("score", write("rule.txt", rule), "once.csv", *flags).json
    grouped = run("score", "rule.txt", "copies.csv", "--group", "patient", *flags).json
    for due, scored in [(once, grouped), (once["groups"][0], grouped["groups"][0])]:
        widths = [
            {key: half(ends) for key, ends in each["intervals"].items() if ends}
            for each in (scored, due)
        ]
        assert widths[0] == pytest.approx(widths[1], rel=0.08)
        assert scored["against"]["interval"] == pytest.approx(due["against"]["interval"], rel=0.05)


def test_a_models_own_group_gives_cluster_robust_intervals(run):
    table, chance = patients(3000), np.random.default_rng(1)
    table["ward"] = chance.integers(150, size=len(table))
    load = ((table.age - 40) / 5).clip(0, 8) + chance.normal(0, 2, 150)[table.ward]
    table["class"] = np.where(load + chance.logistic(0, 1.5, len(table)) > 6, "ill", "well")
    table.to_csv("t.csv", index=False)
    model = lukas.refit(SCORE, table[FEATURES], table["class"], groups=table.ward)
    model.save("model.json")
    scored = run("score", "model.json", "t.csv", "--json").json
    assert scored["group"] == "ward"
    robust = {"cov_type": "cluster", "cov_kwds": {"groups": table.ward}}
    is_ill, risks = table["class"] == "ill", risks_of("model.json", table, "ill")
    fits = regressions(is_ill, risks, **robust)
    fits["observed"] = sm.OLS(is_ill.to_numpy(float), np.ones(len(table))).fit(**robust)
    for key, fit in fits.items():
        assert half(scored["intervals"][key]) == pytest.approx(half(fit.conf_int()[-1]), rel=0.05)

    table.drop(columns="ward").to_csv("t.csv", index=False)
    assert "no column ward" in run("score", "model.json", "t.csv").out
    plain = run("score", "model.json", "t.csv", "--json").json
    assert half(plain["intervals"]["observed"]) < 0.7 * half(scored["intervals"]["observed"])


def test_segments(run, write, table):
    rule = write(
        "rule.txt", "ill if age > 75 or (age > 60 and smoker = yes) or age > 99 otherwise well"
    )
    is_ill, scored = table["class"] == "ill", run("score", rule, "new.csv", "--json").json
    *found, empty = scored["segments"]
    insides = table.age > 75, (table.age > 60) & (table.smoker == "yes")
    for segment, inside in zip(found, insides, strict=True):
        due = inside.sum(), is_ill[inside].mean(), is_ill[inside].mean() / is_ill.mean()
        assert (segment["rows"], segment["rate"], segment["lift"]) == pytest.approx(due)
    assert (empty["rows"], empty["rate"], empty["lift"]) == (0, None, None)
    assert f"{found[1]['lift']:.2f}  age > 60 and smoker = yes" in run("score", rule, "new.csv").out

    (timed := cohort(800)).to_csv("t.csv", index=False)
    rule = write("rule.txt", "1 if age > 75 or smoker = yes otherwise 0")
    scored = run("score", rule, "t.csv", "--time=years", "--horizon=5", "--json").json
    old = timed[timed.age > 75]
    times, survival = kaplan_meier_estimator(old.died == 1, old.years)
    assert scored["segments"][0]["rate"] == pytest.approx(1 - survival[times <= 5][-1])


@pytest.mark.parametrize(
    "rows", ["80,yes,ill\n20,no,well\n", "80,yes,ill\n", "50,no,ill\n50,no,well\n"]
)
@pytest.mark.filterwarnings("error")
def test_no_slope_where_the_rows_give_none(run, write, rows):
    rule, table = write("rule.txt", RISKY), write("t.csv", f"age,smoker,class\n{rows}")
    flags = "--against", write("rival.txt", RIVAL), "--group=age", "--by=smoker"
    result = run("score", rule, table, *flags, "--json")
    assert result.json["calibration_slope"] is None
    assert "NaN" not in result.out
    assert "nan" not in run("score", rule, table, *flags, "--details").out
    assert run("report", rule, table, *flags, "-o", "page.html").code == 0
