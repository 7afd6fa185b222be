from pathlib import Path

import pytest

RULE = 'hit if code in {"007", "1.50"} or dose = 2 or age > 50\notherwise "a, b"\n'
HEADER = "code,dose,age\n"
ROWS = {
    "007,1,20\n": "hit\n",
    "7,1,20\n": '"a, b"\n',
    "1.50,1,\n": "hit\n",
    "x1,2.0,20\n": "hit\n",
    "x1,none,50.5\n": "hit\n",
    ",,\n": '"a, b"\n',
}


@pytest.fixture
def rule(write):
    return write("rule.txt", RULE)


def test_a_row_gets_the_same_class_alone_as_in_a_batch(run, rule):
    batch = run("predict", rule, "-", stdin=HEADER + "".join(ROWS))
    assert batch.out == "prediction\n" + "".join(ROWS.values())
    for row, prediction in ROWS.items():
        assert run("predict", rule, "-", stdin=HEADER + row).out == "prediction\n" + prediction


def test_columns_are_found_by_name_and_kept_as_written(run, rule):
    table = "age,id,dose,code\n60,0010,1,\n"
    run("predict", rule, "-", "--keep", "id", "--keep", "code", "-o", "out.csv", stdin=table)
    assert Path("out.csv").read_text() == "id,code,prediction\n0010,,hit\n"


def test_a_rule_that_tests_no_column(run, write):
    rule = write("constant.txt", "otherwise 1")
    assert run("predict", rule, "-", stdin="x\na\nb\n").out == "prediction\n1\n1\n"


def test_score_names_the_default_target(run, write, cases):
    rule = write("age.txt", "sick if age > 50\notherwise well")
    out = run("score", rule, cases).out
    assert out.startswith("accuracy 73.33%: 32 errors in 120 rows\ntarget: class (the last column)")


@pytest.mark.parametrize(("label", "accuracy"), [("1", 1), ('"1"', 0.5)])
def test_labels_match_as_values_do(run, write, label, accuracy):
    rule = write("labels.txt", f"{label} if x\notherwise 0")
    table = "y,x\n1,1\n1.0,1\n01,1\n0.0,0\n"
    scored = run("score", rule, "-", "--target", "y", "--json", stdin=table).json
    assert (scored["accuracy"], scored["rows"]) == (accuracy, 4)


def test_score_reports_missing_and_foreign_labels(run, write):
    rule = write("labels.txt", "a if x\notherwise b")
    result = run("score", rule, "-", "--json", stdin="x,y\n1,a\n0,\n0,c\n")
    assert (result.json["accuracy"], result.json["rows"]) == (0.5, 2)
    assert "1 row with no label" in result.err
    assert "1 row of a class that the rule never gives: 'c' (1)" in result.err
