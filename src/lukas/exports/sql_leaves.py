"""The test of one column in SQL that SQLite and DuckDB read alike, whatever the column's type."""

from datetime import datetime, time, timedelta

from lukas.exports.layout import Code, chain, enclosed, indented
from lukas.logic.formula import Comparison, OneOf, Ramp, Threshold, Value
from lukas.logic.spelling import EXACT_INTEGERS, in_utc, number_text, read_number

# DuckDB reads digits without an exponent as a DECIMAL, and only this many survive as a DOUBLE.
DECIMAL_DIGITS = 15
# How each engine prints a Boolean, by the text that lukas gives it.
_BOOLEANS = {"True": ("true", "1", "1.0"), "False": ("false", "0", "0.0")}


def name(column: str) -> str:
    return '"' + column.replace('"', '""') + '"'


def literal(value: Value) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    text = number_text(value)
    is_long = isinstance(value, float) and len(text) > DECIMAL_DIGITS and "e" not in text
    return f"{text}e0" if is_long else text


def number_in(column: str) -> str:
    # Without the cast, SQLite would compare text as text and divide integers as integers.
    return f"CAST({name(column)} AS DOUBLE)"


def text_in(column: str) -> str:
    return f"TRIM(CAST({name(column)} AS TEXT))"


def threshold(test: Threshold) -> Code:
    if isinstance(test.bound, datetime):
        return _moment_test(text_in(test.column), test.comparison, in_utc(test.bound))
    if isinstance(test.bound, timedelta):
        *lines, last = _seconds_in(text_in(test.column))
        return [*lines, f"{last} {test.comparison} {literal(test.bound.total_seconds())}"]
    return [f"{number_in(test.column)} {test.comparison} {literal(test.bound)}"]


def _moment_test(text: str, comparison: Comparison, moment: datetime) -> Code:
    """SQLite has no dates, but ISO text sorts as time does, and so do months and quarters."""
    # A moment has several spellings, of which the shortest sorts first and the longest last.
    bound = moment.isoformat(" ", "microseconds")
    quarter = (moment.month + 2) // 3
    if comparison in (">=", "<"):
        if moment.time() == time():
            bound = moment.date().isoformat().removesuffix("-01")
        else:
            bound = bound.rstrip("0").removesuffix(".").removesuffix(":00")
        quarter += moment > datetime(moment.year, 3 * quarter - 2, 1)
    in_quarters = f"{moment.year:04}Q{quarter}"
    cases = [
        f"WHEN {text} LIKE '%Q_' THEN REPLACE({text}, '-', '') {comparison} '{in_quarters}'",
        f"WHEN {text} LIKE '%-%/%' THEN SUBSTR({text}, 1, 10) {comparison} '{bound}'",
        f"WHEN {text} <> '' THEN REPLACE({text}, 'T', ' ') {comparison} '{bound}'",
    ]
    return ["CASE", *indented(cases), "END"]


def _seconds_in(text: str) -> Code:
    """From 14:30 or 2 days 06:00:00, which is also how DuckDB prints a TIME or an INTERVAL."""
    day, colon = f"INSTR({text}, 'day')", f"INSTR({text} || ':', ':')"
    clock = f"LTRIM(SUBSTR({text}, {day}), 'days, +-')"
    parts = [
        f"CASE WHEN {day} > 0 THEN 86400 * CAST(SUBSTR({text}, 1, {day} - 2) AS DOUBLE) ELSE 0 END",
        f"+ CASE WHEN {text} LIKE '-%' AND {day} = 0 OR {text} LIKE '% -%' THEN -1 ELSE 1 END * (",
        f"    3600 * CAST('0' || SUBSTR({clock}, 1, INSTR({clock} || ':', ':') - 1) AS DOUBLE)",
        f"    + 60 * CAST('0' || SUBSTR({text}, {colon} + 1, 2) AS DOUBLE)",
        f"    + CAST('0' || SUBSTR({text}, {colon} + 4) AS DOUBLE)",
        ")",
    ]
    return [f"CASE WHEN {text} <> '' THEN ROUND(", *indented(parts), ", 6) END"]


def ramp(test: Ramp) -> Code:
    cell, low, high = number_in(test.column), literal(test.low), literal(test.high)
    if test.rising:
        full, begun, climbed = f">= {high}", f"> {low}", f"{cell} - {low}"
    else:
        full, begun, climbed = f"<= {low}", f"< {high}", f"{high} - {cell}"
    cases = [
        f"WHEN {cell} {full} THEN 1",
        f"WHEN {cell} {begun} THEN ({climbed}) / {literal(test.high - test.low)}",
        "ELSE 0",
    ]
    return ["CASE", *indented(cases), "END"]


def one_of(test: OneOf, holds_numbers: bool) -> Code:
    """A text matches the cell's trimmed text, and a number its value."""
    column = test.column
    texts = [value for value in test.values if isinstance(value, str)]
    numbers = [value for value in test.values if not isinstance(value, str)]
    # A DOUBLE would take long whole numbers for their neighbours.
    long = [value for value in numbers if isinstance(value, int) and abs(value) >= EXACT_INTEGERS]
    numbers = [value for value in numbers if value not in long]
    # A blank cell is missing, and matches nothing.
    texts = [*filter(None, texts), *map(str, long)]
    ways = []
    if texts:
        has_digits = any(read_number(text) is not None for text in texts)
        ways.append([f"{_bare_text_in(column) if has_digits else text_in(column)} {among(texts)}"])
    if truths := [spelling for text in texts for spelling in _BOOLEANS.get(text, ())]:
        is_boolean = f"TYPEOF({name(column)}) NOT IN ('text', 'VARCHAR')"
        ways.append([f"({is_boolean} AND {text_in(column)} {among(truths)})"])
    if numbers:
        *lines, last = [number_in(column)] if holds_numbers else _number_if_any(column)
        ways.append([*lines, f"{last} {among(numbers)}"])
    if len(ways) > 1:
        return enclosed("(", chain("OR", ways), ")")
    return ways[0] if ways else ["1 = 0"]


def among(values: list[str] | list[int | float]) -> str:
    literals = ", ".join(map(literal, values))
    return f"= {literals}" if len(values) == 1 else f"IN ({literals})"


def _bare_text_in(column: str) -> str:
    """The cell's text, in which the floating-point number 2 is `2` and not `2.0`."""
    text = text_in(column)
    return (
        f"CASE WHEN TYPEOF({name(column)}) IN ('real', 'DOUBLE', 'FLOAT') "
        f"THEN RTRIM(RTRIM({text}, '0'), '.') ELSE {text} END"
    )


def _number_if_any(column: str) -> Code:
    """NULL for a word, which SQLite would cast to 0 and DuckDB would refuse."""
    text, digits = text_in(column), "'0123456789'"
    cases = [
        f"WHEN TYPEOF({name(column)}) NOT IN ('text', 'VARCHAR') THEN {number_in(column)}",
        f"WHEN {text} GLOB '*[0-9]*'",
        f"    AND TRIM(LTRIM({text}, '+-'), {digits}) IN ('', '.')",
        f"    THEN {number_in(column)}",
    ]
    return ["CASE", *indented(cases), "END"]
