"""Typed columns are compared as typed, whatever the connection's settings."""

from contextlib import contextmanager

import numpy as np
import pytest

import lukas


@pytest.fixture
def holds(started):
    """Whether each formula holds for each cell of the type, in each dialect, under the settings."""

    def in_engine(name, kind, cells, settings, tests, dialects=None):
        engine = started(name)
        engine.cursor.execute("DROP TABLE IF EXISTS t")
        engine.cursor.execute(f"CREATE TABLE t (place INTEGER, c {kind})")
        rows = ", ".join(f"({place}, '{cell}')" for place, cell in enumerate(cells))
        engine.cursor.execute(f"INSERT INTO t VALUES {rows}, (99, NULL)")
        with set_to(name, engine, settings):
            for dialect in dialects or engine.dialects:
                for formula, expected in tests.items():
                    rule = lukas.parse_rule(f"1 if {formula} otherwise 0")
                    found = engine.select(lukas.export(rule, "sql", dialect=dialect))
                    assert found == [*expected, 0], (dialect, formula)

    return in_engine


@contextmanager
def set_to(name, engine, settings):
    try:
        for key, value in settings.items():
            engine.cursor.execute(f"SET {key} = '{value}'")
        yield
    finally:
        for key in settings:
            engine.cursor.execute(f"SET {key} = DEFAULT" if name == "mariadb" else f"RESET {key}")


ZONES = ["Asia/Kolkata", "America/New_York"]
STYLES = ["ISO", "German", "SQL, DMY", "SQL, MDY", "Postgres, DMY", "Postgres, MDY"]
CONNECTIONS = [
    *(("postgres", {"DateStyle": s, "TimeZone": ZONES[n % 2]}) for n, s in enumerate(STYLES)),
    *(("duckdb", {"TimeZone": zone}) for zone in ZONES),
]


@pytest.mark.parametrize(("name", "settings"), CONNECTIONS)
def test_dates(holds, name, settings):
    days = ["-infinity", "2021-02-03", "2021-03-01", "2021-03-02", "infinity"]
    tests = {"c >= 2021-03-01": [0, 0, 1, 1, 1], "c <= 2021-03-01": [1, 1, 1, 0, 0]}
    holds(name, "DATE", days, settings, tests)
    clocks = ["00:29:59.5", "00:30:00", "00:30:00.5"]
    tests = {"c > 2021-03-01T00:30": [0, 0, 0, 1, 1], "c < 2021-03-01T00:30": [1, 1, 0, 0, 0]}
    for kind, zone in (("TIMESTAMP", ""), ("TIMESTAMPTZ", "+00")):
        moments = ["-infinity", *(f"2021-03-01 {clock}{zone}" for clock in clocks), "infinity"]
        holds(name, kind, moments, settings, tests)


def test_a_date_as_a_value_and_in_a_domain(holds, started):
    started("postgres").cursor.execute("CREATE DOMAIN day AS DATE")
    tests = {'c = "2021-03-01"': [0, 1], "c > 2021-02-15": [0, 1]}
    days = ["2021-01-03", "2021-03-01"]
    holds("postgres", "day", days, {"DateStyle": "German"}, tests, ["postgres"])


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        *(
            ("postgres", {"IntervalStyle": style})
            for style in ("iso_8601", "sql_standard", "postgres_verbose", "postgres")
        ),
        ("duckdb", {}),
    ],
)
def test_intervals(holds, name, settings):
    spans = [
        "-26 hours",
        "-1 days -1 hours",
        "0 hours",
        "90 minutes",
        "1 day 2 hours",
        "1 month",
        "1 year",
    ]
    tests = {
        "c > 01:30": [0, 0, 0, 0, 1, 1, 1],
        "c >= 1 day 02:00": [0, 0, 0, 0, 1, 1, 1],
        "c < 30 days": [1, 1, 1, 1, 1, 0, 0],
        "c <= 00:00": [1, 1, 1, 0, 0, 0, 0],
        "c < -1 day -01:00": [1, 0, 0, 0, 0, 0, 0],
    }
    holds(name, "INTERVAL", spans, settings, tests)


@pytest.mark.parametrize(
    ("name", "settings"), [("mariadb", {}), ("postgres", {"extra_float_digits": 0}), ("duckdb", {})]
)
def test_a_float_is_the_decimal_that_it_prints_as(holds, name, settings):
    cells = ["0.1", "1000000", "1000001", "1234.567", "0.12345678", "16777216", "0", "-2.5e-7"]
    for kind in ("FLOAT4", "DOUBLE PRECISION"):
        tests = {
            f"c {sign} {bound}": [int(compare(float(cell), float(bound))) for cell in cells]
            for bound in cells
            for sign, compare in ((">", np.greater), (">=", np.greater_equal), ("=", np.equal))
        }
        if name == "postgres":
            tests = {test: holding for test, holding in tests.items() if " = " not in test}
        holds(name, kind, cells, settings, tests, [name])


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("mariadb", {"sql_mode": "NO_BACKSLASH_ESCAPES,ANSI"}),
        ("postgres", {"standard_conforming_strings": "off"}),
    ],
)
def test_a_backslash_stays_text(started, name, settings):
    engine = started(name)
    engine.load({"c": ["a\\", "b\nc", "d"]})
    rule = lukas.parse_rule('"\\" if c in {"a\\", "b"\\u000a"c"} otherwise no')
    with set_to(name, engine, settings):
        assert engine.select(lukas.export(rule, "sql", dialect=name)) == ["\\", "\\", "no"]
