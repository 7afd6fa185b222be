"""The command's SQL, over a file as an engine loads it, gives what `lukas predict` gives."""

import sqlite3
from contextlib import nullcontext

import pytest

import lukas
from support.untidy import FORMULAS, predicted, untidy_table, write_csv


def query(run, dialect, *arguments):
    result = run("export", *arguments, "--to", "sql", *["--dialect", dialect] * bool(dialect))
    assert result.code == 0, result.err
    return result.out


@pytest.mark.parametrize("formula", FORMULAS)
def test_untidy_cells_that_are_loaded_as_text(run, write, engine, formula):
    write_csv("cases.csv", untidy_table())
    write("rule.txt", f"a if {formula}\notherwise b")
    expected = predicted(run, "rule.txt", "cases.csv")
    assert set(expected) == {"a", "b"}
    engine.load(untidy_table())
    for dialect in engine.dialects:
        assert engine.select(query(run, dialect, "rule.txt")) == expected, dialect


@pytest.mark.parametrize("words", [("yes", "no"), ("TRUE", "FALSE"), ("t", "f"), ("1", "0")])
def test_a_column_that_becomes_boolean(run, engine, words):
    table = {"x": [*words, ""] * 20, "y": ["sick", "well", "well"] * 20}
    write_csv("cases.csv", table)
    run("learn", "cases.csv", "-o", "model.json", "--effort", "quick", "--jobs", 1)
    engine.load({"x": [True, False, None] * 20})
    for dialect in engine.dialects:
        assert engine.select(query(run, dialect, "model.json")) == table["y"]


def test_duckdb_over_the_file_itself(run, write, started, tmp_path):
    write_csv("cases.csv", {"x": ["yes", "no", ""], "n": ["1.5", "N/A", "40"]})
    write("rule.txt", "sick if x = yes\nold if n > 30\notherwise well")
    write("count.txt", "old if at least 1 points from (1 if n = 40)\notherwise well")
    for dialect in (None, "duckdb"):
        for rule in ("rule.txt", "count.txt"):
            select = f"SELECT {query(run, dialect, rule)} FROM '{tmp_path / 'cases.csv'}'"
            rows = started("duckdb").cursor.execute(select).fetchall()
            assert [label for (label,) in rows] == predicted(run, rule, "cases.csv")


def test_named_gaps_and_rival_codes_are_kept(run, engine):
    table = {
        "x": ["5", "50", "-999", "unknown"] * 15,
        "code": ["a", "A", "b"] * 20,
    }
    table["y"] = [
        "hit" if x == "5" or code == "a" else "miss"
        for x, code in zip(*table.values(), strict=True)
    ]
    write_csv("cases.csv", table)
    gaps = "--missing", "-999", "--missing", "unknown"
    run("learn", "cases.csv", "-o", "model.json", "--effort", "quick", "--jobs", 1, *gaps)
    engine.load(table)
    for dialect in engine.dialects:
        assert engine.select(query(run, dialect, "model.json")) == table["y"]
        loaded = lukas.export(lukas.load("model.json"), "sql", dialect=dialect)
        assert engine.select(loaded) == table["y"]


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        (["15%", "55%"], "percent signs"),
        (["1,5", "2,5"], "decimal commas"),
        (["$5", "$1,234.50"], "signs or separators"),
        (["13/02/2020", "14/02/2024"], "dates in a local form"),
        (["1 Feb 2020", "1 Feb 2024"], "dates in a local form"),
        (["New York", "Oslo", "NewYork", "Oslo"], "several spellings"),
        (["Oslo\xa0", "Rome"], "several spellings"),
        (["Oslo ", "Rome"], None),
        (["red", "green", "Red", "green"], None),
        (["2020-02-13", "2024-02-14 10:30"], None),
        (["N/A", "1.5", "7", "1.5"], None),
    ],
)
def test_a_form_that_only_lukas_reads_is_warned_of(run, cells, warning):
    write_csv("cases.csv", {"x": cells * 20, "y": ["a", "b"] * (10 * len(cells))})
    run("learn", "cases.csv", "-o", "model.json", "--effort", "quick", "--jobs", 1)
    result = run("export", "model.json", "--to", "sql")
    assert '"x"' in result.out
    assert f"column 'x' had {warning}" in result.err if warning else result.err == ""
    with pytest.warns(UserWarning, match=warning) if warning else nullcontext():
        assert lukas.export(lukas.load("model.json"), "sql") == result.out


def test_in_its_dialect_sqlite_refuses_an_absent_column(run, write, started):
    started("sqlite").load({"other": [1]})
    with pytest.raises(sqlite3.Error, match="no such column"):
        started("sqlite").select(query(run, "sqlite", write("r.txt", "a if age > 1 otherwise b")))


@pytest.mark.parametrize(
    ("name", "kind", "cells", "formula"),
    [
        *(("mariadb", "BIT(1)", (1, 0), test) for test in ("c", "c = yes", "c = 1", "c != no")),
        *((name, "FLOAT4", (0.1, 0.2), "c <= 0.1") for name in ("duckdb", "postgres", "mariadb")),
    ],
)
def test_an_engines_own_types(run, write, started, name, kind, cells, formula):
    engine = started(name)
    engine.cursor.execute("DROP TABLE IF EXISTS t")
    engine.cursor.execute(f"CREATE TABLE t (place INTEGER, c {kind})")
    engine.cursor.execute("INSERT INTO t VALUES (1, {}), (2, {})".format(*cells))
    rule = write("r.txt", f"a if {formula} otherwise b")
    assert engine.select(query(run, name, rule)) == ["a", "b"]
