"""`predict`, `score` and `explain` on a bare formula, against sums worked out by hand."""

import pytest

import lukas

CASES = "a,b,y,group\n0.9,0.3,0.8,p\n0.1,0.8,1,p\n0.6,0.7,0.5,q\n0.2,0.1,,q\n"


@pytest.fixture
def table(write):
    return write("cases.csv", CASES)


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_what_recover_prints_is_a_model(run, write, flags):
    rows = lukas.truth_table("max(min(a, not b), c)").rename(columns={"value": "my outcome"})
    file = write("truths.csv", rows[["my outcome", "a", "b", "c"]].to_csv(index=False))
    printed = run("recover", file, "--target", "my outcome", "--connectives", "min,max,not", *flags)
    assert ("unique_coverage" if flags else "# each term of the max:") in printed.out
    model = write("formula.txt", printed.out)
    degrees = list(map(float, run("predict", model, file).out.split()[1:]))
    assert degrees == rows["my outcome"].tolist()
    scores = run("score", model, file, "--json").json
    assert (scores["target"], scores["mae"], scores["consistency"]) == ("my outcome", 0, 1)


def test_predict_gives_degrees_of_any_formula(run, table):
    assert run("predict", "a or b", table).out.split() == ["prediction", "1", "0.9", "1", "0.3"]
    assert run("predict", "group = q and a", table).out.split()[1:] == ["0", "0", "0.6", "0.2"]


def test_score_gives_errors_consistency_and_coverage(run, table):
    scores = run("score", "max(a, b)", table, "--target", "y", "--by", "group", "--json").json
    expected = {"rows": 3, "mae": 0.5 / 3, "mean_squared_error": 0.03}
    expected |= {"consistency": 2.1 / 2.4, "coverage": 2.1 / 2.3}
    assert {key: scores[key] for key in expected} == pytest.approx(expected)
    assert [each["coverage"] for each in scores["groups"]] == pytest.approx([1.6 / 1.8, 1])
    first = {"formula": "a", "consistency": 1.4 / 1.6, "coverage": 1.4 / 2.3}
    assert scores["terms"][0] == pytest.approx(first | {"unique_coverage": 0.5 / 2.3})
    text = run("score", "max(a, b)", table, "--target", "y").out
    assert text.startswith("MAE 0.167, consistency 0.875, coverage 0.913 in 3 rows\n")


def test_score_knows_no_consistency_of_zero(run, write, table):
    zero = write("zero.txt", "0\n")
    assert run("score", zero, table, "--target", "y", "--json").json["consistency"] is None


def test_explain_gives_the_degree_of_each_part(run, table):
    lines = [
        "degree = 0.7",
        "    0.7   min",
        "    0.9     a  [a is 0.9]",
        "    0.7     not b  [b is 0.3]",
    ]
    assert (
        run("explain", "min(a, not b)", table, "--row", 1).out
        == "row 1: " + "\n".join(lines) + "\n"
    )
    explained = lukas.explain(lukas.parse("min(a, not b)"), {"a": 0.9, "b": 0.3})
    assert str(explained).split("\n") == lines


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("score", "a or b"), "is not a degree"),
        (("predict", "min(a, "), "syntax error in the formula"),
        (("predict", "a or c"), "'c'"),
        (("predict", "my models/absent"), "absent"),
        (("recover", "--connectives", "min,xor"), "'xor' is no connective"),
    ],
)
def test_bad_input_is_named(run, table, arguments, message):
    result = run(*arguments, table)
    assert result.code == 2
    assert message in result.err
