"""The model file: JSON that holds rules as text, so that loading one only ever parses."""

import json
import math
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Any

from lukas.errors import InputError
from lukas.files.atomic import atomic_writer
from lukas.files.documents import Format
from lukas.files.inputs import Source, errors_in, read_text
from lukas.logic.formula import Value
from lukas.logic.rule import Rule
from lukas.logic.text.parser import parse_classes
from lukas.model.model import Alternative, Estimate, Model
from lukas.model.probabilities import Level, Probabilities
from lukas.tables.readings import DateOrder, DecimalMark, Kind, Reading

FORMAT = Format("model", version=1, command="lukas learn -o MODEL")

_NUMBER = (int, float)


def save_model(model: Model, path: Path) -> None:
    head = {"target": model.target, "classes": model.classes, "rule": _lines(model.rule)}
    text = json.dumps(FORMAT.document(head), indent=2, ensure_ascii=False).removesuffix("\n}")
    columns = _one_to_a_line(map(_column_document, model.columns))
    front = _one_to_a_line(map(_point_document, model.front))
    with atomic_writer(path) as stream:
        stream.write(f'{text},\n  "columns": {columns},\n  "front": {front}\n}}\n')


def load_model(source: Source) -> Model:
    """Read a model file or a text file of rules."""
    text = read_text(source)
    with errors_in(source):
        return model_from_text(text)


def model_from_text(text: str) -> Model:
    # Rule text starts with a class or a comment, never with a brace.
    if text.lstrip().startswith("{"):
        return _model(FORMAT.read(text))
    return Model(parse_classes(text))


def _one_to_a_line(items: Iterable[dict[str, Any]]) -> str:
    """Indented, the counts and values would bury the rule under thousands of lines."""
    return "[" + ",".join(f"\n    {json.dumps(i, ensure_ascii=False)}" for i in items) + "\n  ]"


def _column_document(reading: Reading) -> dict[str, Any]:
    return {key: value for key, value in vars(reading).items() if value not in (None, ())}


def _point_document(point: Alternative) -> dict[str, Any]:
    return {
        "size": point.size,
        "train_accuracy": point.train_accuracy,
        "estimate": point.estimate and point.estimate._asdict(),
        "rule": _lines(point.rule),
        "probabilities": [
            [level._asdict() for level in levels] for levels in point.probabilities.levels
        ],
    }


def _lines(rule: Rule) -> list[str]:
    """A list of lines reads better in JSON than one string full of escapes."""
    return str(rule).split("\n")


def _model(document: dict[str, Any]) -> Model:
    classes = tuple(FORMAT.field(document, "classes", list))
    are_values = all(isinstance(label, str) or _is_number(label) for label in classes)
    if not are_values or len(set(classes)) < len(classes) or len(classes) == 1:
        raise FORMAT.damaged("'classes' is not a list of different strings or numbers")
    front = tuple(_point(point, classes) for point in FORMAT.field(document, "front", list))
    target = FORMAT.field(document, "target", (str, type(None)))
    columns = tuple(map(_column, _optional(document, "columns", list) or ()))
    if len({column.name for column in columns}) < len(columns):
        raise FORMAT.damaged("two of the 'columns' have the same name")
    return Model(_rule(document), target, classes, front, columns)


def _column(holder: Any) -> Reading:
    name = FORMAT.field(holder, "name", str)
    values, missing = (tuple(_optional(holder, key, list) or ()) for key in ("values", "missing"))
    if not all(isinstance(value, str) or _is_number(value) for value in values):
        raise FORMAT.damaged("'values' is not a list of strings or numbers")
    if not all(isinstance(word, str) for word in missing):
        raise FORMAT.damaged("'missing' is not a list of strings")
    return Reading(
        name,
        _choice(holder, "kind", Kind),
        values,
        missing,
        _choice(holder, "decimal", DecimalMark),
        _optional(holder, "thousands", bool),
        _choice(holder, "dates", DateOrder),
        _optional(holder, "percent", bool),
        _optional(holder, "respelled", bool),
    )


def _optional(holder: Any, key: str, kind: type) -> Any:
    return FORMAT.field(holder, key, (kind, type(None)))


def _choice(holder: Any, key: str, choices: type[StrEnum]) -> Any:
    word = _optional(holder, key, str)
    try:
        return None if word is None else choices(word)
    except ValueError:
        raise FORMAT.damaged(f"{key!r} is not one of {', '.join(choices)}") from None


def _point(holder: Any, classes: tuple[Value, ...]) -> Alternative:
    rule = _rule(holder)
    if not set(rule.labels) <= set(classes):
        raise FORMAT.damaged("a rule of the front gives a class that is not among 'classes'")
    branches = FORMAT.field(holder, "probabilities", list)
    if len(branches) != len(rule.labels) or not all(isinstance(b, list) and b for b in branches):
        raise FORMAT.damaged("'probabilities' needs a list of levels for each branch of its rule")
    levels = tuple(tuple(_level(level, len(classes)) for level in branch) for branch in branches)
    estimate = FORMAT.field(holder, "estimate", (dict, type(None)))
    if estimate is not None:
        estimate = Estimate(*(FORMAT.field(estimate, key, _NUMBER) for key in Estimate._fields))
    accuracy = FORMAT.field(holder, "train_accuracy", _NUMBER)
    return Alternative(rule, accuracy, Probabilities(levels), estimate)


def _level(holder: Any, classes: int) -> Level:
    counts = []
    for count in FORMAT.field(holder, "counts", list):
        match count:
            case [int(place), weight] if (
                0 <= place < classes and _is_number(weight) and weight >= 0
            ):
                counts.append((int(place), weight))
            case _:
                raise FORMAT.damaged("'counts' is not a list of a class's place and a weight")
    start = FORMAT.field(holder, "start", _NUMBER)
    if not _is_number(start):
        raise FORMAT.damaged("'start' is not a finite number")
    return Level(start, tuple(counts))


def _is_number(value: Any) -> bool:
    try:
        return isinstance(value, _NUMBER) and math.isfinite(value)
    except OverflowError:
        return False


def _rule(holder: Any) -> Rule:
    lines = FORMAT.field(holder, "rule", list)
    if not all(isinstance(line, str) for line in lines):
        raise FORMAT.damaged("'rule' is not a list of lines")
    try:
        return parse_classes("\n".join(lines))
    except InputError as error:
        raise InputError(f"a 'rule' of the model file is damaged: {error}") from None
