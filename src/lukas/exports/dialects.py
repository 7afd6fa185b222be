"""Where SQL engines differ.

SQLGlot quotes names and text for each. It cannot translate the rest, which is about meaning: how
to read a cell of any type, and to tell `red` from `Red`, with neither an error nor a silent 0.
"""

from dataclasses import dataclass, replace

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
    is_text: str = "TYPEOF({cell}) IN ('text', 'VARCHAR')"
    # `{text}` without any of the `{signs}` at its start.
    stripped: str = "LTRIM({text}, '{signs}')"

    def name(self, column: str) -> str:
        from sqlglot import exp

        return exp.to_identifier(column, quoted=True).sql(self.names)

    def literal(self, value: Value) -> str:
        from sqlglot import exp

        if isinstance(value, str):
            return exp.Literal.string(value).sql(self.strings)
        text = number_text(value)
        if text.endswith(INFINITY_TEXT):
            if self.infinity is None:
                raise InputError("the rule names an infinite number, which MySQL does not have")
            return text.replace(INFINITY_TEXT, self.infinity)
        is_long = isinstance(value, float) and len(text) > DECIMAL_DIGITS and "e" not in text
        return f"{text}e0" if is_long else text


def _reading_numbers(dialect: Dialect, template: str) -> Dialect:
    return replace(dialect, number=template, number_if_any=template)


_POSTGRES = Dialect(
    strings="postgres",
    names="postgres",
    infinity="CAST('Infinity' AS DOUBLE PRECISION)",
    # Through its text, a REAL's 0.1 stays 0.1.
    number="CASE WHEN {text} !~* '^[-.]*$|^[?#<n]|^.n$' THEN CAST({text} AS FLOAT8) END",
    number_if_any=f"CASE WHEN {{text}} ~ {_NUMBER_PATTERN} THEN CAST({{text}} AS FLOAT8) END",
    is_text="CAST(PG_TYPEOF({cell}) AS TEXT) ~ '^(text|char)'",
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
    ),
    f"CASE WHEN {{text}} REGEXP {_NUMBER_PATTERN} THEN CAST({{text}} AS DOUBLE) END",
)
DIALECTS = {
    None: Dialect(),
    # In double quotes, SQLite takes the name of an absent column for text.
    # Beside a number, it reads text as a number only if all of it is one.
    Engine.SQLITE: _reading_numbers(
        Dialect(names="mysql", double="REAL"),
        "CASE WHEN {cell} = CAST({cell} AS NUMERIC) THEN CAST({cell} AS REAL) END",
    ),
    # Where a column is only ever cast, DuckDB casts while it reads a CSV file, and fails on a word.
    Engine.DUCKDB: _reading_numbers(
        Dialect(strings="duckdb", names="duckdb", double="DOUBLE"),
        # Through its text, a FLOAT's 0.1 stays 0.1. That of a Boolean is no number.
        "NULLIF(COALESCE(TRY_CAST({text} AS DOUBLE), TRY_CAST({cell} AS DOUBLE)), 'NaN')",
    ),
    Engine.POSTGRES: _POSTGRES,
    Engine.POSTGRESQL: _POSTGRES,
    Engine.MYSQL: _MYSQL,
    Engine.MARIADB: _MYSQL,
}
