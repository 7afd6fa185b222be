"""`lukas score`."""

from typing import Annotated

from typer import Option

from lukas.cli.against_input import compared, readable_twice
from lukas.cli.options import (
    AgainstModel,
    AsJson,
    By,
    Clusters,
    HorizonOption,
    ModelFile,
    Positive,
    TableFile,
    Time,
    TrueTarget,
)
from lukas.cli.output import show, show_json
from lukas.cli.scored_input import keep_rows, open_scoring
from lukas.cli.table_input import reads_table
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
def score(
    model_file: ModelFile,
    file: TableFile,
    target: TrueTarget = None,
    positive: Positive = None,
    by: By = None,
    time: Time = None,
    horizon: HorizonOption = None,
    against: AgainstModel = None,
    group: Clusters = None,
    details: Annotated[
        bool, Option("--details", help="Also show other cut-offs, net benefit and all segments.")
    ] = False,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Measure how well a rule does on labelled rows."""
    from lukas.cli.scored_output import scored_text
    from lukas.logic.evaluation import Evaluator

    with readable_twice(model_file, file, against) as table:
        opened = open_scoring(model_file, table, reading, target, by, positive, time, horizon)
        with opened as (scoring, rows, remark):
            keep_rows(scoring, rows, group, against)
            for typed, _ in rows.batches(scoring.readings):
                scoring.add(Evaluator(typed))
        other = compared(scoring, against, table, reading, rows.account)
    if as_json:
        show_json(other.added_to(scoring.document()) if other else scoring.document())
    else:
        show(scored_text(scoring, remark, other, details))
