"""`lukas card`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from lukas.cli.model_input import read_model
from lukas.cli.options import AsJson, ModelFile, Time, TrueTarget
from lukas.cli.output import show, show_json, tell
from lukas.cli.scored_input import open_scoring
from lukas.cli.table_input import reads_table
from lukas.errors import InputError
from lukas.exports.languages import CardFormat
from lukas.files.atomic import atomic_writer, require_writable
from lukas.files.inputs import STANDARD_STREAM, errors_in
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    from lukas.exports.cards.card import Card
    from lukas.exports.cards.scorecard import Scale

ScaleOption = Annotated[
    str | None,
    Option(
        "--scale",
        metavar="POINTS:ODDS:DOUBLE",
        help="A lender's points: 600:50:20 is 600 at odds of 50 to 1, and 20 more at twice that.",
    ),
]


@reads_table
def card(
    model_file: ModelFile,
    file: Annotated[
        str | None,
        Argument(metavar="[FILE]", help="A labelled table, for each band's rows and rate."),
    ] = None,
    to: Annotated[CardFormat, Option("--to", help="The format.")] = CardFormat.TEXT,
    scale: ScaleOption = None,
    target: TrueTarget = None,
    time: Time = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
    as_json: AsJson = False,
    reading: ReadOptions = GUESS,
) -> None:
    """Show a score or a sum as a card: an item for each column, with bands and their points."""
    from lukas.exports.cards.card import Card
    from lukas.exports.cards.scorecard import Scale, Scorecard

    own = None if scale is None else Scale.of(scale)
    path = None if str(output) == STANDARD_STREAM else output
    if as_json and (path or to is not CardFormat.TEXT):
        raise InputError("--json goes to standard output, and takes neither --to nor -o")
    if path:
        require_writable(path, inputs=[model_file, file or model_file])
    if file is None:
        model = read_model(model_file)
        with errors_in(model_file):
            shown = Card(Scorecard.of(model, own))
    else:
        shown = _counted(model_file, file, own, target, time, reading)
    if as_json:
        show_json(shown.document())
    elif path:
        with atomic_writer(path) as stream:
            stream.write(shown.to(to))
    else:
        show(shown.to(to).removesuffix("\n"))


def _counted(
    model_file: str,
    file: str,
    scale: Scale | None,
    target: str | None,
    time: str | None,
    reading: ReadOptions,
) -> Card:
    from lukas.exports.cards.card import Card
    from lukas.exports.cards.counts import Counts
    from lukas.exports.cards.scorecard import Scorecard
    from lukas.logic.evaluation import Evaluator

    with open_scoring(model_file, file, reading, target, None, None, time) as (
        scoring,
        rows,
        remark,
    ):
        with errors_in(model_file):
            scorecard = Scorecard.of(scoring.model, scale)
        counts = Counts(scorecard, scoring)
        for typed, _ in rows.batches(scoring.readings):
            counts.add(Evaluator(typed))
    tell(remark)
    return Card(scorecard, counts.of_bands())
