"""No warehouse runs here, so SQLGlot reads each one's SQL back, and DuckDB runs that.

`support/spark_check.py` takes the same rules to a real Spark.
"""

import pytest
import sqlglot
from sqlglot import exp

import lukas
from support.typed_cases import typed_rules, typed_table

READERS = {"spark": "spark", "bigquery": "bigquery", "snowflake": "snowflake", "sqlserver": "tsql"}


def in_duckdb(query, dialect):
    tree = sqlglot.parse_one(f"SELECT {query}", read=READERS[dialect]).expressions[0]
    for node in list(tree.find_all(exp.Collate)):
        node.replace(node.this)
    for node in list(tree.find_all(exp.Add)):
        if isinstance(node.left, exp.National):
            node.replace(exp.DPipe(this=node.left, expression=node.right))
    return tree.sql("duckdb")


@pytest.mark.parametrize("dialect", READERS)
def test_typed_columns(started, dialect):
    engine, table = started("duckdb"), typed_table()
    engine.load(table)
    engine.cursor.execute("SET TimeZone = 'UTC'")
    for rule in typed_rules():
        # Spark has intervals in place of times.
        if not (dialect == "spark" and "clock" in rule.columns):
            query = in_duckdb(lukas.export(rule, "sql", dialect=dialect), dialect)
            assert engine.select(query) == list(rule.predict(table)), str(rule)


def test_sql_server_takes_no_condition_for_a_value():
    conditions = exp.Predicate, exp.Connector, exp.Not
    for rule in typed_rules():
        query = lukas.export(rule, "sql", dialect="sqlserver")
        for node in sqlglot.parse_one(query, read="tsql").find_all(*conditions):
            is_test = isinstance(node.parent, exp.If) and node.arg_key == "this"
            assert is_test or isinstance(node.parent, exp.Connector | exp.Not | exp.Paren), query


@pytest.mark.parametrize(
    ("formula", "dialect", "cause"),
    [("stay > 2 days", "snowflake", "no durations such as 2 days"), ("`${a}`", "spark", "rename")],
)
def test_what_a_warehouse_cannot_say(formula, dialect, cause):
    with pytest.raises(lukas.InputError, match=cause):
        lukas.export(lukas.parse_rule(f"a if {formula} otherwise b"), "sql", dialect=dialect)
