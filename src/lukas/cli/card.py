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
    from lukas.model.model import Model

ScaleOption = Annotated[
    str | None,
    Option(
        "--scale",
        metavar="POINTS:ODDS:DOUBLE",
        help="A lender's points: 600:50:20 is 600 at odds of 50 to 1, and 20 more at twice that.",
    ),
]
RiskClass = Annotated[
    str | None,
    Option(
        "--positive",
        metavar="CLASS",
        help="The class whose risk a scale and reasons are about.  [default: the model's own]",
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
    positive: RiskClass = None,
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
    from lukas.exports.cards.counts import Counts
    from lukas.exports.cards.scorecard import Scale, Scorecard
    from lukas.logic.evaluation import Evaluator

    own = None if scale is None else Scale.of(scale)
    path = None if str(output) == STANDARD_STREAM else output
    if as_json and (path or to is not CardFormat.TEXT):
        raise InputError("--json goes to standard output, and takes neither --to nor -o")
    if path:
        require_writable(path, inputs=[model_file, file or model_file])

    def scorecard(model: Model) -> Scorecard:
        with errors_in(model_file):
            return Scorecard.of(model if positive is None else model.about(positive), own)

    if file is None:
        shown = Card(scorecard(read_model(model_file)))
    else:
        with open_scoring(model_file, file, reading, target, None, None, time) as opened:
            scoring, rows, remark = opened
            if scoring.target in scoring.model.rule.columns:
                raise InputError(
                    f"the rule tests {scoring.target!r}; name the target with --target"
                )
            counts = Counts(scorecard(scoring.model), scoring)
            for typed, _ in rows.batches(scoring.readings):
                counts.add(Evaluator(typed))
        tell(remark)
        shown = Card(counts.card, counts.of_bands())
    if as_json:
        show_json(shown.document())
    elif path:
        with atomic_writer(path) as stream:
            stream.write(shown.to(to))
    else:
        show(shown.to(to).removesuffix("\n"))
