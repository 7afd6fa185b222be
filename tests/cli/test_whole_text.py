"""What `learn` prints is the whole model: it gives the model file's classes and risks."""

import io
import sqlite3

import numpy as np
import pandas as pd
import pytest

import lukas

ROWS = 400
# Each run draws one entry of each list.
OPTIONS = [
    [[], ["--form", "points"], ["--form", "logic"], ["--form", "points", "--no-ramps"], ["--pure"]],
    [
        [],
        ["--recall", 0.8],
        ["--precision", 0.5],
        ["--miss-cost", 3],
        ["--class-weight", "sick=2.7"],
    ],
    [[], ["--missing", -7, "--missing", "lost"], ["--missing", -7]],
    [[], ["--text", "ward"], ["--increasing", "age"], ["--group", "site"], ["--positive", "well"]],
    [[], ["--max-size", 3], ["--max-size", 0], ["--start", "age > 50"]],
]


def patients(rng):
    table = pd.DataFrame(
        {
            "age": rng.integers(20, 90, ROWS),
            "dose": np.where(rng.random(ROWS) < 0.15, -7, rng.gamma(3, 2, ROWS).round(2)),
            "ward": rng.choice(["a", "A", "01", "1", "lost"], ROWS),
            "site": rng.integers(0, 40, ROWS),
        }
    )
    odds = (table.age - 55) / 14 + 2 * table.dose.between(0, 4) + 2 * table.ward.isin(["A", "01"])
    return table, odds - 2.5 + rng.logistic(size=ROWS) / 2


def bare(printed):
    return "".join(line for line in printed.splitlines(True) if not line.startswith("#"))


def answers(run, model, file="cases.csv", *options):
    result = run("predict", model, file, *options)
    assert result.code == 0, result.err
    return result.out


@pytest.mark.parametrize("seed", range(24))
def test_text_file_and_exports_agree_under_any_options(run, write, tmp_path, seed):
    rng = np.random.default_rng(seed)
    table, odds = patients(rng)
    options = [word for own in OPTIONS for word in own[rng.integers(len(own))]]
    table["state"] = np.where(odds > 0, "sick", "well")
    if seed % 6 == 0:
        table.loc[odds > 2, "state"], options = "grave", [*OPTIONS[0][seed // 6], "--missing", -7]
    table.to_csv(tmp_path / "cases.csv", index=False)
    learned = run("learn", "cases.csv", "--effort", "quick", "-o", "model.json", *options)
    if "cannot be reached" in learned.err:
        return
    assert learned.code == 0, learned.err
    write("rule.txt", bare(learned.out) if seed % 2 else learned.out)
    expected = answers(run, "model.json", "cases.csv", "--proba")
    assert answers(run, "rule.txt", "cases.csv", "--proba") == expected

    expected = pd.read_csv(io.StringIO(expected))
    rows = pd.read_csv(tmp_path / "cases.csv", dtype={"ward": str}).drop(columns="state")
    shares = expected.filter(regex="^probability_").to_numpy()
    assert lukas.load(tmp_path / "rule.txt").predict_proba(rows) == pytest.approx(shares)
    database = sqlite3.connect(":memory:")
    rows.to_sql("cases", database)
    for give in ("class", "probability"):
        sql, same = (
            run("export", model, "--to", "sql", "--dialect", "sqlite", "--give", give).out
            for model in ("rule.txt", "model.json")
        )
        given, of_file = (
            [row[0] for row in database.execute(f"SELECT {each} FROM cases")]
            for each in (sql, same)
        )
        assert given == of_file
        if give == "class":
            assert given == expected["prediction"].tolist()
        else:
            assert np.isclose(shares, np.array(given)[:, None]).any(axis=1).all()
    database.close()


def test_the_text_knows_its_target_and_the_gaps_in_it(run, write, tmp_path):
    table, odds = patients(np.random.default_rng(0))
    table.insert(0, "state", np.where(table.site < 3, -7, (odds > 0) * 1))
    table.to_csv(tmp_path / "cases.csv", index=False)
    options = "--target", "state", "--missing", -7, "--effort", "quick", "-o", "model.json"
    write("rule.txt", bare(run("learn", "cases.csv", *options).out))
    one, other = (run("score", name, "cases.csv", "--json") for name in ("rule.txt", "model.json"))
    assert one.json == other.json
    assert one.json["rows"] < ROWS


def test_a_line_about_an_untested_column_gets_a_note(run, write, cases):
    rule = write("rule.txt", "sick if age < 60 otherwise well with gaps written as -7 in Age")
    assert "'Age', which the rule does not test" in run("predict", rule, cases).err


def test_a_sum_prints_its_gaps(run, write, tmp_path):
    table, odds = patients(np.random.default_rng(0))
    table.assign(cost=(100 * odds).round(1)).to_csv(tmp_path / "cases.csv", index=False)
    printed = run("learn", "cases.csv", "--missing", -7, "-o", "model.json").out
    assert answers(run, write("sum.txt", bare(printed))) == answers(run, "model.json")
    without = write("old.txt", printed.replace("with gaps written as -7\n", ""))
    assert answers(run, without) != answers(run, "model.json")


def test_the_text_says_how_dates_and_decimals_were_read(run, write):
    rows = [f"{day:02}/03/2024;{dose},5" for day in range(1, 29) for dose in range(4)]
    labels = ["sick" if int(row[:2]) > 6 and int(row[11]) > 1 else "well" for row in rows]
    write("cases.csv", "visit;dose;state\n" + "\n".join(map("{};{}".format, rows, labels)))
    printed = run("learn", "cases.csv", "--effort", "quick", "-o", "model.json").out
    write("new.tsv", "visit\tdose\n08/03/2024\t1,250\n08/03/2024\t2,750\n03/02/2024\t2,750\n")
    for model in (write("rule.txt", bare(printed)), "model.json"):
        assert answers(run, model, "new.tsv").split() == ["prediction", "well", "sick", "well"]


def test_a_typed_curve_gives_the_risks_that_a_reader_works_out(run, write):
    write("cases.csv", "a,b\n0,0\n1,0\n0,1\n1,1\n")
    score = "sick if at least 5 points from (2 if a, 4 if b) otherwise well\n"
    write("rule.txt", score + "with risk 20% at 2 points, odds doubling every 2")
    given = pd.read_csv(io.StringIO(answers(run, "rule.txt", "cases.csv", "--proba")))
    assert given["probability_sick"].tolist() == [0.11, 0.2, 0.33, 0.499]


def test_an_edit_that_outdates_the_risks_still_gives_classes(run, write, cases):
    printed = run("learn", cases, "--effort", "quick").out
    write("rule.txt", "sick if age > 99\n" + printed)
    assert "refit" in run("predict", "rule.txt", cases).err
    assert answers(run, "rule.txt", cases) == answers(run, write("old.txt", printed), cases)
    assert run("predict", "rule.txt", cases, "--proba").code == 2


def test_the_risks_of_a_text_survive_a_model_file(write, tmp_path):
    text = "sick if at least 1 points from (2 if a) otherwise well with risks 5% at 0, 70% at 2"
    lukas.load(write("rule.txt", text)).save(tmp_path / "model.json")
    again = lukas.load(tmp_path / "model.json")
    assert again.predict_proba({"a": [0, 0.5, 1]})[:, 0].tolist() == [0.05, 0.05, 0.7]
    again.rule_ = lukas.parse_rule("sick if a otherwise well")
    with pytest.raises(lukas.InputError, match="no probabilities"):
        again.predict_proba({"a": [0]})
