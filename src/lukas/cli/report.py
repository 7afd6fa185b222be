"""`lukas report`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from lukas.cli.model_input import open_model_and_rows
from lukas.cli.options import ModelFile, TableFile
from lukas.cli.output import accuracy_remark, target_remark, tell
from lukas.cli.table_input import reads_table
from lukas.errors import InputError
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
    target: Annotated[
        str | None,
        Option(
            "--target",
            metavar="COLUMN",
            help="The true classes.  [default: the model's target, else the last column]",
        ),
    ] = None,
    reading: ReadOptions = GUESS,
) -> None:
    """Write one HTML page that shows a rule to a reviewer."""
    from lukas.model.measures import readings_for_scoring
    from lukas.page.render import Sources, report_page
    from lukas.page.tally import Tally

    require_writable(output, inputs=[model_file, file])
    with open_model_and_rows(model_file, file, reading) as (model, rows):
        named = model.target if target is None else target
        name = rows.names[-1]
        if named is not None:
            name = rows.find(named, "to use as the target", by_position=target is not None)
        tally = Tally(model, name)
        for typed, cells in rows.batches(readings_for_scoring(model, name)):
            tally.add(typed, cells)
    total = tally.total
    if not total.rows:
        raise InputError(f"{source_name(file)}: the target column {name!r} is empty in every row")
    # The page gets passed on, and the folders of its author are nobody's business.
    model_name, table_name = (Path(source_name(source)).name for source in (model_file, file))
    page = report_page(tally, Sources(model_name, table_name, reading, rows.account))
    if str(output) == STANDARD_STREAM:
        sys.stdout.write(page)
        sys.stdout.flush()
    else:
        with atomic_writer(output) as stream:
            stream.write(page)
    tell(target_remark(name, by_default=named is None))
    tell(accuracy_remark(total.rows - total.right, total.rows))
