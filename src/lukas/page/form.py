"""The form's fields, and the data from which its scripts decide a case.

Each field has a type and is read by itself. Numbers travel as text, since JSON has neither infinity
nor long whole numbers.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from lukas.logic import formula as f
from lukas.logic.cells import DEGREE_SLACK, Cells
from lukas.logic.escapes import visible
from lukas.logic.rule import HOLDS_FROM
from lukas.logic.spelling import in_utc, number_text, read_number
from lukas.model.model import Model
from lukas.page.checklist import Line, checklist, written
from lukas.page.shown_rows import ShownRow
from lukas.tables import words
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import MEASURED, DecimalMark, Kind, Reading, ReadOptions
from lukas.tables.write import cell_text

HINTS = {
    "number": "A number",
    "degree": "Yes, no, or 0 to 1",
    "duration": "Such as 14:30, or 2 days",
}


class Seen(NamedTuple):
    """The range of a column's numbers, and `where` it was seen, as in "in training"."""

    low: float
    high: float
    where: str


def form_data(
    model: Model, options: ReadOptions, rows: Sequence[ShownRow], ranges: Mapping[str, Seen]
) -> dict[str, Any]:
    readings = readings_for(model.rule.formulas, model.columns)
    fields = [
        _field(reading, model, options, [row.read[place] for row in rows], ranges.get(reading.name))
        for place, reading in enumerate(readings)
    ]
    return {
        "fields": fields,
        "branches": [node(line.formula, model, line) for line in checklist(model.rule)],
        "cases": [list(map(_to_enter, row.read, fields)) for row in rows],
        "holdsFrom": HOLDS_FROM,
        "truth": list(words.TRUTH.items()),
        "degreeSlack": DEGREE_SLACK,
    }


def _field(
    reading: Reading, model: Model, options: ReadOptions, cells: list[str], seen: Seen | None
) -> dict[str, Any]:
    control = str(reading.kind) if reading.kind in MEASURED else "choice"
    if reading.kind is Kind.DATE and any(_times_of_day(reading.name, model, cells)):
        control = "datetime-local"
    hint = HINTS.get(control, "")
    if seen:
        hint = f"{written(seen.low)} to {written(seen.high)} {seen.where}"
    codes = (*options.missing, *reading.missing, *model.gaps)
    values = [] if reading.kind in MEASURED else list(map(cell_text, reading.values))
    return {
        "name": reading.name,
        "shownName": visible(reading.name),
        "control": control,
        "hint": visible(hint),
        "range": seen and [number_text(seen.low), number_text(seen.high)],
        "choices": [[_one_line(text), text] for text in dict.fromkeys(values)],
        "gapCodes": [number_text(code) for code in map(read_number, codes) if code is not None],
        "hasComma": (options.decimal or reading.decimal) is DecimalMark.COMMA,
        "percent": bool(reading.percent),
    }


def _times_of_day(name: str, model: Model, cells: list[str]) -> Iterator[bool]:
    """For each date that the rule or a shown row has in this column, whether it is not midnight."""
    tests = (leaf for formula in model.rule.formulas for leaf in f.leaves(formula))
    own = [leaf.bound for leaf in tests if isinstance(leaf, f.Threshold) and leaf.column == name]
    dates = Cells(name, [*own, *filter(None, cells)]).dates
    yield from (dates != dates.astype("datetime64[D]")).tolist()


def node(formula: f.Formula, model: Model, line: Line | None = None) -> dict[str, Any]:
    """A formula as the scripts take it. One with a `line` has its degree shown in the table."""
    kind = f.OneOf if isinstance(formula, f.OneOf) else type(formula)
    made: dict[str, Any] = {"type": kind.__name__, "line": line and line.number}
    if line:
        made["text"] = visible(" ".join(part.strip() for part in str(formula).split("\n")))
    if isinstance(formula, f.Leaf):
        made["field"] = model.rule.columns.index(formula.column)
    elif isinstance(formula, f.Connective):
        under = line.under if line and line.under else [None] * len(formula.operands)
        pairs = zip(formula.operands, under, strict=True)
        made["operands"] = [node(operand, model, inner) for operand, inner in pairs]
    return made | _parameters(formula)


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


def _one_line(text: str) -> str:
    """A choice holds one line, and should show every character of it."""
    return visible(text).replace("\r", "\\u000d").replace("\n", "\\u000a")


def _to_enter(text: str, field: dict[str, Any]) -> str | int:
    """A cell that has been read, as its field takes it. Of a choice, that is the option's place."""
    if field["control"] == "choice":
        texts = [own for _, own in field["choices"]]
        number = read_number(text)
        alike = (
            at for at, own in enumerate(texts) if number is not None and read_number(own) == number
        )
        place = texts.index(text) if text in texts else next(alike, len(texts))
        return place + 1 if text else 0
    if text and field["control"] in ("date", "datetime-local"):
        unit = "D" if field["control"] == "date" else "ms"
        return str(Cells("", [text]).dates[0].astype(f"datetime64[{unit}]"))
    return text.replace(".", ",") if field["hasComma"] and field["control"] != "duration" else text
