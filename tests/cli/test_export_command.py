import csv
import sqlite3
from contextlib import closing

import openpyxl
import pytest

RULE = "old if age > 50\notherwise young\n"


def test_the_sql_of_a_learned_model_gives_the_classes(run, cases):
    run("learn", cases, "-o", "model.json", "--effort", "quick", "--jobs", 1)
    _, *rows = csv.reader(cases.read_text().splitlines())
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE t (colour TEXT, age INTEGER, size TEXT, class TEXT)")
        database.executemany("INSERT INTO t VALUES (?, ?, ?, ?)", rows)
        query = f"SELECT {run('export', 'model.json', '--to', 'sql').out} FROM t"
        assert [label for (label,) in database.execute(query)] == [row[-1] for row in rows]


def test_a_file_gets_what_standard_output_gets(run, write, tmp_path):
    assert run("export", write("rule.txt", RULE), "--to", "python", "-o", "rule.py") == (0, "", "")
    assert (tmp_path / "rule.py").read_text() == run("export", "-", "--to=python", stdin=RULE).out


def test_a_network_is_drawn_and_no_more(run):
    network = run("inject", "x and y", "-o", "-").out
    assert run("export", "-", "--to", "dot", stdin=network).out.startswith("digraph network")
    refused = run("export", "-", "--to", "sql", stdin=network)
    assert refused.code == 2
    assert "dot or svg" in refused.err


def test_bad_input_names_its_place(run, write):
    assert "error: standard input: " in run("export", "-", "--to", "sql", stdin="a if (").err
    rule = write("rule.txt", RULE)
    assert run("export", rule, "--to", "sql", "-o", rule).code == 2
    assert rule.read_text() == RULE


def test_a_workbook_is_written_whole_and_always_the_same(run, write, tmp_path, monkeypatch):
    monkeypatch.setattr("lukas.exports.workbook.READY_ROWS", 2)
    for name in ("a.xlsx", "b.xlsx"):
        assert run("export", write("rule.txt", RULE), "--to", "xlsx", "-o", name) == (0, "", "")
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    assert openpyxl.load_workbook("a.xlsx").sheetnames[:2] == ["One case", "Many cases"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--to sql --give probability", "takes a model file"),
        ("--to sql --give points", "one `at least` gate"),
        ("--to svg --give points", "export to sql or python"),
        ("--to python --dialect mysql", "a dialect is for sql"),
        ("--to sql --dialect oracle", "oracle"),
    ],
)
def test_options_that_do_not_apply_are_refused(run, write, options, cause):
    result = run("export", write("rule.txt", RULE), *options.split())
    assert (result.code, result.out) == (2, "")
    assert cause in result.err


def test_the_probability_is_of_the_positive_class_and_says_if_it_is_weighted(run, cases):
    options = "--form", "points", "--class-weight", "balanced", "--effort", "quick", "--jobs", 1
    run("learn", cases, "-o", "model.json", *options)
    assert "class-weighted risk" in run("explain", "model.json", cases, "--row", 1).out
    run("pick", "model.json", "--positive", "well", "-o", "well.json")
    result = run("export", "well.json", "--to", "python", "--give", "probability")
    assert "probability of well under the class weights" in result.err
    module = {}
    exec(result.out, module)
    assert module["predict"]({"colour": "green", "age": 24}) > 0.5


def test_a_learned_quantity_is_exported_and_explained(run, write, monkeypatch):
    monkeypatch.setattr("lukas.exports.workbook.READY_ROWS", 2)
    rows = [(age, 100.5 + age + 40 * (age > 50)) for age in range(20, 90)]
    write("costs.csv", "age,cost\n" + "".join(f"{age},{cost}\n" for age, cost in rows))
    options = "--task", "regress", "--effort", "quick", "--jobs", 1
    write("sum.txt", run("learn", "costs.csv", "-o", "sum.json", *options).out)
    due = list(map(float, run("predict", "sum.json", "costs.csv").out.split()[1:]))
    for model in ("sum.json", "sum.txt"):
        with closing(sqlite3.connect(":memory:")) as database:
            query = f"SELECT {run('export', model, '--to', 'sql').out} FROM (SELECT ? AS age)"
            given = [database.execute(query, [age]).fetchone()[0] for age, _ in rows]
        assert given == pytest.approx(due)
        explained = run("explain", model, "costs.csv", "--json").json["rows"]
        sums = [row["base"] + sum(term["earned"] for term in row["terms"]) for row in explained]
        assert sums == pytest.approx(due)
        for language in ("xlsx", "python", "latex", "dot", "svg"):
            assert run("export", model, "--to", language, "-o", "out") == (0, "", "")
    assert "has no points" in run("export", "sum.txt", "--to", "sql", "--give", "points").err
