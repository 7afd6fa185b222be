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
from lukas.logic.formula import MAX_CUT_OFF, Value
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.logic.text.parser import parse_rule
from lukas.model.cut_offs import ROUNDING, Catch, CutOff
from lukas.model.model import Alternative, Estimate, Model
from lukas.model.probabilities import Level, Probabilities
from lukas.model.quantity_model import Misses, QuantityModel, Sum
from lukas.model.risks import Risks, is_score
from lukas.settings import Constraints, Demand
from lukas.tables.readings import DateOrder, DecimalMark, Kind, Reading

FORMAT = Format("model", version=2, command="lukas learn -o MODEL")

_NUMBER = (int, float)


def save_model(model: Model | QuantityModel, path: Path) -> None:
    if isinstance(model, QuantityModel):
        head, points = {"rule": _lines(model.rule)}, list(map(_sum_document, model.front))
    else:
        head, points = _head(model), list(map(_point_document, model.front))
    document = FORMAT.document(
        head | _given({"constraints": _given(vars(model.constraints)) or None})
    )
    text = json.dumps(document, indent=2, ensure_ascii=False).removesuffix("\n}")
    columns = _one_to_a_line(_given(vars(column)) for column in model.columns)
    with atomic_writer(path) as stream:
        stream.write(f'{text},\n  "columns": {columns},\n  "front": {_one_to_a_line(points)}\n}}\n')


def _head(model: Model) -> dict[str, Any]:
    options = {
        "positive": model.positive,
        "demand": model.demand and _given(vars(model.demand)),
        "class_factors": model.class_factors,
        "observations": model.observations,
        "class_type": model.class_type,
    }
    head = {"target": model.target, "classes": model.classes, "rule": _lines(model.rule)}
    return head | _given(options)


def load_model(source: Source) -> Model | QuantityModel:
    """Read a model file or a text file of rules."""
    text = read_text(source)
    with errors_in(source):
        return model_from_text(text)


def model_from_text(text: str) -> Model | QuantityModel:
    # Rule text starts with a class or a comment, never with a brace.
    if text.lstrip().startswith("{"):
        return _model(FORMAT.read(text))
    rule = parse_rule(text)
    return QuantityModel(rule) if isinstance(rule, Quantity) else Model(rule)


def _one_to_a_line(items: Iterable[dict[str, Any]]) -> str:
    """Indented, the counts and values would bury the rule under thousands of lines."""
    return "[" + ",".join(f"\n    {json.dumps(i, ensure_ascii=False)}" for i in items) + "\n  ]"


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, ())}


def _point_document(point: Alternative) -> dict[str, Any]:
    document = {
        "size": point.size,
        "train_accuracy": point.train_accuracy,
        "estimate": point.estimate and point.estimate._asdict(),
        **_given({"estimated_auc": point.estimated_auc, "catch": point.catch}),
        "rule": _lines(point.rule),
    }
    if isinstance(shares := point.probabilities, Risks):
        return document | {"risks": vars(shares), "cut_offs": point.cut_offs}
    levels = [[level._asdict() for level in levels] for levels in shares.levels]
    return document | _given({"probabilities": levels, "factors": shares.factors})


def _sum_document(point: Sum) -> dict[str, Any]:
    estimate = point.estimate and point.estimate._asdict()
    return {
        "size": point.size,
        "train_r2": point.train_r2,
        "estimate": estimate,
        "rule": _lines(point.rule),
    }


def _lines(rule: Rule | Quantity) -> list[str]:
    """A list of lines reads better in JSON than one string full of escapes."""
    return str(rule).split("\n")


def _model(document: dict[str, Any]) -> Model | QuantityModel:
    columns = tuple(map(_column, _optional(document, "columns", list) or ()))
    if len({column.name for column in columns}) < len(columns):
        raise FORMAT.damaged("two of the 'columns' have the same name")
    if isinstance(rule := _rule(document), Quantity):
        sums = tuple(map(_sum, FORMAT.field(document, "front", list)))
        return QuantityModel(rule, sums, columns, _constraints(document))
    classes = tuple(FORMAT.field(document, "classes", list))
    are_values = all(isinstance(label, str) or _is_number(label) for label in classes)
    if not are_values or len(set(classes)) < len(classes) or len(classes) == 1:
        raise FORMAT.damaged("'classes' is not a list of different strings or numbers")
    front = tuple(_point(point, classes) for point in FORMAT.field(document, "front", list))
    target = FORMAT.field(document, "target", (str, type(None)))
    if (positive := document.get("positive")) is not None and positive not in classes:
        raise FORMAT.damaged("'positive' is not among 'classes'")
    if (demand := _optional(document, "demand", dict)) is not None:
        demand = Demand.of(*map(demand.get, ("recall", "precision", "miss_cost")))
    observations = _optional(document, "observations", *_NUMBER) or 0.0
    if observations <= 0 and any(point.cut_offs for point in front):
        raise FORMAT.damaged("'observations' is not a number above 0")
    factors = _factors(document, "class_factors", classes)
    class_type = _optional(document, "class_type", str)
    options = positive, demand, _constraints(document), factors, observations
    return Model(rule, target, classes, front, columns, *options, class_type)


def _constraints(document: dict[str, Any]) -> Constraints:
    holder = _optional(document, "constraints", dict) or {}
    rising, falling = (
        tuple(_optional(holder, key, list) or ()) for key in ("increasing", "decreasing")
    )
    if not all(isinstance(name, str) for name in rising + falling):
        raise FORMAT.damaged("'increasing' or 'decreasing' is not a list of names")
    return Constraints(rising, falling, _optional(holder, "group", str))


def _factors(holder: Any, key: str, classes: tuple[Value, ...]) -> tuple[float, ...]:
    factors = tuple(_optional(holder, key, list) or ())
    if factors and (
        len(factors) != len(classes) or not all(_is_number(f) and f >= 0 for f in factors)
    ):
        raise FORMAT.damaged(f"{key!r} is not a number from 0 up for each class")
    return factors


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


def _optional(holder: Any, key: str, *kinds: type) -> Any:
    return FORMAT.field(holder, key, (*kinds, type(None)))


def _choice(holder: Any, key: str, choices: type[StrEnum]) -> Any:
    word = _optional(holder, key, str)
    try:
        return None if word is None else choices(word)
    except ValueError:
        raise FORMAT.damaged(f"{key!r} is not one of {', '.join(choices)}") from None


def _point(holder: Any, classes: tuple[Value, ...]) -> Alternative:
    rule = _rule(holder)
    if isinstance(rule, Quantity) or not set(rule.labels) <= set(classes):
        raise FORMAT.damaged("a rule of the front gives a class that is not among 'classes'")
    estimate = FORMAT.field(holder, "estimate", (dict, type(None)))
    if estimate is not None:
        estimate = Estimate(*(FORMAT.field(estimate, key, _NUMBER) for key in Estimate._fields))
    accuracy = FORMAT.field(holder, "train_accuracy", _NUMBER)
    judged = estimate, _optional(holder, "estimated_auc", *_NUMBER), _catch(holder.get("catch"))
    if "risks" not in holder:
        return Alternative(rule, accuracy, _probabilities(holder, rule, classes), *judged)
    if not is_score(rule) or len(classes) != 2:
        raise FORMAT.damaged("only a points score for one of two classes can have 'risks'")
    if not (cut_offs := tuple(map(_cut_off, FORMAT.field(holder, "cut_offs", list)))):
        raise FORMAT.damaged("'cut_offs' is empty")
    return Alternative(rule, accuracy, _risks(holder["risks"]), *judged, cut_offs)


def _sum(holder: Any) -> Sum:
    if not isinstance(rule := _rule(holder), Quantity):
        raise FORMAT.damaged("a rule of the front gives classes, and the model a quantity")
    if (estimate := _optional(holder, "estimate", dict)) is not None:
        estimate = Misses(*(FORMAT.field(estimate, key, _NUMBER) for key in Misses._fields))
    return Sum(rule, FORMAT.field(holder, "train_r2", _NUMBER), estimate)


def _risks(holder: Any) -> Risks:
    lowest, shares = FORMAT.field(holder, "lowest", int), FORMAT.field(holder, "shares", list)
    if not (shares and all(map(_is_share, shares)) and shares == sorted(shares)):
        raise FORMAT.damaged("'shares' is not a rising list of numbers from 0 to 1")
    if abs(lowest) > MAX_CUT_OFF:
        raise FORMAT.damaged("'lowest' is beyond any total")
    return Risks(lowest, tuple(shares))


def _cut_off(row: Any) -> CutOff:
    match row:
        case [int(total), accuracy, catch] if abs(total) <= MAX_CUT_OFF and _is_share(accuracy):
            return CutOff(total, accuracy, _catch(catch))
    raise FORMAT.damaged("'cut_offs' is not a list of a total, an accuracy and a catch")


def _catch(shares: Any) -> Catch | None:
    if shares is None:
        return None
    if not (isinstance(shares, list) and len(shares) == 3 and all(map(_is_share, shares))):
        raise FORMAT.damaged("a 'catch' is not three numbers from 0 to 1")
    return Catch(*shares)


def _probabilities(holder: Any, rule: Rule, classes: tuple[Value, ...]) -> Probabilities:
    branches = FORMAT.field(holder, "probabilities", list)
    if len(branches) != len(rule.labels) or not all(isinstance(b, list) and b for b in branches):
        raise FORMAT.damaged("'probabilities' needs a list of levels for each branch of its rule")
    levels = tuple(tuple(_level(level, len(classes)) for level in branch) for branch in branches)
    if 0 in (factors := _factors(holder, "factors", classes)):
        raise FORMAT.damaged("one of the 'factors' is 0")
    return Probabilities(levels, factors)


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


def _is_share(value: Any) -> bool:
    return _is_number(value) and -ROUNDING <= value <= 1 + ROUNDING


def _rule(holder: Any) -> Rule | Quantity:
    lines = FORMAT.field(holder, "rule", list)
    if not all(isinstance(line, str) for line in lines):
        raise FORMAT.damaged("'rule' is not a list of lines")
    try:
        return parse_rule("\n".join(lines))
    except InputError as error:
        raise InputError(f"a 'rule' of the model file is damaged: {error}") from None
