"""`lukas score`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from lukas.cli.options import AsJson, By, ModelFile, Positive, TableFile, TrueTarget
from lukas.cli.output import counted, show, show_json
from lukas.cli.scored_input import headline, open_scoring
from lukas.cli.table_input import reads_table
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.model.class_measures import ClassFigures
    from lukas.model.intervals import Measure
    from lukas.model.scoring import AnyScoring, Figures


@reads_table
def score(
    model_file: ModelFile,
    file: TableFile,
    target: TrueTarget = None,
    positive: Positive = None,
    by: By = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Measure how well a rule does on labelled rows."""
    from lukas.logic.evaluation import Evaluator
    from lukas.model.class_measures import ClassScoring

    with open_scoring(model_file, file, reading, target, by, positive) as (scoring, rows, remark):
        for typed, _ in rows.batches(scoring.readings):
            scoring.add(Evaluator(typed))
    if as_json:
        show_json(_document(scoring))
        return
    parts = [[headline(scoring), remark], list(_measure_lines(scoring.overall))]
    if isinstance(scoring, ClassScoring):
        if own := scoring.overall.positive:
            parts[0].append(f"positive: {own.name}, in {counted(own.rows, 'row')}")
        if scoring.model.class_factors:
            parts[0].append("the model's class weights are left out of every figure and risk")
        parts.insert(1, _class_lines(scoring.overall))
    if scoring.by is not None:
        parts.append(_group_lines(scoring))
    show("\n\n".join(map("\n".join, parts)))


def _class_lines(figures: ClassFigures) -> list[str]:
    """The confusion table, and of more than two classes each one's recall and precision."""
    from lukas.model.class_measures import MATRIX_CLASSES

    called = figures.names if len(figures.names) <= MATRIX_CLASSES else ()
    keys = ("recall", "precision") if len(figures.names) > 2 else ()
    table = [["true class", "rows", *(f"called {name}" for name in called), *keys]]
    for true, own in enumerate(figures.true_classes):
        counts = [own.rows, *(figures.confusion[true, given] for given in range(len(called)))]
        shares = (_value(key, getattr(own, key)) for key in keys)
        table.append([own.name or "(any other)", *map("{:,}".format, counts), *shares])
    return _aligned(table)


def _measure_lines(figures: Figures) -> Iterator[str]:
    from lukas.model.scoring import MEANINGS, NAMES, interval_text, why_unknown

    table, notes = [["", "value", "95% interval"]], [""]
    for key, measure in figures.shown.items():
        table.append([NAMES[key], _value(key, measure), interval_text(key, measure)])
        notes.append(MEANINGS[key] if measure else f"not known: {why_unknown(key, figures)}")
    for line, note in zip(_aligned(table), notes, strict=True):
        yield f"{line}  {note}".rstrip()


def _group_lines(scoring: AnyScoring) -> list[str]:
    """A table for each group, under one another so that the figures line up."""
    from lukas.model.scoring import NAMES, interval_text

    heads: dict[int, str] = {}
    table: list[list[str]] = []
    for name, figures in scoring.groups.items():
        head = f"{scoring.by} {'is missing' if name is None else f'= {name}'}: "
        head += counted(figures.rows, "row")
        if own := getattr(figures, "positive", None):
            head += f", {own.rows:,} positive"
        heads[len(table)] = head + "; too small to judge" * figures.is_too_small
        for key, measure in figures.shown.items():
            table.append([f"  {NAMES[key]}", _value(key, measure), interval_text(key, measure)])
    lines = enumerate(line.rstrip() for line in _aligned(table))
    return [f"{heads[place]}\n{line}" if place in heads else line for place, line in lines]


def _value(key: str, measure: Measure | None) -> str:
    from lukas.model.scoring import figure_text

    return "-" if measure is None else figure_text(key, measure.value)


def _aligned(table: Sequence[Sequence[str]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*table, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in table]


def _document(scoring: AnyScoring) -> dict[str, Any]:
    from lukas.model.class_measures import ClassScoring

    document = {"target": scoring.target}
    more: dict[str, Any] = {}
    if isinstance(scoring, ClassScoring):
        own = scoring.overall.positive
        more = {"positive": own and own.name, "unseen_labels": dict(scoring.unseen)}
    groups = [{"value": name, **_figures(each)} for name, each in scoring.groups.items()]
    return document | more | _figures(scoring.overall) | {"by": scoring.by, "groups": groups}


def _figures(figures: Figures) -> dict[str, Any]:
    from lukas.model.class_measures import ClassFigures

    document: dict[str, Any] = {
        "rows": figures.rows,
        **{key: each and each.value for key, each in figures.measures.items()},
        "intervals": {key: each and each.interval for key, each in figures.measures.items()},
        "too_small": figures.is_too_small,
    }
    if isinstance(figures, ClassFigures):
        given = list(enumerate(figures.names))
        document["errors"] = figures.errors
        document["confusion"] = {
            own.name or "": {name: figures.confusion[true, place] for place, name in given}
            for true, own in enumerate(figures.true_classes)
        }
    return document
