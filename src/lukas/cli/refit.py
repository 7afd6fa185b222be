"""`lukas refit`."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

from typer import Option

from lukas.cli.learned_output import show_learned
from lukas.cli.options import (
    AsJson,
    Group,
    HorizonOption,
    MissCost,
    ModelFile,
    ModelOutput,
    Positive,
    Precision,
    Recall,
    Seed,
    TableFile,
    Time,
    TrueTarget,
)
from lukas.cli.output import require_model_path
from lukas.cli.scored_input import open_scoring
from lukas.cli.table_input import reads_table
from lukas.files.inputs import errors_in
from lukas.settings import OperatingPoint
from lukas.tables.readings import GUESS, Kind, Reading, ReadOptions


@reads_table
def refit(
    model_file: ModelFile,
    file: TableFile,
    output: ModelOutput = None,
    only_risks: Annotated[
        bool, Option("--only-risks", help="Keep the points and the cut-off too.")
    ] = False,
    target: TrueTarget = None,
    time: Time = None,
    horizon: HorizonOption = None,
    positive: Positive = None,
    recall: Recall = None,
    precision: Precision = None,
    miss_cost: MissCost = None,
    group: Group = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Keep the terms of a rule, score or sum, and fit its points, cut-off and risks to a table."""
    import pandas as pd

    from lukas.learner.refit.refit import outcome_for, refit
    from lukas.logic.evaluation import Evaluator
    from lukas.tables.words import same_name

    wanted = OperatingPoint.of(recall, precision, miss_cost)
    if output is not None:
        require_model_path(output, inputs=[file])
    opened = open_scoring(model_file, file, reading, target, None, None, time, horizon)
    with opened as (scoring, rows, remark):
        model, readings, batches = scoring.model, scoring.readings, []
        if positive is not None:
            with errors_in(model_file):
                model = model.about(positive)
        own = model.constraints.group and same_name(model.constraints.group, rows.names)
        group = rows.find(group, "to group by", by_position=False) if group else own
        if group and group not in [each.name for each in readings]:
            readings.append(Reading(group, Kind.CATEGORY))
        for typed, _ in rows.batches(readings):
            scoring.add(Evaluator(typed))
            batches.append(typed)
        # The rows were counted for the warnings on them alone, and not to judge the old risks.
        scoring.model = replace(model, front=(), stated=None)
        table, clock = pd.concat(batches), getattr(scoring, "horizon", None)
        table = table.dropna(subset=[scoring.target, *([clock.time] if clock else [])])
        if len(table):
            with errors_in(file):
                labels = model.outcome.typed_target(
                    table[scoring.target], getattr(scoring, "respelled", {})
                )
                times = table[clock.time] if clock else None
                outcome = outcome_for(model, labels, wanted, times, clock and clock.length)
                groups = table[group] if group else None
                learned, doubts = refit(model, table, outcome, only_risks, wanted, groups, seed)
    learned = replace(
        learned, model=replace(learned.model, columns=rows.remembered(readings, table))
    )
    further = {
        "unsupported": [str(each.term) for each in doubts if not each.is_contradicted],
        "contradicted": [str(each.term) for each in doubts if each.is_contradicted],
    }
    show_learned(learned, [remark], rows.account.summary, output, as_json, further)
