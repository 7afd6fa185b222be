"""Plain SQL for warehouses, whose columns have their proper types.

It is written once, as DuckDB spells it, and SQLGlot translates it. An engine has a line of its own
only where the translation would run but mean something else.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from lukas.exports.dialects import DIALECTS, Dialect
from lukas.exports.languages import Engine

_NOT_A_NUMBER = "CAST('NaN' AS DOUBLE)"


def dialect_of(engine: Engine | None) -> Dialect:
    return DIALECTS.get(engine) or _WAREHOUSES[engine]()


def _translated(template: str, engine: str) -> str:
    """A template's fields go through as names, and its `{sign}` as an equals sign."""
    import sqlglot

    plain = template.format(
        cell="_cell_", text="_text_", sign="=", bound="_bound_", clock="_clock_"
    )
    (text,) = sqlglot.transpile(plain, read="duckdb", write=engine)
    for field in ("cell", "text", "bound", "clock"):
        text = text.replace(f"_{field}_", f"{{{field}}}")
    return text.replace(" = ", " {sign} ") if "{sign}" in template else text


def _plain(engine: str) -> Dialect:
    def sql(template: str) -> str:
        return _translated(template, engine)

    return Dialect(
        strings=engine,
        names=engine,
        double=sql("CAST(0 AS DOUBLE)").removeprefix("CAST(0 AS ").removesuffix(")"),
        infinity=sql("CAST('inf' AS DOUBLE)"),
        text=sql("TRIM(CAST({cell} AS TEXT))"),
        number=sql(f"NULLIF(CAST({{cell}} AS DOUBLE), {_NOT_A_NUMBER})"),
        number_if_any=sql(f"NULLIF(TRY_CAST(CAST({{cell}} AS TEXT) AS DOUBLE), {_NOT_A_NUMBER})"),
        is_text=None,
        moments=(sql("CAST({cell} AS TIMESTAMPTZ) {sign} CAST('{bound}+00:00' AS TIMESTAMPTZ)"),),
        durations=(sql("{cell} {sign} CAST('{clock}' AS TIME)"),),
        has_times_as_text=False,
        has_intervals=False,
    )


@cache
def _spark() -> Dialect:
    plain = _plain("spark")
    # Through its text, a FLOAT's 0.1 stays 0.1. That of a Boolean is no number.
    number = _translated(DIALECTS[Engine.DUCKDB].number.replace("'NaN'", _NOT_A_NUMBER), "spark")
    return replace(
        plain,
        number=number,
        number_if_any=number,
        is_text="LOWER(TYPEOF({cell})) IN ('string', 'varchar')",
        # A cast between a zoned and an unzoned type would take the session's zone.
        moments=(
            "WHEN TYPEOF({cell}) = 'timestamp'",
            f"    THEN {plain.moments[0]}",
            "ELSE "
            + _translated("CAST({cell} AS TIMESTAMP) {sign} CAST('{bound}' AS TIMESTAMP)", "spark"),
        ),
        durations=("{cell} {sign} INTERVAL '{total}' SECOND",),
        has_intervals=True,
        # Spark puts a setting's value for ${name}, even inside quotes.
        secured=lambda _, literal: literal.replace("${", "$\\u007b"),
        unfit_in_names="${",
    )


@cache
def _bigquery() -> Dialect:
    plain = _plain("bigquery")
    # Here NaN does not equal itself, so that NULLIF would keep it.
    number, if_any = (
        _translated(f"CASE WHEN NOT ISNAN({each}) THEN {each} END", "bigquery")
        for each in ("CAST({cell} AS DOUBLE)", "TRY_CAST(CAST({cell} AS TEXT) AS DOUBLE)")
    )
    return replace(plain, number=number, number_if_any=if_any)


@cache
def _snowflake() -> Dialect:
    # A cast would put an unzoned moment in the session's zone. Its count from 1970 is in UTC.
    ticks = "DATE_PART(EPOCH_MICROSECOND, {})"
    moments = f"{ticks.format('{cell}')} {{sign}} " + ticks.format(
        "CAST('{bound}' AS TIMESTAMPNTZ)"
    )
    return replace(_plain("snowflake"), moments=(moments,))


@cache
def _sql_server() -> Dialect:
    """It has no NaN, no infinity and no Boolean values, and by default takes `Red` for `red`."""
    return replace(
        _plain("tsql"),
        infinity=None,
        text="TRIM(CAST({cell} AS NVARCHAR(MAX))) COLLATE Latin1_General_100_BIN2",
        number=_translated("CAST({cell} AS DOUBLE)", "tsql"),
        number_if_any=_translated("TRY_CAST({cell} AS DOUBLE)", "tsql"),
        negation=("CASE WHEN ", "", " THEN 0 ELSE 1 END = 1"),
        rounding_places=", 0",
        # Without its N a literal loses letters, and a backslash would join two of its lines.
        secured=lambda _, literal: "N" + re.sub(r"\\(?=[\r\n])", r"\\' + N'", literal),
    )


_WAREHOUSES: dict[Engine | None, Callable[[], Dialect]] = {
    Engine.SPARK: _spark,
    Engine.DATABRICKS: _spark,
    Engine.BIGQUERY: _bigquery,
    Engine.SNOWFLAKE: _snowflake,
    Engine.SQLSERVER: _sql_server,
    Engine.TSQL: _sql_server,
}
