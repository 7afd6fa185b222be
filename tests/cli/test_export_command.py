import csv
import sqlite3
from contextlib import closing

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
