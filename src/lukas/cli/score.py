"""`lukas score`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from lukas.cli.options import (
    AsJson,
    By,
    HorizonOption,
    ModelFile,
    Positive,
    TableFile,
    Time,
    TrueTarget,
)
from lukas.cli.output import show, show_json
from lukas.cli.scored_input import open_scoring
from lukas.cli.table_input import reads_table
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.model.measures import Figures, Scoring


@reads_table
def score(
    model_file: ModelFile,
    file: TableFile,
    target: TrueTarget = None,
    positive: Positive = None,
    by: By = None,
    time: Time = None,
    horizon: HorizonOption = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Measure how well a rule does on labelled rows."""
    from lukas.logic.evaluation import Evaluator

    opened = open_scoring(model_file, file, reading, target, by, positive, time, horizon)
    with opened as (scoring, rows, remark):
        for typed, _ in rows.batches(scoring.readings):
            scoring.add(Evaluator(typed))
    if as_json:
        show_json(scoring.document())
        return
    parts = [[scoring.headline(), remark, *scoring.remarks()], *map(_aligned, scoring.tables())]
    parts.append(list(_measure_lines(scoring.overall)))
    if scoring.by is not None:
        parts.append(_group_lines(scoring))
    show("\n\n".join(map("\n".join, parts)))


def _measure_lines(figures: Figures) -> Iterator[str]:
    from lukas.model.measure_words import MEANINGS, NAMES, interval_text, measure_text

    table, notes = [["", "value", "95% interval"]], [""]
    for key, measure in figures.shown.items():
        table.append([NAMES[key], measure_text(key, measure), interval_text(key, measure)])
        notes.append(MEANINGS[key] if measure else f"not known: {figures.why_unknown(key)}")
    for line, note in zip(_aligned(table), notes, strict=True):
        yield f"{line}  {note}".rstrip()


def _group_lines(scoring: Scoring) -> list[str]:
    """A table for each group, under one another so that the figures line up."""
    from lukas.model.measure_words import NAMES, interval_text, measure_text

    heads: dict[int, str] = {}
    table: list[list[str]] = []
    for name, figures in scoring.groups.items():
        head = f"{scoring.by} {'is missing' if name is None else f'= {name}'}: "
        heads[len(table)] = (
            head + figures.size_remark + "; too small to judge" * figures.is_too_small
        )
        for key, measure in figures.shown.items():
            table.append(
                [f"  {NAMES[key]}", measure_text(key, measure), interval_text(key, measure)]
            )
    lines = enumerate(line.rstrip() for line in _aligned(table))
    return [f"{heads[place]}\n{line}" if place in heads else line for place, line in lines]


def _aligned(table: Sequence[Sequence[str]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*table, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in table]
