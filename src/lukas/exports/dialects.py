"""Where SQL engines differ.

SQLGlot quotes names and text for each. It cannot translate the rest, which is about meaning: how
to read a cell of any type, and to tell `red` from `Red`, with neither an error nor a silent 0.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from lukas.errors import InputError
from lukas.exports.languages import Engine
from lukas.logic.formula import Value
from lukas.logic.spelling import INFINITY_TEXT, number_text

# DuckDB reads digits without an exponent as a DECIMAL, and only this many survive as a DOUBLE.
DECIMAL_DIGITS = 15

# No number starts as a blank, `N/A`, `?` or another word for a gap does.
_FILLED = r"SUBSTR(LTRIM({text}, '+-.'), 1, 1) NOT IN ('', '?', '#', '<', '\', 'N', 'n')"
_DIGITS = "'0123456789'"
_SPELLS_A_NUMBER = (
    "SUBSTR(LTRIM({text}, '+-.'), 1, 1) BETWEEN '0' AND '9' AND "
    f"LTRIM(LTRIM(TRIM(LTRIM({{text}}, '+-'), {_DIGITS}), '.'), {_DIGITS}) IN ('', 'e+', 'e-')"
)
_NUMBER_PATTERN = "'^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$'"

# A typed date or interval has a text that the connection's settings decide, so it is compared as
# typed. Without a name for types, it is known by printing as it does after a cast, which SQLite's
# text never does. The patterns keep words, months and weeks from a cast that would fail.
_ZONED = "CAST({cell} AS TIMESTAMPTZ) {sign} CAST('{bound}+00' AS TIMESTAMPTZ)"
_UNZONED = "CAST({cell} AS TIMESTAMP) {sign} CAST('{bound}' AS TIMESTAMP)"
_INTERVAL = "CAST({text} AS INTERVAL) {sign} CAST('{days} days {seconds} seconds' AS INTERVAL)"
_ANY_ENGINES_MOMENTS = (
    "WHEN CASE",
    "    WHEN {text} LIKE '%:%:%' OR {text} LIKE '%infinity'",
    "    THEN {text} = CAST(CAST({cell} AS TIMESTAMPTZ) AS TEXT)",
    "END",
    f"    THEN {_ZONED}",
    "WHEN CASE",
    "    WHEN REPLACE(REPLACE({text}, '.', '-'), '/', '-') LIKE '__-__-____%'",
    "        OR {text} LIKE '%:%:%' OR {text} LIKE '% BC' OR {text} LIKE '%(BC)'",
    "    THEN {text} IN (",
    "        CAST(CAST({cell} AS DATE) AS TEXT), CAST(CAST({cell} AS TIMESTAMP) AS TEXT)",
    "    )",
    "END",
    f"    THEN {_UNZONED}",
)
_ANY_ENGINES_INTERVALS = (
    "WHEN CASE",
    "    WHEN SUBSTR({text}, 1, 1) IN ('P', '@') OR {text} = '0'",
    "        OR {text} LIKE '% mon%' OR {text} LIKE '% year%'",
    "        OR {text} NOT LIKE '% day%' AND ({text} LIKE '% %:%' OR {text} LIKE '%_-_%')",
    "    THEN {text} = CAST(CAST({text} AS INTERVAL) AS TEXT)",
    "END",
    f"    THEN {_INTERVAL}",
)


@dataclass(frozen=True)
class Dialect:
    """Templates over `{cell}`, a column, and `{text}`, its trimmed text.

    The defaults are what SQLite, DuckDB and PostgreSQL share.
    """

    # SQLGlot's dialects for text and for names.
    strings: str = "sqlite"
    names: str = "sqlite"
    double: str = "DOUBLE PRECISION"
    infinity: str | None = INFINITY_TEXT
    text: str = "TRIM(CAST({cell} AS TEXT))"
    # The text of a column that may hold yes and no.
    flag: str = "{text}"
    # Both are NULL for a gap. `number` may fail on a word, where `number_if_any` is NULL too.
    number: str = f"CASE WHEN {_FILLED} THEN CAST({{cell}} AS DOUBLE PRECISION) END"
    number_if_any: str = f"CASE WHEN {_SPELLS_A_NUMBER} THEN CAST({{text}} AS DOUBLE PRECISION) END"
    # The one thing that PostgreSQL does not share. Only exports from Python need it.
    is_text: str | None = "TYPEOF({cell}) IN ('text', 'VARCHAR')"
    # `{text}` without any of the `{signs}` at its start.
    stripped: str = "LTRIM({text}, '{signs}')"
    # The text of a column whose cells are compared with the text of a date.
    iso_text: str = "{text}"
    # The lines of a `CASE` that compare typed cells by `{sign}` with a moment, `{bound}`, or with
    # `{days}` and `{seconds}`. Text has further lines, unless the engine holds only typed columns.
    moments: tuple[str, ...] = _ANY_ENGINES_MOMENTS
    durations: tuple[str, ...] = _ANY_ENGINES_INTERVALS
    has_times_as_text: bool = True
    has_intervals: bool = True
    # What stands around a condition so that the whole holds where that is false or NULL. In
    # SQLite, FALSE would name a column if the table had one called so.
    negation: tuple[str, str, str] = ("NOT COALESCE(", ", 1 = 0", ")")
    rounding_places: str = ""
    unfit_in_names: str = ""
    # From a text and SQLGlot's literal for it, to one that no setting reads in another way.
    secured: Callable[[str, str], str] = lambda _, literal: literal

    def name(self, column: str) -> str:
        from sqlglot import exp

        _require_spellable(column)
        if self.unfit_in_names and self.unfit_in_names in column:
            raise InputError(f"this engine cannot name the column {column!r}; rename it")
        return exp.to_identifier(column, quoted=True).sql(self.names)

    def literal(self, value: Value) -> str:
        from sqlglot import exp

        if isinstance(value, str):
            _require_spellable(value)
            return self.secured(value, exp.Literal.string(value).sql(self.strings))
        text = number_text(value)
        if text.endswith(INFINITY_TEXT):
            if self.infinity is None:
                raise InputError(
                    "the rule names an infinite number, which this engine does not have"
                )
            return text.replace(INFINITY_TEXT, self.infinity)
        is_long = isinstance(value, float) and len(text) > DECIMAL_DIGITS and "e" not in text
        return f"{text}e0" if is_long else text


def _require_spellable(text: str) -> None:
    if unfit := next((sign for sign in text if sign == "\0" or "\ud800" <= sign <= "\udfff"), None):
        raise InputError(f"a name or value holds the character {unfit!r}, which SQL cannot spell")


def _reading_numbers(dialect: Dialect, template: str) -> Dialect:
    return replace(dialect, number=template, number_if_any=template)


def _as_printed(is_exact: str, single: str, double: str, rounded: Callable[[int], str]) -> str:
    """A cell that may be a 32-bit float, as the shortest decimal that is stored as it.

    Its text may have only six digits, and as a double its 0.1 is above 0.1.
    """
    decimals = ["{text}", *map(rounded, (7, 8))]
    cases = [
        f"WHEN CAST({each} AS {single}) = CAST({{cell}} AS {single}) THEN CAST({each} AS {double})"
        for each in decimals
    ]
    whole = f"CAST({{cell}} AS {double})"
    return "\n    ".join([f"CASE WHEN {is_exact} THEN {whole}", *cases, f"ELSE {whole} END"])


def _typed_times(kind: str, zoned: str, unzoned: str, interval: str) -> dict[str, Any]:
    """For an engine in which `kind` gives the name of a cell's type."""
    return {
        "moments": (
            *(f"WHEN {kind} = {zoned}", f"    THEN {_ZONED}"),
            *(f"WHEN {kind} {unzoned}", f"    THEN {_UNZONED}"),
        ),
        "durations": (f"WHEN {kind} = {interval}", f"    THEN {_INTERVAL}"),
    }


def _in_postgres(text: str, literal: str) -> str:
    return "E" + literal.replace("\\", "\\\\") if "\\" in text else literal


def _in_mysql(text: str, literal: str) -> str:
    return f"CONVERT(X'{text.encode().hex()}' USING utf8mb4)" if "\\" in literal else literal


# Beside a NULL, a domain has the type that it is built on.
_POSTGRES_TYPE = "CAST(PG_TYPEOF(COALESCE({cell}, NULL)) AS TEXT)"
_POSTGRES_NUMBER = _as_printed(
    f"{_POSTGRES_TYPE} <> 'real'",
    "REAL",
    "FLOAT8",
    lambda digits: f"TO_CHAR(CAST({{cell}} AS FLOAT8), '9.{'9' * (digits - 1)}EEEE')",
)
_MYSQL_NUMBER = _as_printed(
    "CAST({text} AS DOUBLE) = CAST({cell} AS DOUBLE)",
    "FLOAT",
    "DOUBLE",
    lambda digits: f"ROUND({{cell}}, {digits - 1} - FLOOR(LOG10(ABS({{cell}}))))",
)
_POSTGRES = Dialect(
    strings="postgres",
    names="postgres",
    infinity="CAST('Infinity' AS DOUBLE PRECISION)",
    number=f"CASE WHEN {{text}} !~* '^[-.]*$|^[?#<n]|^.n$' THEN\n    {_POSTGRES_NUMBER}\nEND",
    number_if_any=f"CASE WHEN {{text}} ~ {_NUMBER_PATTERN} THEN CAST({{text}} AS FLOAT8) END",
    is_text="CAST(PG_TYPEOF({cell}) AS TEXT) ~ '^(text|char)'",
    iso_text="TRIM(TO_JSON({cell}) #>> '{{}}')",
    secured=_in_postgres,
    **_typed_times(
        _POSTGRES_TYPE, "'timestamp with time zone'", "~ '^(date|timestamp)'", "'interval'"
    ),
)
_MYSQL = _reading_numbers(
    Dialect(
        strings="mysql",
        names="mysql",
        double="DOUBLE",
        infinity=None,
        # The usual collations take `Red` for `red`, and `é` for `e`.
        text="TRIM(CONVERT({cell} USING utf8mb4) COLLATE utf8mb4_bin)",
        # The text of a BIT(1) is a control character.
        flag="CASE CAST({cell} AS BINARY) WHEN X'00' THEN '0' WHEN X'01' THEN '1' ELSE {text} END",
        is_text="CHARSET({cell}) <> 'binary'",
        stripped="REGEXP_REPLACE({text}, '^[{signs}]+', '')",
        # No setting changes the form of their text.
        moments=(),
        durations=(),
        secured=_in_mysql,
    ),
    f"CASE WHEN {{text}} REGEXP {_NUMBER_PATTERN} THEN\n    {_MYSQL_NUMBER}\nEND",
)
DIALECTS = {
    None: Dialect(),
    # In double quotes, SQLite takes the name of an absent column for text.
    # Beside a number, it reads text as a number only if all of it is one.
    Engine.SQLITE: _reading_numbers(
        Dialect(names="mysql", double="REAL", moments=(), durations=()),
        "CASE WHEN {cell} = CAST({cell} AS NUMERIC) THEN CAST({cell} AS REAL) END",
    ),
    # Where a column is only ever cast, DuckDB casts while it reads a CSV file, and fails on a word.
    Engine.DUCKDB: _reading_numbers(
        Dialect(
            strings="duckdb",
            names="duckdb",
            double="DOUBLE",
            **_typed_times(
                "TYPEOF({cell})",
                "'TIMESTAMP WITH TIME ZONE'",
                "SIMILAR TO 'DATE|TIMESTAMP.*'",
                "'INTERVAL'",
            ),
        ),
        # Through its text, a FLOAT's 0.1 stays 0.1. That of a Boolean is no number.
        "NULLIF(COALESCE(TRY_CAST({text} AS DOUBLE), TRY_CAST({cell} AS DOUBLE)), 'NaN')",
    ),
    Engine.POSTGRES: _POSTGRES,
    Engine.POSTGRESQL: _POSTGRES,
    Engine.MYSQL: _MYSQL,
    Engine.MARIADB: _MYSQL,
}
