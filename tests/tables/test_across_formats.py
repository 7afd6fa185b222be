"""One table in every format gives one rule, and each model predicts the same on all of them."""

import csv
import io
from datetime import time

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lukas

ROWS = 90
DAY = pd.Timestamp("2020-01-01")
# For each kind of column, its cells from whole numbers below 60, and how ARFF declares it.
KINDS = {
    "number": (lambda n: n * 0.125 + 1, "numeric"),
    "date": (lambda n: DAY + pd.to_timedelta(n * 11, "D"), 'date "MM.dd.yyyy"'),
    "duration": (lambda n: pd.to_timedelta(n * 47, "min"), "string"),
    "time": (lambda n: [time(*divmod(int(each) * 23, 60)) for each in n], 'date "HH:mm:ss"'),
    "month": (lambda n: pd.period_range("2008-01", periods=60, freq="M")[n], "string"),
    "flag": (lambda n: n >= 30, "{False,True}"),
    "word": (lambda n: np.array(["red", "São Paulo", "it's"])[n // 20], "string"),
    "code": (lambda n: [str(2**60 + each // 20) for each in n], "string"),
}


def planted(seed):
    """The class depends on two columns. Each kind has its turn, with gaps in every other table."""
    rng = np.random.default_rng(seed)
    ranks = {kind: rng.integers(60, size=ROWS) for kind in KINDS}
    table = pd.DataFrame({kind: make(ranks[kind]) for kind, (make, _) in KINDS.items()})
    used = list(KINDS)[seed % len(KINDS)], list(KINDS)[(seed + 3) % len(KINDS)]
    holds = np.ones(ROWS, dtype=bool)
    for kind in used:
        gaps = rng.random(ROWS) < 0.1 * (seed % 2)
        table[kind] = (
            table[kind].mask(gaps)
            if kind != "flag"
            else table[kind].astype(object).mask(gaps, None)
        )
        holds &= (ranks[kind] >= (30 if kind == "flag" else 20)) & ~gaps
    return table.infer_objects().assign(y=np.where(holds, "yes", "no"))


def save_excel(table, path):
    # pandas itself would save a duration as a bare number, and a time as text.
    book = openpyxl.Workbook()
    book.active.append(list(table))
    for row in table.itertuples(index=False):
        book.active.append(
            [None if pd.isna(c) else str(c) if isinstance(c, pd.Period) else c for c in row]
        )
    book.save(path)


def save_arff(table, path):
    def cell(value):
        if pd.isna(value):
            return "?"
        text = f"{value:%m.%d.%Y}" if isinstance(value, pd.Timestamp) else str(value)
        return "'" + text.replace("'", "\\'") + "'"

    header = [f"@attribute {name} {kind}" for name, (_, kind) in KINDS.items()]
    rows = [",".join(map(cell, row)) for row in table.itertuples(index=False)]
    lines = ["@relation r", *header, "@attribute y {no,yes}", "@data", *rows]
    path.write_text("\n".join(lines), encoding="utf-8")


SAVERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "xlsx": save_excel,
    "parquet": pd.DataFrame.to_parquet,
    "feather": pd.DataFrame.to_feather,
    "arff": save_arff,
}


def predictions(result):
    assert result.code == 0, result.err
    assert "warning" not in result.err
    return [row["prediction"] for row in csv.DictReader(io.StringIO(result.out))]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_every_format_gives_the_same_rule_and_predictions(seed, run, tmp_path):
    table = planted(seed)
    fitted = lukas.RuleClassifier(effort="quick").fit(table.drop(columns="y"), table["y"])
    expected = table["y"].tolist()
    assert fitted.predict(table).tolist() == expected
    assert fitted.size_ <= 3
    for form, save in SAVERS.items():
        save(table, tmp_path / f"t.{form}")
    for form in SAVERS:
        learned = run("learn", f"t.{form}", "--effort", "quick", "-o", "model.json")
        assert "warning" not in learned.err
        assert lukas.parse_rule(learned.out).branches == fitted.rule_.branches, form
        for other in SAVERS:
            assert predictions(run("predict", "model.json", f"t.{other}")) == expected, other


def test_durations_mean_the_same_in_any_unit(run, write, tmp_path):
    waits = pd.Series(pd.to_timedelta([10, 89, 91, 3000], "min"))
    rule = write("rule.txt", "late if wait > 01:30 otherwise fine")
    for unit in ("s", "ms", "us", "ns"):
        waits.dt.as_unit(unit).to_frame("wait").to_parquet(tmp_path / "t.parquet")
        assert predictions(run("predict", rule, "t.parquet")) == ["fine", "fine", "late", "late"]


def test_a_rule_on_the_ticks_of_durations_still_applies_and_warns(run, write, tmp_path):
    pd.DataFrame({"wait": np.array([5, 500], "timedelta64[ms]")}).to_parquet(tmp_path / "t.parquet")
    result = run("predict", write("rule.txt", "late if wait > 90 otherwise fine"), "t.parquet")
    assert result.out.split() == ["prediction", "fine", "late"]
    assert "taken to be in ms" in result.err


def test_an_ordered_category_is_cut_by_its_order(run, tmp_path):
    order = list("qwertyuiop")
    seen = np.tile([0, 1, 2, 3, 4, 5, 6, 8, 9], 10)
    table = pd.DataFrame({"grade": pd.Categorical.from_codes(seen, order, ordered=True)})
    labels = np.where(seen >= 5, "high", "low")
    fitted = lukas.RuleClassifier(effort="quick").fit(table, labels)
    assert fitted.size_ == 1
    assert f"in ({' < '.join(order)})" in str(fitted.rule_)
    printed = lukas.parse_rule(str(fitted.rule_))
    assert printed.predict({"grade": order}).tolist() == ["low"] * 5 + ["high"] * 5
    assert fitted.explain({"grade": ["q"]})[0].change.label == "high"
    table.assign(y=labels).to_parquet(tmp_path / "t.parquet")
    assert lukas.parse_rule(run("learn", "t.parquet", "--effort", "quick").out) == printed


def test_a_duration_is_explained_as_it_is_printed():
    rule = lukas.parse_rule("late if wait > 1 day 06:00 otherwise fine")
    why = lukas.explain(rule, {"wait": [pd.Timedelta("2h")]})
    assert "wait from 02:00:00 to more than 1 day 06:00:00" in str(why)


def test_days_stays_a_good_name_for_a_class():
    rule = lukas.parse_rule("weeks if x > 14 days if x > 1 day # one\n if x > 0 otherwise none")
    assert rule.labels == ("weeks", "days", "day", "none")
