"""A card is a view of its rule: whoever adds it up gets the rule's total, class and risk."""

import io
import re
import subprocess

import numpy as np
import pandas as pd
import pytest

import lukas
from support.programs import program

ROWS = 500
SCORE = """\
stroke if at least 3 points from (
    6 if nodes >= 2, 7 if nodes > 5, 6 if bilirubin > 0.4..4, -3 if smoker = no,
    2 if stage >= II in (I < II < III), 4 if smoker = yes and nodes > 5, 2 if bilirubin is missing
) otherwise well
with risk 50% at 9.6 points, odds doubling every 2
"""
CRISP = [
    *["x > 2", "x >= 2", "x < 5", "x <= 7.5", "x = 2", "x in {-7, 3}", "x != 999", "x is missing"],
    *["x >= 0 and x < 4", "x > 6 or x < 1", "not (x > 3)", "k = a", "k in {b, c}", "k != b"],
    *["k is not missing", "s > II in (I < II < III)", "s <= I in (I < II < III)", "b", "not b"],
    *["d >= 2021-03-01", "d < 2021-06-01", "w > 01:00:00", "k = a and x > 2", "b or x < 3", "1"],
    *["not (k = c and b)", "at least 2 of (b, k = a, x > 1)", "z = 1", "z > 0"],
]
GRADED = [
    *["x > 0..6", "x < 2..9", "x > 6..8 and x != 999", "z < 0..1", "k = a and x > 1..4"],
    *[
        "x > 0..3 and z > 0..2",
        "x > 1..5 and x < 2..8",
        "x < 0..4 or b",
        "k = a or z > 1 or x > 1..4",
    ],
]


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    columns = {
        "x": rng.choice([-7, 999, *np.arange(-1, 10, 0.25)], ROWS),
        "z": rng.integers(0, 3, ROWS) * 1.0,
        "k": rng.choice(list("abcd"), ROWS),
        "s": rng.choice(["I", "II", "III", "other"], ROWS),
        "b": rng.integers(0, 2, ROWS) * 1.0,
        "d": pd.Timestamp("2021-03-01") + pd.to_timedelta(rng.integers(-1, 4, ROWS) * 46, "D"),
        "w": pd.to_timedelta(rng.integers(0, 4, ROWS) * 30, "min"),
    }
    table = pd.DataFrame(columns)
    return table.mask(rng.random(table.shape) < 0.1)


def by_hand(card, table):
    """Each item's points on each row, from the JSON alone."""
    earned = []
    for item in card["items"]:
        holds = np.array([lukas.parse(band["formula"]).evaluate(table) for band in item["bands"]])
        assert ((holds == 0) | (holds == 1)).all()
        assert (holds.sum(axis=0) == 1).all(), item
        assert min(band["points"] for band in item["bands"]) == 0
        points = 0
        for inside, band in zip(holds, item["bands"], strict=True):
            share = lukas.parse(band.get("share", "0")).evaluate(table)
            points += inside * (band["points"] + share * (band.get("most", 0) - band["points"]))
        earned.append(points)
    return np.array(earned).reshape(-1, len(table))


def random_score(seed):
    rng = np.random.default_rng(seed)
    terms = rng.choice(CRISP + GRADED * (seed % 2), rng.integers(2, 9), replace=False)
    terms = [(int(rng.integers(-9, 10)), term) for term in terms]
    listed = ", ".join(f"{points} if {term}" for points, term in terms)
    text = f"ill if at least {seed % 7} points from ({listed}) otherwise well"
    gaps = " with gaps written as -7" * (seed % 3 == 0)
    return terms, f"{text} with risk 50% at 2.5 points, odds doubling every 3{gaps}"


@pytest.mark.parametrize("seed", range(60))
def test_one_band_of_each_item_holds_and_they_add_up_to_the_total(table, seed):
    terms, text = random_score(seed)
    card = lukas.card(text).document()
    read = table.replace({"x": {-7: np.nan}}) if "gaps" in text else table
    total = sum(points * lukas.parse(term).evaluate(read) for points, term in terms)
    added = by_hand(card, table).sum(axis=0)
    assert added == pytest.approx(total + card["offset"], abs=1e-6)

    whole = np.floor(card["start"] + added + 0.5 + 1e-6)
    assert ((whole >= card["cut_off"]) == (lukas.parse_rule(text).predict(table) == "ill")).all()
    assert len(card["risks"]) <= 12
    risks = 1 / (1 + 2 ** ((2.5 - np.floor(total + 0.5 + 1e-6)) / 3))
    for each, risk in zip(whole, risks, strict=True):
        [band] = [band for band in card["risks"] if band["from"] <= each <= band["to"]]
        assert band["least"] - 0.006 <= risk <= band["most"] + 0.006
        assert band["least"] <= band["risk"] <= band["most"]


def test_the_card_as_a_reader_sees_it():
    lines = [re.split(r"  +", line.strip()) for line in str(lukas.card(SCORE)).splitlines()]
    assert lines[3:20] == [
        ["nodes", "under 2", "0"],
        ["2 to 5", "6"],
        ["over 5", "13"],
        ["not known", "0"],
        ["bilirubin", "0.4 or less", "0"],
        ["over 0.4, under 4", "1 for each 0.6 above 0.4,"],
        ["at most 6"],
        ["4 or more", "6"],
        ["not known", "2"],
        ["smoker", "no", "0"],
        ["any other", "3"],
        ["not known", "3"],
        ["stage", "II, III", "2"],
        ["I, or any other", "0"],
        ["not known", "0"],
        ["smoker and nodes", "smoker = yes and nodes > 5", "4"],
        ["otherwise, or not known", "0"],
    ]


def test_a_threshold_inside_a_ramp_leaves_its_steps_round():
    card = lukas.card("a if at least 1 points from (6 if x < 0..21, 3 if x < 2) otherwise b")
    assert [band.get("text") for band in card.items[0]["bands"][1:3]] == [
        "3, and 1 more for each 3.5 below 21, at most 9",
        "1 for each 3.5 below 21",
    ]


@pytest.fixture
def strokes(tmp_path):
    rng = np.random.default_rng(1)
    rows = pd.DataFrame(
        {
            "nodes": rng.integers(0, 9, ROWS),
            "bilirubin": np.where(rng.random(ROWS) < 0.1, np.nan, rng.gamma(2, 1, ROWS).round(1)),
            "smoker": rng.choice(["yes", "no"], ROWS),
            "stage": rng.choice(["I", "II", "III"], ROWS),
        }
    )
    rows["state"] = np.where(rng.random(ROWS) < rows.nodes / 10, "stroke", "well")
    rows.to_csv(tmp_path / "cases.csv", index=False)
    (tmp_path / "score.txt").write_text(SCORE)
    return rows


def predicted(run, *options):
    return pd.read_csv(io.StringIO(run("predict", "score.txt", "cases.csv", *options).out))


def test_a_table_gives_each_band_its_rows_and_rate(run, strokes):
    card = run("card", "score.txt", "cases.csv", "--json").json
    assert lukas.card(SCORE, strokes, strokes["state"]).document() == card
    for band in (band for item in card["items"] for band in item["bands"]):
        inside = strokes[lukas.parse(band["formula"]).evaluate(strokes) == 1]
        assert band["rows"] == len(inside)
        assert band["rate"] == ((inside.state == "stroke").mean() if len(inside) else None)
    assert sum(band["rows"] for band in card["risks"]) == ROWS
    assert {band["rate"] for band in lukas.card(SCORE, strokes).risks} == {None}


def test_a_lenders_points_are_the_scaled_odds(run, strokes):
    card = run("card", "score.txt", "--scale", "600:50:20", "--json").json
    given = predicted(run, "--scale", "600:50:20", "--proba")
    added = card["start"] + by_hand(card, strokes).sum(axis=0)
    assert given["total"].tolist() == np.floor(added + 0.5 + 1e-9).tolist()
    odds = 2 ** ((9.6 - predicted(run, "--total")["total"]) / 2)
    assert added == pytest.approx(600 + 20 * np.log2(odds / 50), abs=1)
    assert ((given["total"] <= card["cut_off"]) == (given["prediction"] == "stroke")).all()
    for total, risk in zip(given["total"], given["probability_stroke"], strict=True):
        [band] = [band for band in card["risks"] if band["from"] <= total <= band["to"]]
        assert band["least"] <= risk <= band["most"]


def test_a_score_for_the_good_class_is_scaled_against_the_positive_one(run, strokes, write):
    listed = ", ".join(f"{-p} if {term}" for p, term in lukas.parse_rule(SCORE).formulas[0].terms)
    risks = "with risk 50% at -9.6 points, odds doubling every 2"
    write("good.txt", f"well if at least -2 points from ({listed}) otherwise stroke {risks}")
    options = "cases.csv", "--scale", "600:50:20", "--positive", "stroke"
    for command, more in (("predict", ["--reasons", 2]), ("card", [])):
        one, other = (run(command, name, *options, *more).out for name in ("score.txt", "good.txt"))
        # The two rules round a half in opposite ways, so only the totals and reasons must agree.
        assert re.sub(r"(?m)^(stroke|well),", "", one) == re.sub(r"(?m)^(stroke|well),", "", other)
        assert len(one) > 500


def test_reasons_are_the_items_that_add_most(run, strokes):
    card, given = run("card", "score.txt", "--json").json, predicted(run, "--reasons", 3, "--total")
    earned = by_hand(card, strokes).round(9)
    assert given["total"].to_numpy() == pytest.approx(earned.sum(axis=0) - card["offset"], abs=1e-5)
    for row, own in enumerate(earned.T):
        named = []
        for place in sorted(np.flatnonzero(own), key=lambda place: -own[place]):
            named += [name for name in card["items"][place]["columns"] if name not in named][:1]
        assert given.filter(like="reason_").iloc[row].dropna().tolist() == named[:3]


def test_a_sum_and_a_count_have_cards_too(table):
    cost = "cost = 900 plus (-400 if x < 0..8, 150 if k = a)"
    card = lukas.card(cost).document()
    added = card["start"] + by_hand(card, table).sum(axis=0)
    assert added == pytest.approx(lukas.parse_rule(cost).predict(table))
    labels = np.where((table.x > 4) | (table.k == "a"), "ill", "well")
    model = lukas.RuleClassifier(effort="quick", form="logic").fit(table[["x", "k"]], labels)
    risks = {band["risk"] for band in lukas.card(model).risks}
    assert {round(risk, 9) for risk in risks} <= set(model.predict_proba(table).round(9).ravel())
    score = lukas.refit("ill if at least 1 points from (1 if x > 4) otherwise well", table, labels)
    assert lukas.card(score).to("html") in score._repr_html_()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a if x otherwise b", ["--scale", "600:50:20"], "no risks to scale by"),
        ("a if x\nb if y otherwise c", [], "several branches"),
        ("a if x <-> y otherwise b", [], "no points score"),
        ("otherwise b", [], "has no test"),
        ("y = 1 plus (2 if x)", ["--scale", "600:50:20"], "predicts a quantity"),
        *[
            (SCORE, ["--scale", s], "such as 600:50:20")
            for s in ("600", "1:0:2", "nan:1:1", "a:b:c")
        ],
    ],
)
def test_refusals(run, write, text, options, message):
    result = run("card", write("rule.txt", text), *options)
    assert (result.code, message in result.err) == (2, True), result.err


HOSTILE = 'a if at least 1 points from (2 if `=1+1 <b>|\\x_$` in {"=SUM(A1)", "[*%&#"}) otherwise b'


def test_users_text_stays_text():
    card = lukas.card(HOSTILE)
    assert "<b>|" not in card.to("html")
    assert pd.read_csv(io.StringIO(card.to("csv"))).iloc[0, 0].startswith("'=1+1")
    rows = [line for line in card.to("markdown").splitlines() if line.startswith("|")]
    assert {len(re.findall(r"(?<!\\)\|", row)) for row in rows} == {4}


def test_latex_sets_the_card(tmp_path):
    cards = "\n\n".join(lukas.card(text).to("latex") for text in (SCORE, HOSTILE))
    page = "\\documentclass{article}\\usepackage[T1]{fontenc}\\begin{document}\n"
    (tmp_path / "card.tex").write_text(page + cards + "\\end{document}")
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "card.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
