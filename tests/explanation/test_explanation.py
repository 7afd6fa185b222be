import json
import random
from datetime import datetime
from itertools import product

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from lukas import InputError, RuleClassifier, explain, parse_rule
from lukas.cli import app
from lukas.logic.formula import Ramp, Threshold, leaves


@pytest.mark.parametrize(
    ("formula", "row", "moves"),
    [
        ("age > 60", {"age": 63}, ["age from 63 to 60 or less"]),
        ("age > 60", {"age": 41}, ["age from 41 to more than 60"]),
        ("age > 60", {"age": None}, ["age from missing to more than 60"]),
        ("age >= 60", {"age": 60}, ["age from 60 to less than 60"]),
        ("age > 40 and age <= 60", {"age": 70}, ["age from 70 to more than 40 and at most 60"]),
        ("age > 40 and age <= 60", {"age": 44}, ["age from 44 to 40 or less"]),
        ("age > 40..60", {"age": 43}, ["age from 43 to 50 or more"]),
        ("age > 40..60", {"age": 70}, ["age from 70 to 49.9 or less"]),
        ("age is missing", {"age": 5}, ["age from 5 to missing"]),
        ("age is missing", {"age": None}, ["age from missing to any value"]),
        ("age = 3 or age > 9", {"age": 4}, ["age from 4 to 3"]),
        ("odor != none", {"odor": "foul"}, ["odor from foul to none"]),
        ("odor in {a, b}", {"odor": "foul"}, ["odor from foul to a or b"]),
        ("odor in {a, other}", {"odor": "a"}, ["odor from a to anything but a or other"]),
        ("smoker", {"smoker": True}, ["smoker from 1 to 0"]),
        ("smoker = 1", {"smoker": True}, ["smoker from True to anything but 1"]),
        ("x", {"x": 0.2}, ["x from 0.2 to 0.5 or more"]),
        (
            "seen >= 2021-03-01",
            {"seen": datetime(2021, 5, 2)},
            ["seen from 2021-05-02 to before 2021-03-01"],
        ),
        (
            "a > 1 and `b c` = x",
            {"a": 0, "b c": "y"},
            ["a from 0 to more than 1", "`b c` from y to x"],
        ),
    ],
)
def test_changes_are_worded(formula, row, moves):
    change = explain(f"yes if {formula}\notherwise no", row).change
    assert list(map(str, change.moves)) == moves
    assert change.fewest_columns
    assert change.least_movement


def test_text_shows_the_branches_up_to_the_deciding_one():
    rule = "a if x > 5\nb if at least 2 of (y > 0..4, c != red, x < 0)\nc if x > 0\notherwise d"
    assert str(explain(rule, pd.Series({"x": 4, "y": 3, "c": None}))).splitlines()[:8] == [
        "b, by branch 2",
        "branch 1 (a) does not hold:",
        "    0     x > 5  [x is 4]",
        "branch 2 (b) holds:",
        "    0.75  at least 2 of",
        "    0.75    y > 0..4  [y is 3]",
        "    1       c != red  [c is missing]",
        "    0       x < 0  [x is 4]",
    ]


NUMBERS = np.arange(-1, 6.01, 0.25).tolist()
GRID = {"x": NUMBERS, "y": NUMBERS, "c": ["p", "q", "r", "s"], "d": ["p", "q", "r", "s"]}
EVERY_PAIR = dict(zip("xy", np.indices((40, 40)).reshape(2, -1), strict=True))
EVERY_ROW = pd.DataFrame(product(*GRID.values()), columns=list(GRID))


def random_formula(chance, depth, ramps):
    if depth == 0:
        number, category = chance.choice("xy"), chance.choice("cd")
        tests = [
            f"{number} {chance.choice(['<', '<=', '>', '>='])} {chance.randint(1, 4)}",
            f"{category} {chance.choice(['= p', '!= q', 'in {q, r}'])}",
            f"{number} {chance.choice('<>')} {chance.randint(0, 2)}..{chance.randint(3, 5)}",
        ]
        return chance.choice(tests if ramps else tests[:2])
    a, b, c = (random_formula(chance, chance.randrange(depth), ramps) for _ in range(3))
    gates = [f"{gate} 2 of ({a}, {b}, {c})" for gate in ("at least", "exactly")]
    gates += [f"({a} {word} {b})" for word in ("and", "or", "->", "<->")]
    gates.append(f"at least {chance.randint(0, 3)} points from (3 if {a}, -2 if {b}, 1 if {c})")
    return chance.choice([*gates, f"({a} and {b} and {c})", f"at most 1 of ({a}, {b}, {c})"])


def movement(rule, row, others):
    """The documented measure, worked out again from the rule."""
    total = 0.0
    for name in rule.columns:
        tests = [t for formula in rule.formulas for t in leaves(formula) if t.column == name]
        widths = [t.high - t.low for t in tests if isinstance(t, Ramp)]
        units = widths or [t.bound for t in tests if isinstance(t, Threshold)]
        moved = abs(others[name] - row[name]) / max(units) if units else others[name] != row[name]
        total = total + moved
    return total


@pytest.mark.parametrize("ramps", [False, True])
def test_no_row_of_a_full_grid_is_a_smaller_change(ramps):
    chance, certain = random.Random(0), 0
    for _ in range(150):
        lines = [f"{label} if {random_formula(chance, 2, ramps)}" for label in "ABA"]
        rule = parse_rule("\n".join([*lines[: chance.randint(1, 3)], "otherwise C"]))
        row = {name: chance.choice(values) for name, values in GRID.items()}
        found = explain(rule, row)
        assert found.label == rule.predict(row)[0]
        others = EVERY_ROW[rule.predict(EVERY_ROW) != found.label]
        if found.change is None:
            assert others.empty
            continue
        moved = {**row, **{move.column: move.value for move in found.change.moves}}
        assert rule.predict(moved)[0] == found.change.label != found.label
        assert ramps or (found.change.fewest_columns and found.change.least_movement)
        counts = (others != pd.Series(row)).sum(axis=1)
        assert not (counts < len(found.change.moves)).any()
        rivals = others[counts == len(found.change.moves)]
        if found.change.least_movement and len(rivals):
            certain += 1
            step = 0.01 if ramps else 1e-9
            assert movement(rule, row, moved) <= movement(rule, row, rivals).min() + step
        for move in found.change.moves:
            for ending, far in (("or less", -2), ("or more", 7)):
                if move.to.endswith(ending):
                    moved[move.column] = np.linspace(move.value, far, 40)[EVERY_PAIR[move.column]]
        assert set(rule.predict(moved)) == {found.change.label}
    assert certain > 30


@pytest.mark.parametrize("test", ["> 1", "> 0..1"])
def test_a_long_rule_gets_a_change_that_is_not_called_smallest(test):
    tests = ", ".join(f"x{place} {test}" for place in range(60))
    row = {f"x{place}": 0 for place in range(60)}
    change = explain(f"yes if at least 25 of ({tests})\notherwise no", row).change
    assert len(change.moves) == 25
    assert {move.to for move in change.moves} <= {"more than 1", "0.5 or more", "1 or more"}
    assert "perhaps not of the fewest columns" in str(change)


def test_a_score_shows_what_each_term_earns():
    rule = "ill if at least 5 points from (8 if age > 40..80, -2 if sex = f) otherwise well"
    assert str(explain(rule, {"age": 73, "sex": "f"})).splitlines()[2:] == [
        "    0.6   at least 5 points from  [the total is 4.6, which rounds to 5]",
        "    0.825   8 if age > 40..80  [age is 73]  earns 6.6",
        "    1       -2 if sex = f  [sex is f]  earns -2",
        "the smallest change that gives well:",
        "    age from 73 to 72.4 or less",
    ]


def test_a_long_score_is_changed_by_its_heaviest_terms():
    points = [(place % 9 + 1) * (-1) ** place for place in range(45)]
    terms = ", ".join(f"{worth} if x{place} > 1" for place, worth in enumerate(points))
    row = {f"x{place}": 2 * (worth < 0) for place, worth in enumerate(points)}
    k = sum(worth for worth in points if worth < 0) + 5 * 9 + 5 * 8
    change = explain(f"yes if at least {k} points from ({terms}) otherwise no", row).change
    assert sorted(abs(points[int(move.column[1:])]) for move in change.moves) == [8] * 5 + [9] * 5


@pytest.mark.parametrize("rule", ["otherwise no", "yes if x > 2 and x < 1\notherwise no"])
def test_a_class_that_cannot_change(rule):
    assert str(explain(rule, {"x": 0})).endswith("no change gives another class")


def test_a_search_that_ran_out_does_not_claim_that_there_is_none():
    tests = " and ".join(f"x{place} > 1" for place in range(40))
    found = explain(f"yes if {tests} and x0 < 0\notherwise no", {f"x{n}": 0 for n in range(40)})
    assert (found.change, found.unchangeable) == (None, False)


@pytest.mark.parametrize(
    ("row", "message"),
    [({"x": [1, 2]}, "one row, not 2"), ({"y": 1}, "no column 'x'"), ({"x": "a"}, "not a number")],
)
def test_bad_rows(row, message):
    with pytest.raises(InputError, match=message):
        explain("yes if x > 1\notherwise no", row)


def test_the_estimator_explains_its_predictions():
    X = np.random.default_rng(0).normal(size=(60, 2))
    model = RuleClassifier(effort="quick", n_jobs=1).fit(X, X[:, 1] > 0)
    explained = model.explain(X)
    assert [one.label for one in explained] == model.predict(X).tolist()
    assert [one.probability for one in explained] == model.predict_proba(X).max(axis=1).tolist()


@pytest.fixture
def run(tmp_path):
    (tmp_path / "rule").write_text("old if age > 60\notherwise young")

    def run(ages, *options):
        (tmp_path / "t.csv").write_text("age,n\n" + "".join(f"{age},1\n" for age in ages))
        files = [str(tmp_path / "rule"), str(tmp_path / "t.csv")]
        return CliRunner().invoke(app, ["explain", *files, *options], catch_exceptions=False).stdout

    return run


def test_the_command_explains_every_row(run):
    assert "\n\nrow 2: young, by otherwise\n" in run([63, "", 70])
    rows = json.loads(run([63, "", 70], "--json"))["rows"]
    assert [(r["row"], r["class"], r["branches"][0]["cell"]) for r in rows] == [
        (1, "old", 63),
        (2, "young", None),
        (3, "old", 70),
    ]


def test_the_command_finds_a_row_in_a_later_batch(run):
    document = json.loads(run(range(1, 300_001), "--row", "299999", "--json"))
    move = {"column": "age", "cell": 299_999, "to": "60 or less", "value": 60}
    assert document["change"]["moves"] == [move]


@pytest.mark.parametrize(("row", "message"), [("0", "count from 1"), ("3", "has 2 rows")])
def test_the_command_refuses_a_row_that_is_not_there(run, row, message):
    with pytest.raises(InputError, match=message):
        run([1, 2], "--row", row)


CHARGES = "charges = 2400 plus (12000 if age > 18..64, -0.0005 if smoker = yes and bmi > 30)"


def test_a_quantity_is_explained_term_by_term():
    working = explain(CHARGES, {"age": 41, "smoker": "yes", "bmi": 35})
    assert [term.earned for term in working.terms] == [6000, -0.0005]
    assert working.prediction == pytest.approx(8399.9995)
    assert str(working).splitlines()[1:5] == [
        "          2400 to start with",
        "    0.5   12000 if age > 18..64  [age is 41]  earns 6000",
        "    1     -0.0005 if smoker = yes and bmi > 30  earns -0.0005",
        "    1       smoker = yes  [smoker is yes]",
    ]
