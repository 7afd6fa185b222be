"""The model file: JSON that holds rules as text, so that loading one only ever parses."""

import json
from collections.abc import Iterable
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Any

from lukas.files.atomic import atomic_writer
from lukas.files.inputs import Source, errors_in, read_text
from lukas.logic.text.parser import parse_rule
from lukas.model.degree import degree_from_text
from lukas.model.file_fields import FORMAT, given, is_number, optional, stored_rule
from lukas.model.model import Model
from lukas.model.model_text import model_text, stated_model
from lukas.model.outcomes.times import stored_horizon
from lukas.model.stability import Stability
from lukas.settings import Constraints, Task, by_column
from lukas.tables.readings import DateOrder, DecimalMark, Kind, Reading
from lukas.tables.spans import Span


def save_model(model: Model, path: Path) -> None:
    outcome, constraints = model.outcome, given(vars(model.constraints)) or None
    head = {"version": outcome.file_version} | outcome.stored()
    if model.stated and model.probabilities:
        head["rule"] = model_text(model).split("\n")
    further = {
        "constraints": constraints,
        "stability": model.stability and model.stability.stored(),
    }
    document = FORMAT.document(head | given(further))
    points = ({"size": point.size, **outcome.stored_entry(point)} for point in model.front)
    text = json.dumps(document, indent=2, ensure_ascii=False).removesuffix("\n}")
    columns = _one_to_a_line(given(vars(column)) for column in model.columns)
    if model.spans:
        text += f',\n  "spans": {_one_to_a_line(given(span._asdict()) for span in model.spans)}'
    with atomic_writer(path) as stream:
        stream.write(f'{text},\n  "columns": {columns},\n  "front": {_one_to_a_line(points)}\n}}\n')


def load_model(source: Source) -> Model:
    """Read a model file or a text file of rules or of a formula."""
    text = read_text(source)
    with errors_in(source):
        return model_from_text(text)


def model_from_text(text: str) -> Model:
    if degree := degree_from_text(text):
        return Model(degree)
    # Rule text starts with a class or a comment, never with a brace.
    if text.lstrip().startswith("{"):
        return _model(FORMAT.read(text))
    return stated_model(parse_rule(text))


def _one_to_a_line(items: Iterable[dict[str, Any]]) -> str:
    """Indented, the counts and values would bury the rule under thousands of lines."""
    return "[" + ",".join(f"\n    {json.dumps(i, ensure_ascii=False)}" for i in items) + "\n  ]"


def _model(document: dict[str, Any]) -> Model:
    columns = tuple(map(_column, optional(document, "columns", list) or ()))
    if len({column.name for column in columns}) < len(columns):
        raise FORMAT.damaged("two of the 'columns' have the same name")
    bare = replace(
        stated_model(stored_rule(document)), columns=columns, constraints=_constraints(document)
    )
    bare = replace(bare, spans=tuple(map(_span, optional(document, "spans", list) or ())))
    bare = replace(bare, stability=Stability.restored(document))
    if bare.outcome.task is Task.CLASSIFY:
        bare = replace(bare, horizon=stored_horizon(document) or bare.horizon)
    return bare.outcome.restored(document)


def _constraints(document: dict[str, Any]) -> Constraints:
    holder = optional(document, "constraints", dict) or {}
    lists = ("increasing", "decreasing", "required")
    rising, falling, required = (tuple(optional(holder, key, list) or ()) for key in lists)
    if not all(isinstance(name, str) for name in rising + falling + required):
        raise FORMAT.damaged("'increasing', 'decreasing' or 'required' is not a list of names")
    cuts, special = (optional(holder, key, list) or () for key in ("cuts", "special"))
    for pair in (*cuts, *special):
        if not (isinstance(pair, list) and len(pair) == 2 and isinstance(pair[1], list)):
            raise FORMAT.damaged("'cuts' or 'special' is not a list of columns with their values")
    return Constraints(
        rising,
        falling,
        optional(holder, "group", str),
        required,
        by_column(cuts, "cut"),
        by_column(special, "code"),
        optional(holder, "max_columns", int),
    )


def _span(holder: Any) -> Span:
    ends = (optional(holder, key, int, float) for key in ("low", "high"))
    counts = (optional(holder, key, int) or 0 for key in ("strays", "rows"))
    seen = (optional(holder, key, int, float) for key in ("least", "most"))
    name, has_gaps = FORMAT.field(holder, "name", str), FORMAT.field(holder, "has_gaps", bool)
    return Span._make((name, has_gaps, *ends, *counts, *seen))


def _column(holder: Any) -> Reading:
    name = FORMAT.field(holder, "name", str)
    values, missing = (tuple(optional(holder, key, list) or ()) for key in ("values", "missing"))
    if not all(isinstance(value, str) or is_number(value) for value in values):
        raise FORMAT.damaged("'values' is not a list of strings or numbers")
    if not all(isinstance(word, str) for word in missing):
        raise FORMAT.damaged("'missing' is not a list of strings")
    return Reading(
        name,
        _choice(holder, "kind", Kind),
        values,
        missing,
        _choice(holder, "decimal", DecimalMark),
        optional(holder, "thousands", bool),
        _choice(holder, "dates", DateOrder),
        optional(holder, "percent", bool),
        optional(holder, "respelled", bool),
        optional(holder, "first_year", int),
    )


def _choice(holder: Any, key: str, choices: type[StrEnum]) -> Any:
    word = optional(holder, key, str)
    try:
        return None if word is None else choices(word)
    except ValueError:
        raise FORMAT.damaged(f"{key!r} is not one of {', '.join(choices)}") from None
