"""The form's fields, and the data from which its scripts read and decide a typed case.

A case is read as `predict` reads a comma-separated file of that one row. Numbers travel as text,
since JSON has neither infinity nor long whole numbers.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from lukas.logic import formula as f
from lukas.logic.cells import DEGREE_SLACK
from lukas.logic.escapes import visible
from lukas.logic.rule import HOLDS_FROM
from lukas.logic.spelling import in_utc, number_text, read_number
from lukas.model.model import Model
from lukas.page.checklist import Line, checklist
from lukas.page.shown_rows import ShownRow
from lukas.tables import words
from lukas.tables.conventions import Conventions
from lukas.tables.date_cells import FIRST_SHORT_YEAR, MONTHS
from lukas.tables.known_columns import known_column, readings_for
from lukas.tables.number_cells import LONGEST_NUMBER, PATTERNS, number_readings
from lukas.tables.raw_column import RawColumn
from lukas.tables.readings import MEASURED, DecimalMark, Kind, Reading, ReadOptions
from lukas.tables.write import cell_text


def form_data(model: Model, options: ReadOptions, rows: Sequence[ShownRow]) -> dict[str, Any]:
    as_text = {words.same_name(name, model.rule.columns) for name in options.text}
    readings = [
        replace(reading, kind=Kind.TEXT)
        if reading.name in as_text and reading.kind not in MEASURED
        else reading
        for reading in readings_for(model.rule.formulas, model.columns)
    ]
    places = {reading.name: place for place, reading in enumerate(readings)}
    return {
        "fields": [_field(reading, options) for reading in readings],
        "branches": [_node(line.formula, places, line) for line in checklist(model.rule)],
        "cases": [
            [_to_type(*pair, options) for pair in zip(row.read, readings, strict=True)]
            for row in rows
        ],
        "holdsFrom": HOLDS_FROM,
        "spelling": {
            "decimal": options.decimal,
            "dates": options.dates,
            "missing": sorted(words.MISSING),
            "notMissing": sorted(words.NOT_MISSING),
            "placeholders": sorted(words.PLACEHOLDERS),
            "truth": list(words.TRUTH.items()),
            "months": MONTHS,
            "firstShortYear": FIRST_SHORT_YEAR,
            "longestNumber": LONGEST_NUMBER,
            "numberPatterns": {
                name: each.pattern.replace("(?P<", "(?<") for name, each in PATTERNS.items()
            },
            "degreeSlack": DEGREE_SLACK,
        },
    }


def _field(reading: Reading, options: ReadOptions) -> dict[str, Any]:
    texts = [value for value in reading.values if isinstance(value, str)]
    is_measured = reading.kind in MEASURED
    return {
        "name": reading.name,
        "kind": reading.kind,
        "isMeasured": is_measured,
        "words": texts,
        "choices": [[_typable(text), text] for text in map(cell_text, reading.values)],
        "hasNumbers": len(texts) < len(reading.values),
        "takesTruth": reading.kind is Kind.DEGREE or set(reading.values) == {0, 1},
        "hasPlaceholders": is_measured or (reading.kind is None and not texts),
        "missing": [word.strip().casefold() for word in (*options.missing, *reading.missing)],
        "truthSpellings": [] if is_measured else _truth_spellings(reading),
        "decimal": reading.decimal,
        "thousands": reading.thousands,
        "dates": reading.dates,
        "firstShortYear": options.first_year or reading.first_year or FIRST_SHORT_YEAR,
        "percent": bool(reading.percent),
    }


def _truth_spellings(reading: Reading) -> list[tuple[str, str]]:
    """What the reader itself makes of each word for yes or no in this column."""
    spellings = []
    for word in words.TRUTH:
        column = RawColumn(reading.name, pd.Series([word], dtype=object))
        (cell,) = known_column(column, reading, Conventions(ReadOptions(), ","))
        if isinstance(cell, str) and cell != word:
            spellings.append((word, cell))
    return spellings


def _node(formula: f.Formula, places: dict[str, int], line: Line | None = None) -> dict[str, Any]:
    kind = f.OneOf if isinstance(formula, f.OneOf) else type(formula)
    node: dict[str, Any] = {"type": kind.__name__, "line": line and line.number}
    if isinstance(formula, f.Leaf):
        node["field"] = places[formula.column]
    elif isinstance(formula, f.Connective):
        under = line.under if line and line.under else [None]
        pairs = zip(formula.operands, under, strict=True)
        node["operands"] = [_node(operand, places, inner) for operand, inner in pairs]
    return node | _parameters(formula)


def _parameters(formula: f.Formula) -> dict[str, Any]:
    match formula:
        case f.Constant(value):
            return {"value": int(value)}
        case f.AtLeast(_, k, points) if points:
            return {"k": k, "points": points}
        case f.Count(_, k):
            return {"k": k}
        case f.OneOf(_, values):
            return {
                "words": [value for value in values if isinstance(value, str)],
                "numbers": [number_text(value) for value in values if not isinstance(value, str)],
            }
        case f.Threshold(_, comparison, datetime() as bound):
            microseconds = np.datetime64(in_utc(bound), "us").astype(np.int64)
            return {"comparison": comparison, "moment": str(microseconds)}
        case f.Threshold(_, comparison, timedelta() as bound):
            return {"comparison": comparison, "moment": str(bound // timedelta(microseconds=1))}
        case f.Threshold(_, comparison, float() | int() as bound):
            return {"comparison": comparison, "bound": number_text(bound)}
        case f.Ramp(_, rising, low, high):
            return {"rising": rising, "low": number_text(low), "high": number_text(high)}
    return {}


def _typable(text: str) -> str:
    """A field holds one line, and should show every character of it."""
    return visible(text).replace("\r", "\\u000d").replace("\n", "\\u000a")


def _to_type(text: str, reading: Reading, options: ReadOptions) -> str:
    """A cell that has been read, spelled so that the form can take it in only that way."""
    if reading.kind is Kind.TEXT or text in reading.values or read_number(text) is None:
        return _typable(text)
    if "." not in text:
        return text
    if not np.isnan(number_readings(text)[1]):
        text += "0"  # 1.234 may be above a thousand, but 1.2340 cannot.
    return text.replace(".", ",") if options.decimal is DecimalMark.COMMA else text
