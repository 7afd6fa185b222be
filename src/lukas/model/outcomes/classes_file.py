"""What a model that gives classes has in its file."""

from dataclasses import replace
from typing import Any

from lukas.logic.formula import MAX_CUT_OFF, Value
from lukas.logic.rule import Rule
from lukas.model.cut_offs import Catch, CutOff
from lukas.model.file_fields import (
    FORMAT,
    NUMBER,
    given,
    is_number,
    is_share,
    optional,
    rule_lines,
    stored_rule,
)
from lukas.model.model import Alternative, Estimate, Model
from lukas.model.probabilities import Level, Probabilities
from lukas.model.risks import Curve, Risks, is_score
from lukas.settings import OperatingPoint


def stored(model: Model) -> dict[str, Any]:
    options = {
        "positive": model.positive,
        "demand": model.operating_point and given(vars(model.operating_point)),
        "class_factors": model.class_factors,
        "observations": model.observations,
        "class_type": model.class_type,
    }
    head = {"target": model.target, "classes": model.classes, "rule": rule_lines(model.rule)}
    return head | given(options)


def stored_entry(point: Alternative) -> dict[str, Any]:
    document = {
        "train_accuracy": point.train_accuracy,
        "estimate": point.estimate and point.estimate._asdict(),
        **given({"estimated_auc": point.estimated_auc, "catch": point.catch}),
        "rule": rule_lines(point.rule),
    }
    if isinstance(shares := point.probabilities, Risks):
        return document | {"risks": given(vars(shares)), "cut_offs": point.cut_offs}
    assert shares
    levels = [[level._asdict() for level in levels] for levels in shares.levels]
    return document | given({"probabilities": levels, "factors": shares.factors})


def restored(bare: Model, document: dict[str, Any]) -> Model:
    classes = tuple(FORMAT.field(document, "classes", list))
    are_values = all(isinstance(label, str) or is_number(label) for label in classes)
    if not are_values or len(set(classes)) < len(classes) or len(classes) == 1:
        raise FORMAT.damaged("'classes' is not a list of different strings or numbers")
    front = tuple(
        _point(point, bare.rule, classes) for point in FORMAT.field(document, "front", list)
    )
    target = FORMAT.field(document, "target", (str, type(None)))
    if (positive := document.get("positive")) is not None and positive not in classes:
        raise FORMAT.damaged("'positive' is not among 'classes'")
    if (wanted := optional(document, "demand", dict)) is not None:
        wanted = OperatingPoint.of(*map(wanted.get, ("recall", "precision", "miss_cost")))
    observations = optional(document, "observations", *NUMBER) or 0.0
    if observations <= 0 and any(point.cut_offs for point in front):
        raise FORMAT.damaged("'observations' is not a number above 0")
    return replace(
        bare,
        target=target,
        classes=classes,
        front=front,
        positive=positive,
        operating_point=wanted,
        class_factors=_factors(document, "class_factors", classes),
        observations=observations,
        class_type=optional(document, "class_type", str),
    )


def _factors(holder: Any, key: str, classes: tuple[Value, ...]) -> tuple[float, ...]:
    factors = tuple(optional(holder, key, list) or ())
    if factors and (
        len(factors) != len(classes) or not all(is_number(f) and f >= 0 for f in factors)
    ):
        raise FORMAT.damaged(f"{key!r} is not a number from 0 up for each class")
    return factors


def _point(holder: Any, like: Rule, classes: tuple[Value, ...]) -> Alternative:
    rule = stored_rule(holder, like)
    if not set(rule.labels) <= set(classes):
        raise FORMAT.damaged("a rule of the front gives a class that is not among 'classes'")
    estimate = FORMAT.field(holder, "estimate", (dict, type(None)))
    if estimate is not None:
        estimate = Estimate(*(FORMAT.field(estimate, key, NUMBER) for key in Estimate._fields))
    accuracy = FORMAT.field(holder, "train_accuracy", NUMBER)
    judged = estimate, optional(holder, "estimated_auc", *NUMBER), _catch(holder.get("catch"))
    if "risks" not in holder:
        return Alternative(rule, accuracy, _probabilities(holder, rule, classes), *judged)
    if not is_score(rule) or len(classes) != 2:
        raise FORMAT.damaged("only a points score for one of two classes can have 'risks'")
    if not (cut_offs := tuple(map(_cut_off, FORMAT.field(holder, "cut_offs", list)))):
        raise FORMAT.damaged("'cut_offs' is empty")
    return Alternative(rule, accuracy, _risks(holder["risks"]), *judged, cut_offs)


def _risks(holder: Any) -> Risks:
    lowest, shares = FORMAT.field(holder, "lowest", int), FORMAT.field(holder, "shares", list)
    if not (shares and all(map(is_share, shares)) and shares == sorted(shares)):
        raise FORMAT.damaged("'shares' is not a rising list of numbers from 0 to 1")
    if abs(lowest) > MAX_CUT_OFF:
        raise FORMAT.damaged("'lowest' is beyond any total")
    match holder.get("curve"):
        case None:
            return Risks(lowest, tuple(shares))
        case [middle, step, bool(of_hazard)] if is_number(middle) and is_number(step) and step > 0:
            along = Risks.along(Curve(middle, step, of_hazard), lowest, lowest + len(shares) - 1)
            # Where the table was edited by hand, it counts.
            return along if list(along.shares) == shares else Risks(lowest, tuple(shares))
    raise FORMAT.damaged("'curve' is not a total, a number of points above 0, and true or false")


def _cut_off(row: Any) -> CutOff:
    match row:
        case [int(total), accuracy, catch] if abs(total) <= MAX_CUT_OFF and is_share(accuracy):
            return CutOff(total, accuracy, _catch(catch))
    raise FORMAT.damaged("'cut_offs' is not a list of a total, an accuracy and a catch")


def _catch(shares: Any) -> Catch | None:
    if shares is None:
        return None
    if not (isinstance(shares, list) and len(shares) == 3 and all(map(is_share, shares))):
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
            case [int(place), weight] if 0 <= place < classes and is_number(weight) and weight >= 0:
                counts.append((int(place), weight))
            case _:
                raise FORMAT.damaged("'counts' is not a list of a class's place and a weight")
    start = FORMAT.field(holder, "start", NUMBER)
    if not is_number(start):
        raise FORMAT.damaged("'start' is not a finite number")
    return Level(start, tuple(counts))
