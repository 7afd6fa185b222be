"""`lukas report`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from lukas.cli.against_input import compared, readable_twice
from lukas.cli.options import (
    AgainstModel,
    By,
    Clusters,
    HorizonOption,
    ModelFile,
    Positive,
    TableFile,
    Time,
    TrueTarget,
)
from lukas.cli.output import tell
from lukas.cli.scored_input import keep_rows, open_scoring
from lukas.cli.table_input import reads_table
from lukas.files.atomic import atomic_writer, require_writable
from lukas.files.inputs import STANDARD_STREAM, source_name
from lukas.tables.readings import GUESS, ReadOptions


@reads_table
def report(
    model_file: ModelFile,
    file: TableFile,
    output: Annotated[
        Path, Option("--output", "-o", metavar="PAGE", help="The HTML file to write, or -.")
    ],
    target: TrueTarget = None,
    positive: Positive = None,
    by: By = None,
    time: Time = None,
    horizon: HorizonOption = None,
    against: AgainstModel = None,
    group: Clusters = None,
    title: Annotated[
        str | None, Option("--title", metavar="TEXT", help="The heading of the page.")
    ] = None,
    show_rows: Annotated[
        bool, Option("--show-rows", help="Put real rows on the page: some that the rule misses.")
    ] = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Write one HTML page that shows a rule to a reviewer."""
    from lukas.page.render import Sources, report_page, tally_for

    require_writable(output, inputs=[model_file, file, *filter(None, [against])])
    with readable_twice(model_file, file, against) as table:
        opened = open_scoring(model_file, table, reading, target, by, positive, time, horizon)
        with opened as (scoring, rows, remark):
            keep_rows(scoring, rows, group, against)
            tally = tally_for(scoring, show_rows)
            for typed, cells in rows.batches(scoring.readings):
                tally.add(typed, cells)
        other = compared(scoring, against, table, reading, rows.account)
    # The page gets passed on, and the folders of its author are nobody's business.
    model_name, table_name = (Path(source_name(source)).name for source in (model_file, file))
    page = report_page(tally, Sources(model_name, table_name, reading, rows.account), other, title)
    if str(output) == STANDARD_STREAM:
        sys.stdout.write(page)
        sys.stdout.flush()
    else:
        with atomic_writer(output) as stream:
            stream.write(page)
    tell(remark)
    tell(scoring.headline())
