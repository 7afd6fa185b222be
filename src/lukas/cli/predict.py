"""`lukas predict`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import starmap
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lukas.cli.card import RiskClass, ScaleOption
from lukas.cli.model_input import open_model_and_rows
from lukas.cli.options import CsvOutput, ModelFile, TableFile
from lukas.cli.output import show_csv_batches, tell
from lukas.cli.table_input import reads_table
from lukas.errors import InputError
from lukas.files.atomic import require_writable
from lukas.files.inputs import errors_in
from lukas.tables.readings import GUESS, ReadOptions

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

    from lukas.arrays import Flags
    from lukas.model.model import Model

PREDICTION = "prediction"
PROBABILITY, TRUE = "probability_", "true_"
# No card has more items.
MOST_REASONS = 1000
# A ramp's share of its points has endless digits.
TOTAL_DECIMALS = 6


@reads_table
def predict(
    model_file: ModelFile,
    file: TableFile,
    keep: Annotated[
        list[str] | None,
        Option("--keep", metavar="COLUMN", help="Copy this column too. May be repeated."),
    ] = None,
    proba: Annotated[bool, Option("--proba", help="Add each class's probability.")] = False,
    total: Annotated[bool, Option("--total", help="Add the total of a score.")] = False,
    reasons: Annotated[
        int,
        Option(
            "--reasons",
            metavar="N",
            min=0,
            max=MOST_REASONS,
            help="Add the N columns that add most to the risk or amount, most first.",
            show_default=False,
        ),
    ] = 0,
    scale: ScaleOption = None,
    positive: RiskClass = None,
    output: CsvOutput = None,
    reading: ReadOptions = GUESS,
) -> None:
    """Print the class or amount of each row as CSV, or write it to a table."""
    from lukas.tables.known_columns import readings_for
    from lukas.tables.write import cell_text
    from lukas.tables.write_typed import is_typed

    if output is not None:
        require_writable(output, inputs=[model_file, file])
    with open_model_and_rows(model_file, file, reading, keep_empty_rows=True) as (model, rows):
        kept = [rows.find(name, "to keep") for name in keep or ()]
        if proba:
            model.outcome.require_classes("probabilities")
        shares = [PROBABILITY + cell_text(label) for label in model.classes if proba]
        is_weighted = bool(shares) and bool(model.class_factors)
        if is_weighted:
            tell(f"warning: each {PROBABILITY} column is class-weighted, and so no true risk")
        has_true = is_weighted and model.knows_true_risks
        shares += [TRUE + name for name in shares] if has_true else []
        with errors_in(model_file):
            about = model if positive is None else model.about(positive)
            names, from_card = _card_columns(about, total, reasons, scale)
        _refuse_to_keep(kept, [PREDICTION, *shares, *names])

        def results(typed: pd.DataFrame, cells: pd.DataFrame) -> dict[str, Any]:
            columns = {name: _kept(cells[name], is_typed(output)) for name in kept}
            columns[PREDICTION] = model.rule.predict(typed)
            if proba:
                with errors_in(model_file):
                    given = model.predict_proba(typed)
                true = model.unweighted(given).T if has_true else ()
                columns.update(zip(shares, [*given.T, *true], strict=True))
            columns.update(zip(names, from_card(typed), strict=True))
            return _without_answers(columns, kept, ~rows.are_cases(cells))

        batches = rows.batches(readings_for(model.rule.formulas, model.columns))
        show_csv_batches(starmap(results, batches), output)


def _without_answers(columns: dict[str, Any], kept: list[str], totals: Flags) -> dict[str, Any]:
    """A total keeps its line, so that the output lines up with the file, but it is no case."""
    import numpy as np

    if not totals.any():
        return columns
    return {
        name: cells if name in kept else np.where(totals, np.array(None), cells)
        for name, cells in columns.items()
    }


def _card_columns(
    model: Model, total: bool, reasons: int, scale: str | None
) -> tuple[list[str], Callable[[pd.DataFrame], list[Any]]]:
    """The names of the columns for the total and the reasons, and what gives them for a batch."""
    if not (total or reasons or scale):
        return [], lambda _: []
    from lukas.exports.cards.scorecard import Scale, Scorecard, facing_risk
    from lukas.logic.evaluation import Evaluator
    from lukas.model.risks import rounded

    card, total = Scorecard.of(model, Scale.of(scale) if scale else None), total or bool(scale)
    against = Scorecard.of(facing_risk(model)) if reasons else None

    def columns(typed: pd.DataFrame) -> list[Any]:
        rows, found = Evaluator(typed), []
        if total:
            totals = rounded(card.totals(rows)) if scale else model.outcome.total.predict(rows)
            found.append(totals if card.cut_off is None else totals.round(TOTAL_DECIMALS))
        return found + (against.reasons(rows, reasons) if against else [])

    return ["total"] * total + [f"reason_{number + 1}" for number in range(reasons)], columns


def _kept(cells: pd.Series, may_be_typed: bool) -> NDArray[Any]:
    """As written, or by its own type if both formats have types."""
    from lukas.tables.raw_column import RawColumn

    column = RawColumn(str(cells.name), cells)
    if not may_be_typed or cells.dtype.kind == "O":
        return column.written
    return cells.to_numpy() if (times := column.times) is None else times


def _refuse_to_keep(kept: list[str], own: list[str]) -> None:
    for name in kept:
        if name in own:
            raise InputError(f"cannot keep {name!r}: the output has its own column of that name")
