"""A model as text: its rule, and a clause for all else that changes an answer."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from lukas.errors import InputError
from lukas.logic import clauses as said
from lukas.logic.clauses import NO_CLAUSES, Clauses, CountsClause, CurveClause, ReadingClause
from lukas.logic.formula import Value
from lukas.logic.rewrite.points import total_range
from lukas.logic.rule import Rule
from lukas.logic.spelling import number_text, read_number
from lukas.model.horizon import Horizon
from lukas.model.model import Alternative, Model
from lukas.model.probabilities import Level, Probabilities
from lukas.model.risks import Curve, Risks, gate_of, is_score
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import DateOrder, DecimalMark, Kind, Reading
from lukas.tables.words import is_missing, value_key
from lukas.tables.write import cell_text

# A table of risks has an entry for each total, so it cannot span more than this.
MOST_TOTALS = 1_000_000
# The field of a `Reading` that each phrase without values sets.
_FIELDS: dict[str, tuple[str, Any]] = {
    said.AS_WRITTEN: ("kind", Kind.TEXT),
    said.COMMAS: ("decimal", DecimalMark.COMMA),
    said.POINTS: ("decimal", DecimalMark.POINT),
    said.WHOLE: ("thousands", True),
    said.SMALL: ("thousands", False),
    said.DAY_FIRST: ("dates", DateOrder.DAY_FIRST),
    said.MONTH_FIRST: ("dates", DateOrder.MONTH_FIRST),
}


def model_text(model: Model) -> str:
    clauses = Clauses(target=model.outcome.unspoken_target, readings=tuple(_reading_clauses(model)))
    if horizon := model.horizon:
        clauses = replace(clauses, horizon=(horizon.value, horizon.time))
    if shares := model.probabilities:
        is_usual = model.positive in (None, model.rule.labels[0])
        clauses = replace(
            clauses,
            **_risk_clause(shares) if isinstance(shares, Risks) else _counts(shares, model.classes),
            class_weights=tuple(zip(model.classes, model.class_factors, strict=False)),
            positive=None if is_usual else model.positive,
        )
    return str(replace(model.rule, clauses=clauses))


def stated_model(rule: Any) -> Model:
    """The model of a parsed rule or quantity, with what its clauses say."""
    clauses, rule = rule.clauses, replace(rule, clauses=NO_CLAUSES)
    readings = _readings(clauses.readings, rule.columns)
    general = replace(
        clauses, readings=tuple(each for each in clauses.readings if not each.columns)
    )
    notes = tuple(
        f"a line after the rule is about {each.name!r}, which the rule does not test"
        for each in readings
        if each.name not in rule.columns
    )
    gaps = tuple(map(cell_text, general.gaps("")))
    model = Model(rule, clauses.target, columns=readings, gaps=gaps, notes=notes)
    if (scale := clauses.scale) > 1:
        note = f"the score has decimals, so all points and totals are {scale:,} times as typed"
        model = replace(model, notes=(*notes, note))
    if replace(clauses, target=None, readings=(), scale=1) == NO_CLAUSES:
        return model
    model.outcome.require_classes("risks and no classes")
    if clauses.horizon:
        model = replace(model, horizon=Horizon.of(*clauses.horizon[::-1]))
    labels = sorted(set(rule.labels), key=lambda label: (isinstance(label, str), label))
    classes = clauses.counts.classes if clauses.counts else tuple(labels)
    if misfit := _misfit(rule, clauses, classes):
        # The rule was edited, and still gives classes.
        note = f"{misfit}, so its risks are not known; `lukas refit` fits them"
        return replace(model, notes=(*model.notes, note))
    weights, positive = dict(clauses.class_weights), clauses.positive
    return replace(
        model,
        classes=classes,
        positive=rule.labels[0] if positive is None and len(classes) == 2 else positive,
        class_factors=tuple(weights.get(label, 1.0) for label in classes if weights),
        stated=Alternative(rule, probabilities=_stated_shares(rule, clauses)),
    )


def _misfit(rule: Rule, clauses: Clauses, classes: Sequence[Value]) -> str | None:
    named = [*rule.labels, *dict(clauses.class_weights), *{clauses.positive} - {None}]
    if len(set(classes)) < max(len(classes), 2) or not set(named) <= set(classes):
        return "the rule and the lines after it do not name the same classes"
    if clauses.counts and len(clauses.counts.branches) != len(rule.labels):
        return "the rule has other branches than its training rows are counted for"
    if (clauses.curve or clauses.risks) and not is_score(rule):
        return "the rule is no longer one points score"
    return None


def _risk_clause(risks: Risks) -> dict[str, Any]:
    if (curve := risks.curve) and len(set(risks.shares)) > 1:
        return {"curve": CurveClause(0.5, *curve, (risks.lowest, risks.totals[-1]))}
    steps = zip(risks.totals, risks.shares, (None, *risks.shares), strict=False)
    return {"risks": tuple((total, risk) for total, risk, before in steps if risk != before)}


def _counts(shares: Probabilities, classes: Sequence[Value]) -> dict[str, Any]:
    def level(place: int, start: float, counts: Any) -> tuple[float | None, tuple[float, ...]]:
        rows = (sum(weight for at, weight in counts if at == own) for own in range(len(classes)))
        return start if place else None, tuple(rows)

    branches = (tuple(level(at, *each) for at, each in enumerate(own)) for own in shares.levels)
    return {"counts": CountsClause(tuple(classes), tuple(branches), shares.factors)}


def _stated_shares(rule: Rule, clauses: Clauses) -> Probabilities | Risks | None:
    if counts := clauses.counts:
        levels = (
            tuple(Level(start or 0.0, tuple(enumerate(rows))) for start, rows in branch)
            for branch in counts.branches
        )
        return Probabilities(tuple(levels), counts.factors)
    if not (clauses.curve or clauses.risks):
        return None
    if curve := clauses.curve:
        totals = _totals(*curve.ends or total_range(gate_of(rule).points))
        along = Curve.through(curve.risk, curve.total, curve.doubling, curve.of_hazard)
        return Risks.along(along, totals[0], totals[-1])
    totals, steps, shares = _totals(clauses.risks[0][0], clauses.risks[-1][0]), [*clauses.risks], []
    for total in totals:
        while len(steps) > 1 and round(steps[1][0], 6) <= total:
            steps.pop(0)
        shares.append(steps[0][1])
    return Risks(totals[0], tuple(shares))


def _totals(lowest: float, highest: float) -> range:
    if highest - lowest > MOST_TOTALS:
        raise InputError(f"the risks span over {MOST_TOTALS:,} totals; give the score fewer points")
    return range(math.floor(round(lowest, 6)), math.ceil(round(highest, 6)) + 1)


def _reading_clauses(model: Model) -> Iterator[ReadingClause]:
    tested = {each.name: each for each in readings_for(model.rule.formulas)}
    columns: dict[tuple[str, tuple[Value, ...]], list[str]] = {}
    for reading in (each for each in model.columns if each.name in tested):
        for key in _phrases(reading, tested[reading.name]):
            columns.setdefault(key, []).append(reading.name)
    for (phrase, values), names in columns.items():
        is_general = phrase == said.GAPS and len(names) == len(tested)
        yield ReadingClause(phrase, values, () if is_general else tuple(names))


def _phrases(reading: Reading, tested: Reading) -> Iterator[tuple[str, tuple[Value, ...]]]:
    """What is remembered of a column that neither its cells nor its tests would settle."""
    if reading.missing:
        yield said.GAPS, tuple(map(_as_value, reading.missing))
    # Plain numbers read in one way only, so their column needs no word on separators.
    is_plain = not (
        reading.respelled or reading.decimal is DecimalMark.COMMA or reading.kind is None
    )
    for phrase, (field, value) in _FIELDS.items():
        if getattr(reading, field) is value and not (
            is_plain and field in ("decimal", "thousands")
        ):
            yield phrase, ()
    if reading.first_year is not None:
        yield said.CENTURY, (reading.first_year,)
    keys = {value_key(value) for value in tested.values if isinstance(value, str)}
    others = [
        each for each in reading.values if isinstance(each, str) and each not in tested.values
    ]
    rivals = tuple(each for each in others if value_key(each) in keys or is_missing(each))
    if rivals and reading.kind is not Kind.TEXT:
        yield said.VALUES, rivals


def _as_value(word: str) -> Value:
    number = read_number(word)
    return number if number is not None and number_text(number) == word else word


def _readings(clauses: Sequence[ReadingClause], tested: Sequence[str]) -> tuple[Reading, ...]:
    readings: dict[str, Reading] = {}
    for phrase, values, columns in clauses:
        for name in columns or tested:
            known = readings.get(name, Reading(name))
            texts = tuple(map(cell_text, values))
            fields: dict[str, dict[str, Any]] = {
                said.GAPS: {"missing": known.missing + texts},
                said.VALUES: {"values": known.values + texts, "kind": known.kind or Kind.CATEGORY},
                said.CENTURY: {"first_year": next(iter(values), None)},
            }
            readings[name] = replace(known, **fields.get(phrase) or dict([_FIELDS[phrase]]))
    return tuple(readings.values())
